//! Which predicates of a sketch the input alone settles, and what the others rest on.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use dlpi_model::{Dependencies, Literal, Member, ObjectId, Program, Signature, StatementId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sketch::{EDGE, INVALID, JUDGED, is_breach};
use super::terms::{BareKey, bare};

pub(super) type BareKeys = FxHashSet<BareKey>;

/// All that the edges lead to from the starts, and the starts.
fn closure(edges: &FxHashMap<BareKey, BareKeys>, starts: impl IntoIterator<Item = BareKey>) -> BareKeys {
    let (mut pending, mut seen) = (Vec::from_iter(starts), BareKeys::default());
    while let Some(key) = pending.pop() {
        if !seen.contains(&key) {
            pending.extend(edges.get(&key).into_iter().flatten().cloned());
            seen.insert(key);
        }
    }
    seen
}

pub(super) struct Dependence<'a> {
    pub sketch: &'a Program,
    rules: FxHashMap<BareKey, Vec<Member<'a>>>,
    needs: FxHashMap<BareKey, BareKeys>,
    readers: FxHashMap<BareKey, BareKeys>,
    /// They may differ between the answer sets for one input.
    pub open: BareKeys,
    /// Of those, the ones whose rules may leave no answer set although nothing is breached.
    pub fragile: BareKeys,
}

impl<'a> Dependence<'a> {
    pub fn new(sketch: &'a Program) -> Self {
        let heads = sketch
            .rules()
            .flat_map(|member| member.rule.heads().iter().map(bare).dedup().map(move |it| (it, member)));
        let (needs, readers, open, fragile) = Default::default();
        let mut this = Dependence {
            sketch,
            rules: heads.into_group_map().into_iter().collect(),
            needs,
            readers,
            open,
            fragile,
        };
        for member in sketch.untabled() {
            let heads = member.rule.heads().iter().map(bare).unique().collect_vec();
            let needed =
                member.rule.body_literals().map(bare).chain(heads.iter().cloned()).unique().collect_vec();
            for (head, needed) in heads.iter().cartesian_product(&needed) {
                this.needs.entry(head.clone()).or_default().insert(needed.clone());
                this.readers.entry(needed.clone()).or_default().insert(head.clone());
            }
        }
        this.fragile = this.find_fragile();
        let guessed =
            sketch.untabled().filter(|it| it.rule.guesses()).flat_map(|it| it.rule.heads()).map(bare);
        let judged = this.rules.keys().filter(|it| it.0.starts_with(JUDGED)).cloned();
        this.open = this.resting_on(guessed.chain(judged).chain(this.fragile.iter().cloned()));
        this
    }

    /// Those on a cycle through negation, an aggregate or overriding, and those of guesses that make demands.
    fn find_fragile(&self) -> BareKeys {
        let (order, mut graph, mut denials) = (&self.sketch.order, Dependencies::default(), Vec::new());
        let mut fragile: BareKeys = self.rules.keys().filter(|it| it.0.starts_with(EDGE)).cloned().collect();
        for (key, rules) in &self.rules {
            let heads = |member: &Member<'a>| member.rule.heads().iter().filter(|it| bare(it) == *key);
            let has_both_signs = !rules.iter().flat_map(heads).map(|it| it.negative).all_equal();
            let is_contested = has_both_signs || self.sketch.functional.governs((&key.0, key.1, false));
            let defeasible = rules.iter().filter(|it| is_contested && it.rule.is_defeasible());
            let losers = defeasible
                .flat_map(|member| heads(member).map(|it| (member.object, it.signature_key())))
                .unique()
                .collect_vec();
            let outranked = |object: ObjectId| {
                losers.iter().filter(move |it| order.is_below(object, it.0)).map(|it| it.1)
            };
            let is_overriding =
                rules.iter().map(|it| it.object).dedup().any(|it| outranked(it).next().is_some());
            for member in rules.iter().filter(|it| it.rule.plain_fact().is_none()) {
                let is_demanding =
                    member.rule.offering().is_some_and(|it| !it.is_choice || it.bound.is_some());
                fragile
                    .extend((is_demanding || (member.rule.guesses() && is_overriding)).then(|| key.clone()));
                let plain = member.rule.body.iter().filter_map(|it| it.positive_literal()).collect_vec();
                for literal in member.rule.body_literals() {
                    let is_plain = plain.iter().any(|it| std::ptr::eq(*it, literal));
                    let own = heads(member).map(|it| (it.signature_key(), is_plain));
                    for (head, is_plain) in own.chain(outranked(member.object).unique().map(|it| (it, false)))
                    {
                        graph.add(head, literal.signature_key(), !is_plain);
                        denials.extend((!is_plain).then_some((head, literal.signature_key())));
                    }
                }
                // The literals of one head depend on each other.
                for (one, other) in
                    member.rule.heads().iter().circular_tuple_windows().filter(|_| member.rule.guesses())
                {
                    graph.add(one.signature_key(), other.signature_key(), false);
                }
            }
        }
        let numbers = graph.strata().numbers;
        let cyclic = denials.into_iter().filter(|(head, read)| numbers[head] == numbers[read]);
        fragile.extend(cyclic.map(|((name, arity, _), _)| (name.into(), arity)));
        fragile
    }

    /// These predicates, and all that they rest on.
    pub fn behind(&self, ends: impl IntoIterator<Item = BareKey>) -> BareKeys {
        closure(&self.needs, ends)
    }

    /// These predicates, and all that rest on them.
    pub fn resting_on(&self, starts: impl IntoIterator<Item = BareKey>) -> BareKeys {
        closure(&self.readers, starts)
    }

    /// In order.
    pub fn derived(&self) -> impl Iterator<Item = &BareKey> {
        self.rules.keys().sorted()
    }

    pub fn breaches(&self) -> impl Iterator<Item = &BareKey> {
        self.derived().filter(|it| is_breach(&it.0))
    }

    pub fn rules_of(&self, key: &BareKey) -> &[Member<'a>] {
        self.rules.get(key).map_or(&[], Vec::as_slice)
    }

    /// The statements with a rule for one of the predicates.
    pub fn statements(&self, predicates: &BareKeys) -> FxHashSet<StatementId> {
        predicates.iter().flat_map(|it| self.rules_of(it)).map(|it| it.id).collect()
    }

    /// What the rules for the open ones among these read of the others. Inputs that agree in that leave them the same choices.
    pub fn interface(&self, predicates: &BareKeys) -> BTreeSet<Signature> {
        let rules = predicates.intersection(&self.open).flat_map(|it| self.rules_of(it));
        let read = rules.flat_map(|it| it.rule.body_literals());
        read.filter(|it| !self.open.contains(&bare(it))).map(Literal::signature).collect()
    }

    /// Only the rules on which these predicates rest, and those that tell whether the input is valid.
    pub fn slice(&self, ends: impl IntoIterator<Item = BareKey>) -> Program {
        let kept = self.behind(ends.into_iter().chain([(INVALID.into(), 0)]));
        self.sketch.restricted(|it| it.rule.heads().iter().any(|it| kept.contains(&bare(it))))
    }

    /// Equal in two sketches that have the same rules for the predicate, with the same ranks among them.
    pub fn definition(&self, key: &BareKey) -> u64 {
        let (rules, sketch, hasher) =
            (self.rules_of(key), self.sketch, BuildHasherDefault::<DefaultHasher>::default());
        let written: BTreeSet<u64> =
            rules.iter().map(|it| hasher.hash_one((sketch.key(it.object), it.rule))).collect();
        let homes = rules.iter().map(|it| it.object).dedup().collect_vec();
        let ranks = homes
            .iter()
            .cartesian_product(&homes)
            .filter(|(one, other)| sketch.order.is_below(**one, **other));
        let ranks: BTreeSet<_> = ranks.map(|(one, other)| (sketch.key(*one), sketch.key(*other))).collect();
        hasher.hash_one((written, ranks, sketch.functional.governs((&key.0, key.1, false))))
    }
}

pub(super) fn key_of(signature: &Signature) -> BareKey {
    (signature.name.clone(), signature.arity)
}
