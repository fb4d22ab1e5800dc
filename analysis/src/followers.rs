//! Objects whose verdict follows from that of an ancestor. In a deep hierarchy that spares evaluating each.
//!
//! Some predicates are *delicate*: which answer sets there are depends on them. All others are worked out from those,
//! in one way. So an object that only adds rules for the others has one answer set for each of its parent's.

use dlpi_model::{Dependencies, Head, Literal, ObjectId, Rule, SHOWN_TERM, Term, literals_clash};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edition::Edition;

/// The heads for one predicate in one object that are compared in pairs. More count as a conflict.
const HEADS_COMPARED: usize = 30;

type PredicateKey<'a> = (&'a str, usize);
type Keys<'a> = FxHashSet<PredicateKey<'a>>;

fn key(literal: &Literal) -> PredicateKey<'_> {
    (&literal.name, literal.arguments.len())
}

fn objects(edition: &Edition) -> impl Iterator<Item = ObjectId> {
    [ObjectId::TOP].into_iter().chain(edition.hierarchy.named())
}

fn rules(edition: &Edition) -> impl Iterator<Item = &Rule> {
    objects(edition).flat_map(|it| edition.layer(it).rules())
}

/// An edge leads from a head to what it reads, or with `is_reversed` the other way.
fn graph<'a>(rules: impl Iterator<Item = &'a Rule>, is_reversed: bool) -> Dependencies<PredicateKey<'a>> {
    let mut graph = Dependencies::default();
    for rule in rules {
        for (head, read) in
            rule.heads().iter().flat_map(|head| rule.body_literals().map(move |it| (key(head), key(it))))
        {
            if is_reversed { graph.add(read, head, false) } else { graph.add(head, read, false) }
        }
    }
    graph
}

fn closure<'a>(
    graph: &Dependencies<PredicateKey<'a>>,
    start: impl IntoIterator<Item = PredicateKey<'a>>,
) -> Keys<'a> {
    graph.reached(start.into_iter().map(|it| (it, false)).collect()).into_iter().map(|it| it.0).collect()
}

/// The predicates on which a conflict, a guess, a constraint or a cost bears.
fn delicate(edition: &Edition) -> Keys<'_> {
    let (graph, functional) = (graph(rules(edition), false), &edition.functional);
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
    closure(&graph, start)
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
            edited.extend([0, 1].into_iter().flat_map(|at| {
                layers[at].beyond(layers[1 - at]).into_iter().map(move |it| layers[at].rule(it))
            }));
        }
        // A rule that is only repeated can still add to a cost.
        (edited.len() > known || layers[0].rule_count() == layers[1].rule_count()).then_some(())?;
        kept.extend((edited.len() == known).then_some(object));
    }
    edited.iter().all(|it| !it.is_show()).then_some(())?;

    let (readers, delicate) = (graph(all(), true), &delicate(old) | &delicate(new));
    let is_read: Keys = all().flat_map(Rule::body_literals).map(key).collect();
    // A fact that nothing reads changes only itself and its rivals.
    let is_loose = |rule: &Rule| {
        rule.plain_fact().is_some_and(|it| !is_read.contains(&key(it)) && !delicate.contains(&key(it)))
    };
    let (loose, spreading): (Vec<&Rule>, Vec<&Rule>) = edited.into_iter().partition(|it| is_loose(it));
    let mut affected = closure(&readers, spreading.iter().flat_map(|it| it.heads()).map(key));
    if spreading.iter().any(|it| it.heads().is_empty()) || !affected.is_disjoint(&delicate) {
        affected = closure(&readers, affected.union(&delicate).copied());
    }
    let relevant = closure(&graph(all(), false), affected);
    let loose = loose.into_iter().flat_map(Rule::heads).collect_vec();
    let loose_predicates: Keys = loose.iter().copied().map(key).collect();
    let loose_keys: FxHashSet<_> = loose.iter().map(|it| rivalry(new, it)).collect();
    // Whether an edited fact changes anything also depends on the rules for its predicate.
    let derived = all().filter(|it| it.plain_fact().is_none()).flat_map(Rule::heads).map(key);
    let relevant =
        &relevant | &closure(&graph(all(), false), derived.filter(|it| loose_predicates.contains(it)));
    let leaders = leaders(
        new,
        |object| kept.contains(&object),
        |head, rule| {
            let is_apart = !loose_predicates.contains(&key(head))
                || (rule.plain_fact().is_some() && !loose_keys.contains(&rivalry(new, head)));
            is_apart && !relevant.contains(&key(head)) && !delicate.contains(&key(head))
        },
    );
    Some(FollowersInChange { leaders, is_determinate: delicate.is_empty() })
}

/// Equal for a literal and each of its rivals.
fn rivalry<'a>(edition: &Edition, literal: &'a Literal) -> (PredicateKey<'a>, &'a [Term]) {
    let is_functional = edition.functional.governs((&literal.name, literal.arguments.len(), false));
    (key(literal), &literal.arguments[..literal.arguments.len() - usize::from(is_functional)])
}
