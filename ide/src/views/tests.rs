//! The tests of the workspace, with their verdicts and coverage.

use dlpi_analysis::Severity;
use dlpi_engine::tasks::test::coverage::Coverage;
use dlpi_engine::tasks::test::trial::{TestStatus, test_name};
use dlpi_model::StatementId;
use dlpi_solver::Assurance;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::replies::{CoveredBranch, CoveredRule, TestEntry, TestFailure, TestsReply, Unevaluated};
use crate::evaluation::test_board::{Standing, TestKey, TestState, tests_in};
use crate::state::workbench::Workbench;

/// In the id of a test's further verdicts, between its own id and the knowledge base. No name holds a line break.
pub(crate) const TWIN: char = '\n';

impl Workbench {
    pub(crate) fn all_tests(&self) -> Vec<(TestKey, StatementId)> {
        let sources = self.workspace.sources();
        sources
            .ids()
            .sorted_by_key(|file| &sources[*file].path)
            .flat_map(|file| tests_in(sources, file))
            .collect()
    }

    /// With `only` nothing, all of the workspace.
    pub(crate) fn tests_reply(&self, only: Option<&FxHashSet<TestKey>>) -> TestsReply {
        let wanted = self.all_tests().into_iter().filter(|(key, _)| only.is_none_or(|it| it.contains(key)));
        let tests = wanted.flat_map(|(key, header)| {
            let standings = self.board.standings(self.project(), &key).into_iter().enumerate();
            standings.map(move |(at, standing)| {
                let id = if at == 0 {
                    key.id()
                } else {
                    format!("{}{TWIN}{}", key.id(), self.label(standing.base))
                };
                self.test_entry(id, header, standing)
            })
        });
        let blocked = self.project().bases().filter_map(|base| Some((base, self.board.blocked(base)?)));
        TestsReply {
            tests: tests.collect(),
            coverage: None,
            coverage_out_of_date: self
                .bases
                .values()
                .any(|state| state.covered.is_some_and(|(_, is_old)| is_old)),
            not_evaluated: blocked
                .map(|(base, reason)| Unevaluated {
                    knowledge_base: self.label(base),
                    reason: reason.to_owned(),
                })
                .collect(),
        }
    }

    fn test_entry(
        &self,
        id: String,
        header: StatementId,
        Standing { state, base, place }: Standing,
    ) -> TestEntry {
        let (sources, locator, judged) = (self.sources(), self.locator(), state.judged());
        let location = |id| locator.address(sources.location(id));
        let (status, error) = match state {
            TestState::Blocked(reason) => (Some(TestStatus::Error), Some(reason.to_owned())),
            _ => (judged.map(|it| it.status), judged.and_then(|it| it.error.clone())),
        };
        let error =
            error.map(|message| TestFailure { location: location(header), message, details: String::new() });
        let unmet = judged.into_iter().flat_map(|it| &it.failures).map(|it| TestFailure {
            location: location(it.expectation.find(sources, header).unwrap_or(header)),
            message: it.message.clone(),
            details: it.details.clone(),
        });
        let doubts = judged.into_iter().flat_map(|it| &it.doubts).map(|(_, doubt)| doubt);
        let name = test_name(sources, header);
        TestEntry {
            id,
            name: place.map_or(name.clone(), |place| format!("{name} (in {place})")),
            location: location(header),
            knowledge_base: status.and(self.project().get(base)).map(|it| locator.uri(it.main_file())),
            status: status.map(TestStatus::name),
            out_of_date: matches!(state, TestState::OutOfDate(_)),
            milliseconds: judged.map_or(0.0, |it| it.duration.as_secs_f64() * 1e3),
            failures: error.into_iter().chain(unmet).collect(),
            scope: judged.and_then(|it| it.assurance.as_ref()).map(Assurance::name),
            warnings: doubts
                .filter(|it| it.severity == Severity::Warning)
                .map(|it| it.message.clone())
                .chain(judged.and_then(|it| it.reservation.clone()))
                .collect(),
        }
    }

    pub(crate) fn covered_rules(&self, coverage: Coverage) -> Vec<CoveredRule> {
        let rules = coverage.rules(self.sources()).into_iter().map(|(id, it)| CoveredRule {
            location: self.locator().address(self.sources().location(id)),
            applied: !it.missing.applied,
            branches: it.branches().map(|(name, taken)| CoveredBranch { name, taken }).collect(),
        });
        rules.collect()
    }
}
