//! The fixes that settle a conflict between two inherited values by comparing them.

use dlpi_model::{Head, Literal, PlacedRule, StatementId, Term, Value};
use itertools::Itertools;

use super::finding::Fix;
use crate::files::edits::append_rules;
use crate::files::sources::Sources;

/// Adds a rule to the object with this header. It covers the ground arguments of `key`, and any value for the others.
/// Nothing unless the `rivals` give values of one functional predicate that may be numbers or dates.
pub fn greater_or_lesser(
    sources: &Sources,
    header: StatementId,
    rivals: &[PlacedRule],
    key: &Literal,
) -> Vec<Fix> {
    let is_comparable = |it: &PlacedRule| {
        let Head::Single(head) = &it.rule.head else { return false };
        let is_quantity = |it: Value| it.as_number().is_some() || it.as_date().is_some();
        let value = head
            .arguments
            .last()
            .filter(|it| matches!(it, Term::Variable(_)) || it.as_value().is_some_and(is_quantity));
        value.is_some() && !head.negative && it.rule.is_defeasible() && !it.rule.tier.is_final
    };
    let has_guard = sources[header.file].rule(header.slot).is_some();
    if has_guard || !rivals.iter().all(is_comparable) {
        return Vec::new();
    }
    let with = |value: &str| {
        let argument = |(term, number): (&Term, usize)| match term.as_value() {
            Some(value) => value.to_string(),
            None if key.arguments.len() == 2 => "X".to_owned(),
            None => format!("X{number}"),
        };
        let arguments = key.arguments[..key.arguments.len() - 1].iter().zip(1..).map(argument);
        format!("{}({})", key.name, arguments.chain([value.to_owned()]).join(","))
    };
    let source = if key.is_ground() { String::new() } else { format!("#super {}, ", with("_")) };
    let fixes = [("greater", "Most", "#max"), ("lesser", "Least", "#min")].into_iter().filter_map(
        |(side, name, function)| {
            let rule = format!("{} :- {source}{name} = {function}{{V : #super {}}}.", with(name), with("V"));
            Some(Fix::new(
                format!("Settle in favour of the {side} value"),
                append_rules(sources, header, &[rule])?,
            ))
        },
    );
    fixes.collect()
}
