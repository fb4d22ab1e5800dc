//! The definitions of docs/language.md, by brute force: try every interpretation of a ground program.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::builtins::{aggregate, compare};
use super::grounding::Values;
use super::syntax::{Kind, Standing, Value, call};

/// A set of literals. Each atom has two bits, the second for its strong negation.
pub type Mask = u64;

const POSITIVE_BITS: Mask = 0x5555_5555_5555_5555;

pub fn complement(set: Mask) -> Mask {
    (set & POSITIVE_BITS) << 1 | (set >> 1) & POSITIVE_BITS
}

pub fn bits(set: Mask) -> impl Iterator<Item = Mask> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|rest| *rest != 0).map(|rest| 1 << rest.trailing_zeros())
}

fn subsets(set: Mask) -> impl Iterator<Item = Mask> {
    std::iter::successors(Some(set), move |subset| subset.checked_sub(1).map(|less| less & set))
}

/// A ground body whose built-ins hold.
#[derive(Clone, Default)]
pub struct Body {
    pub positive: Mask,
    pub negative: Mask,
    /// Under `not not`.
    pub doubled: Mask,
    /// Each condition with its literal; nothing for one that cannot hold.
    pub conditionals: Vec<(Body, Option<Body>)>,
    pub aggregates: Vec<GroundAggregate>,
    pub supers: Vec<GroundSuper>,
}

/// A `#super` in a body.
#[derive(Clone)]
pub struct GroundSuper {
    pub not: bool,
    pub twice: bool,
    /// The outranked instances that have its literal as their head.
    pub givers: Vec<Rc<Contender>>,
}

/// An instance among those that one rule outranks.
pub struct Contender {
    pub rule: usize,
    pub head: Mask,
    pub body: Body,
    /// Those among them that outrank it, and whose head is a rival of its own. None if it is strict.
    pub opponents: Vec<Rc<Contender>>,
}

impl Contender {
    pub fn stands(&self, set: Mask) -> bool {
        self.body.holds(set) && !self.opponents.iter().any(|it| it.stands(set))
    }
}

impl GroundSuper {
    fn holds_within(&self, here: Mask, set: Mask) -> bool {
        let here = if self.not || self.twice { set } else { here };
        self.givers.iter().any(|it| it.stands(set) && it.body.holds_within(here, set)) != self.not
    }
}

/// The table of "Who wins", for rules with their objects.
pub fn outranks(ancestors: &[BTreeSet<usize>], winner: (usize, Standing), loser: (usize, Standing)) -> bool {
    let is_later = winner.0 == loser.0 && winner.1.block > loser.1.block;
    match (winner.1.is_final, loser.1.is_final) {
        (false, false) => ancestors[winner.0].contains(&loser.0) || is_later,
        (true, false) => true,
        (true, true) => ancestors[loser.0].contains(&winner.0) || is_later,
        (false, true) => false,
    }
}

pub fn rivals(
    atoms: &[(&'static str, Vec<Value>)],
    functional: &[(&'static str, usize)],
    literal: Mask,
) -> Mask {
    let (name, arguments) = &atoms[literal.trailing_zeros() as usize / 2];
    let is_functional = literal & POSITIVE_BITS != 0 && functional.contains(&(name, arguments.len()));
    let has_key = |(other, values): &(&str, Vec<Value>)| {
        other == name
            && values.len() == arguments.len()
            && values[..values.len() - 1] == arguments[..values.len() - 1]
    };
    let alike = atoms.iter().zip(0..).filter(|(atom, _)| is_functional && has_key(atom));
    alike.fold(complement(literal), |all, (_, index)| all | 1 << (2 * index)) & !literal
}

#[derive(Clone)]
pub struct GroundAggregate {
    pub not: bool,
    pub is_asp: bool,
    pub function: &'static str,
    pub elements: Vec<(Vec<Value>, Body)>,
    pub left: Option<(Value, &'static str)>,
    pub right: (&'static str, Value),
}

impl GroundAggregate {
    fn is_met(&self, here: Mask, set: Mask) -> bool {
        let tuples = self
            .elements
            .iter()
            .filter(|(_, body)| body.holds_within(here, set))
            .map(|(tuple, _)| tuple)
            .collect();
        let guarded = |result: Value| {
            compare(self.right.0, &result, &self.right.1).unwrap()
                && self
                    .left
                    .as_ref()
                    .is_none_or(|(bound, relation)| compare(relation, bound, &result).unwrap())
        };
        aggregate(self.function, &tuples, self.is_asp).is_some_and(guarded)
    }
}

impl Body {
    pub fn holds(&self, set: Mask) -> bool {
        self.holds_within(set, set)
    }

    /// Whether a part of a set satisfies the reduct by that set, as Ferraris defines it for any formula.
    fn holds_within(&self, here: Mask, set: Mask) -> bool {
        let follows = |(condition, literal): &(Body, Option<Body>), here| {
            !condition.holds_within(here, set)
                || literal.as_ref().is_some_and(|it| it.holds_within(here, set))
        };
        self.positive & !here == 0
            && self.negative & set == 0
            && self.doubled & !set == 0
            && self
                .aggregates
                .iter()
                .all(|it| it.is_met(set, set) != it.not && (it.not || here == set || it.is_met(here, set)))
            && self.supers.iter().all(|it| it.holds_within(here, set))
            && self.conditionals.iter().all(|it| follows(it, set) && follows(it, here))
    }
}

#[derive(Clone)]
pub struct Instance {
    pub rule: usize,
    pub values: Values,
    /// All that may be in its head.
    pub head: Mask,
    /// Each of those with what it takes to be there.
    pub offers: Vec<(Mask, Body)>,
    /// For each offer, the number of its element. Offers that differ only in a `_` are one element, as in clingo.
    pub elements: Vec<usize>,
    pub choice: Option<(i64, i64)>,
    pub body: Body,
    pub object: usize,
    pub standing: Standing,
    pub kind: Kind,
    /// The weight and the level of a weak constraint.
    pub cost: Option<(Value, Value)>,
}

impl Instance {
    /// Its head literals whose condition holds.
    pub fn head_in(&self, set: Mask) -> Mask {
        self.offers.iter().filter(|it| it.1.holds(set)).fold(0, |all, it| all | it.0)
    }

    fn is_satisfied(&self, set: Mask) -> bool {
        let (least, most) = self.choice.unwrap_or((1, i64::MAX));
        (least..=most).contains(&i64::from((self.head_in(set) & set).count_ones()))
    }

    /// Whether a part of a set that satisfies it satisfies its reduct. A free rule is a choice without bounds.
    fn is_satisfied_within(&self, here: Mask, set: Mask, is_free: bool) -> bool {
        let offers = || self.offers.iter().zip(&self.elements);
        let mut chosen =
            offers().filter(|((literal, condition), _)| literal & set != 0 && condition.holds(set));
        let is_kept = |((literal, _), element): (&(Mask, Body), &usize)| {
            literal & here != 0
                || !offers()
                    .any(|((_, condition), other)| other == element && condition.holds_within(here, set))
        };
        !self.body.holds_within(here, set)
            || if is_free || self.choice.is_some() { chosen.all(is_kept) } else { chosen.any(is_kept) }
    }
}

/// The ground program for one object.
#[derive(Clone)]
pub struct Ground {
    pub atoms: Vec<(&'static str, Vec<Value>)>,
    pub instances: Vec<Instance>,
    /// Further ones, without their heads, that have computed too large an integer.
    pub overflowing: Vec<Instance>,
    pub queries: Vec<usize>,
    pub functional: Vec<(&'static str, usize)>,
    /// For each object, its proper ancestors.
    pub ancestors: Vec<BTreeSet<usize>>,
}

impl Ground {
    pub fn names(&self, set: Mask) -> BTreeSet<String> {
        let name = |index: usize| {
            let (name, arguments) = &self.atoms[index / 2];
            format!("{}{}", ["", "-"][index % 2], call(name, arguments))
        };
        bits(set).map(|bit| name(bit.trailing_zeros() as usize)).collect()
    }

    pub fn head_literals(&self) -> Mask {
        self.instances.iter().fold(0, |all, instance| all | instance.head)
    }

    pub fn rivals(&self, literal: Mask) -> Mask {
        rivals(&self.atoms, &self.functional, literal)
    }

    /// Steps 1 and 2 of the definition: whether `winner` overrides `loser` on one head literal.
    pub fn overrides(&self, winner: &Instance, loser: &Instance, literal: Mask, set: Mask) -> bool {
        loser.kind == Kind::Defeasible
            && outranks(&self.ancestors, (winner.object, winner.standing), (loser.object, loser.standing))
            && winner.head_in(set) & set & self.rivals(literal) != 0
            && winner.body.holds(set)
    }

    /// Step 3.
    pub fn is_overridden(&self, instance: &Instance, set: Mask) -> bool {
        let head = instance.head_in(set);
        head != 0
            && head & set == 0
            && bits(head).all(|literal| {
                self.instances.iter().any(|winner| self.overrides(winner, instance, literal, set))
            })
    }

    /// Whether a set would still be an answer set without some instances.
    pub fn is_stable_without(&self, set: Mask, is_dropped: impl Fn(&Instance) -> bool) -> bool {
        let instances = self.instances.iter().filter(|it| !is_dropped(it)).cloned().collect();
        Ground { instances, ..self.clone() }.is_stable(set, &|_| true)
    }

    /// Step 4. A rule that `binds` rejects may derive any of its head literals, or none.
    fn is_stable(&self, set: Mask, binds: &dyn Fn(usize) -> bool) -> bool {
        let mut reduct = Vec::new();
        // The reduct has nothing of a rule whose body is false in the set.
        for instance in self
            .instances
            .iter()
            .filter(|it| matches!(it.kind, Kind::Defeasible | Kind::Strict) && it.body.holds(set))
        {
            if !binds(instance.rule) || instance.is_satisfied(set) {
                reduct.push((instance, !binds(instance.rule)));
            } else if !self.is_overridden(instance, set) {
                return false;
            }
        }
        subsets(set).skip(1).all(|smaller| {
            reduct.iter().any(|(instance, is_free)| !instance.is_satisfied_within(smaller, set, *is_free))
        })
    }

    pub fn stable_sets(&self, binds: &dyn Fn(usize) -> bool) -> Vec<Mask> {
        let rivals: Vec<(Mask, Mask)> = bits(self.head_literals()).map(|it| (it, self.rivals(it))).collect();
        subsets(self.head_literals())
            .filter(|set| {
                rivals.iter().all(|(literal, rivals)| set & literal == 0 || set & rivals == 0)
                    && self.is_stable(*set, binds)
            })
            .collect()
    }

    pub fn satisfies_queries(&self, set: Mask) -> bool {
        self.queries.iter().all(|query| {
            self.instances.iter().any(|instance| instance.rule == *query && instance.body.holds(set))
        })
    }

    /// The weight at each level that has any.
    pub fn cost(&self, set: Mask) -> BTreeMap<i64, i64> {
        let mut cost = BTreeMap::new();
        for instance in self.instances.iter().filter(|instance| instance.body.holds(set)) {
            if let Some((Value::Int(weight), Value::Int(level))) = instance.cost {
                *cost.entry(level).or_default() += weight;
            }
        }
        cost.retain(|_, weight| *weight != 0);
        cost
    }

    pub fn optimal(&self, mut sets: Vec<Mask>) -> Vec<Mask> {
        let levels: BTreeSet<i64> = sets.iter().flat_map(|set| self.cost(*set).into_keys()).collect();
        let rank = |set: &Mask| {
            let cost = self.cost(*set);
            levels.iter().rev().map(|level| cost.get(level).copied().unwrap_or(0)).collect::<Vec<_>>()
        };
        let best = sets.iter().map(rank).min();
        sets.retain(|set| Some(rank(set)) == best);
        sets
    }

    /// What `dlpi solve` should report.
    pub fn reported(&self) -> Vec<Mask> {
        self.optimal(
            self.stable_sets(&|_| true).into_iter().filter(|set| self.satisfies_queries(*set)).collect(),
        )
    }
}
