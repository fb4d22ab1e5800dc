//! `unresolved-conflict`: facts that are rivals, neither more specific than the other.

use dlpi_model::{HeadEntry, Instances, Literal, OPEN, ObjectId, StatementId, Term, Verdict, may_unify};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, PAIR_BUDGET, Scene};
use crate::diagnostics::settling::greater_or_lesser;
use crate::files::edits::{Edit, append_rules};
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::messages::code::{Code, Severity};

#[derive(Debug)]
struct UnresolvedConflict {
    /// Of a literal and its complement, the positive one comes first.
    literals: [Literal; 2],
    facts: [StatementId; 2],
}

pub(crate) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>) {
    let mut check = ConflictCheck {
        index,
        found,
        has_tiers: predicate.has_tiers(),
        budget: PAIR_BUDGET,
        meets: FxHashMap::default(),
        reported: FxHashSet::default(),
    };
    check.complements(predicate);
    if predicate
        .heads(false)
        .all()
        .first()
        .is_some_and(|it| index.functional().governs(it.literal().signature_key()))
    {
        check.values(predicate);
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
    found: &'a mut Vec<Found>,
    reported: FxHashSet<(ObjectId, Box<[Term]>)>,
    /// Otherwise nothing in an object can settle a conflict between its own facts.
    has_tiers: bool,
    budget: usize,
    meets: FxHashMap<(ObjectId, ObjectId), Vec<ObjectId>>,
}

impl ConflictCheck<'_> {
    fn complements(&mut self, predicate: &Predicate) {
        let order = &self.index.hierarchy.order;
        let fewer_are_negative = predicate.heads(true).all().len() <= predicate.heads(false).all().len();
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
            for other in predicate.heads(!fewer_are_negative).within(
                &fact.literal().arguments,
                order,
                std::iter::once(positions),
            ) {
                if !self.spend() {
                    return;
                }
                if other.traits.fact && may_unify(&fact.literal().arguments, &other.literal().arguments) {
                    self.report(if fewer_are_negative { [other, fact] } else { [fact, other] });
                }
            }
        }
    }

    /// Two values for one key of a functional predicate.
    fn values(&mut self, predicate: &Predicate) {
        let mut earlier: FxHashMap<&[Term], Vec<&HeadEntry>> = FxHashMap::default();
        for fact in
            predicate.heads(false).all().iter().filter(|head| head.traits.fact && head.traits.key != OPEN)
        {
            let alike = earlier.entry(&fact.literal().arguments[..predicate.arity - 1]).or_default();
            for other in alike.iter() {
                if !self.spend() {
                    return;
                }
                self.report([other, fact]);
            }
            alike.push(fact);
        }
    }

    fn report(&mut self, [first, second]: [&HeadEntry; 2]) {
        let Some((literals, objects)) = self.unsettled(first, second) else { return };
        for object in objects
            .into_iter()
            .filter(|object| self.reported.insert((*object, literals[0].arguments.clone())))
        {
            let (id, span) = match self.index.hierarchy.object(object) {
                Some(join) if object != second.object() => (join.id, join.header.name_span),
                _ => (second.placed.id, second.literal().span),
            };
            self.found.push(Found::new(
                id,
                span,
                UnresolvedConflict { literals: literals.clone(), facts: [first.placed.id, second.placed.id] },
            ));
        }
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    /// The literals in dispute, and the objects in which the two facts first meet with no rule threatening either.
    fn unsettled(&mut self, earlier: &HeadEntry, later: &HeadEntry) -> Option<([Literal; 2], Vec<ObjectId>)> {
        let order = &self.index.hierarchy.order;
        let (first, second, has_tiers) = (earlier.object(), later.object(), self.has_tiers);
        // A test may well expect a contradiction.
        if order.is_hidden(first) || order.is_hidden(second) {
            return None;
        }
        let mut objects =
            if order.outranks(earlier.rank(), later.rank()) || order.outranks(later.rank(), earlier.rank()) {
                return None;
            } else if first == second {
                vec![first]
            } else if !order.share_a_program(first, second) {
                return None;
            } else {
                let meets =
                    self.meets.entry((first, second)).or_insert_with(|| order.meets(first, second)).clone();
                self.budget = self.budget.saturating_sub(meets.len());
                meets
            };
        let atom = earlier.literal();
        let both = Instances::of(&earlier.placed.rule, self.index.integers()).rivalled(
            atom,
            &later.placed.rule,
            later.literal(),
        )?;
        if both.exist() != Verdict::Yes {
            return None;
        }
        let atom = atom.map_terms(&|term| both.resolve(term).unwrap_or_else(|| term.clone()));
        let literals = [
            atom.clone(),
            if later.literal().negative { atom.complement() } else { later.literal().clone() },
        ];
        for (fact, literal) in [earlier, later]
            .into_iter()
            .zip(&literals)
            .filter(|(fact, _)| (first != second || has_tiers) && !fact.traits.strict)
        {
            // A half-typed rule counts too, as it may be the one that settles the matter.
            for other in self.index.candidates_over(fact.rank(), literal) {
                if !self.spend() || objects.is_empty() {
                    return None;
                }
                if both
                    .rivalled(literal, &other.placed.rule, other.literal())
                    .is_some_and(|it| it.exist() != Verdict::No)
                {
                    objects.retain(|object| !order.is_at_or_below(*object, other.object()));
                }
            }
        }
        Some((literals, objects))
    }
}

impl Finding for UnresolvedConflict {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnresolvedConflict, Severity::Warning)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let UnresolvedConflict { literals: [atom, rival], facts } = self;
        let [first, second] = facts.map(|fact| scene.home(fact));

        notes.point_at(scene, facts[0], format!("{first} states `{atom}`"));
        if scene.statement == Some(facts[1]) {
            return format!("{first} states both `{atom}` and `{rival}`, so it has no answer set");
        }
        notes.point_at(scene, facts[1], format!("{second} states `{rival}`"));
        let join = scene.statement.map(|id| scene.home(id)).unwrap_or_default();
        format!(
            "{join} inherits `{atom}` from {first} and `{rival}` from {second}; neither is more specific, \
             so it has no answer set"
        )
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let (UnresolvedConflict { literals: [atom, rival], facts }, Some(at)) = (self, scene.statement)
        else {
            return Vec::new();
        };
        let sides = [(atom.clone(), facts[0], facts[1]), (rival.clone(), facts[1], facts[0])];
        let fixes = sides.into_iter().filter_map(|(literal, winner, loser)| {
            let losing = scene.sources[loser.file].rule(loser.slot)?;
            if facts.contains(&at) {
                let title = format!("Keep `{literal}` and remove `{}`", scene.sources.quote(loser));
                let removal = Edit {
                    file: loser.file,
                    range: scene.sources.location(loser).range,
                    text: String::new(),
                };
                let is_single = scene.sources[loser.file].item(loser.slot).rules().len() == 1;
                return (is_single && losing.body.is_empty()).then(|| Fix::new(title, removal));
            }
            let source = &scene.sources[winner.file];
            let parent = &source.header(source.owner(winner.slot)?)?.name;
            let edit = append_rules(scene.sources, at, &[format!("{literal}.")])?;
            (losing.is_defeasible()
                && !losing.tier.is_final
                && literal.is_ground()
                && scene.sources[at.file].rule(at.slot).is_none())
            .then(|| Fix::new(format!("Settle in favour of `{parent}`: add `{literal}.`"), edit))
        });
        let rules = facts.iter().filter_map(|it| scene.index.rule(scene.sources, *it)).collect_vec();
        let extremes =
            greater_or_lesser(scene.sources, at, &rules, atom).into_iter().filter(|_| !facts.contains(&at));
        fixes.chain(extremes).collect()
    }
}
