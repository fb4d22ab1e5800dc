//! `dlpi solve`.

use std::time::Instant;

use dlpi_analysis::wording::count;
use dlpi_api::internal::json::ResultJson;
use dlpi_api::internal::{
    Budget, Consequences, Ending, Evaluable, Filter, Options, Reasoning, Rewriting, SolveError, Solver,
};
use dlpi_model::{Cost, ObjectId, Program};
use itertools::Itertools;

use crate::arguments::{SolveArguments, SolveFormat};
use crate::csv_output::{CsvQuestion, CsvReport};
use crate::input;
use crate::parallel::{Batch, Sink};
use crate::{Exit, Status};

pub fn run(arguments: &SolveArguments) -> Exit {
    let evaluable = input::loaded(&arguments.input)?;
    let objects = if arguments.all_objects {
        evaluable.kb.hierarchy.solvable().collect()
    } else {
        evaluable.objects(&arguments.object)?
    };
    if !arguments.silent {
        input::caution([evaluable]);
        input::remark_on_unasked_queries(evaluable, &objects);
    }
    let filter =
        Filter { hide_facts: arguments.nofacts, ..input::filter(&arguments.filter, &arguments.pfilter) };
    for unknown in filter
        .both_signs
        .iter()
        .chain(&filter.positive)
        .filter(|name| evaluable.kb.namesakes(name).is_empty())
    {
        if !arguments.silent {
            crate::remark(&format!(
                "the filter names `{unknown}`, which is no predicate of this knowledge base"
            ));
        }
    }
    if Rewriting::from(arguments.rewriting) == Rewriting::Paper {
        objects
            .iter()
            .try_for_each(|it| input::check_rewriting(&evaluable.program(*it), Rewriting::Paper))?;
    }
    let options = Options { rewriting: arguments.rewriting.into(), filter, most: arguments.most };
    let reasoning =
        arguments.brave.then_some(Reasoning::Brave).or(arguments.cautious.then_some(Reasoning::Cautious));
    let budget = arguments.limits.budget();
    let table = (arguments.format == SolveFormat::Csv).then(|| {
        let question = CsvQuestion::new(evaluable, &objects, &options, reasoning)?;
        CsvReport::start(question, evaluable, &objects, &arguments.limits, &budget)
    });
    let printing = Printing {
        evaluable,
        options,
        reasoning,
        table: table.transpose()?,
        budget,
        json: arguments.format == SolveFormat::Json,
        titled: objects.len() > 1 && arguments.format == SolveFormat::Text,
        silent: arguments.silent,
        stats: arguments.stats,
    };

    let batch = Batch {
        objects: &objects,
        budget: &printing.budget,
        limits: &arguments.limits,
        progress: !printing.silent,
        json: printing.json,
    };
    Ok(batch.run(|solver, object, sink| printing.object(solver, object, sink))?)
}

struct Printing<'a> {
    evaluable: Evaluable<'a>,
    options: Options,
    reasoning: Option<Reasoning>,
    table: Option<CsvReport>,
    budget: Budget,
    json: bool,
    titled: bool,
    silent: bool,
    stats: bool,
}

impl Printing<'_> {
    fn object(&self, solver: &mut Solver, object: ObjectId, sink: &Sink) -> Status {
        let name = self.evaluable.kb.hierarchy.name(object);
        if let Some(name) = name.filter(|_| self.titled) {
            sink.print(format!("% {name}\n"));
        }
        let (started, program) = (Instant::now(), self.evaluable.program(object));
        let surveyed = self.table.as_ref().map(|it| it.time_spent_on(object)).unwrap_or_default();
        let ending = match self.reasoning {
            _ if let Some(table) = &self.table => table.print(solver, object, &program, &self.budget, sink),
            None => self.enumerate(solver, &program, sink),
            Some(reasoning) => self.reason(solver, &program, reasoning, sink),
        };
        if self.stats {
            sink.remark(input::about(
                &program,
                &format!(
                    "{} in {:.3} s",
                    count(program.rule_count(), "rule"),
                    (started.elapsed() + surveyed).as_secs_f64()
                ),
            ));
        }
        let remark = match ending {
            Ok(Ending::Complete | Ending::Truncated) => return Status::Done,
            Ok(Ending::NoAnswerSet) => "no answer set; `dlpi explain` tells why",
            Ok(Ending::QueryFails) => "there are answer sets, but none satisfies the query",
            Err(error) => {
                sink.remark(input::failure(self.evaluable, &program, &error));
                return Status::of_error(&error);
            }
        };
        if !self.silent && !self.json {
            sink.remark(input::about(&program, remark));
        }
        Status::Negative
    }

    fn enumerate(&self, solver: &mut Solver, program: &Program, sink: &Sink) -> Result<Ending, SolveError> {
        if self.json {
            return ResultJson::stream(solver, program, &self.options, &self.budget, |text| sink.print(text));
        }
        solver.enumerate(program, &self.options, &self.budget, |set, cost| {
            let title = |cost: &Cost| {
                if cost.is_optimal { "Best model: " } else { "Best so far, not proven optimal: " }
            };
            let mut text = cost.as_ref().map_or("", title).to_owned();
            set.write(&mut text);
            text.extend(cost.map(|cost| format!("\nCost ([Weight:Level]): {cost}")));
            sink.print(text + "\n");
        })
    }

    fn reason(
        &self,
        solver: &mut Solver,
        program: &Program,
        reasoning: Reasoning,
        sink: &Sink,
    ) -> Result<Ending, SolveError> {
        let result = solver.consequences(program, reasoning, &self.options, &self.budget);
        if self.json {
            sink.print(ResultJson::consequences(program.name(), reasoning, result.as_ref()).text());
        } else if let Ok(found) = &result {
            sink.print(consequences_text(found, reasoning));
        }
        result.map(|found| found.ending())
    }
}

fn consequences_text(found: &Consequences, reasoning: Reasoning) -> String {
    let mut lines = found.literals.iter().map(ToString::to_string).collect_vec();
    for answer in &found.queries {
        if answer.variables.is_empty() {
            lines.push(format!("{} is {}ly {}.", answer.query, reasoning.name(), answer.holds));
        } else if found.queries.len() > 1 {
            lines.push(format!("% {}?", answer.query));
        }
        lines.extend(answer.substitutions.iter().map(|values| values.iter().join(", ")));
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
