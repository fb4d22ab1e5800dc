//! The objects whose rules for one literal can be overridden. What an object asserts goes to the
//! nearest of them above it, and from each to the next.

use dlpi_model::{ObjectId, Order};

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
        let mut nearest: Vec<ObjectId> = Vec::new();
        let mut all = true;
        let earlier = &self.objects[..self.objects.partition_point(|(other, _)| *other < object)];
        for &(other, covers_all) in earlier.iter().rev() {
            if !order.is_below(object, other) {
                all = false;
                continue;
            }
            if !nearest.iter().any(|chosen| order.is_below(*chosen, other)) {
                nearest.push(other);
            }
            if covers_all {
                break;
            }
        }
        (nearest, all)
    }
}
