//! For each predicate, the objects with rules that its literals can override. Each has a *rung*: a relation of the literals
//! that are asserted below it. What an object asserts goes to the nearest rungs above it, and from each to the next.

use std::collections::BTreeMap;

use dlpi_model::{ObjectId, Order};
use rustc_hash::FxHashSet;

const UNRELATED_SCANNED: usize = 2;

pub(crate) struct Ladders<'a, Predicate, Rung> {
    order: &'a Order,
    by_predicate: BTreeMap<Predicate, Ladder<Rung>>,
}

impl<'a, Predicate: Ord, Rung> Ladders<'a, Predicate, Rung> {
    pub fn new(order: &'a Order) -> Self {
        Ladders { order, by_predicate: BTreeMap::new() }
    }

    /// Objects must come from the top down.
    pub fn add_rung(&mut self, asserted: Predicate, object: ObjectId, rung: impl FnOnce() -> Rung) {
        let ladder = self
            .by_predicate
            .entry(asserted)
            .or_insert_with(|| Ladder { objects: Vec::new(), rungs: Vec::new() });
        if ladder.objects.last().is_none_or(|(last, _)| *last != object) {
            ladder.objects.push((object, ladder.scan(self.order, object).1));
            ladder.rungs.push(rung());
        }
    }

    /// The rungs that take what an object asserts.
    pub fn above(
        &self,
        asserted: &Predicate,
        object: ObjectId,
    ) -> impl Iterator<Item = &Rung> + use<'_, 'a, Predicate, Rung> {
        self.by_predicate.get(asserted).into_iter().flat_map(move |ladder| {
            let nearest = ladder.scan(self.order, object).0.into_iter();
            nearest.map(|above| &ladder.rungs[ladder.objects.partition_point(|(other, _)| *other < above)])
        })
    }

    /// Each rung with one to which it passes all that it has.
    pub fn links(&self) -> impl Iterator<Item = (&Predicate, &Rung, &Rung)> {
        self.by_predicate.iter().flat_map(move |(asserted, ladder)| {
            ladder.objects.iter().zip(&ladder.rungs).flat_map(move |((object, _), lower)| {
                self.above(asserted, *object).map(move |upper| (asserted, lower, upper))
            })
        })
    }
}

struct Ladder<Rung> {
    /// From the top down, each with whether all before it are its ancestors.
    objects: Vec<(ObjectId, bool)>,
    rungs: Vec<Rung>,
}

impl<Rung> Ladder<Rung> {
    /// The most specific ancestors of `object` among them, and whether all earlier objects are ancestors; such an object ends later scans.
    fn scan(&self, order: &Order, object: ObjectId) -> (Vec<ObjectId>, bool) {
        let (mut ancestors, mut unrelated) = (Vec::new(), 0);
        let earlier = &self.objects[..self.objects.partition_point(|(other, _)| *other < object)];
        for &(other, covers_all) in earlier.iter().rev() {
            if order.is_below(object, other) {
                ancestors.push(other);
                if covers_all {
                    break;
                }
            } else if unrelated == UNRELATED_SCANNED {
                return (most_specific(order, self.first_met_above(order, object)), false);
            } else {
                unrelated += 1;
            }
        }
        (most_specific(order, ancestors), unrelated == 0)
    }

    /// Goes up from parent to parent, which is quicker in a wide hierarchy. The last come first.
    fn first_met_above(&self, order: &Order, object: ObjectId) -> Vec<ObjectId> {
        let (mut met, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![object]);
        while let Some(current) = pending.pop() {
            for &parent in order.parents(current).iter().filter(|it| seen.insert(**it)) {
                let is_holder = self.objects.binary_search_by_key(&parent, |it| it.0).is_ok();
                if is_holder { met.push(parent) } else { pending.push(parent) }
            }
        }
        met.sort_unstable_by(|left, right| right.cmp(left));
        met
    }
}

fn most_specific(order: &Order, mut objects: Vec<ObjectId>) -> Vec<ObjectId> {
    if objects.len() > 1 {
        let mut positions: Vec<u32> = objects.iter().map(|it| order.position(*it)).collect();
        positions.sort_unstable();
        objects.retain(|it| order.region(*it).select(&positions).nth(1).is_none());
    }
    objects
}
