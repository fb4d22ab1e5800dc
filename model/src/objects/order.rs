//! The "more specific than" relation, answered without walking the hierarchy.
//!
//! Objects are numbered in depth-first post-order, so the descendants of an object come before
//! it and form few intervals: one in a tree or a chain.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::region::Region;

/// Intervals that describe who inherits from whom. A tree needs one for each object.
pub const MOST_INTERVALS: usize = 30_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);

impl ObjectId {
    /// The unnamed object above all others.
    pub const TOP: ObjectId = ObjectId(0);

    pub fn new(index: usize) -> ObjectId {
        ObjectId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub struct Order {
    parents: Vec<Vec<ObjectId>>,
    children: Vec<Vec<ObjectId>>,
    positions: Vec<u32>,
    by_position: Vec<ObjectId>,
    regions: Vec<Region>,
    /// The positions of the objects with several parents.
    joins: Vec<u32>,
    too_tangled: bool,
    /// The objects from this index on are hidden.
    visible: usize,
}

impl Order {
    /// `parents` must have no cycle. Objects without parents get [`ObjectId::TOP`].
    pub fn new(parents: Vec<Vec<ObjectId>>) -> Order {
        let count = parents.len();
        Order::with_hidden(parents, count)
    }

    /// The objects from the index `visible` on are hidden, as tests are: they see their ancestors, but are in the
    /// children and the region of none.
    pub fn with_hidden(mut parents: Vec<Vec<ObjectId>>, visible: usize) -> Order {
        let count = parents.len();
        let mut children = vec![Vec::new(); count];
        for (index, own) in parents.iter_mut().enumerate().skip(1) {
            if own.is_empty() {
                own.push(ObjectId::TOP);
            }
            own.iter()
                .filter(|_| index < visible)
                .for_each(|parent| children[parent.index()].push(ObjectId(index as u32)));
        }
        let mut order = Order {
            parents,
            children,
            positions: vec![0; count],
            regions: vec![Region::default(); count],
            visible,
            ..Order::default()
        };
        (visible..count).for_each(|index| order.finish(ObjectId::new(index)));
        let mut intervals = 0;
        let mut seen = vec![false; count];
        let mut stack = vec![(ObjectId::TOP, 0)];
        while let Some((object, next)) = stack.pop() {
            if let Some(&child) = order.children(object).get(next) {
                stack.push((object, next + 1));
                if !std::mem::replace(&mut seen[child.index()], true) {
                    stack.push((child, 0));
                }
            } else {
                order.finish(object);
                intervals += order.region(object).intervals().len();
                order.too_tangled |= intervals > MOST_INTERVALS;
            }
        }
        order
    }

    fn finish(&mut self, object: ObjectId) {
        let position = self.by_position.len() as u32;
        let children = if self.too_tangled { &[] } else { self.children(object) };
        let below = children.iter().flat_map(|child| self.region(*child).intervals().iter().cloned());
        self.regions[object.index()] =
            Region::from_intervals(below.chain(std::iter::once(position..position + 1)).collect());
        self.positions[object.index()] = position;
        self.by_position.push(object);
        if self.parents(object).len() > 1 && !self.is_hidden(object) {
            self.joins.push(position);
        }
    }

    /// The hierarchy is beyond the limit, and the relation is incomplete.
    pub fn is_too_tangled(&self) -> bool {
        self.too_tangled
    }

    pub fn parents(&self, object: ObjectId) -> &[ObjectId] {
        &self.parents[object.index()]
    }

    pub fn children(&self, object: ObjectId) -> &[ObjectId] {
        &self.children[object.index()]
    }

    pub fn position(&self, object: ObjectId) -> u32 {
        self.positions[object.index()]
    }

    /// All objects, each after its descendants.
    pub fn bottom_up(&self) -> &[ObjectId] {
        &self.by_position
    }

    /// The objects whose program holds the rules of `object`: itself and its descendants.
    pub fn region(&self, object: ObjectId) -> &Region {
        &self.regions[object.index()]
    }

    pub fn is_at_or_below(&self, lower: ObjectId, upper: ObjectId) -> bool {
        let is_within = |object: &ObjectId| self.region(upper).contains(self.position(*object));
        is_within(&lower) || (self.is_hidden(lower) && self.parents(lower).iter().any(is_within))
    }

    pub fn is_hidden(&self, object: ObjectId) -> bool {
        object.index() >= self.visible
    }

    /// [`Order::region`], with the hidden descendants.
    pub fn whole_region(&self, object: ObjectId) -> Region {
        let hidden = (self.visible..self.parents.len())
            .map(ObjectId::new)
            .filter(|it| self.is_at_or_below(*it, object));
        Region::union(hidden.map(|it| self.region(it)).chain([self.region(object)]))
    }

    /// Whether `lower` is more specific than `upper`.
    pub fn is_below(&self, lower: ObjectId, upper: ObjectId) -> bool {
        lower != upper && self.is_at_or_below(lower, upper)
    }

    /// Whether the rules of `home` can bear on those of `viewer`, as some program holds both. Those of a hidden object bear on no other.
    pub fn share_a_program(&self, home: ObjectId, viewer: ObjectId) -> bool {
        self.region(home).intersects(self.region(viewer))
            || (self.is_hidden(viewer) && self.is_at_or_below(viewer, home))
    }

    pub fn has_join_below(&self, object: ObjectId) -> bool {
        self.region(object).select(&self.joins).next().is_some()
    }

    /// The most general objects that inherit from two unrelated objects.
    pub fn meets(&self, first: ObjectId, second: ObjectId) -> Vec<ObjectId> {
        let common = self.region(first).intersection(self.region(second));
        let joins = common.select(&self.joins).map(|position| self.by_position[position as usize]);
        joins
            .filter(|join| self.parents(*join).iter().all(|parent| !common.contains(self.position(*parent))))
            .collect()
    }

    /// The object and its ancestors, nearest first.
    pub fn lineage(&self, object: ObjectId) -> Vec<ObjectId> {
        let mut lineage = vec![object];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&current) = lineage.get(next) {
            lineage.extend(self.parents(current).iter().filter(|parent| seen.insert(**parent)));
            next += 1;
        }
        lineage
    }

    /// A shortest chain of parents from `lower` up to `upper`, both included; empty if there is none.
    pub fn path(&self, lower: ObjectId, upper: ObjectId) -> Vec<ObjectId> {
        let towards =
            |object| self.parents(object).iter().copied().filter(|it| self.is_at_or_below(*it, upper));
        shortest_path(lower, upper, usize::MAX, towards).unwrap_or_default()
    }
}

/// Breadth-first search that gives up after `budget` steps.
pub fn shortest_path<Next: Iterator<Item = ObjectId>>(
    from: ObjectId,
    to: ObjectId,
    mut budget: usize,
    next: impl Fn(ObjectId) -> Next,
) -> Option<Vec<ObjectId>> {
    let mut came_from = FxHashMap::from_iter([(from, None)]);
    let mut queue = VecDeque::from([from]);
    while !came_from.contains_key(&to) {
        let current = queue.pop_front()?;
        for following in next(current) {
            budget = budget.checked_sub(1)?;
            came_from.entry(following).or_insert_with(|| {
                queue.push_back(following);
                Some(current)
            });
        }
    }
    let mut path: Vec<ObjectId> = std::iter::successors(Some(to), |object| came_from[object]).collect();
    path.reverse();
    Some(path)
}
