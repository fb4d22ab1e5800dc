//! Tells whether an edit has changed an object's program, without building that program.

use dlpi_model::{ObjectId, fingerprint};

use crate::files::sources::Sources;
use crate::kb::KnowledgeBase;

impl KnowledgeBase {
    /// The fingerprint of each of these objects' programs. Errors do not prevent it.
    pub fn fingerprints(&self, sources: &Sources, objects: &[ObjectId]) -> Vec<u64> {
        let (hierarchy, order) = (&self.hierarchy, &self.hierarchy.order);
        let mut is_needed = vec![false; order.bottom_up().len()];
        objects.iter().for_each(|object| is_needed[object.index()] = true);
        for &object in order.bottom_up() {
            if is_needed[object.index()] {
                order.parents(object).iter().for_each(|parent| is_needed[parent.index()] = true);
            }
        }
        let mut inherited = vec![0; is_needed.len()];
        for &object in order.bottom_up().iter().rev().filter(|it| is_needed[it.index()]) {
            let parents = order.parents(object).iter().map(|parent| inherited[parent.index()]);
            inherited[object.index()] =
                fingerprint::inherited(hierarchy.name(object), self.layer(sources, object), parents);
        }
        let whole = |&object: &ObjectId| {
            let asking = (hierarchy.is_leaf(object) && object != ObjectId::TOP)
                .then_some(ObjectId::TOP)
                .into_iter()
                .chain([object]);
            let queries = asking.flat_map(|it| self.layer(sources, it).query_rules());
            fingerprint::whole(inherited[object.index()], self.integers(), self.functional(), queries)
        };
        objects.iter().map(whole).collect()
    }
}
