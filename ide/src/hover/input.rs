//! Hover on an input: what its columns take.

use dlpi_analysis::View;
use dlpi_model::{Declaration, PlacedRule, Signature};
use itertools::Itertools;

use crate::context::markup::Markup;

/// Nothing unless the predicate is an input.
pub(super) fn declaring<'a>(view: &View<'a>, signature: &Signature) -> Option<&'a PlacedRule> {
    let mut predicates = view.widest().iter().filter_map(|kb| kb.predicate(&signature.name, signature.arity));
    predicates.find_map(|it| it.declaring.first()).filter(|_| !signature.negative)
}

fn rows(input: &Declaration) -> &'static str {
    match input.key() {
        _ if input.columns.is_empty() && !input.is_one => "It is true or not.",
        _ if input.is_one => "It has exactly one row.",
        Some(_) => "It has any number of rows, and no two have the same key.",
        None => "It has any number of rows.",
    }
}

pub(super) fn paragraphs(markup: &Markup, placed: &PlacedRule) -> Vec<String> {
    let Some(input) = placed.rule.declaration() else { return Vec::new() };
    let mut columns = input.columns.iter().map(|it| {
        let key = if it.is_key { " (key)" } else { "" };
        let takes = it.domain.description_with(|value| markup.code(value));
        format!("- {}{key}: {takes}", markup.code(&it.name))
    });
    let kind = format!("{} ({}). {}", markup.strong("Input"), markup.place(placed.id), rows(input));
    let columns = Some(columns.join("\n")).filter(|it| !it.is_empty());
    markup.documentation(placed.id).into_iter().chain([kind]).chain(columns).collect()
}
