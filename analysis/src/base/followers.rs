//! Objects whose verdict follows from that of an ancestor. In a deep hierarchy that spares evaluating each.
//!
//! Some predicates are *delicate*: which answer sets there are depends on them. All others are worked out from those,
//! in one way. So an object that only adds rules for the others has one answer set for each of its parent's.

use dlpi_model::{Dependencies, Head, Literal, ObjectId, Rule, SHOWN_TERM, Tier, literals_clash};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edition::Edition;
use super::reach::{AtomSet, PredicateKey, Steps, key};

/// The heads for one predicate in one object that are compared in pairs. More count as a conflict.
const HEADS_COMPARED: usize = 30;

type Keys<'a> = FxHashSet<PredicateKey<'a>>;

fn objects(edition: &Edition) -> impl Iterator<Item = ObjectId> {
    [ObjectId::TOP].into_iter().chain(edition.hierarchy.named())
}

fn rules(edition: &Edition) -> impl Iterator<Item = &Rule> {
    objects(edition).flat_map(|it| edition.layer(it).rules())
}

/// The predicates on which a conflict, a guess, a constraint or a cost bears.
fn delicate(edition: &Edition) -> Keys<'_> {
    let (mut graph, functional) = (Dependencies::default(), &edition.functional);
    for rule in rules(edition) {
        for head in rule.heads() {
            rule.body_literals().for_each(|read| graph.add(key(head), key(read), false));
        }
    }
    let components = graph.strata().numbers;
    let signed: FxHashSet<_> = rules(edition).flat_map(Rule::heads).map(Literal::signature_key).collect();
    let is_contested = |it: &Literal| {
        signed.contains(&(&it.name, it.arguments.len(), !it.negative))
            || functional.governs(it.signature_key())
    };
    let has_join = objects(edition).any(|it| edition.hierarchy.order.parents(it).len() > 1);
    let mut start = Vec::new();
    for layer in objects(edition).map(|it| edition.layer(it)) {
        let mut contested: FxHashMap<PredicateKey, Vec<(&Rule, &Literal)>> = FxHashMap::default();
        for rule in layer.rules() {
            // Such rules bear on those of the objects below in ways that a parent does not show.
            start.extend(
                rule.super_literals().chain(rule.heads().iter().filter(|_| rule.tier != Tier::BASE)).map(key),
            );
            let Head::Single(head) = &rule.head else {
                start.extend(rule.heads().iter().chain(rule.body_literals()).map(key));
                continue;
            };
            let needs_an_order =
                rule.body.iter().filter(|it| it.positive_literal().is_none() || is_contested(head));
            let mut read = needs_an_order.flat_map(|it| it.leaves()).filter_map(|it| it.literal());
            let is_circular = read.any(|it| components[&key(it)] == components[&key(head)]);
            start.extend(
                (is_circular || (is_contested(head) && (rule.strict || has_join))).then(|| key(head)),
            );
            if is_contested(head) {
                contested.entry(key(head)).or_default().push((rule, head));
            }
        }
        let clash = |pair: Vec<&(&Rule, &Literal)>| {
            functional.opposes(pair[0].1.signature_key(), pair[1].1.signature_key())
                && literals_clash(*pair[0], *pair[1], edition.integers)
        };
        let conflicts = |heads: &[(&Rule, &Literal)]| {
            heads.len() > HEADS_COMPARED || heads.iter().combinations_with_replacement(2).any(clash)
        };
        start.extend(contested.into_iter().filter(|(_, heads)| conflicts(heads)).map(|it| it.0));
    }
    graph.reached(start.into_iter().map(|it| (it, false)).collect()).into_iter().map(|it| it.0).collect()
}

/// For each object by its index, the highest ancestor to which it is joined by objects that may follow and only have
/// harmless rules.
fn leaders(
    edition: &Edition,
    may_follow: impl Fn(ObjectId) -> bool,
    is_harmless: impl Fn(&Literal, &Rule) -> bool,
) -> Vec<ObjectId> {
    let order = &edition.hierarchy.order;
    let mut leaders = (0..order.bottom_up().len()).map(ObjectId::new).collect_vec();
    for &object in order.bottom_up().iter().rev() {
        let mut own = edition.layer(object).rules();
        if let [parent] = order.parents(object)
            && *parent != ObjectId::TOP
            && may_follow(object)
            && own.all(
                |rule| matches!(&rule.head, Head::Single(head) if !rule.is_show() && is_harmless(head, rule)),
            )
        {
            leaders[object.index()] = leaders[parent.index()];
        }
    }
    leaders
}

/// For each object by its index, itself or an ancestor that has an answer set exactly if it has.
pub fn in_having_an_answer_set(edition: &Edition) -> Vec<ObjectId> {
    let delicate = delicate(edition);
    leaders(edition, |_| true, |head, _| !delicate.contains(&key(head)))
}

/// The objects in which an edit changes the same literals as in an ancestor.
pub struct FollowersInChange {
    /// For each object of the new edition by its index, itself or that ancestor.
    pub leaders: Vec<ObjectId>,
    /// No object has more than one answer set, so that equal literals mean equal answer sets.
    pub is_determinate: bool,
}

/// Nothing if the editions differ in more than their rules, or if they ask queries or show terms.
pub fn in_change([old, new]: [&Edition; 2]) -> Option<FollowersInChange> {
    let all = || rules(old).chain(rules(new));
    let asks = |it: &Edition| objects(it).any(|object| it.layer(object).queries().next().is_some());
    let shows_terms = all().flat_map(Rule::heads).any(|it| it.name == SHOWN_TERM);
    ((old.integers, &old.functional) == (new.integers, &new.functional)
        && !asks(old)
        && !asks(new)
        && !shows_terms)
        .then_some(())?;
    let (mut edited, mut kept) = (Vec::new(), FxHashSet::default());
    for object in objects(new) {
        let Some(before) =
            new.hierarchy.name(object).map_or(Some(ObjectId::TOP), |name| old.hierarchy.find(name))
        else {
            continue;
        };
        let parents = [(old, before), (new, object)].map(|(it, own)| {
            it.hierarchy.order.parents(own).iter().map(|parent| it.hierarchy.name(*parent)).collect_vec()
        });
        (parents[0] == parents[1]).then_some(())?;
        let (layers, known) = ([old.layer(before), new.layer(object)], edited.len());
        if layers[0].serial != layers[1].serial {
            // A fact may have moved to another tier.
            (layers.iter().all(|it| !it.has_tiers()) || layers[0].fingerprint() == layers[1].fingerprint())
                .then_some(())?;
            edited.extend([0, 1].into_iter().flat_map(|at| {
                layers[at].beyond(layers[1 - at]).into_iter().map(move |it| layers[at].rule(it))
            }));
        }
        // A rule that is only repeated can still add to a cost.
        (edited.len() > known || layers[0].rule_count() == layers[1].rule_count()).then_some(())?;
        kept.extend((edited.len() == known).then_some(object));
    }
    edited.iter().all(|it| !it.is_show()).then_some(())?;

    let ([forwards, backwards], delicate) = (Steps::both_ways(all()), &delicate(old) | &delicate(new));
    let mut relevant = AtomSet::new(&new.functional);
    edited.iter().flat_map(|it| it.heads()).for_each(|head| drop(relevant.add(head, &[])));
    relevant.close(&forwards);
    if edited.iter().any(|it| it.heads().is_empty()) || relevant.predicates().any(|it| delicate.contains(&it))
    {
        delicate.iter().for_each(|it| relevant.add_all_of(*it));
        relevant.close(&forwards);
    }
    // Those are the atoms that may change. Whether they do depends on all that they rest on.
    relevant.close(&backwards);
    let is_harmless =
        |head: &Literal, rule: &Rule| !relevant.may_include(rule, head) && !delicate.contains(&key(head));
    let leaders = leaders(new, |object| kept.contains(&object), is_harmless);
    Some(FollowersInChange { leaders, is_determinate: delicate.is_empty() })
}
