//! The hierarchy in Graphviz's language.

use dlpi_model::ObjectId;
use rustc_hash::FxHashSet;

use crate::tasks::graph::{Graph, NO_ANSWER_SET};

/// `marked` are the objects without an answer set.
pub fn dot(graph: &Graph, marked: &FxHashSet<ObjectId>) -> Vec<String> {
    let escape = |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut lines =
        vec!["digraph hierarchy {".to_owned(), "  rankdir=BT;".to_owned(), "  node [shape=box];".to_owned()];
    lines.extend(graph.nodes.iter().map(|(object, name)| match marked.contains(object) {
        true => format!("  o{} [label=\"{}\\n{NO_ANSWER_SET}\", color=red];", object.index(), escape(name)),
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
