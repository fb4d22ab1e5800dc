//! Which of the edited rules are behind a change.

use std::ops::ControlFlow;

use dlpi_model::{AnswerSet, Condition, Dependencies, Literal, Member, Name, Program, Signature};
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

type Predicate<'a> = (&'a Name, usize);

fn predicate(literal: &Literal) -> Predicate<'_> {
    (&literal.name, literal.arguments.len())
}

/// Which predicates a program's rules read, whatever their signs, and which of them it guesses.
struct Flow<'a> {
    dependencies: Dependencies<Predicate<'a>>,
    guessed: FxHashSet<Predicate<'a>>,
}

impl<'a> Flow<'a> {
    fn new(program: &'a Program) -> Self {
        let heads = || {
            program
                .untabled()
                .flat_map(|it| it.rule.heads().iter().map(move |head| (it.rule, predicate(head))))
        };
        let mut dependencies = Dependencies::default();
        for (rule, head) in heads() {
            rule.body_literals().for_each(|it| dependencies.add(head, predicate(it), false));
        }
        let strata = dependencies.strata();
        let guessing = heads().filter(|(rule, head)| {
            let mut denied =
                rule.body.iter().filter(|it| it.positive_literal().is_none()).filter_map(Condition::literal);
            rule.guesses() || denied.any(|it| strata.numbers[head] == strata.numbers[&predicate(it)])
        });
        Flow { guessed: guessing.map(|it| it.1).collect(), dependencies }
    }

    /// These predicates, and all that they rest on.
    fn leading_to(&self, ends: impl Iterator<Item = Predicate<'a>>) -> FxHashSet<Predicate<'a>> {
        self.dependencies.reached(ends.map(|it| (it, false)).collect()).into_iter().map(|it| it.0).collect()
    }

    /// Whether a rule without a head reads a guess, and its body holds for other values in one set than in the other.
    fn selects(&self, member: Member<'a>, [own, other]: &[Reading; 2]) -> Result<bool, SolveError> {
        let instances = |reading: &Reading| {
            let mut all = FxHashSet::default();
            reading.for_each(member.rule, Instance::blank(member.rule), |it| {
                all.insert(it.values);
                Ok(ControlFlow::Continue(()))
            })?;
            Ok::<_, SolveError>(all)
        };
        let read = self.leading_to(member.rule.body_literals().map(predicate));
        Ok(!read.is_disjoint(&self.guessed) && instances(own)? != instances(other)?)
    }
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
    for &member in edited {
        let heads = member.rule.heads();
        let mut is_cause = match &readings {
            None => heads.is_empty() || member.rule.guesses(),
            Some(both) => member.rule.is_show() || (heads.is_empty() && flow.selects(member, both)?),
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
        causes.extend(is_cause.then_some(member));
    }
    Ok(causes)
}
