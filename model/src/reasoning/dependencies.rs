//! What depends on what, and the strata that follow from it.

use std::hash::Hash;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

/// An edge leads to what is needed, and tells whether it is needed to be absent or complete.
pub struct Dependencies<Node> {
    graph: DiGraph<Node, bool>,
    indexes: FxHashMap<Node, NodeIndex>,
}

impl<Node> Default for Dependencies<Node> {
    fn default() -> Self {
        Dependencies { graph: DiGraph::new(), indexes: FxHashMap::default() }
    }
}

/// The groups of nodes that need each other.
pub struct Strata<Node> {
    /// Each comes after those that it needs.
    pub members: Vec<Vec<Node>>,
    pub numbers: FxHashMap<Node, usize>,
}

impl<Node: Copy + Eq + Hash> Dependencies<Node> {
    fn index(&mut self, node: Node) -> NodeIndex {
        *self.indexes.entry(node).or_insert_with(|| self.graph.add_node(node))
    }

    pub fn add_node(&mut self, node: Node) {
        self.index(node);
    }

    pub fn add(&mut self, node: Node, needed: Node, is_negative: bool) {
        let (from, to) = (self.index(node), self.index(needed));
        self.graph.add_edge(from, to, is_negative);
    }

    pub fn strata(&self) -> Strata<Node> {
        let components = petgraph::algo::kosaraju_scc(&self.graph).into_iter();
        let members: Vec<Vec<Node>> =
            components.map(|it| it.into_iter().map(|index| self.graph[index]).collect()).collect();
        let numbers =
            members.iter().enumerate().flat_map(|(number, it)| it.iter().map(move |node| (*node, number)));
        Strata { numbers: numbers.collect(), members }
    }

    /// `pending` and all that it needs, each with whether an odd number of negative edges leads there.
    pub fn reached(&self, mut pending: Vec<(Node, bool)>) -> FxHashSet<(Node, bool)> {
        let mut reached = FxHashSet::default();
        while let Some((node, is_odd)) = pending.pop() {
            if let Some(index) = self.indexes.get(&node).filter(|_| !reached.contains(&(node, is_odd))) {
                pending.extend(
                    self.graph
                        .edges(*index)
                        .map(|edge| (self.graph[edge.target()], is_odd != *edge.weight())),
                );
            }
            reached.insert((node, is_odd));
        }
        reached
    }
}
