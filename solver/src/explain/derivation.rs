//! Why a literal holds: a derivation in which no step rests on itself.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::ControlFlow;

use dlpi_model::{
    AggregateStyle, Condition, DERIVATION_BYTES, Literal, Member, ObjectId, Rivals, RowPlace, Rule, Term,
    Test, Unprintable, Value, behind_super,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::premise::Premise;
use crate::join::world::narrowing_order;
use crate::limits::error::{Growth, SolveError};
use crate::reading::instance::{HeldInstance, Instance};
use crate::reading::reader::{Reading, stop_if};
use crate::reading::rules::{Among, name_once};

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
    pub instance: Option<HeldInstance>,
    /// For a fact of a table.
    pub row: Option<RowPlace>,
    pub premises: Vec<Premise>,
    /// Other true literals of the same head. Only a cycle through the head makes a step need this.
    pub alongside: Vec<Literal>,
    /// The rules that this one overrides here.
    pub overrides: Vec<usize>,
}

/// An instance with a true body that has a literal in its head.
struct Support<'a> {
    literal: usize,
    member: Member<'a>,
    instance: Instance,
    /// How many of its positive body literals are not derived yet.
    missing: usize,
    precedence: Precedence,
}

/// The earlier, the sooner a support is taken.
#[derive(Clone, Copy, PartialEq)]
enum Precedence {
    /// No other does more to keep the rivals of its literal away.
    Deciding,
    Lesser,
    /// Another literal of its head holds too. It takes a cycle through the head to need that, as in `a v b. a :- b. b :- a.`
    Shared,
    /// The goal waits for its deciding rule for as long as anything else can be derived.
    LesserOfGoal,
    SharedOfGoal,
    /// With an aggregate or a conditional literal that may count what it derives.
    Circular,
}

/// The overridden rules, the most specific first, by which the supports of a literal are compared.
const LOSERS_COMPARED: usize = 200;
/// Of those in one aggregate.
const SUPERS_TRACED: usize = 10;
const BYTES_PER_SUPPORT: usize = 400;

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
    fn choose(&mut self) -> Vec<Option<usize>> {
        let mut chosen = vec![None; self.literals.len()];
        let mut ready = [const { VecDeque::new() }; Precedence::Circular as usize + 1];
        for (index, support) in self.supports.iter().enumerate().filter(|(_, support)| support.missing == 0) {
            ready[support.precedence as usize].push_back(index);
        }
        while let Some(index) = ready.iter_mut().find_map(VecDeque::pop_front) {
            let literal = self.supports[index].literal;
            if *chosen[literal].get_or_insert(index) == index {
                for &waiting in &self.needed_by[literal] {
                    let support = &mut self.supports[waiting];
                    support.missing -= 1;
                    ready[support.precedence as usize].extend((support.missing == 0).then_some(waiting));
                }
            }
        }
        chosen
    }
}

impl<'a> Reading<'a> {
    fn may_be_circular(&self, rule: &'a Rule) -> bool {
        let nested = rule.body.iter().filter(|it| match &it.test {
            Test::Aggregate(it) => it.style != AggregateStyle::Dlv,
            Test::Conditional(_) => true,
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => false,
        });
        let mut read = nested.flat_map(Condition::leaves).filter_map(Condition::literal);
        read.any(|read| rule.heads().iter().any(|head| self.rules.is_cycle(head, read)))
    }

    /// The first literals after `#super` that an aggregate has counted. They tell where its values come from.
    fn counted_supers(&self, condition: &Condition, instance: &Instance) -> Result<Vec<Literal>, SolveError> {
        let (Test::Aggregate(aggregate), mut counted) = (&condition.test, Vec::new()) else {
            return Ok(Vec::new());
        };
        let is_traced = |read: &&Literal| {
            behind_super(&read.name).is_some()
                && instance.rule.heads().iter().all(|it| !self.rules.is_cycle(it, read))
        };
        for element in &aggregate.elements {
            let read =
                element.body.iter().filter_map(Condition::positive_literal).filter(is_traced).collect_vec();
            if !read.is_empty() {
                self.search(
                    &narrowing_order(&element.body, &instance.bound(), &|_| 0),
                    instance.clone(),
                    |values| {
                        counted
                            .extend(read.iter().filter_map(|it| Some(it.with_values(&it.values(values)?))));
                        Ok(stop_if(counted.len() >= SUPERS_TRACED))
                    },
                )?;
            }
        }
        Ok(counted.into_iter().unique().take(SUPERS_TRACED).collect())
    }

    /// The rules with an instance that would give a rival of a true literal, were it not overridden.
    fn losers(
        &self,
        literal: &Literal,
        among: Among,
    ) -> impl Iterator<Item = Result<Member<'a>, SolveError>> {
        let patterns = self.rules.program.functional.rivals(literal).map(Rivals::pattern);
        let mut candidates =
            patterns.flat_map(|it| self.rules.deriving(&it, among).collect_vec()).collect_vec();
        if matches!(among, Among::All) {
            candidates.sort_by_key(|(member, _)| Reverse(member.object));
        }
        candidates.into_iter().filter_map(|(member, start)| {
            let is_lost = |it: Instance| {
                // A copy may be overridden although its literal holds.
                let agrees = self.rules.program.is_copy(member)
                    && it
                        .heads()
                        .any(|it| it.arguments == literal.arguments && it.negative == literal.negative);
                Ok(stop_if(!agrees && !self.overriders(member, &it)?.is_empty()))
            };
            self.for_each(member.rule, start, is_lost).map(|it| it.then_some(member)).transpose()
        })
    }

    /// Whether [`Reading::overridden_by`] has any. It does not list the candidates, of which a long chain has many.
    pub fn overrides_any(&self, winner: Member, literal: &Literal) -> Result<bool, SolveError> {
        for pattern in self.rules.program.functional.rivals(literal).map(Rivals::pattern) {
            for (member, start) in self.rules.deriving(&pattern, Among::Above(winner.object)) {
                if self.finds(member, start, true)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Of the supports of one literal, that which alone overrides some rule decides, or else that which overrides the most.
    fn mark_lesser(&self, supports: &mut [Support], losers: &[ObjectId]) {
        let order = &self.rules.program.order;
        let rules = supports.iter().map(|it| (it.member.index, it.member.object)).dedup().collect_vec();
        let winners = |loser: ObjectId| {
            rules.iter().filter(move |(_, object)| order.is_below(*object, loser)).map(|it| it.0)
        };
        let mut merits: FxHashMap<usize, (bool, usize)> = FxHashMap::default();
        for &loser in losers {
            let is_alone = winners(loser).all_equal();
            for winner in winners(loser) {
                let merit = merits.entry(winner).or_default();
                *merit = (merit.0 || is_alone, merit.1 + 1);
            }
        }
        let merit = |it: &Support| merits.get(&it.member.index).copied().unwrap_or_default();
        let best = supports.iter().filter(|it| it.precedence == Precedence::Deciding).map(merit).max();
        for support in
            supports.iter_mut().filter(|it| it.precedence == Precedence::Deciding && Some(merit(it)) < best)
        {
            support.precedence =
                if support.literal == 0 { Precedence::LesserOfGoal } else { Precedence::Lesser };
        }
    }

    /// A rule with a true head literal is never overridden, so only bodies need checking. Nothing beyond `most` supports.
    fn graph(&self, goal: &Literal, most: usize) -> Result<Option<Supports<'a>>, SolveError> {
        let mut graph = Supports::default();
        graph.number(Literal { span: Default::default(), ..goal.clone() });
        let mut next = 0;
        while let Some(literal) = graph.literals.get(next).cloned() {
            let (candidates, first) = (self.candidates(&literal), graph.supports.len());
            let losers =
                (candidates.len() > 1).then(|| self.losers(&literal, Among::All)).into_iter().flatten();
            let losers: Vec<ObjectId> = losers.take(LOSERS_COMPARED).map_ok(|it| it.object).try_collect()?;
            for (member, start) in candidates {
                if !self.may_give(member, &literal)? {
                    continue;
                }
                let (before, is_circular) = (graph.supports.len(), self.may_be_circular(member.rule));
                let is_cut = self.for_each(member.rule, start, |instance| {
                    let (mut missing, mut premises) = (0, Vec::new());
                    for condition in instance.conditions(member.rule) {
                        premises.extend(condition.positive_literal().map(|it| instance.literal(it)));
                        premises.extend(self.counted_supers(condition, &instance)?);
                    }
                    for premise in premises {
                        let premise = graph.number(premise);
                        graph.needed_by[premise].push(graph.supports.len());
                        missing += 1;
                    }
                    let precedence = match self.other_true_heads(member, &instance, &literal)?.is_empty() {
                        _ if is_circular => Precedence::Circular,
                        true => Precedence::Deciding,
                        false if next == 0 && !losers.is_empty() => Precedence::SharedOfGoal,
                        false => Precedence::Shared,
                    };
                    graph.supports.push(Support { literal: next, member, instance, missing, precedence });
                    self.budget.afford(graph.supports.len() * BYTES_PER_SUPPORT)?;
                    Ok(if graph.supports.len() > most {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    })
                })?;
                if is_cut {
                    return Ok(None);
                }
                // Nothing derives it more simply than a fact that overrides all there is to override.
                let is_final =
                    || losers.iter().all(|loser| self.rules.program.order.is_below(member.object, *loser));
                if member.rule.is_fact() && graph.supports.len() > before && is_final() {
                    break;
                }
            }
            if !losers.is_empty() {
                self.mark_lesser(&mut graph.supports[first..], &losers);
            }
            next += 1;
        }
        Ok(Some(graph))
    }

    pub fn derivation(&self, goal: &Literal) -> Result<Derivation, SolveError> {
        Ok(self.derivation_within(goal, usize::MAX)?.expect("there is no bound to pass"))
    }

    /// Nothing if more than so many instances bear on it.
    pub fn derivation_within(&self, goal: &Literal, most: usize) -> Result<Option<Derivation>, SolveError> {
        let Some(mut graph) = self.graph(goal, most)? else { return Ok(None) };
        let chosen = graph.choose();
        let mut order = vec![0];
        let mut step_of = FxHashMap::from_iter([(0, 0)]);
        let (mut steps, mut bytes) = (Vec::new(), 0);
        while let Some(&number) = order.get(steps.len()) {
            let literal = graph.literals[number].clone();
            bytes +=
                literal.arguments.iter().filter_map(Term::as_value).map(Value::printed_size).sum::<usize>();
            if bytes > DERIVATION_BYTES {
                return Err(SolveError::TooLong(
                    Unprintable::Derivation,
                    Growth::of(self.rules.program, literal.signature()),
                ));
            }
            let unfounded = || {
                SolveError::Worker(format!(
                    "it reported `{literal}`, which no rule derives; please report this"
                ))
            };
            let Support { member, instance, .. } = &graph.supports[chosen[number].ok_or_else(unfounded)?];
            let mut step_for = |premise: &Literal| {
                *step_of.entry(graph.numbers[premise]).or_insert_with_key(|number| {
                    order.push(*number);
                    order.len() - 1
                })
            };
            let mut premises = Vec::new();
            for condition in instance.conditions(member.rule).filter(|condition| !condition.is_implied) {
                let step = condition.positive_literal().map(|it| step_for(&instance.literal(it)));
                premises.push(Premise { step, ..self.describe(condition, instance)? });
                for counted in self.counted_supers(condition, instance)? {
                    let step = Some(step_for(&counted));
                    premises
                        .push(Premise { step, ..self.describe(&Condition::of(counted, true), instance)? });
                }
            }
            steps.push(DerivationStep {
                premises,
                rule: member.index,
                row: instance.row(),
                instance: (!member.rule.is_fact()).then(|| instance.clone().into()),
                alongside: self.other_true_heads(*member, instance, &literal)?,
                overrides: self.overridden_by(*member, &literal)?,
                literal,
            });
        }
        Ok(Some(Derivation { steps }))
    }

    /// The rules that lose to a true literal of `winner`.
    pub fn overridden_by(&self, winner: Member, literal: &Literal) -> Result<Vec<usize>, SolveError> {
        let losers: Vec<usize> =
            self.losers(literal, Among::Above(winner.object)).map_ok(|it| it.index).try_collect()?;
        let mut losers = losers.into_iter().unique().collect();
        name_once(self.rules.program, &mut losers);
        Ok(losers)
    }
}
