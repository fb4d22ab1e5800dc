//! `dlpi graph`.

use std::io::Write;

use dlpi_engine::DEFAULT_MEGABYTES;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::report::text::remarks::about;
use dlpi_engine::report::{dot, mermaid};
use dlpi_engine::tasks::graph::{Graph, NO_ANSWER_SET};
use dlpi_host::SharedHost;
use dlpi_model::ObjectId;
use dlpi_solver::{Budget, Cancel, Memo, SolveError, Solver};
use rustc_hash::FxHashSet;

use crate::arguments::{GraphArguments, GraphFormat, resources};
use crate::exit::{Exit, Status, remark};
use crate::input;

const SOLVING_SECONDS: f64 = 10.0;

pub fn run(host: &SharedHost, arguments: &GraphArguments) -> Exit {
    let evaluable = input::evaluable(host, &arguments.input)?;
    let graph = Graph::new(evaluable.sources, evaluable.kb);
    if graph.is_cut {
        remark("there are too many threats to draw, so some overriding edges are left out");
    }
    let marked =
        if arguments.no_solve { FxHashSet::default() } else { without_answer_set(host, evaluable, &graph) };
    let lines = match arguments.format {
        GraphFormat::Mermaid => mermaid::mermaid(&graph, &marked),
        GraphFormat::Dot => dot::dot(&graph, &marked),
    };
    writeln!(std::io::stdout(), "{}", lines.join("\n"))?;
    Ok(Status::Done)
}

fn without_answer_set(host: &SharedHost, evaluable: Evaluable, graph: &Graph) -> FxHashSet<ObjectId> {
    let mut solver = Solver::new(resources(host, DEFAULT_MEGABYTES), Memo::default());
    let (marked, errors) = graph.without_answer_set(
        evaluable,
        &mut solver,
        &Budget::new(host, SOLVING_SECONDS, Cancel::default()),
    );
    for (program, error) in errors {
        remark(&match error {
            SolveError::TimeLimit(_) => format!(
                "solving took over {SOLVING_SECONDS} seconds, so some objects may lack the mark \"{NO_ANSWER_SET}\""
            ),
            _ => about(&program, &evaluable.narrator(&program).error(&error)),
        });
    }
    marked
}
