//! `dlpi solve`.

use dlpi_analysis::{ObjectId, Program, name_of};
use dlpi_solver::{Budget, Consequences, Ending, Engine, Error, Filter, Options, Reasoning, json};
use itertools::Itertools;

use crate::arguments::{Format, SolveArguments};
use crate::input::Loaded;
use crate::parallel::{Batch, Sink};
use crate::{Outcome, Status};

pub fn run(arguments: &SolveArguments) -> Outcome {
    let loaded = Loaded::evaluable(&arguments.input)?;
    let objects = if arguments.all_objects {
        loaded.kb.hierarchy.solvable().collect()
    } else {
        loaded.objects(&arguments.object)?
    };
    if !arguments.silent {
        loaded.remark_on_unasked_queries(&objects);
    }
    let names = |names: &[String]| names.iter().map(|name| name_of(name.trim()).to_string()).collect();
    let filter = Filter {
        both_signs: names(&arguments.filter),
        positive: names(&arguments.pfilter),
        hide_facts: arguments.nofacts,
    };
    for unknown in
        filter.both_signs.iter().chain(&filter.positive).filter(|name| loaded.kb.namesakes(name).is_empty())
    {
        if !arguments.silent {
            crate::remark(&format!(
                "the filter names `{unknown}`, which is no predicate of this knowledge base"
            ));
        }
    }
    let solver = Solver {
        loaded: &loaded,
        options: Options { rewriting: arguments.rewriting.into(), filter, most: arguments.most },
        reasoning: arguments
            .brave
            .then_some(Reasoning::Brave)
            .or(arguments.cautious.then_some(Reasoning::Cautious)),
        budget: arguments.limits.budget(),
        json: arguments.format == Format::Json,
        titled: objects.len() > 1,
        silent: arguments.silent,
    };
    let memory_limit = arguments.limits.memory_limit;
    let batch = Batch {
        objects: &objects,
        budget: &solver.budget,
        memory_limit,
        progress: !solver.silent,
        json: solver.json,
    };
    Ok(batch.run(|engine, object, sink| solver.object(engine, object, sink))?)
}

struct Solver<'a> {
    loaded: &'a Loaded,
    options: Options,
    reasoning: Option<Reasoning>,
    budget: Budget,
    json: bool,
    titled: bool,
    silent: bool,
}

impl Solver<'_> {
    fn object(&self, engine: &mut Engine, object: ObjectId, sink: &Sink) -> Status {
        let name = self.loaded.kb.hierarchy.name(object);
        if let Some(name) = name.filter(|_| self.titled && !self.json) {
            sink.print(format!("% {name}\n"));
        }
        let program = self.budget.check().map(|()| self.loaded.kb.program(&self.loaded.sources, object));
        let ending = match (program, self.reasoning) {
            (Ok(program), None) => self.enumerate(engine, &program, sink),
            (Ok(program), Some(reasoning)) => self.reason(engine, &program, reasoning, sink),
            (Err(error), reasoning) => {
                let empty = || json::answer_sets(name, &[], None, Err(&error));
                let value = reasoning
                    .map_or_else(empty, |reasoning| json::consequences(name, reasoning, Err(&error)));
                sink.print(if self.json { value.to_string() } else { String::new() });
                Err(error)
            }
        };
        let remark = match ending {
            Ok(Ending::Complete | Ending::Truncated) => return Status::Done,
            Ok(Ending::NoAnswerSet) => "no answer set; `dlpi explain` tells why",
            Ok(Ending::QueryFails) => "there are answer sets, but none satisfies the query",
            Err(error) => {
                sink.remark(self.loaded.describe(object, &error));
                return Status::of_error(&error);
            }
        };
        if !self.silent && !self.json {
            sink.remark(self.loaded.about(object, remark));
        }
        Status::Negative
    }

    fn enumerate(&self, engine: &mut Engine, program: &Program, sink: &Sink) -> Result<Ending, Error> {
        let (mut sets, mut optimum) = (Vec::new(), None);
        let ending = engine.enumerate(program, &self.options, &self.budget, |set, cost| match cost {
            _ if self.json => {
                sets.push(set);
                optimum = cost.cloned();
            }
            Some(cost) => {
                let title = if cost.is_optimal { "Best model" } else { "Best so far, not proven optimal" };
                sink.print(format!("{title}: {set}\nCost ([Weight:Level]): {cost}\n"));
            }
            None => sink.print(format!("{set}\n")),
        });
        if self.json {
            sink.print(
                json::answer_sets(program.name(), &sets, optimum.as_ref(), ending.as_ref().copied())
                    .to_string(),
            );
        }
        ending
    }

    fn reason(
        &self,
        engine: &mut Engine,
        program: &Program,
        reasoning: Reasoning,
        sink: &Sink,
    ) -> Result<Ending, Error> {
        let result = engine.consequences(program, reasoning, &self.options, &self.budget);
        if self.json {
            sink.print(json::consequences(program.name(), reasoning, result.as_ref()).to_string());
        } else if let Ok(found) = &result {
            sink.print(consequences_text(found, reasoning));
        }
        result.map(|found| if found.has_answer_set { Ending::Complete } else { Ending::NoAnswerSet })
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
        lines.extend(answer.substitutions.iter().map(|values| values.join(", ")));
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
