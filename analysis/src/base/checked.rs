//! A knowledge base without errors. Only that has programs.

use dlpi_model::{ObjectId, Program, StatementId};
use itertools::Itertools;

use super::knowledge_base::KnowledgeBase;
use crate::diagnostics::report::Report;
use crate::files::sources::Sources;
use crate::messages::code::Severity;

#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Checked<'a> {
    pub sources: &'a Sources,
    pub kb: &'a KnowledgeBase,
}

impl<'a> Checked<'a> {
    /// Fails with the first `most` errors.
    pub fn new(sources: &'a Sources, kb: &'a KnowledgeBase, most: usize) -> Result<Checked<'a>, Report> {
        let errors = kb.report(sources, Severity::Error, most);
        if errors.diagnostics.len() + errors.omitted == 0 { Ok(Checked { sources, kb }) } else { Err(errors) }
    }

    /// For one that has passed [`Checked::new`] and has not changed since.
    pub fn again(sources: &'a Sources, kb: &'a KnowledgeBase) -> Checked<'a> {
        Checked { sources, kb }
    }

    pub fn program(self, object: ObjectId) -> Program {
        self.kb.hierarchy.program(
            object,
            |it| self.kb.layer(self.sources, it).clone(),
            self.kb.integers(),
            self.kb.functional(),
        )
    }

    /// The queries above some of `objects` that apply to none of them.
    pub fn unasked_queries(self, objects: &[ObjectId]) -> Vec<StatementId> {
        let order = &self.kb.hierarchy.order;
        let positions = objects.iter().map(|object| order.position(*object)).sorted().collect_vec();
        let has_leaf = objects.iter().any(|object| self.kb.hierarchy.is_leaf(*object));
        let is_unasked = |object: ObjectId| {
            order.region(object).select(&positions).next().is_some()
                && positions.binary_search(&order.position(object)).is_err()
                && !(object == ObjectId::TOP && has_leaf)
        };
        let holders =
            [ObjectId::TOP].into_iter().chain(self.kb.hierarchy.named()).filter(|it| is_unasked(*it));
        holders.flat_map(|it| self.kb.layer(self.sources, it).queries()).collect()
    }
}
