//! `unresolved-conflict`: complementary facts, neither more specific than the other.

use dlpi_model::{HeadEntry, Instances, Literal, OPEN, ObjectId, StatementId, Verdict, may_unify};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Severity};
use super::finding::{Finding, Fix, Found, Notes, PAIR_BUDGET, Scene};
use crate::files::edits::{Edit, append_rules};
use crate::index::Index;
use crate::index::predicates::Predicate;

#[derive(Debug)]
struct UnresolvedConflict {
    atom: Literal,
    /// The positive one comes first.
    facts: [StatementId; 2],
}

pub(super) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>) {
    let order = &index.hierarchy.order;
    let fewer_are_negative = predicate.heads(true).all().len() <= predicate.heads(false).all().len();
    let mut check = ConflictCheck { index, budget: PAIR_BUDGET, meets: FxHashMap::default() };
    let mut reported = FxHashSet::default();
    let facts = |negative| predicate.heads(negative).all().iter().filter(|head| head.traits.fact);
    let twins = Twins::new(facts(fewer_are_negative), facts(!fewer_are_negative));
    for fact in facts(fewer_are_negative) {
        // Without multiple inheritance below it, a fact meets no unrelated object.
        let position = order.position(fact.object());
        let positions = match order.has_join_below(fact.object()) {
            true => 0..u32::MAX,
            false if twins.may_include(fact) => position..position + 1,
            false => continue,
        };
        let others = predicate.heads(!fewer_are_negative).within(
            &fact.literal().arguments,
            order,
            std::iter::once(positions),
        );
        for other in others {
            if !check.spend() {
                return;
            }
            if !other.traits.fact || !may_unify(&fact.literal().arguments, &other.literal().arguments) {
                continue;
            }
            let (positive, negative) = if fewer_are_negative { (other, fact) } else { (fact, other) };
            let Some((atom, objects)) = check.unsettled(positive, negative) else { continue };
            for object in
                objects.into_iter().filter(|object| reported.insert((*object, atom.arguments.clone())))
            {
                let (id, span) = match index.hierarchy.object(object) {
                    Some(join) if object != fact.object() => (join.id, join.header.name_span),
                    _ => (negative.placed.id, negative.literal().span),
                };
                let facts = [positive.placed.id, negative.placed.id];
                found.push(Found::new(id, span, UnresolvedConflict { atom: atom.clone(), facts }));
            }
        }
    }
}

/// The facts that may have their complement in their own object. Finding them needs no index.
struct Twins(FxHashSet<(ObjectId, u32)>);

impl Twins {
    fn new<'a>(
        fewer: impl Iterator<Item = &'a HeadEntry>,
        more: impl Iterator<Item = &'a HeadEntry>,
    ) -> Twins {
        let key = |head: &HeadEntry| (head.object(), head.traits.key);
        let own: FxHashSet<_> = fewer.map(key).collect();
        Twins(
            more.take_while(|_| !own.is_empty())
                .map(key)
                .filter(|key| key.1 == OPEN || own.contains(key))
                .collect(),
        )
    }

    fn may_include(&self, fact: &HeadEntry) -> bool {
        fact.traits.key == OPEN
            || [fact.traits.key, OPEN].iter().any(|key| self.0.contains(&(fact.object(), *key)))
    }
}

struct ConflictCheck<'a> {
    index: &'a Index,
    budget: usize,
    meets: FxHashMap<(ObjectId, ObjectId), Vec<ObjectId>>,
}

impl ConflictCheck<'_> {
    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    /// The atom in dispute, and the objects in which the two facts first meet with no rule threatening either.
    fn unsettled(&mut self, positive: &HeadEntry, negative: &HeadEntry) -> Option<(Literal, Vec<ObjectId>)> {
        let order = &self.index.hierarchy.order;
        let (first, second) = (positive.object(), negative.object());
        let mut objects = if first == second {
            vec![first]
        } else if order.is_below(first, second)
            || order.is_below(second, first)
            || !order.share_a_program(first, second)
        {
            return None;
        } else {
            let meets =
                self.meets.entry((first, second)).or_insert_with(|| order.meets(first, second)).clone();
            self.budget = self.budget.saturating_sub(meets.len());
            meets
        };
        let atom = positive.literal();
        let both = Instances::of(&positive.placed.rule, self.index.integers()).joined(
            atom,
            &negative.placed.rule,
            negative.literal(),
        )?;
        if both.exist() != Verdict::Yes {
            return None;
        }
        for fact in [positive, negative].into_iter().filter(|fact| first != second && !fact.traits.strict) {
            // A half-typed rule counts too, as it may be the one that settles the matter.
            let heads = self.index.heads_of(&fact.literal().signature().complement());
            for other in heads.below(&fact.literal().arguments, order, fact.object()) {
                if !self.spend() || objects.is_empty() {
                    return None;
                }
                if both
                    .joined(atom, &other.placed.rule, other.literal())
                    .is_some_and(|it| it.exist() != Verdict::No)
                {
                    objects.retain(|object| !order.is_at_or_below(*object, other.object()));
                }
            }
        }
        Some((atom.map_terms(&|term| both.resolve(term).unwrap_or_else(|| term.clone())), objects))
    }
}

impl Finding for UnresolvedConflict {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnresolvedConflict, Severity::Warning)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let UnresolvedConflict { atom, facts } = self;
        let [first, second] = facts.map(|fact| scene.home(fact));
        let complement = atom.complement();
        notes.point_at(scene, facts[0], format!("{first} states `{atom}`"));
        if scene.statement == Some(facts[1]) {
            return format!("{first} states both `{atom}` and `{complement}`, so it has no answer set");
        }
        notes.point_at(scene, facts[1], format!("{second} states `{complement}`"));
        let join = scene.statement.map(|id| scene.home(id)).unwrap_or_default();
        format!(
            "{join} inherits `{atom}` from {first} and `{complement}` from {second}; neither is more specific, \
             so it has no answer set"
        )
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let (UnresolvedConflict { atom, facts }, Some(at)) = (self, scene.statement) else {
            return Vec::new();
        };
        let sides = [(atom.clone(), facts[0], facts[1]), (atom.complement(), facts[1], facts[0])];
        let fixes = sides.into_iter().filter_map(|(literal, winner, loser)| {
            let losing = scene.sources[loser.file].rule(loser.slot)?;
            if facts.contains(&at) {
                let title = format!("Keep `{literal}` and remove `{}`", scene.sources.quote(loser));
                let removal = Edit {
                    file: loser.file,
                    range: scene.sources.location(loser).range,
                    text: String::new(),
                };
                return losing.body.is_empty().then(|| Fix::new(title, removal));
            }
            let source = &scene.sources[winner.file];
            let parent = &source.header(source.owner(winner.slot)?)?.name;
            let edit = append_rules(scene.sources, at, &[format!("{literal}.")])?;
            (losing.is_defeasible() && literal.is_ground())
                .then(|| Fix::new(format!("Settle in favour of `{parent}`: add `{literal}.`"), edit))
        });
        fixes.collect()
    }
}
