//! Finds tests, runs them, and keeps their verdicts.

use std::sync::Arc;

use dlpi_analysis::{Edition, KnowledgeBase};
use dlpi_api::internal::testing::{Coverage, TestResult, Trial, test_name};
use dlpi_api::internal::{Budget, Cancel, Evaluable, Narrator};
use dlpi_ide::cursor::test_at;
use dlpi_ide::test_board::{Judged, TestKey, tests_in};
use dlpi_model::{FileId, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use tower_lsp::jsonrpc::{Error, Result};

use crate::messages::{Arguments, CoveredBranch, CoveredRule, TestEntry, TestFailure, TestsReply};
use crate::review::TestBatch;
use crate::run;
use crate::state::{Shared, State};

/// What a command has asked for.
pub struct TestPlan {
    pub tests: FxHashSet<TestKey>,
    pub batches: Vec<TestBatch>,
    pub coverage: Option<Coverage>,
}

impl State {
    pub fn batch(
        &self,
        kb: &KnowledgeBase,
        edition: Arc<Edition>,
        mut is_wanted: impl FnMut(&TestKey) -> bool,
    ) -> TestBatch {
        let sources = self.workspace.sources();
        let tests = kb
            .files()
            .iter()
            .filter(|_| kb.hierarchy.tests().next().is_some())
            .flat_map(|file| tests_in(sources, *file))
            .filter(|(key, _)| is_wanted(key));
        TestBatch {
            edition,
            files: kb.files().to_vec(),
            revision: self.workspace.revision(kb.files()),
            limits: self.settings(kb.root()).limits,
            tests: tests
                .map(|(key, header)| (key, header, kb.hierarchy.object_of(sources, header)))
                .collect(),
        }
    }

    pub fn is_fresh(&self, batch: &TestBatch) -> bool {
        self.workspace.revision(&batch.files) == batch.revision
    }

    fn all_tests(&self) -> Vec<(TestKey, StatementId)> {
        let sources = self.workspace.sources();
        sources
            .ids()
            .sorted_by_key(|file| &sources[*file].path)
            .flat_map(|file| tests_in(sources, file))
            .collect()
    }

    /// Those with the ids, or else the one at the position, or else those that the document bears on, or else all.
    fn wanted_tests(&mut self, arguments: &Arguments) -> Result<Vec<(TestKey, StatementId)>> {
        let mut tests = self.all_tests();
        if let Some(ids) = &arguments.tests {
            let ids: FxHashSet<&String> = ids.iter().collect();
            tests.retain(|(key, _)| ids.contains(&key.id()));
        } else if arguments.uri.is_some() {
            let file = self.document(arguments)?;
            let view = self.workspace.view(file).ok_or_else(Error::internal_error)?;
            let pointed = arguments
                .position
                .and_then(|it| view.kb.hierarchy.object(test_at(&view, self.converter().offset(file, it))?));
            tests.retain(|(_, header)| {
                pointed.map_or_else(
                    || view.widest().iter().any(|kb| kb.contains(header.file)),
                    |it| it.id == *header,
                )
            });
        }
        Ok(tests)
    }

    /// A test runs in the first of the outermost knowledge bases that hold it and have no errors.
    pub fn plan_tests(&mut self, arguments: &Arguments) -> Result<TestPlan> {
        let wanted = self.wanted_tests(arguments)?;
        let mut open: FxHashSet<TestKey> = wanted.iter().map(|(key, _)| key.clone()).collect();
        let mut plan = TestPlan {
            tests: open.clone(),
            batches: Vec::new(),
            coverage: arguments.coverage.then(Coverage::default),
        };
        for (key, header) in wanted {
            if !open.contains(&key) {
                continue;
            }
            self.workspace.prepare(key.file);
            let view = self.workspace.view(key.file).ok_or_else(Error::internal_error)?;
            let candidates = view
                .dependents
                .iter()
                .chain([&view.kb])
                .map(|kb| Evaluable::new(view.sources, kb, header.file));
            match candidates.find_or_last(|it| it.is_ok()).ok_or_else(Error::internal_error)? {
                Ok(evaluable) => {
                    plan.coverage.iter_mut().for_each(|it| it.include(*evaluable));
                    plan.batches.push(
                        self.batch(evaluable.kb, Arc::new(Edition::new(*evaluable)), |it| open.remove(it)),
                    );
                }
                Err(error) => {
                    let reason = self.refusal(error).message;
                    let blocked =
                        tests_in(view.sources, key.file).into_iter().filter(|(key, _)| open.remove(key));
                    let blocked = blocked
                        .map(|(key, header)| {
                            (
                                key,
                                Judged::new(view.sources, TestResult::not_run(header, reason.to_string()), 0),
                            )
                        })
                        .collect_vec();
                    blocked.into_iter().for_each(|(key, judged)| self.judge(key, judged));
                }
            }
        }
        Ok(plan)
    }

    fn judge(&mut self, test: TestKey, judged: Judged) {
        self.mark_tests_of(test.file);
        self.reviews.board.insert(test, judged);
    }

    pub fn mark_tests_of(&mut self, file: FileId) {
        self.reviews.tests_changed = true;
        match self.documents.get_mut(&file) {
            Some(document) => document.needs_diagnostics = true,
            None => drop(self.reviews.to_mark.insert(file)),
        }
    }

    /// With `only` nothing, all of the workspace.
    pub fn tests_reply(&self, only: Option<&FxHashSet<TestKey>>, coverage: Option<Coverage>) -> TestsReply {
        let (sources, converter) = (self.workspace.sources(), self.converter());
        let location = |id| converter.location(sources.location(id));
        let tests =
            self.all_tests().into_iter().filter(|(key, _)| only.is_none_or(|it| it.contains(key))).map(
                |(key, header)| {
                    let judged = self.reviews.board.get(&key);
                    let error = judged.and_then(|it| it.error.clone()).map(|message| TestFailure {
                        location: location(header),
                        message,
                        details: String::new(),
                    });
                    let unmet = judged.into_iter().flat_map(|it| &it.failures).map(|it| TestFailure {
                        location: location(it.find(sources, header).unwrap_or(header)),
                        message: it.message.clone(),
                        details: it.details.clone(),
                    });
                    TestEntry {
                        id: key.id(),
                        name: test_name(sources, header),
                        location: location(header),
                        status: judged.map(|it| it.status.name()),
                        milliseconds: judged.map_or(0.0, |it| it.duration.as_secs_f64() * 1e3),
                        failures: error.into_iter().chain(unmet).collect(),
                    }
                },
            );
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

/// It ends at an edit, after which a failure could not be put into words.
pub fn run_batch(shared: &Shared, batch: &TestBatch, cancel: &Cancel, coverage: Option<&Coverage>) {
    let (mut solver, budget) =
        (run::solver(batch.limits.megabytes), || Budget::new(batch.limits.seconds, cancel.clone()));
    for (key, header, test) in &batch.tests {
        let program = batch.edition.program(*test);
        let trial = Trial::new(&mut solver, &program, &budget());
        // At a limit, coverage only shows less.
        let _ =
            coverage.filter(|_| trial.breaches.is_ok()).map(|it| it.add(&mut solver, &program, &budget()));
        let mut state = shared.state.lock();
        if cancel.is_cancelled() || !state.is_fresh(batch) {
            return;
        }
        let sources = state.workspace.sources();
        let result =
            TestResult::new(*header, &trial, &Narrator { sources, program: &program, reader: header.file });
        let judged = Judged::new(sources, result, batch.edition.fingerprint(*test));
        let is_news = judged.status != dlpi_api::internal::testing::TestStatus::Pass
            || batch.tests.last().is_some_and(|it| it.0 == *key);
        state.judge(key.clone(), judged);
        parking_lot::MutexGuard::unlock_fair(state);
        if is_news {
            shared.news.notify_one();
        }
    }
}
