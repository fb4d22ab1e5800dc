//! What the tests together have shown of each rule.

use dlpi_analysis::{Checked, Sources};
use dlpi_model::{Head, ObjectId, Program, StatementId};
use dlpi_solver::{Budget, Marks, SolveError, Solver};
use itertools::Itertools;
use parking_lot::RwLock;
use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Copy, Default)]
pub struct RuleCoverage {
    /// Every rule can apply. An exception can also win, and a threatened rule be overridden.
    pub possible: Marks,
    pub missing: Marks,
}

impl RuleCoverage {
    /// Beyond applying at all: each thing to be seen, with whether it was.
    pub fn branches(self) -> impl Iterator<Item = (&'static str, bool)> {
        let RuleCoverage { possible, missing } = self;
        let all = [
            (possible.won, "won", missing.won),
            (possible.overridden, "overridden", missing.overridden),
            (possible.overridden, "not overridden", missing.applied),
        ];
        all.into_iter().filter(|it| it.0).map(|(_, name, is_missing)| (name, !is_missing))
    }
}

/// Threads share it, so that none looks for what another has found.
#[derive(Default)]
pub struct Coverage(RwLock<FxHashMap<StatementId, RuleCoverage>>);

impl Coverage {
    /// Takes in the rules of a knowledge base, other than those of its tests.
    pub fn include(&mut self, Checked { sources, kb, .. }: Checked) {
        let rules =
            [ObjectId::TOP].into_iter().chain(kb.hierarchy.named()).flat_map(|it| kb.rules_of(sources, it));
        for placed in rules.filter(|it| it.rule.head != Head::Query && !it.rule.is_inert()) {
            let (heads, entry) = (placed.rule.heads(), self.0.get_mut().entry(placed.id).or_default());
            entry.possible.overridden |= placed.rule.may_be_overridden(|it| kb.is_threatened(&placed, it));
            entry.possible.won |= heads
                .iter()
                .flat_map(|it| kb.challenged(&placed, it))
                .any(|it| it.other.placed.rule.is_defeasible());
            entry.possible.applied = true;
            entry.missing = entry.possible;
        }
    }

    pub(crate) fn missing(&self, id: StatementId) -> Marks {
        self.0.read().get(&id).map(|it| it.missing).unwrap_or_default()
    }

    pub(crate) fn note(&self, id: StatementId, marks: Marks) {
        self.0.write().entry(id).and_modify(|it| it.missing = it.missing.without(marks));
    }

    /// `rows` bounds the inputs of a test with `#all_inputs`.
    pub fn add(
        &self,
        solver: &mut Solver,
        test: &Program,
        rows: usize,
        budget: &Budget,
    ) -> Result<(), SolveError> {
        solver.cover_all(test, rows, &|id| self.missing(id), &|id, marks| self.note(id, marks), budget)
    }

    /// In the order of the files and of their text.
    pub fn rules(self, sources: &Sources) -> Vec<(StatementId, RuleCoverage)> {
        self.0
            .into_inner()
            .into_iter()
            .sorted_by_cached_key(|(id, _)| (&sources[id.file].path, sources.position(*id)))
            .collect()
    }
}
