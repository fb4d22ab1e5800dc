//! The definitions of docs/language.md, by brute force: try every interpretation of a ground program.

use std::collections::{BTreeMap, BTreeSet};

use super::builtins::{aggregate, compare};
use super::grounding::Values;
use super::syntax::{Kind, Value, call};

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
    pub aggregates: Vec<GroundAggregate>,
}

#[derive(Clone)]
pub struct GroundAggregate {
    pub not: bool,
    pub function: &'static str,
    pub elements: Vec<(Vec<Value>, Body)>,
    pub left: Option<(Value, &'static str)>,
    pub right: (&'static str, Value),
}

impl GroundAggregate {
    fn holds(&self, set: Mask) -> bool {
        let tuples =
            self.elements.iter().filter(|(_, body)| body.holds(set)).map(|(tuple, _)| tuple).collect();
        let guarded = |result: Value| {
            compare(self.right.0, &result, &self.right.1).unwrap()
                && self
                    .left
                    .as_ref()
                    .is_none_or(|(bound, relation)| compare(relation, bound, &result).unwrap())
        };
        aggregate(self.function, &tuples).is_some_and(guarded) != self.not
    }
}

impl Body {
    pub fn holds(&self, set: Mask) -> bool {
        self.positive & !set == 0
            && self.negative & set == 0
            && self.aggregates.iter().all(|aggregate| aggregate.holds(set))
    }
}

pub struct Instance {
    pub rule: usize,
    pub values: Values,
    pub head: Mask,
    pub body: Body,
    pub object: usize,
    pub kind: Kind,
    /// The weight and the level of a weak constraint.
    pub cost: Option<(Value, Value)>,
}

/// The ground program for one object.
pub struct Ground {
    pub atoms: Vec<(&'static str, Vec<Value>)>,
    pub instances: Vec<Instance>,
    /// Further ones, without their heads, that have computed too large an integer.
    pub overflowing: Vec<Instance>,
    pub queries: Vec<usize>,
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

    /// Steps 1 and 2 of the definition: whether `winner` overrides `loser` on one head literal.
    pub fn overrides(&self, winner: &Instance, loser: &Instance, literal: Mask, set: Mask) -> bool {
        let threatens = loser.kind == Kind::Defeasible
            && winner.head & complement(literal) != 0
            && self.ancestors[winner.object].contains(&loser.object);
        threatens && set & complement(literal) != 0 && winner.body.holds(set)
    }

    /// Step 3.
    pub fn is_overridden(&self, instance: &Instance, set: Mask) -> bool {
        instance.head != 0
            && complement(instance.head) & !set == 0
            && bits(instance.head).all(|literal| {
                self.instances.iter().any(|winner| self.overrides(winner, instance, literal, set))
            })
    }

    /// Step 4. A rule that `binds` rejects may derive any of its head literals, or none.
    fn is_stable(&self, set: Mask, binds: &dyn Fn(usize) -> bool) -> bool {
        let mut reduct = Vec::new();
        // A rule whose body is false in the set is satisfied by each subset that matters here.
        for instance in self
            .instances
            .iter()
            .filter(|it| matches!(it.kind, Kind::Defeasible | Kind::Strict) && it.body.holds(set))
        {
            if !binds(instance.rule) {
                reduct.extend(bits(instance.head & set).map(|literal| (literal, instance.body.positive)));
            } else if instance.head & set != 0 {
                reduct.push((instance.head, instance.body.positive));
            } else if !self.is_overridden(instance, set) {
                return false;
            }
        }
        subsets(set)
            .skip(1)
            .all(|smaller| reduct.iter().any(|(head, body)| body & !smaller == 0 && head & smaller == 0))
    }

    pub fn stable_sets(&self, binds: &dyn Fn(usize) -> bool) -> Vec<Mask> {
        subsets(self.head_literals())
            .filter(|set| set & complement(*set) == 0 && self.is_stable(*set, binds))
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
        cost.retain(|_, weight| *weight > 0);
        cost
    }

    pub fn optimal(&self, mut sets: Vec<Mask>) -> Vec<Mask> {
        let rank = |set: &Mask| self.cost(*set).into_iter().rev().collect::<Vec<_>>();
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
