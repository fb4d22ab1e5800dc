//! Which of the edited rules are behind a change.

use dlpi_model::{AnswerSet, Dependencies, Literal, Member, Program, Signature};
use rustc_hash::FxHashSet;

use super::instance::Instance;
use super::reading::Reading;
use super::rules::Rules;
use crate::budget::Budget;
use crate::error::SolveError;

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

/// Of the `edited` rules of one program, those that give one of the `differing` literals. If both programs have one
/// answer set, `only` is this one's; a rule must then apply in it, and lead to one of the `noticed` predicates.
pub(crate) fn behind<'a>(
    program: &'a Program,
    edited: &[Member<'a>],
    differing: &[AnswerSet],
    only: Option<&AnswerSet>,
    noticed: &[&Signature],
    budget: &Budget,
) -> Result<Vec<Member<'a>>, SolveError> {
    let (mut dependencies, rules) = (Dependencies::default(), Rules::new(program));
    for member in program.untabled() {
        for head in member.rule.heads() {
            member.rule.body_literals().for_each(|it| {
                dependencies.add((&head.name, head.arguments.len()), (&it.name, it.arguments.len()), false)
            });
        }
    }
    let leading: FxHashSet<_> = dependencies
        .reached(noticed.iter().map(|it| ((&it.name, it.arity), false)).collect())
        .into_iter()
        .map(|it| it.0)
        .collect();
    let (reading, mut causes) = (only.map(|set| Reading::new(&rules, set, budget)), Vec::new());
    for &member in edited {
        let heads = member.rule.heads();
        let mut is_cause =
            if only.is_some() { member.rule.is_show() } else { heads.is_empty() || member.rule.guesses() };
        for literals in differing.iter().filter(|_| {
            only.is_none() || heads.iter().any(|it| leading.contains(&(&it.name, it.arguments.len())))
        }) {
            is_cause = is_cause
                || derives(member, literals, |start| {
                    reading
                        .as_ref()
                        .map_or(Ok(true), |it| Ok(it.true_instance(member.rule, start)?.is_some()))
                })?;
        }
        causes.extend(is_cause.then_some(member));
    }
    Ok(causes)
}
