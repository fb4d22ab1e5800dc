//! `unsafe-variable`: nothing gives a variable its value.

use dlpi_model::{Condition, Rule, Test, Variable};

use super::code::Code;
use super::remark::Remark;

pub(crate) fn check(rule: &Rule, bound: &[bool]) -> impl Iterator<Item = Remark> {
    let unbound = rule.variables.iter().enumerate().filter(|(index, _)| !bound[*index]);
    unbound.map(|(index, it)| {
        Remark::new(it.span, Code::UnsafeVariable, format!("`{}` is unsafe: {}", it.name, cause(rule, index)))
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
        true => rule.body.iter().flat_map(Condition::leaves).filter(mentions).collect(),
        false => rule.body.iter().filter(mentions).collect(),
    };
    if mentioning.iter().any(|condition| matches!(condition.test, Test::Aggregate(_))) {
        "this aggregate cannot give it a value, so a positive literal outside the braces must"
    } else if mentioning.is_empty() {
        if *local { "it occurs in no literal of the aggregate" } else { "it does not occur in the body" }
    } else if !mentioning.iter().all(|condition| condition.negated) {
        "no positive literal gives it a value, and the built-ins cannot compute one"
    } else if name == "_" {
        "`not` cannot give it a value; drop the argument in a helper rule, and negate that"
    } else {
        "it occurs only under `not`, which cannot give it a value"
    }
}
