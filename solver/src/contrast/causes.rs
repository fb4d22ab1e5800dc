//! Which of the edited rules are behind a change.

use std::ops::ControlFlow;

use dlpi_model::{AnswerSet, Literal, Member, Program, Signature};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::reading::flow::{Flow, predicate};
use crate::reading::instance::Instance;
use crate::reading::reader::Reading;
use crate::reading::rules::Rules;

/// Whether the rule has one of the literals in the head of an instance that `applies`.
fn derives(
    member: Member,
    literals: &AnswerSet,
    mut applies: impl FnMut(Instance) -> Result<bool, SolveError>,
) -> Result<bool, SolveError> {
    for (index, head) in member.rule.heads().iter().enumerate() {
        let pattern = Literal {
            arguments: head
                .arguments
                .iter()
                .map(|it| if it.is_ground() { it.clone() } else { dlpi_model::Term::Anything })
                .collect(),
            ..head.clone()
        };
        for literal in literals.matching(&pattern) {
            if let Some(start) =
                literal.values(&[]).and_then(|row| Instance::with_head(member.rule, index, &row))
                && applies(start)?
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether a rule without a head reads a guess, and its body holds for other values in one set than in the other.
fn selects<'a>(flow: &Flow<'a>, member: Member<'a>, [own, other]: &[Reading; 2]) -> Result<bool, SolveError> {
    let instances = |reading: &Reading| {
        let mut all = FxHashSet::default();
        reading.for_each(member.rule, Instance::blank(member.rule), |it| {
            all.insert(it.values);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok::<_, SolveError>(all)
    };
    let read = flow.leading_to(member.rule.body_literals().map(predicate));
    Ok(flow.guesses_among(&read) && instances(own)? != instances(other)?)
}

/// Of the `edited` rules of one program, those that give one of the `differing` literals, or choose among answer sets.
/// If both programs have one answer set, `only` has this one's and the other's; a rule must then apply in the first, and
/// lead to one of the `noticed` predicates.
pub(crate) fn behind<'a>(
    program: &'a Program,
    edited: &[Member<'a>],
    differing: &[AnswerSet],
    only: Option<[&AnswerSet; 2]>,
    noticed: &[&'a Signature],
    budget: &Budget,
) -> Result<Vec<Member<'a>>, SolveError> {
    let (flow, rules) = (Flow::new(program), Rules::new(program));
    let leading = flow.leading_to(noticed.iter().map(|it| (&it.name, it.arity)));
    let readings = only.map(|sets| sets.map(|set| Reading::new(&rules, set, budget)));
    let mut causes = Vec::new();
    let copies = program.copies().map(|(copy, original)| (original, copy)).into_group_map();
    let versions = |it: Member<'a>| {
        [it].into_iter()
            .chain(copies.get(&it.index).into_iter().flatten().copied())
            .map(move |version| (it, version))
    };
    for (original, member) in edited.iter().copied().flat_map(versions) {
        let heads = member.rule.heads();
        let mut is_cause = match &readings {
            None => heads.is_empty() || member.rule.guesses(),
            Some(both) => member.rule.is_show() || (heads.is_empty() && selects(&flow, member, both)?),
        };
        let leads = only.is_none() || heads.iter().any(|it| leading.contains(&predicate(it)));
        for literals in differing.iter().filter(|_| leads) {
            is_cause = is_cause
                || derives(member, literals, |start| {
                    readings
                        .as_ref()
                        .map_or(Ok(true), |[own, _]| Ok(own.true_instance(member.rule, start)?.is_some()))
                })?;
        }
        causes.extend(is_cause.then_some(original));
    }
    Ok(causes)
}
