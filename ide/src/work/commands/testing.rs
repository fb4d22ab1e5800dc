//! `dlpi.test`.

use std::sync::Arc;

use dlpi_analysis::{BaseId, Edition};
use dlpi_engine::report::json;
use dlpi_engine::tasks::test::coverage::Coverage;
use dlpi_engine::tasks::test::trial::{TestStatus, Trial};
use dlpi_model::{ObjectId, StatementId};
use dlpi_solver::DEFAULT_ROWS;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::errand::Errand;
use crate::context::cursor::test_at;
use crate::evaluation::test_board::{TestKey, tests_of};
use crate::state::editor::{Editor, Wake};
use crate::state::refusal::Refusal;
use crate::state::run::Ticket;
use crate::state::workbench::Workbench;
use crate::views::replies::{TestsReply, Unevaluated};
use crate::views::request::Arguments;
use crate::views::tests::TWIN;
use crate::work::settling::meaning;

/// Tests of one knowledge base, with all that it takes to run them without the lock.
struct TestBatch {
    ticket: Ticket,
    edition: Arc<Edition>,
    tests: Vec<(TestKey, StatementId, ObjectId)>,
}

#[derive(Default)]
struct TestPlan {
    batches: Vec<TestBatch>,
    coverage: Option<Coverage>,
    /// The knowledge bases whose rules the coverage has, each with its meaning.
    covered: Vec<(BaseId, u64)>,
    unevaluated: Vec<Unevaluated>,
}

impl Workbench {
    /// Those with the ids, or else the one at the position, or else those that the file bears on, or else all. With the
    /// knowledge bases that hold them, and those without tests that count for the coverage.
    fn wanted_tests(&mut self, arguments: &Arguments) -> Result<(FxHashSet<TestKey>, Vec<BaseId>), Refusal> {
        let (mut tests, mut untested) = (self.all_tests(), self.project().bases().collect_vec());
        if let Some(ids) = &arguments.tests {
            let ids: FxHashSet<&str> =
                ids.iter().map(|it| it.rsplit_once(TWIN).map_or(it.as_str(), |it| it.0)).collect();
            tests.retain(|(key, _)| ids.contains(key.id().as_str()));
            untested.retain(|_| arguments.uri.is_none());
        } else if arguments.uri.is_some() || arguments.base.is_some() {
            let target = self.subject(arguments)?;
            let view = self.workspace.view_in(target.base, target.file).ok_or(Refusal::Fault(None))?;
            let pointed = arguments.position.and_then(|it| {
                view.kb.hierarchy.object(test_at(&view, self.locator().offset(view.file, it))?)
            });
            let neighbours: FxHashSet<_> = view.neighbours(&[view.file]).into_iter().collect();
            tests = self.all_tests();
            tests.retain(|(_, header)| {
                pointed.map_or_else(|| neighbours.contains(&header.file), |it| it.id == *header)
            });
            untested = self.project().holders(view.file).to_vec();
        }
        let holders = tests
            .iter()
            .map(|(key, _)| key.file)
            .dedup()
            .flat_map(|file| self.project().holders(file).to_vec());
        let bases = holders.chain(untested.into_iter().filter(|_| arguments.coverage)).unique().collect();
        Ok((tests.into_iter().map(|(key, _)| key).collect(), bases))
    }

    fn plan_tests(
        &mut self,
        wanted: &FxHashSet<TestKey>,
        bases: &[BaseId],
        run: &Ticket,
        plan: &mut TestPlan,
    ) {
        for &base in bases {
            self.workspace.build(base);
            self.follow(base);
            self.block(base, self.obstacle(base));
            let Some(reader) = self.project().get(base).map(|blueprint| blueprint.main_file()) else {
                continue;
            };
            match self.evaluable(base, reader) {
                Err(reason) => {
                    plan.unevaluated.push(Unevaluated { knowledge_base: self.label(base), reason })
                }
                Ok(evaluable) => {
                    let (sources, kb) = (evaluable.sources, evaluable.kb);
                    if let Some(coverage) = &mut plan.coverage {
                        coverage.include(*evaluable);
                        plan.covered.push((base, meaning(sources, kb)));
                    }
                    let tests = tests_of(sources, kb).into_iter().filter(|(key, _)| wanted.contains(key));
                    plan.batches.push(TestBatch {
                        ticket: self.ticket(run.run, base, run.cancel.clone()),
                        edition: Arc::new(Edition::new(*evaluable)),
                        tests: tests
                            .map(|(key, header)| (key, header, kb.hierarchy.object_of(sources, header)))
                            .collect(),
                    });
                }
            }
            self.free_what_is_idle();
        }
    }

    /// A test runs in each knowledge base that holds it.
    pub(super) fn test(&mut self, arguments: &Arguments) -> Result<Errand, Refusal> {
        let (wanted, bases) = self.wanted_tests(arguments)?;
        let mut plan =
            TestPlan { coverage: arguments.coverage.then(Coverage::default), ..TestPlan::default() };
        let run = bases.first().map(|base| self.request_run(*base, 1));
        run.iter().for_each(|run| self.plan_tests(&wanted, &bases, run, &mut plan));
        Ok(Errand::later(run.as_ref().map(|run| run.run), move |editor| {
            editor.run_batches(&plan.batches, plan.coverage.as_ref());
            editor.lock(|bench| match plan.batches.iter().all(|batch| bench.is_current(&batch.ticket)) {
                _ if run.is_some_and(|run| run.cancel.is_cancelled()) => {
                    Err(Refusal::failed("the tests were stopped"))
                }
                true => Ok(json::value(&bench.tested(&wanted, plan))),
                false => Err(Refusal::TextChanged),
            })
        }))
    }

    fn tested(&mut self, wanted: &FxHashSet<TestKey>, plan: TestPlan) -> TestsReply {
        if plan.coverage.is_some() {
            self.bases.values_mut().for_each(|state| state.covered = None);
            plan.covered
                .into_iter()
                .for_each(|(base, meaning)| self.state_mut(base).covered = Some((meaning, false)));
        }
        self.follow_edits();
        TestsReply {
            coverage: plan.coverage.map(|coverage| self.covered_rules(coverage)),
            not_evaluated: plan.unevaluated,
            ..self.tests_reply(Some(wanted))
        }
    }
}

impl Editor {
    /// A test that means the same in several knowledge bases runs once. It ends at an edit.
    fn run_batches(&self, batches: &[TestBatch], coverage: Option<&Coverage>) {
        let all = batches.iter().flat_map(|batch| batch.tests.iter().map(move |test| (batch, test)));
        let all = all.unique_by(|(batch, (key, _, test))| (key, batch.edition.fingerprint(*test)));
        for (TestBatch { ticket, edition, .. }, (key, header, test)) in all {
            let program = edition.program(*test);
            let trial = self.with_solver(ticket.limits.megabytes, |solver| {
                let trial = Trial::new(solver, &program, DEFAULT_ROWS, &self.budget(ticket));
                // At a limit, coverage only shows less.
                let _ = coverage
                    .filter(|_| trial.has_verdict())
                    .map(|it| it.add(solver, &program, DEFAULT_ROWS, &self.budget(ticket)));
                trial
            });
            match self.lock_and_yield(|bench| bench.judge(ticket, (key, *header), &program, &trial)) {
                None => return,
                Some(TestStatus::Pass) => {}
                Some(_) => (self.wake)(Wake::News),
            }
        }
    }
}
