//! Puts the program for an object together.

use std::sync::Arc;

use dlpi_model::{Functional, Integers, Layer, Lineage, ObjectId, Order, Program, Quantifier};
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
        let written = self.lineage(object, &layer);
        let test = written.layers[written.layers.len() - 1].clone();
        let stand_ins = self.stand_ins(object, &test.1).into_iter().map(|it| {
            let mut lineage = self.lineage(it, &layer);
            lineage.parents.push(vec![ObjectId::new(lineage.layers.len() - 1)]);
            lineage.layers.push(test.clone());
            Arc::new(Lineage { asking: Vec::new(), cases: 1, ..lineage })
        });
        Program::new(Lineage { stand_ins: stand_ins.collect(), ..written }, integers, functional.clone())
    }

    fn lineage(&self, object: ObjectId, layer: &impl Fn(ObjectId) -> Arc<Layer>) -> Lineage {
        let lineage = top_down(&self.order, object);
        let local: FxHashMap<ObjectId, ObjectId> =
            lineage.iter().copied().zip((0..).map(ObjectId::new)).collect();
        let parents =
            lineage.iter().map(|it| self.order.parents(*it).iter().map(|parent| local[parent]).collect());
        Lineage {
            layers: lineage.iter().map(|it| (self.name(*it).cloned(), layer(*it))).collect(),
            parents: parents.collect(),
            asking: self.asking(object).map(|it| local[&it]).collect(),
            cases: self.is_test(object).into(),
            stand_ins: Vec::new(),
        }
    }

    /// For a test with `#all_descendants`, the objects below its parent, in the order of the text.
    pub(crate) fn stand_ins(&self, object: ObjectId, own: &Layer) -> Vec<ObjectId> {
        if !self.is_test(object) || own.quantifier(Quantifier::AllDescendants).is_none() {
            return Vec::new();
        }
        let parent = self.order.parents(object).first().copied().unwrap_or(ObjectId::TOP);
        self.named().filter(|it| self.order.is_below(*it, parent)).collect()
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
