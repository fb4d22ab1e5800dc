//! The rules behind an aggregate that gives a variable its value, where they are many.
//!
//! Blame cannot make them optional: the grounder would work out the value for every choice among them.

use dlpi_model::{
    Aggregate, AggregateFunction, Builtin, BuiltinKind, Comparison, Condition, Member, Program, Rule, Term,
    Value,
};
use itertools::Itertools;

use crate::reading::flow::{Flow, deriving, predicate};

/// Possible values times inputs. Up to here a blame takes a second or two.
const AFFORDABLE: f64 = 250_000.0;

fn assigns(rule: &Rule, aggregate: &Aggregate) -> bool {
    let is_matched = |variable: &Term| {
        let mut matched =
            rule.body.iter().filter_map(Condition::positive_literal).flat_map(|it| &it.arguments);
        matched.any(|it| it.any(&mut |part| part == variable))
    };
    aggregate
        .guards
        .iter()
        .any(|(relation, term)| *relation == Comparison::Eq && !term.is_ground() && !is_matched(term))
}

/// Roughly how many literals a rule states, and what all their integers add up to.
fn bulk(rule: &Rule) -> (f64, f64) {
    // The sums of fractions are nearly all different.
    let size = |value: Option<Value>| match value {
        Some(value) if value.needs_dlpi() && value.as_date().is_none() => f64::INFINITY,
        _ => f64::from(value.and_then(Value::as_int).unwrap_or(0)).abs(),
    };
    if let Some(table) = rule.imported() {
        return (table.rows.len() as f64, table.rows.rows().flatten().map(|it| size(Some(*it))).sum());
    }
    let ranges = rule.body.iter().filter_map(Condition::builtin).filter(|it| it.kind == BuiltinKind::Range);
    let ends = ranges.filter_map(|it| it.arguments[0].as_int().zip(it.arguments[1].as_int())).collect_vec();
    let count: f64 =
        ends.iter().map(|(low, high)| (f64::from(*high) - f64::from(*low) + 1.0).max(0.0)).product();
    let computes = |it: &Builtin| it.calculates() || matches!(it.kind, BuiltinKind::Compute(_));
    if rule.body.iter().filter_map(Condition::builtin).any(computes) || rule.aggregates().next().is_some() {
        return (count, f64::INFINITY);
    }
    let written = rule.heads().iter().flat_map(|it| &it.arguments).map(Term::as_value);
    (count, count * written.chain(ends.iter().map(|it| Some(Value::int(it.1)))).map(size).sum::<f64>())
}

pub(crate) fn inputs_of_totals<'a>(program: &'a Program, flow: &Flow<'a>) -> Vec<Member<'a>> {
    let totals = program
        .untabled()
        .flat_map(|it| it.rule.aggregates().filter(|(_, aggregate)| assigns(it.rule, aggregate)));
    let read = totals.map(|(condition, aggregate)| {
        (aggregate.function, condition.leaves().filter_map(Condition::literal).map(predicate).collect_vec())
    });
    let mut held = Vec::new();
    for (function, predicates) in read.unique() {
        let behind = flow.leading_to(predicates.into_iter());
        if flow.guesses_among(&behind) {
            continue;
        }
        let rules = deriving(program, &behind);
        let (count, sum) =
            rules.iter().map(|it| bulk(it.rule)).fold((0.0, 0.0), |all, it| (all.0 + it.0, all.1 + it.1));
        let values = match function {
            AggregateFunction::Count | AggregateFunction::Min | AggregateFunction::Max => count,
            AggregateFunction::Sum | AggregateFunction::SumPlus => f64::exp2(count).min(sum.max(count)),
            AggregateFunction::Times => f64::exp2(count),
        };
        if values * count > AFFORDABLE {
            held.extend(rules);
        }
    }
    held
}

/// The rules behind every `#sum`, as far as they need no search. Once optional, their terms may be too large to scale.
pub(crate) fn inputs_of_sums<'a>(program: &'a Program, flow: &Flow<'a>) -> Vec<Member<'a>> {
    let is_sum = |it: &Aggregate| matches!(it.function, AggregateFunction::Sum | AggregateFunction::SumPlus);
    let sums = program.untabled().flat_map(|it| it.rule.aggregates()).filter(|(_, it)| is_sum(it));
    let read = sums.flat_map(|(it, _)| it.leaves()).filter_map(Condition::literal).map(predicate).unique();
    let behind = read.map(|it| flow.leading_to(std::iter::once(it))).filter(|it| !flow.guesses_among(it));
    deriving(program, &behind.flatten().collect())
}
