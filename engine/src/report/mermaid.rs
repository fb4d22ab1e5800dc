//! The hierarchy in Mermaid.

use dlpi_model::ObjectId;
use rustc_hash::FxHashSet;

use crate::tasks::graph::{Graph, NO_ANSWER_SET};

/// `marked` are the objects without an answer set.
pub fn mermaid(graph: &Graph, marked: &FxHashSet<ObjectId>) -> Vec<String> {
    let escape = |text: &str| -> String {
        let is_plain = |c: char| c.is_alphanumeric() || " ,_".contains(c);
        text.chars()
            .map(|c| if is_plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) })
            .collect()
    };
    let mut lines = vec!["flowchart BT".to_owned()];
    lines.extend(graph.nodes.iter().map(|(object, name)| match marked.contains(object) {
        true => format!("  o{}[\"{}<br>{NO_ANSWER_SET}\"]:::empty", object.index(), escape(name)),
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
