//! `unsupported`, for an `#external` that is true or free and cannot stand for a rule.
//!
//! clingo grounds the body of an `#external` and then drops it, and ignores the declaration where a rule remains for the
//! literal. A rule does the same only if grounding alone settles all of that.

use dlpi_model::{ExternalValue, HeadEntry, PlacedRule, Rule, SignatureKey, literals_unify};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::finding::{Found, PAIR_BUDGET};
use crate::index::Index;
use crate::messages::code::Code;
use crate::messages::remark::Remark;

/// For each predicate, whether grounding leaves it open.
struct Openness<'a> {
    index: &'a Index,
    known: FxHashMap<SignatureKey<'a>, bool>,
}

impl<'a> Openness<'a> {
    fn heads(&self, (name, arity, negative): SignatureKey) -> &'a [HeadEntry] {
        self.index.predicate(name, arity).map_or(&[], |it| it.heads(negative).all())
    }

    /// What a predicate reads, directly or not. Nothing if a guess or an external is among that.
    fn closure(&self, start: SignatureKey<'a>) -> Option<FxHashSet<SignatureKey<'a>>> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(key) = pending.pop() {
            for rule in self.heads(key).iter().map(|it| &*it.placed.rule) {
                (!rule.guesses() && rule.external.is_none()).then_some(())?;
                pending
                    .extend(rule.body_literals().map(|it| it.signature_key()).filter(|it| seen.insert(*it)));
            }
        }
        Some(seen)
    }

    /// Whether it depends on itself through `not` or an aggregate.
    fn denies_itself(&self, key: SignatureKey<'a>) -> bool {
        let conditions = self.heads(key).iter().flat_map(|it| it.placed.rule.conditions());
        let denied = conditions.filter(|it| it.positive_literal().is_none()).flat_map(|it| it.leaves());
        let mut keys = denied.filter_map(|it| Some(it.literal()?.signature_key()));
        keys.any(|it| it == key || self.closure(it).is_none_or(|read| read.contains(&key)))
    }

    fn is_open(&mut self, key: SignatureKey<'a>) -> bool {
        if let Some(known) = self.known.get(&key) {
            return *known;
        }
        let is_open = self
            .closure(key)
            .is_none_or(|read| read.into_iter().chain([key]).any(|it| self.denies_itself(it)));
        *self.known.entry(key).or_insert(is_open)
    }

    fn has_open_body(&mut self, rule: &'a Rule) -> bool {
        rule.body_literals().any(|it| self.is_open(it.signature_key()))
    }
}

pub(crate) fn check<'a>(index: &'a Index, externals: &'a [PlacedRule]) -> Vec<Found> {
    let (mut openness, mut budget) = (Openness { index, known: FxHashMap::default() }, PAIR_BUDGET);
    let mut cause = |placed: &'a PlacedRule| {
        let (rule, order) = (&*placed.rule, &index.hierarchy.order);
        let literal = rule.heads().first()?;
        if openness.has_open_body(rule) {
            return Some("whose condition depends on a guess or on another `#external`");
        }
        let heads = index.heads_of(&literal.signature()).anywhere(&literal.arguments, order);
        let inherited =
            heads.filter(|it| it.placed.id != placed.id && order.is_at_or_below(placed.object, it.object()));
        for head in inherited.take(budget) {
            budget -= 1;
            let other = &*head.placed.rule;
            let cause = match other.external {
                _ if other.broken => continue,
                Some(value) if Some(value) == rule.external => continue,
                Some(_) => "for a literal to which another `#external` gives another value",
                None if other.guesses() || openness.has_open_body(other) => {
                    "for a literal that a rule derives by a guess"
                }
                None => continue,
            };
            // Without its `#false`, an external that is false has instances.
            let declared = Rule { body: Box::default(), ..other.clone() };
            let other = if other.external == Some(ExternalValue::False) { &declared } else { other };
            if literals_unify((rule, literal), (other, &other.heads()[head.index as usize]), index.integers())
            {
                return Some(cause);
            }
        }
        None
    };
    let valued =
        externals.iter().filter(|it| !it.rule.broken && it.rule.external != Some(ExternalValue::False));
    let found = valued.filter_map(|placed| {
        let message = format!(
            "an `#external` with `[true]` or `[free]` {} is not supported; write a fact or a choice instead",
            cause(placed)?
        );
        Some(Found::new(
            placed.id,
            placed.rule.span,
            Remark::new(placed.rule.span, Code::Unsupported, message),
        ))
    });
    found.collect()
}
