//! `unsafe-variable`: nothing gives a variable its value.

use std::sync::Arc;

use dlpi_model::{Builtin, Condition, Negation, Rule, Term, Test, Variable};
use dlpi_syntax::{Dialect, looks_like_a_constant};

use crate::messages::code::Code;
use crate::messages::remark::Remark;

/// In `asp` a constant may yet make a variable safe. `is_safe_in_asp` is about a `dlv` rule.
pub(crate) fn check(
    rule: &Arc<Rule>,
    is_safe: &[bool],
    is_safe_in_asp: bool,
) -> impl Iterator<Item = Remark> {
    let unbound = rule.variables.iter().enumerate().filter(|(index, it)| !is_safe[*index] && !it.is_implied);
    unbound.map(move |(index, Variable { name, span, .. })| {
        let in_asp = match name.as_str() {
            _ if rule.is_unsettled => None,
            "_" => is_safe_in_asp.then_some("uses of `_` under `not`"),
            _ if looks_like_a_constant(name) => Some("constants that start with `_`"),
            _ => is_safe_in_asp.then_some("values from a linear equation or from bounds"),
        };
        let message = format!(
            "`{name}` is unsafe: {}",
            in_asp.map_or_else(|| cause(rule, index).to_owned(), |it| Dialect::Asp.needed_by(it))
        );
        Remark {
            needs: in_asp.map(|_| Dialect::Asp),
            unless_safe: rule.is_unsettled.then(|| (rule.clone(), index)),
            ..Remark::new(*span, Code::UnsafeVariable, message)
        }
    })
}

fn cause(rule: &Rule, variable: usize) -> &'static str {
    let mentions = |condition: &&Condition| {
        let mut found = false;
        condition.for_each_variable(&mut |other| found |= other == variable);
        found
    };
    let Variable { name, local, .. } = &rule.variables[variable];
    let mentioning: Vec<&Condition> = match local {
        true => rule
            .body
            .iter()
            .chain(rule.offering().into_iter().flat_map(|it| &it.offers).flat_map(|it| it.conditions()))
            .flat_map(Condition::leaves)
            .filter(mentions)
            .collect(),
        false => rule.body.iter().filter(mentions).collect(),
    };
    let is_offered = rule
        .heads()
        .iter()
        .flat_map(|it| &it.arguments)
        .any(|it| it.any(&mut |part| *part == Term::Variable(variable as u32)));
    if mentioning.iter().any(|condition| matches!(condition.test, Test::Conditional(_))) {
        "a conditional literal cannot give it a value, so a positive literal outside must"
    } else if mentioning.iter().any(|it| it.builtin().is_some_and(Builtin::calculates)) {
        "no positive literal gives it a value, and arithmetic does so only in a form such as `2*X+1`"
    } else if *local && is_offered && mentioning.is_empty() {
        "it occurs neither in the body nor in a condition of its literal, such as `p(X) : q(X)`"
    } else if mentioning.iter().any(|condition| matches!(condition.test, Test::Aggregate(_))) {
        "this aggregate cannot give it a value, so a positive literal outside the braces must"
    } else if mentioning.is_empty() {
        if *local { "it occurs in no literal of the aggregate" } else { "it does not occur in the body" }
    } else if !mentioning.iter().all(|condition| condition.negation != Negation::None) {
        "no positive literal gives it a value, and the built-ins cannot compute one"
    } else if name == "_" {
        "`not` cannot give it a value; drop the argument in a helper rule, and negate that"
    } else {
        "it occurs only under `not`, which cannot give it a value"
    }
}
