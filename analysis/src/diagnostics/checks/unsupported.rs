//! `unsupported`, where it takes more than one statement to see it.

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Condition, Dependencies, Literal, ObjectId, PlacedRule,
    Region, SignatureKey as Key,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::index::Index;
use crate::index::constants::Redefinition;
use crate::index::hierarchy::Hierarchy;
use crate::lower::remarks::other_dialect;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

pub(crate) fn redefinitions(index: &Index) -> impl Iterator<Item = Found> {
    index.constants.redefinitions.iter().map(|it| Found::new(it.id, it.span, it.clone()))
}

impl Finding for Redefinition {
    fn classify(&self) -> (Code, Severity) {
        (Code::Unsupported, Severity::Error)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.point_at(scene, self.first, "first set here");
        format!(
            "giving `{}` a second value is not supported; it holds for the whole knowledge base",
            self.name
        )
    }
}

pub(crate) fn tangled_hierarchy(hierarchy: &Hierarchy) -> Option<Found> {
    let first = hierarchy.object(ObjectId::new(1)).filter(|_| hierarchy.order.is_too_tangled())?;
    let span = first.header.name_span;
    let message = format!(
        "a hierarchy with this much multiple inheritance is not supported: the descendants of its objects form more than the limit of {} million intervals",
        dlpi_model::MOST_INTERVALS / 1_000_000
    );
    Some(Found::new(first.id, span, Remark::new(span, Code::Unsupported, message)))
}

fn deriving<'a>(
    index: &'a Index,
    (name, arity, negative): Key,
) -> impl Iterator<Item = &'a PlacedRule> + use<'a> {
    let heads = index.predicate(name, arity).map_or(&[][..], |predicate| predicate.heads(negative).all());
    heads.iter().filter(|head| !head.traits.fact).map(|head| &head.placed)
}

/// The predicates that the literals of a rule read. One after `#super` reads what the outranked rules do.
fn reads<'a>(
    index: &'a Index,
    rule: &PlacedRule,
    literals: impl Iterator<Item = &'a Literal>,
) -> Vec<Key<'a>> {
    let mut pending = literals.map(|it| (rule.rank(), it)).collect_vec();
    let (mut read, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((rank, literal)) = pending.pop() {
        if !literal.is_super {
            read.push(literal.signature_key());
        } else if seen.insert((rank, literal.signature_key())) {
            let outranked = deriving(index, literal.signature_key())
                .filter(|it| index.hierarchy.order.outranks(rank, it.rank()));
            pending
                .extend(outranked.flat_map(|it| it.rule.body_literals().map(|literal| (it.rank(), literal))));
        }
    }
    read
}

/// DLV refuses it, and clingo, whose meaning `asp` has, knows no `#times`.
pub(crate) fn forbids_recursion(aggregate: &Aggregate) -> bool {
    aggregate.style == AggregateStyle::Dlv || aggregate.function == AggregateFunction::Times
}

/// `rules` are those with a head and an aggregate that [`forbids_recursion`].
pub(crate) fn recursive_aggregates(index: &Index, rules: &[PlacedRule]) -> Vec<Found> {
    let component = components(index, rules);
    let mut found = Vec::new();
    for placed in rules {
        for (condition, aggregate) in placed.rule.aggregates().filter(|it| forbids_recursion(it.1)) {
            if let Some(head) = placed
                .rule
                .heads()
                .iter()
                .find(|head| depends(index, placed, aggregate, head.signature_key(), &component))
            {
                let cycle = format!(
                    "this `{}` depends on `{}`, which its rule derives",
                    aggregate.function.keyword(),
                    head.signature()
                );
                let remark = match aggregate.function {
                    AggregateFunction::Times => Remark::new(
                        condition.span,
                        Code::Unsupported,
                        format!("recursion through `#times` is not supported: {cycle}"),
                    ),
                    _ => other_dialect::construct(
                        condition.span,
                        Code::Unsupported,
                        &format!("{cycle}; recursive aggregates"),
                    ),
                };
                let span = if condition.span.is_elsewhere() { placed.rule.span } else { condition.span };
                found.push(Found::new(placed.id, span, remark));
            }
        }
    }
    found
}

/// The strongly connected components of what the rules depend on, with all objects taken together.
fn components<'a>(index: &'a Index, rules: &'a [PlacedRule]) -> FxHashMap<Key<'a>, usize> {
    let mut graph = Dependencies::default();
    let mut pending: Vec<Key> =
        rules.iter().flat_map(|placed| placed.rule.heads()).map(Literal::signature_key).collect();
    let mut seen = FxHashSet::default();
    while let Some(current) = pending.pop() {
        if seen.insert(current) {
            for used in deriving(index, current)
                .flat_map(|placed| reads(index, placed, placed.rule.body_literals()))
                .unique()
            {
                graph.add(current, used, false);
                pending.push(used);
            }
        }
    }
    graph.strata().numbers
}

/// Whether the aggregate depends on `target` within the program of one object.
fn depends(
    index: &Index,
    placed: &PlacedRule,
    aggregate: &Aggregate,
    target: Key,
    component: &FxHashMap<Key, usize>,
) -> bool {
    let order = &index.hierarchy.order;
    let in_cycle = |key: &Key| component.get(key) == component.get(&target);
    let counted = aggregate.elements.iter().flat_map(|it| &it.body).filter_map(Condition::literal);
    let start = reads(index, placed, counted).into_iter().filter(in_cycle);
    let mut pending: Vec<(Key, Region)> = start.map(|key| (key, order.whole_region(placed.object))).collect();
    let mut reached: FxHashMap<Key, Region> = FxHashMap::default();
    while let Some((current, programs)) = pending.pop() {
        if current == target {
            return true;
        }
        let known = reached.entry(current).or_default();
        let grown = Region::union([&*known, &programs]);
        if std::mem::replace(known, grown) == *known {
            continue;
        }
        for next in deriving(index, current) {
            let programs = programs.intersection(&order.whole_region(next.object));
            let used = reads(index, next, next.rule.body_literals())
                .into_iter()
                .filter(|key| in_cycle(key) && !programs.is_empty());
            pending.extend(used.map(|key| (key, programs.clone())));
        }
    }
    false
}
