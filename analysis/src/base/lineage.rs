//! Puts the program for an object together.

use std::sync::Arc;

use dlpi_model::{Functional, Integers, Layer, Lineage, ObjectId, Order, Program};
use rustc_hash::FxHashMap;

use crate::index::hierarchy::Hierarchy;

impl Hierarchy {
    pub(crate) fn program(
        &self,
        object: ObjectId,
        layer: impl Fn(ObjectId) -> Arc<Layer>,
        integers: Integers,
        functional: &Functional,
    ) -> Program {
        let lineage = top_down(&self.order, object);
        let local: FxHashMap<ObjectId, ObjectId> =
            lineage.iter().copied().zip((0..).map(ObjectId::new)).collect();
        let parents =
            lineage.iter().map(|it| self.order.parents(*it).iter().map(|parent| local[parent]).collect());
        let layers = lineage.iter().map(|it| (self.name(*it).cloned(), layer(*it)));
        let asking = self.asking(object).map(|it| local[&it]).collect();
        let written = Lineage { layers: layers.collect(), parents: parents.collect(), asking };
        Program::new(written, integers, functional.clone())
    }
}

/// The object and its ancestors, each after its own, in an order that no other object influences.
fn top_down(order: &Order, object: ObjectId) -> Vec<ObjectId> {
    let mut lineage = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    let mut stack = vec![(object, false)];
    while let Some((current, finished)) = stack.pop() {
        if finished {
            lineage.push(current);
        } else if seen.insert(current) {
            stack.push((current, true));
            stack.extend(order.parents(current).iter().rev().map(|parent| (*parent, false)));
        }
    }
    lineage
}
