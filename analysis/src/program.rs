//! The program for one object: all that evaluation needs, detached from the text and cheap to build.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kb::KnowledgeBase;
use crate::model::{Name, Rule, RuleKind};
use crate::order::{ObjectId, Order};
use crate::sources::{Sources, StatementId};

/// A rule, with its constants resolved, and where it stands.
#[derive(Debug, Clone)]
pub struct PlacedRule {
    pub id: StatementId,
    pub rule: Arc<Rule>,
    pub object: ObjectId,
}

/// Its object ids are its own: they count the object and its ancestors only.
#[derive(Debug)]
pub struct Program {
    /// By object id, each after its ancestors, so the last is the object that the program is for.
    pub names: Vec<Option<Name>>,
    pub order: Order,
    /// In the order of their objects.
    pub rules: Vec<PlacedRule>,
    /// The queries that apply to the object.
    pub queries: Vec<PlacedRule>,
    pub maxint: Option<i32>,
}

impl Program {
    pub fn name(&self) -> Option<&Name> {
        self.names.last()?.as_ref()
    }

    pub fn object_name(&self, object: ObjectId) -> Option<&Name> {
        self.names[object.index()].as_ref()
    }

    /// Equal for programs that differ only in layout, in comments and in the names of objects.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.maxint.hash(&mut hasher);
        for object in self.order.bottom_up() {
            (object, self.order.parents(*object)).hash(&mut hasher);
        }
        for placed in self.rules.iter().chain(&self.queries) {
            (placed.object, &placed.rule).hash(&mut hasher);
        }
        hasher.finish()
    }
}

impl KnowledgeBase {
    /// The queries above some of `objects` that apply to none of them.
    pub fn unasked_queries(&self, sources: &Sources, objects: &[ObjectId]) -> Vec<PlacedRule> {
        let order = &self.hierarchy.order;
        let positions = objects.iter().map(|object| order.position(*object)).sorted().collect_vec();
        let has_leaf = objects.iter().any(|object| self.hierarchy.is_leaf(*object));
        let is_unasked = |object: ObjectId| {
            order.region(object).select(&positions).next().is_some()
                && positions.binary_search(&order.position(object)).is_err()
                && !(object == ObjectId::TOP && has_leaf)
        };
        let holders = [ObjectId::TOP].into_iter().chain(self.hierarchy.named()).filter(|it| is_unasked(*it));
        holders
            .flat_map(|it| self.rules_of(sources, it))
            .filter(|it| it.rule.kind == RuleKind::Query)
            .collect()
    }

    pub fn program(&self, sources: &Sources, object: ObjectId) -> Program {
        let order = &self.hierarchy.order;
        let lineage = top_down(order, object);
        let local: FxHashMap<ObjectId, ObjectId> = lineage.iter().copied().zip((0..).map(ObjectId)).collect();
        let parents =
            lineage.iter().map(|member| order.parents(*member).iter().map(|parent| local[parent]).collect());
        let (mut rules, mut queries) = (Vec::new(), Vec::new());
        for &member in &lineage {
            let asks = member == object || (member == ObjectId::TOP && self.hierarchy.is_leaf(object));
            let local = local[&member];
            for placed in self.rules_of(sources, member).map(|placed| PlacedRule { object: local, ..placed })
            {
                match placed.rule.kind {
                    RuleKind::Query => queries.extend(asks.then_some(placed)),
                    _ => rules.push(placed),
                }
            }
        }
        let names = lineage.iter().map(|member| self.hierarchy.name(*member).cloned()).collect_vec();
        Program { names, order: Order::new(parents.collect()), rules, queries, maxint: self.maxint() }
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
