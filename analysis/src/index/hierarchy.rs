//! The objects of a knowledge base, and who inherits from whom.

use std::sync::Arc;

use dlpi_model::{FileId, Name, ObjectId, Order, Span, StatementId, shortest_path};
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;
use crate::lower::item::Header;

#[derive(Debug)]
pub struct Object {
    pub id: StatementId,
    pub header: Arc<Header>,
}

/// A parent that a header names and that the order leaves out.
#[derive(Debug)]
pub(crate) struct LeftOut {
    pub header: StatementId,
    pub name: Name,
    pub span: Span,
    pub cause: Omission,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Omission {
    Undefined,
    Cycle { object: ObjectId, parent: ObjectId },
    Repeated(ObjectId),
}

#[derive(Debug, Default)]
pub struct Hierarchy {
    /// The named objects, from the id 1 on, and then the tests.
    objects: Vec<Object>,
    test_count: usize,
    by_name: FxHashMap<Name, ObjectId>,
    by_header: FxHashMap<StatementId, ObjectId>,

    pub order: Order,
    pub(crate) left_out: Vec<LeftOut>,
    /// Each object whose name is taken, with the one that took it.
    pub(crate) namesakes: Vec<(ObjectId, ObjectId)>,
}

impl Hierarchy {
    pub(crate) fn new(sources: &Sources, files: &[FileId]) -> Hierarchy {
        let headers = files
            .iter()
            .flat_map(|&file| sources[file].headers().iter().map(move |&slot| StatementId { file, slot }));
        let mut hierarchy = Hierarchy::default();
        hierarchy.by_name.reserve(headers.clone().count());
        hierarchy.by_header.reserve(hierarchy.by_name.capacity());
        let mut tests = Vec::new();
        for id in headers {
            let header = sources[id.file].header(id.slot).expect("a header keeps its slot").clone();
            if header.is_test {
                tests.push((id, header));
            } else {
                hierarchy.declare(id, header);
            }
        }
        hierarchy.test_count = tests.len();
        tests.into_iter().for_each(|(id, header)| hierarchy.declare(id, header));
        let parents = hierarchy.resolve_parents();
        hierarchy.order = Order::with_hidden(parents, hierarchy.named_count() + 1);
        hierarchy
    }

    fn declare(&mut self, id: StatementId, header: Arc<Header>) {
        let object = ObjectId::new(self.objects.len() + 1);
        let first = *self.by_name.entry(header.name.clone()).or_insert(object);
        self.namesakes.extend((first != object && !header.is_test).then_some((object, first)));
        self.by_header.insert(id, object);
        self.objects.push(Object { id, header });
    }

    fn declared_parents(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        let written = self.object(object).into_iter().flat_map(|object| &object.header.parents);
        written.filter_map(|(name, _)| self.find(name))
    }

    /// The strongly connected component of each object.
    fn components(&self) -> Vec<usize> {
        let mut component: Vec<usize> = (0..=self.objects.len()).collect();
        if self.named().any(|object| self.declared_parents(object).any(|parent| parent >= object)) {
            let edges = self.named().flat_map(|object| {
                self.declared_parents(object).map(move |it| (object.index() as u32, it.index() as u32))
            });
            for members in petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
                members.iter().for_each(|member: &NodeIndex| component[member.index()] = members[0].index());
            }
        }
        component
    }

    fn resolve_parents(&mut self) -> Vec<Vec<ObjectId>> {
        let component = self.components();
        let mut parents = vec![Vec::new()];
        for (index, Object { id, header }) in self.objects.iter().enumerate() {
            let object = ObjectId::new(index + 1);
            let mut own = Vec::new();
            let mut seen = FxHashSet::default();
            for (name, span) in &header.parents {
                let cause = match self.find(name) {
                    None => Omission::Undefined,
                    Some(parent) if component[parent.index()] == component[object.index()] => {
                        Omission::Cycle { object, parent }
                    }
                    Some(parent) if header.parents.len() > 1 && !seen.insert(parent) => {
                        Omission::Repeated(parent)
                    }
                    Some(parent) => {
                        own.push(parent);
                        continue;
                    }
                };
                self.left_out.push(LeftOut { header: *id, name: name.clone(), span: *span, cause });
            }
            parents.push(own);
        }
        parents
    }

    /// For each of `old`'s objects, its id here, if it still exists.
    pub(crate) fn successors_of(&self, old: &Hierarchy) -> Vec<Option<ObjectId>> {
        let named = old.objects.iter().map(|object| self.by_header.get(&object.id).copied());
        std::iter::once(Some(ObjectId::TOP)).chain(named).collect()
    }

    /// The objects whose rules may relate otherwise than in `old`: those whose parents have changed, with their
    /// ancestors then and now. An object that has no rules, no children and one parent bears on no check, so it may
    /// come, go or move.
    pub(crate) fn rearranged_since(
        &self,
        old: &Hierarchy,
        successors: &[Option<ObjectId>],
        has_rules: impl Fn(ObjectId) -> bool,
    ) -> Vec<ObjectId> {
        let is_twig = |hierarchy: &Hierarchy, object| {
            let order = &hierarchy.order;
            order.children(object).is_empty()
                && order.parents(object).len() == 1
                && hierarchy.tests().all(|it| !order.parents(it).contains(&object))
        };
        let (mut is_kept, mut moved) = (vec![false; self.objects.len() + 1], Vec::new());
        for object in old.named().chain(old.tests()) {
            let parents = old.order.parents(object).iter().map(|parent| successors[parent.index()]);
            match successors[object.index()] {
                Some(now) if parents.eq(self.order.parents(now).iter().copied().map(Some)) => {
                    is_kept[now.index()] = true
                }
                _ if is_twig(old, object) => {}
                _ => moved.push(object),
            }
        }
        let is_new = |it: &ObjectId| !is_kept[it.index()] && (has_rules(*it) || !is_twig(self, *it));
        let then = old.with_ancestors(moved).into_iter().filter_map(|object| successors[object.index()]);
        then.chain(self.with_ancestors(self.named().chain(self.tests()).filter(is_new).collect()))
            .unique()
            .collect()
    }

    fn with_ancestors(&self, mut objects: Vec<ObjectId>) -> Vec<ObjectId> {
        let (mut seen, mut next) = (FxHashSet::from_iter(objects.iter().copied()), 0);
        while let Some(object) = objects.get(next) {
            objects.extend(self.order.parents(*object).iter().filter(|parent| seen.insert(**parent)));
            next += 1;
        }
        objects
    }

    /// The way back from `parent` to `object`, unless it is too long to be worth reading.
    pub(crate) fn cycle_path(&self, object: ObjectId, parent: ObjectId) -> Option<Vec<ObjectId>> {
        shortest_path(parent, object, 200, |current| self.declared_parents(current))
    }

    /// The named objects, in the order of the text.
    pub fn named(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (1..=self.named_count()).map(ObjectId::new)
    }

    fn named_count(&self) -> usize {
        self.objects.len() - self.test_count
    }

    /// In the order of the text.
    pub fn tests(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (self.named_count() + 1..=self.objects.len()).map(ObjectId::new)
    }

    pub fn is_test(&self, object: ObjectId) -> bool {
        self.order.is_hidden(object)
    }

    /// The objects whose queries apply to it.
    pub fn asking(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> + use<> {
        let top = (self.is_leaf(object) && object != ObjectId::TOP).then_some(ObjectId::TOP);
        top.into_iter().chain((!self.is_test(object)).then_some(object))
    }

    /// The named objects, or the unnamed one if there are none.
    pub fn solvable(&self) -> impl Iterator<Item = ObjectId> + use<> {
        self.named().chain((self.named_count() == 0).then_some(ObjectId::TOP))
    }

    pub fn is_leaf(&self, object: ObjectId) -> bool {
        self.order.children(object).is_empty() && !self.is_test(object)
    }

    /// Nothing for the unnamed object.
    pub fn object(&self, object: ObjectId) -> Option<&Object> {
        self.objects.get(object.index().checked_sub(1)?)
    }

    pub fn name(&self, object: ObjectId) -> Option<&Name> {
        self.object(object).map(|object| &object.header.name)
    }

    pub fn find(&self, name: &str) -> Option<ObjectId> {
        self.by_name.get(name).copied()
    }

    /// The object that a statement stands in, or that it opens.
    pub fn object_of(&self, sources: &Sources, id: StatementId) -> ObjectId {
        let header = sources[id.file].owner(id.slot).map(|slot| StatementId { file: id.file, slot });
        header.and_then(|header| self.opened_by(header)).unwrap_or(ObjectId::TOP)
    }

    pub(crate) fn opened_by(&self, header: StatementId) -> Option<ObjectId> {
        self.by_header.get(&header).copied()
    }

    /// The object whose name is most like `name`, among those that `accept` lets through.
    pub fn nearest_name(&self, name: &str, accept: impl Fn(ObjectId) -> bool) -> Option<&Name> {
        crate::wording::nearest(name, self.named().filter(|it| accept(*it)).filter_map(|it| self.name(it)))
    }
}
