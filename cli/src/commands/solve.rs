//! `dlpi solve`.

use crate::exit::remark;
use std::io::{self, Write};

use dlpi_analysis::wording::count;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::asked_name;
use dlpi_engine::report::csv::CsvReport;
use dlpi_engine::report::json::ResultJson;
use dlpi_engine::report::text::profile::profile_text;
use dlpi_engine::report::text::remarks::{about, caution, remark_on_lacking_rows, remark_on_unasked_queries};
use dlpi_engine::report::text::solving::{answer_set_text, consequences_text};
use dlpi_engine::tasks::table::CsvQuestion;
use dlpi_host::SharedHost;
use dlpi_model::{ObjectId, Program};
use dlpi_solver::{Budget, Cancel, Ending, Filter, Memo, Options, Reasoning, Rewriting, SolveError, Solver};

use crate::arguments::{SolveArguments, SolveFormat};
use crate::batch::{Batch, Sink};
use crate::exit::{Exit, Status, Stop};
use crate::input;

/// Beyond twice the time of grounding.
const SECONDS_FOR_ESTIMATES: f64 = 2.0;

pub fn run(host: &SharedHost, arguments: &SolveArguments) -> Exit {
    if arguments.profile && arguments.format == SolveFormat::Csv {
        return Err(Stop::Message("`--profile` goes with the formats `text` and `json`".to_owned()));
    }
    let evaluable = input::loaded(host, &arguments.input)?;
    let evaluable = input::with_facts(evaluable, &arguments.input, arguments.facts.as_deref())?;
    let objects = if arguments.all_objects {
        evaluable.kb.hierarchy.solvable().collect()
    } else {
        evaluable.objects(&arguments.object)?
    };
    if !arguments.silent {
        caution([evaluable], remark);
        remark_on_unasked_queries(evaluable, &objects, remark);
        remark_on_lacking_rows(evaluable, &objects, remark);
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
            remark(&format!("the filter names `{unknown}`, which is no predicate of this knowledge base"));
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
    let budget = arguments.limits.budget(host);
    let table = (arguments.format == SolveFormat::Csv).then(|| {
        let question = CsvQuestion::new(evaluable, &objects, &options, reasoning)?;
        let (report, header) =
            CsvReport::start(question, evaluable, &objects, arguments.limits.solvers(host), &budget);
        io::stdout().write_all(header.as_bytes())?;
        Ok::<_, Stop>(report)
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
        profile: arguments.profile,
    };

    let batch = Batch {
        host,
        objects: &objects,
        budget: &printing.budget,
        limits: &arguments.limits,
        progress: !printing.silent && objects.len() > 1,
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
    profile: bool,
}

impl Printing<'_> {
    fn object(&self, solver: &mut Solver, object: ObjectId, sink: &Sink) -> Status {
        let name = self.evaluable.kb.hierarchy.name(object);
        if let Some(name) = name.filter(|_| self.titled) {
            sink.print(format!("% {name}\n"));
        }
        let (started, program) = (self.budget.now(), self.evaluable.program(object));
        let surveyed = self.table.as_ref().map(|it| it.time_spent_on(object)).unwrap_or_default();
        let solve = |solver: &mut Solver| match self.reasoning {
            _ if let Some(table) = &self.table => {
                table.print(solver, object, &program, &self.budget, |text| sink.print(text))
            }
            None => self.enumerate(solver, &program, sink),
            Some(reasoning) => self.reason(solver, &program, reasoning, sink),
        };
        let ending = if self.profile { self.profiled(solver, &program, sink, solve) } else { solve(solver) };
        if self.stats {
            sink.remark(about(
                &program,
                &format!(
                    "{} in {:.3} s",
                    count(program.rule_count(), "rule"),
                    (self.budget.now() - started + surveyed).as_secs_f64()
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
            sink.remark(about(&program, remark));
        }
        Status::Negative
    }

    /// It starts from no other object's result, which would hide what the rules of that cost.
    fn profiled<T>(
        &self,
        solver: &Solver,
        program: &Program,
        sink: &Sink,
        solve: impl FnOnce(&mut Solver) -> T,
    ) -> T {
        let mut solver = Solver::new(solver.resources().clone(), Memo::default());
        let (ending, mut profile) = solver.profiled(solve);
        let seconds = SECONDS_FOR_ESTIMATES + 2.0 * profile.grounding.as_secs_f64();
        solver.share_grounding(
            &mut profile,
            program,
            &Budget::new(&self.evaluable.sources.host, seconds, Cancel::default()),
        );
        sink.remark(profile_text(&profile, &self.evaluable.narrator(program)));
        ending
    }

    fn enumerate(&self, solver: &mut Solver, program: &Program, sink: &Sink) -> Result<Ending, SolveError> {
        if self.json {
            return ResultJson::stream(solver, program, &self.options, &self.budget, |text| sink.print(text));
        }
        solver.enumerate(program, &self.options, &self.budget, |set, cost| {
            sink.print(answer_set_text(&set, cost))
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
            sink.print(ResultJson::consequences(asked_name(program), reasoning, result.as_ref()).text());
        } else if let Ok(found) = &result {
            sink.print(consequences_text(found, reasoning));
        }
        result.map(|found| found.ending())
    }
}
