//! Shares the time of grounding among the rules that are left to search, since the grounder does not tell.
//!
//! A rule's share is that of its instances that can apply. They are counted in a program that makes every guess true.

use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::binding::bindings;
use dlpi_model::{Condition, Head, Layer, Literal, Member, Program, Rule};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Verdicts;
use super::clauses::{Clauses, Places};
use super::split::Split;
use super::state::Computed;
use crate::limits::budget::Budget;
use crate::limits::meter::Meter;
use crate::limits::profile::{Expense, Profile};
use crate::reading::flow::{UnsignedKey, predicate};

/// Each rule is counted for at most so many steps.
const STEPS_PER_RULE: u64 = 20_000_000;

/// It holds for each instance of a rule and of these further conditions that some guess can make true.
fn relaxed<'a>(
    rule: &Rule,
    head: Literal,
    more: impl Iterator<Item = &'a Condition>,
    searched: &FxHashSet<UnsignedKey>,
) -> Option<Rule> {
    let is_certain = |it: &&Condition| {
        it.positive_literal().is_some()
            || it.leaves().filter_map(Condition::literal).all(|it| !searched.contains(&predicate(it)))
    };
    let probe = rule.probe(head, more.cloned());
    let relaxed = Rule { body: probe.body.iter().filter(is_certain).cloned().collect(), ..probe };
    bindings(&relaxed).1.into_iter().all(|is_safe| is_safe).then_some(relaxed)
}

/// Nothing changes if the count itself meets a limit.
pub(crate) fn share_grounding(profile: &mut Profile, program: &Program, budget: &Budget, megabytes: usize) {
    let members = Split::new(program, &mut Clauses::new(program, Places::default())).remainder;
    let searched: FxHashSet<_> = members.iter().flat_map(|it| it.rule.heads()).map(predicate).collect();
    let guesses = members.iter().flat_map(|member| {
        let heads = member.rule.heads().iter().enumerate();
        heads.filter_map(|(at, head)| {
            relaxed(member.rule, head.clone(), member.rule.head_conditions(at), &searched)
        })
    });
    let indexes: FxHashSet<usize> = members.iter().map(|it| it.index).collect();
    let certain = program.restricted(|it| !indexes.contains(&it.index) && it.rule.head != Head::Constraint);
    let possible = certain.extended("#possible", Layer::unwritten(guesses));
    let meter = Meter::strict(budget, megabytes).with_exact_numbers(program.integers.is_exact);
    let Ok((computed, _)) = Computed::new(&possible, None, &meter) else { return };

    let count = |member: Member, more: &[Condition]| {
        let (head, mut count) = (Literal::new("#instance", []), 0);
        if let Some(rule) = relaxed(member.rule, head, more.iter(), &searched) {
            meter.allow_steps(meter.steps() + STEPS_PER_RULE);
            let member = Member { rule: &Arc::new(rule), ..member };
            let _ = Verdicts { program, computed: &computed, meter: &meter }.instances(member, |_| {
                count += 1;
                Ok(ControlFlow::Continue(()))
            });
        }
        count
    };
    let of_rule = |member: &Member| {
        let offers =
            (0..member.rule.heads().len()).map(|at| member.rule.head_conditions(at).cloned().collect_vec());
        let elements = member.rule.aggregates().flat_map(|it| &it.1.elements).map(|it| it.body.to_vec());
        let parts = offers.chain(elements).filter(|it| !it.is_empty()).chain([Vec::new()]);
        (member.index, parts.map(|more| count(*member, &more)).sum::<u64>())
    };
    let counts = members.iter().filter(|it| it.rule.plain_fact().is_none()).map(of_rule).collect_vec();
    let all = counts.iter().map(|it| it.1).sum::<u64>().max(1) as f64;
    for (index, rows) in counts.into_iter().filter(|_| budget.check().is_ok()) {
        let time = profile.grounding.mul_f64(rows as f64 / all);
        profile.rules.insert(index, Expense { time, rows, is_estimate: true });
    }
}
