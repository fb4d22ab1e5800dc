//! Why a literal holds: a derivation in which no step rests on itself.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use dlpi_model::{AggregateStyle, Condition, Literal, Member, RowPlace, Test};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instance::Instance;
use super::name_once;
use super::reading::{Premise, Reading};
use super::rules::Among;
use crate::error::SolveError;

/// The first step derives the literal in question. Steps that several others need appear once.
#[derive(Debug)]
pub struct Derivation {
    pub steps: Vec<DerivationStep>,
}

#[derive(Debug)]
pub struct DerivationStep {
    pub literal: Literal,
    pub rule: usize,
    /// Nothing for a fact.
    pub instance: Option<Instance>,
    /// For a fact of a table.
    pub row: Option<RowPlace>,
    pub premises: Vec<Premise>,
    /// Other true literals of the same head. Only a cycle through the head makes a step need this.
    pub alongside: Vec<Literal>,
    /// The more general rules that this one overrides here.
    pub overrides: Vec<usize>,
}

/// An instance with a true body that has a literal in its head.
struct Support<'a> {
    literal: usize,
    member: Member<'a>,
    instance: Instance,
    /// How many of its positive body literals are not derived yet.
    missing: usize,
    /// The lower, the sooner it is taken.
    rank: usize,
}

/// The true literals that the goal may rest on, and the instances that may derive them.
#[derive(Default)]
struct Supports<'a> {
    literals: Vec<Literal>,
    numbers: FxHashMap<Literal, usize>,
    supports: Vec<Support<'a>>,
    /// For each literal, the supports that need it.
    needed_by: Vec<Vec<usize>>,
}

impl Supports<'_> {
    fn number(&mut self, literal: Literal) -> usize {
        *self.numbers.entry(literal).or_insert_with_key(|literal| {
            self.literals.push(literal.clone());
            self.needed_by.push(Vec::new());
            self.literals.len() - 1
        })
    }

    /// For each literal, the first support whose body was derived before it.
    ///
    /// A disjunction normally supports its one true literal. With a cycle through the head there
    /// may be no such support, as in `a v b. a :- b. b :- a.`; only then is another taken. Last comes one with
    /// an aggregate or a conditional literal of `asp`, which may count what it derives.
    fn choose(&mut self) -> Vec<Option<usize>> {
        let mut chosen = vec![None; self.literals.len()];
        let mut ready = [const { VecDeque::new() }; 3];
        for (index, support) in self.supports.iter().enumerate().filter(|(_, support)| support.missing == 0) {
            ready[support.rank].push_back(index);
        }
        while let Some(index) = ready.iter_mut().find_map(VecDeque::pop_front) {
            let literal = self.supports[index].literal;
            if *chosen[literal].get_or_insert(index) == index {
                for &waiting in &self.needed_by[literal] {
                    let support = &mut self.supports[waiting];
                    support.missing -= 1;
                    ready[support.rank].extend((support.missing == 0).then_some(waiting));
                }
            }
        }
        chosen
    }
}

fn may_be_recursive(condition: &Condition) -> bool {
    match &condition.test {
        Test::Aggregate(it) => it.style != AggregateStyle::Dlv,
        Test::Conditional(_) => true,
        Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => false,
    }
}

impl Reading<'_> {
    /// A rule with a true head literal is never overridden, so only bodies need checking.
    fn graph(&self, goal: &Literal) -> Result<Supports<'_>, SolveError> {
        let mut graph = Supports::default();
        graph.number(Literal { span: Default::default(), ..goal.clone() });
        let mut next = 0;
        while let Some(literal) = graph.literals.get(next).cloned() {
            for (member, start) in self.candidates(&literal) {
                let before = graph.supports.len();
                self.for_each(member.rule, start, |instance| {
                    let mut missing = 0;
                    for premise in instance.conditions(member.rule).filter_map(Condition::positive_literal) {
                        let premise = graph.number(instance.literal(premise));
                        graph.needed_by[premise].push(graph.supports.len());
                        missing += 1;
                    }
                    let is_sole = self.other_true_heads(member, &instance, &literal)?.is_empty();
                    let rank =
                        if member.rule.body.iter().any(may_be_recursive) { 2 } else { usize::from(!is_sole) };
                    graph.supports.push(Support { literal: next, member, instance, missing, rank });
                    Ok(ControlFlow::Continue(()))
                })?;
                // Nothing derives it more simply than a fact.
                if member.rule.is_fact() && graph.supports.len() > before {
                    break;
                }
            }
            next += 1;
        }
        Ok(graph)
    }

    pub fn derivation(&self, goal: &Literal) -> Result<Derivation, SolveError> {
        let mut graph = self.graph(goal)?;
        let chosen = graph.choose();
        let mut order = vec![0];
        let mut step_of = FxHashMap::from_iter([(0, 0)]);
        let mut steps = Vec::new();
        while let Some(&number) = order.get(steps.len()) {
            let literal = graph.literals[number].clone();
            let unfounded = || {
                SolveError::Worker(format!(
                    "it reported `{literal}`, which no rule derives; please report this"
                ))
            };
            let Support { member, instance, .. } = &graph.supports[chosen[number].ok_or_else(unfounded)?];
            let premises =
                instance.conditions(member.rule).filter(|condition| !condition.is_implied).map(|condition| {
                    let step = condition.positive_literal().map(|premise| {
                        *step_of.entry(graph.numbers[&instance.literal(premise)]).or_insert_with_key(
                            |number| {
                                order.push(*number);
                                order.len() - 1
                            },
                        )
                    });
                    self.describe(condition, instance).map(|premise| Premise { step, ..premise })
                });
            steps.push(DerivationStep {
                premises: premises.try_collect()?,
                rule: member.index,
                row: instance.row(),
                instance: (!member.rule.is_fact()).then(|| instance.clone()),
                alongside: self.other_true_heads(*member, instance, &literal)?,
                overrides: self.overridden_by(*member, &literal)?,
                literal,
            });
        }
        Ok(Derivation { steps })
    }

    /// The more general rules that lose to a true literal of `winner`.
    pub fn overridden_by(&self, winner: Member, literal: &Literal) -> Result<Vec<usize>, SolveError> {
        let mut losers = Vec::new();
        for rivals in self.rules.program.functional.rivals(literal) {
            let pattern = Literal { arguments: rivals.arguments.into(), ..rivals.signature.open_literal() };
            for (member, start) in self.rules.deriving(&pattern, Among::Above(winner.object)) {
                let is_lost = |instance: Instance| {
                    Ok(if self.overriders(member, &instance)?.is_empty() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    })
                };
                if !losers.contains(&member.index) && self.for_each(member.rule, start, is_lost)? {
                    losers.push(member.index);
                }
            }
        }
        name_once(self.rules.program, &mut losers);
        Ok(losers)
    }
}
