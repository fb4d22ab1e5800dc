//! Finds tests, runs them, and keeps their verdicts.

use std::sync::Arc;

use dlpi_analysis::{Edition, KnowledgeBase};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::tasks::test::coverage::Coverage;
use dlpi_engine::tasks::test::trial::{TestResult, TestStatus, Trial};
use dlpi_model::{FileId, StatementId};
use dlpi_solver::{Budget, Cancel};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::cursor::test_at;
use crate::evaluation::test_board::{Judged, TestKey, tests_in};
use crate::state::editor::{Editor, Wake};
use crate::state::refusal::Refusal;
use crate::state::review::TestBatch;
use crate::state::workbench::Workbench;
use crate::views::request::Arguments;
use crate::views::tests::TWIN;

/// What a command has asked for.
pub struct TestPlan {
    pub tests: FxHashSet<TestKey>,
    pub batches: Vec<TestBatch>,
    pub coverage: Option<Coverage>,
}

impl Workbench {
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
            root: kb.root(),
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

    /// Those with the ids, or else the one at the position, or else those that the document bears on, or else all.
    fn wanted_tests(&mut self, arguments: &Arguments) -> Result<Vec<(TestKey, StatementId)>, Refusal> {
        let mut tests = self.all_tests();
        if let Some(ids) = &arguments.tests {
            let ids: FxHashSet<&str> =
                ids.iter().map(|it| it.rsplit_once(TWIN).map_or(it.as_str(), |it| it.0)).collect();
            tests.retain(|(key, _)| ids.contains(key.id().as_str()));
        } else if arguments.uri.is_some() {
            let file = self.document(arguments)?;
            let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
            let pointed = arguments
                .position
                .and_then(|it| view.kb.hierarchy.object(test_at(&view, self.locator().offset(file, it))?));
            tests.retain(|(_, header)| {
                pointed.map_or_else(
                    || view.widest().iter().any(|kb| kb.contains(header.file)),
                    |it| it.id == *header,
                )
            });
        }
        Ok(tests)
    }

    /// A test runs in each of the outermost knowledge bases that hold it. If all have errors, it runs in that of its own file.
    pub fn plan_tests(&mut self, arguments: &Arguments) -> Result<TestPlan, Refusal> {
        let wanted = self.wanted_tests(arguments)?;
        let tests: FxHashSet<TestKey> = wanted.iter().map(|(key, _)| key.clone()).collect();
        let (mut batches, mut blocked, mut planned) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut coverage = arguments.coverage.then(Coverage::default);
        for file in wanted.iter().map(|(key, _)| key.file).dedup() {
            self.workspace.prepare(file);
            let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
            let mut bases =
                view.widest().iter().map(|kb| (*kb, Evaluable::new(view.sources, kb, file))).collect_vec();
            let is_alone = !view.dependents.is_empty() && bases.iter().all(|it| it.1.is_err());
            if is_alone {
                bases = vec![(view.kb, Evaluable::new(view.sources, view.kb, file))];
            }
            for (kb, evaluable) in bases {
                match evaluable {
                    Ok(evaluable) if planned.insert(kb.root()) => {
                        coverage.iter_mut().for_each(|it| it.include(*evaluable));
                        let is_wanted = |it: &TestKey| tests.contains(it) && (!is_alone || it.file == file);
                        batches.push(self.batch(kb, Arc::new(Edition::new(*evaluable)), is_wanted));
                    }
                    Ok(_) => {}
                    Err(error) => blocked.push((file, kb.root(), self.excuse(error))),
                }
            }
            tests
                .iter()
                .filter(|it| is_alone && it.file == file)
                .for_each(|it| self.reviews.board.forget(it));
        }
        for (file, root, reason) in blocked {
            for (key, header) in wanted.iter().filter(|(key, _)| key.file == file) {
                // Without a program there is no fingerprint, but each knowledge base must keep a verdict of its own.
                let judged = Judged::new(
                    self.workspace.sources(),
                    TestResult::not_run(*header, reason.clone()),
                    root.0.into(),
                );
                self.judge(key.clone(), root, Arc::new(judged));
            }
        }
        coverage
            .iter_mut()
            .filter(|_| arguments.uri.is_none())
            .for_each(|it| self.include_untested(it, &planned));
        Ok(TestPlan { tests, batches, coverage })
    }

    /// The rules of a knowledge base without tests count as not reached.
    fn include_untested(&mut self, coverage: &mut Coverage, tested: &FxHashSet<FileId>) {
        let sources = self.workspace.sources();
        for root in
            sources.roots_of(&sources.ids().collect_vec()).into_iter().filter(|it| !tested.contains(it))
        {
            self.workspace.prepare(root);
            let evaluable =
                self.workspace.view(root).and_then(|view| Evaluable::new(view.sources, view.kb, root).ok());
            evaluable.inspect(|it| coverage.include(**it));
        }
    }

    fn judge(&mut self, test: TestKey, root: FileId, judged: Arc<Judged>) {
        self.mark_tests_of(test.file);
        self.reviews.board.insert(test, root, judged);
    }

    pub fn mark_tests_of(&mut self, file: FileId) {
        self.refresh.tests = true;
        match self.documents.get_mut(&file) {
            Some(document) => document.needs_diagnostics = true,
            None => drop(self.reviews.to_mark.insert(file)),
        }
    }
}

impl Editor {
    /// A test that means the same in several knowledge bases runs once.
    pub(super) fn run_batches(&self, batches: &[TestBatch], cancel: &Cancel, coverage: Option<&Coverage>) {
        let mut known = FxHashMap::default();
        batches.iter().for_each(|batch| self.run_batch(batch, cancel, coverage, &mut known));
        if batches.iter().any(|it| !it.tests.is_empty()) {
            self.change(|bench| bench.reviews.board.prune(bench.workspace.sources()));
        }
    }

    /// It ends at an edit, after which a failure could not be put into words.
    fn run_batch<'a>(
        &self,
        batch: &'a TestBatch,
        cancel: &Cancel,
        coverage: Option<&Coverage>,
        known: &mut FxHashMap<(&'a TestKey, u64), Arc<Judged>>,
    ) {
        let (mut solver, budget) = (self.solver(batch.limits.megabytes), || {
            Budget::new(&self.host, batch.limits.seconds, cancel.clone())
        });
        for (key, header, test) in &batch.tests {
            let fingerprint = batch.edition.fingerprint(*test);
            let tried = (!known.contains_key(&(key, fingerprint))).then(|| {
                let program = batch.edition.program(*test);
                let trial = Trial::new(&mut solver, &program, &budget());
                // At a limit, coverage only shows less.
                let _ = coverage
                    .filter(|_| trial.breaches.is_ok())
                    .map(|it| it.add(&mut solver, &program, &budget()));
                (program, trial)
            });
            let status = self.lock_and_yield(|bench| {
                (!cancel.is_cancelled() && bench.is_fresh(batch)).then_some(())?;
                if let Some((program, trial)) = tried {
                    let sources = bench.workspace.sources();
                    let result = TestResult::new(
                        *header,
                        &trial,
                        &Narrator { sources, program: &program, reader: header.file },
                    );
                    known.insert((key, fingerprint), Arc::new(Judged::new(sources, result, fingerprint)));
                }
                let judged = &known[&(key, fingerprint)];
                bench.judge(key.clone(), batch.root, judged.clone());
                Some(judged.status)
            });
            match status {
                None => return,
                Some(TestStatus::Pass) => {}
                Some(_) => (self.wake)(Wake::News),
            }
        }
    }
}
