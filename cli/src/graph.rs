//! `dlpi graph`.

use std::io::Write;

use dlpi_analysis::{Edition, followers};
use dlpi_api::internal::graph::Graph;
use dlpi_api::internal::{
    Budget, Cancel, DEFAULT_MEGABYTES, Ending, Evaluable, Memo, Options, SolveError, Solver, WorkerCommand,
};
use dlpi_model::ObjectId;
use rustc_hash::FxHashSet;

use crate::arguments::{GraphArguments, GraphFormat};
use crate::input;
use crate::{Exit, Status, remark};

const SOLVING_SECONDS: f64 = 10.0;
const MARK: &str = "no answer set";

pub fn run(arguments: &GraphArguments) -> Exit {
    let evaluable = input::evaluable(&arguments.input)?;
    let graph = Graph::new(evaluable.sources, evaluable.kb);
    if graph.is_cut {
        remark("there are too many threats to draw, so some overriding edges are left out");
    }
    let marked =
        if arguments.no_solve { FxHashSet::default() } else { without_answer_set(evaluable, &graph) };
    let lines = match arguments.format {
        GraphFormat::Mermaid => mermaid(&graph, &marked),
        GraphFormat::Dot => dot(&graph, &marked),
    };
    writeln!(std::io::stdout(), "{}", lines.join("\n"))?;
    Ok(Status::Done)
}

fn without_answer_set(evaluable: Evaluable, graph: &Graph) -> FxHashSet<ObjectId> {
    let (mut solver, budget) = (
        Solver::new(WorkerCommand::this_executable(DEFAULT_MEGABYTES, false), Memo::default()),
        Budget::new(SOLVING_SECONDS, Cancel::default()),
    );
    let mut marked = FxHashSet::default();
    let leaders = followers::in_having_an_answer_set(&Edition::new(*evaluable));
    for (object, _) in graph.nodes.iter().filter(|(it, _)| leaders[it.index()] == *it) {
        let program = evaluable.program(*object);
        match solver.enumerate(&program, &Options { most: 1, ..Options::default() }, &budget, |_, _| {}) {
            Ok(ending) => marked.extend((ending == Ending::NoAnswerSet).then_some(*object)),
            Err(SolveError::TimeLimit(_)) => {
                remark(&format!(
                    "solving took over {SOLVING_SECONDS} seconds, so some objects may lack the mark \"{MARK}\""
                ));
                break;
            }
            Err(error) => remark(&input::about(&program, &evaluable.narrator(&program).error(&error))),
        }
    }
    graph.nodes.iter().map(|it| it.0).filter(|it| marked.contains(&leaders[it.index()])).collect()
}

fn mermaid(graph: &Graph, marked: &FxHashSet<ObjectId>) -> Vec<String> {
    let escape = |text: &str| -> String {
        let is_plain = |c: char| c.is_alphanumeric() || " ,_".contains(c);
        text.chars()
            .map(|c| if is_plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) })
            .collect()
    };
    let mut lines = vec!["flowchart BT".to_owned()];
    lines.extend(graph.nodes.iter().map(|(object, name)| match marked.contains(object) {
        true => format!("  o{}[\"{}<br>{MARK}\"]:::empty", object.index(), escape(name)),
        false => format!("  o{}[\"{}\"]", object.index(), escape(name)),
    }));
    lines.extend(
        graph.inherits.iter().map(|(child, parent)| format!("  o{} --> o{}", child.index(), parent.index())),
    );
    let overrides = graph.overrides.iter();
    lines.extend(overrides.map(|it| {
        format!(
            "  o{} -. \"{}\" .-> o{}",
            it.lower.index(),
            escape(&it.label(marked.contains(&it.lower))),
            it.upper.index()
        )
    }));
    lines.extend((!marked.is_empty()).then(|| "  classDef empty stroke:#c00,stroke-width:2px".to_owned()));
    lines
}

fn dot(graph: &Graph, marked: &FxHashSet<ObjectId>) -> Vec<String> {
    let escape = |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut lines =
        vec!["digraph hierarchy {".to_owned(), "  rankdir=BT;".to_owned(), "  node [shape=box];".to_owned()];
    lines.extend(graph.nodes.iter().map(|(object, name)| match marked.contains(object) {
        true => format!("  o{} [label=\"{}\\n{MARK}\", color=red];", object.index(), escape(name)),
        false => format!("  o{} [label=\"{}\"];", object.index(), escape(name)),
    }));
    lines.extend(
        graph.inherits.iter().map(|(child, parent)| format!("  o{} -> o{};", child.index(), parent.index())),
    );
    lines.extend(graph.overrides.iter().map(|it| {
        format!(
            "  o{} -> o{} [style=dashed, constraint=false, label=\"{}\"];",
            it.lower.index(),
            it.upper.index(),
            escape(&it.label(marked.contains(&it.lower)))
        )
    }));
    lines.push("}".to_owned());
    lines
}
