//! The tests of the workspace, with their verdicts and coverage.

use dlpi_analysis::Severity;
use dlpi_engine::tasks::test::coverage::Coverage;
use dlpi_engine::tasks::test::trial::test_name;
use dlpi_model::StatementId;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::replies::{CoveredBranch, CoveredRule, TestEntry, TestFailure, TestsReply};
use crate::evaluation::test_board::{Standing, TestKey, tests_in};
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
    pub fn tests_reply(&self, only: Option<&FxHashSet<TestKey>>, coverage: Option<Coverage>) -> TestsReply {
        let (sources, locator) = (self.workspace.sources(), self.locator());
        let location = |id| locator.address(sources.location(id));
        let entry = |key: &TestKey, header: StatementId, standing: Option<&Standing>, is_first: bool| {
            let judged = standing.map(|it| it.judged);
            let error = judged.and_then(|it| it.error.clone());
            let error = error.map(|message| TestFailure {
                location: location(header),
                message,
                details: String::new(),
            });
            let unmet = judged.into_iter().flat_map(|it| &it.failures).map(|it| TestFailure {
                location: location(it.expectation.find(sources, header).unwrap_or(header)),
                message: it.message.clone(),
                details: it.details.clone(),
            });
            let (name, place) = (test_name(sources, header), standing.and_then(|it| it.place.as_ref()));
            let doubts =
                judged.into_iter().flat_map(|it| &it.doubts).filter(|it| it.1.severity == Severity::Warning);
            TestEntry {
                id: standing
                    .filter(|_| !is_first)
                    .map_or(key.id(), |it| format!("{}{TWIN}{}", key.id(), it.root.0)),
                name: place.map_or(name.clone(), |place| format!("{name} (in {place})")),
                location: location(header),
                knowledge_base: standing.map(|it| locator.uri(it.root)),
                status: judged.map(|it| it.status.name()),
                milliseconds: judged.map_or(0.0, |it| it.duration.as_secs_f64() * 1e3),
                failures: error.into_iter().chain(unmet).collect(),
                warnings: doubts.map(|it| it.1.message.clone()).collect(),
            }
        };
        let wanted = self.all_tests().into_iter().filter(|(key, _)| only.is_none_or(|it| it.contains(key)));
        let tests = wanted.flat_map(|(key, header)| match &self.reviews.board.standings(sources, &key)[..] {
            [] => vec![entry(&key, header, None, true)],
            all => all.iter().enumerate().map(|(at, it)| entry(&key, header, Some(it), at == 0)).collect(),
        });
        let covered = |coverage: Coverage| {
            coverage
                .rules(sources)
                .into_iter()
                .map(|(id, it)| CoveredRule {
                    location: location(id),
                    applied: !it.missing.applied,
                    branches: it.branches().map(|(name, taken)| CoveredBranch { name, taken }).collect(),
                })
                .collect()
        };
        TestsReply { tests: tests.collect(), coverage: coverage.map(covered) }
    }
}
