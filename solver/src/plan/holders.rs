//! The objects whose rules for one literal can be overridden. What an object asserts goes to the
//! nearest of them above it, and from each to the next.

use dlpi_model::{ObjectId, Order};
use rustc_hash::FxHashSet;

const UNRELATED_SCANNED: usize = 2;

#[derive(Default)]
pub(crate) struct Holders {
    /// From the top down, each with whether all before it are its ancestors.
    objects: Vec<(ObjectId, bool)>,
}

impl Holders {
    /// Objects must come from the top down.
    pub fn add(&mut self, order: &Order, object: ObjectId) {
        if self.objects.last().is_none_or(|(last, _)| *last != object) {
            self.objects.push((object, self.scan(order, object).1));
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.objects.iter().map(|(object, _)| *object)
    }

    /// The most specific ancestors of `object` among them.
    pub fn nearest_above(&self, order: &Order, object: ObjectId) -> Vec<ObjectId> {
        self.scan(order, object).0
    }

    /// Also tells whether all earlier objects are ancestors; such an object ends later scans.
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
