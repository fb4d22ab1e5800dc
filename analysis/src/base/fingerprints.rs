//! Tells whether an edit has changed an object's program, without building that program.

use dlpi_model::{Functional, Integers, Layer, ObjectId, fingerprint};

use super::knowledge_base::KnowledgeBase;
use crate::files::sources::Sources;
use crate::index::hierarchy::Hierarchy;

impl KnowledgeBase {
    /// The fingerprint of each of these objects' programs. Errors do not prevent it.
    pub fn fingerprints(&self, sources: &Sources, objects: &[ObjectId]) -> Vec<u64> {
        self.hierarchy.fingerprints(objects, |it| self.layer(sources, it), self.integers(), self.functional())
    }
}

impl Hierarchy {
    pub(crate) fn fingerprints<'a>(
        &self,
        objects: &[ObjectId],
        layer: impl Fn(ObjectId) -> &'a Layer,
        integers: Integers,
        functional: &Functional,
    ) -> Vec<u64> {
        let order = &self.order;
        let mut is_needed = vec![false; order.bottom_up().len()];
        let stand_ins = |object: ObjectId| self.stand_ins(object, layer(object));
        for object in objects.iter().flat_map(|it| stand_ins(*it)).chain(objects.iter().copied()) {
            is_needed[object.index()] = true;
        }
        for &object in order.bottom_up() {
            if is_needed[object.index()] {
                order.parents(object).iter().for_each(|parent| is_needed[parent.index()] = true);
            }
        }
        let mut inherited = vec![0; is_needed.len()];
        for &object in order.bottom_up().iter().rev().filter(|it| is_needed[it.index()]) {
            let parents = order.parents(object).iter().map(|parent| inherited[parent.index()]);
            inherited[object.index()] = fingerprint::inherited(self.name(object), layer(object), parents);
        }
        let whole = |&object: &ObjectId| {
            let queries = self
                .asking(object)
                .flat_map(|it| layer(it).query_rules())
                .chain(layer(object).expectation_rules());
            let stand_ins = stand_ins(object).into_iter().map(|it| inherited[it.index()]);
            fingerprint::whole(
                fingerprint::with_stand_ins(inherited[object.index()], stand_ins),
                integers,
                functional,
                queries,
            )
        };
        objects.iter().map(whole).collect()
    }
}
