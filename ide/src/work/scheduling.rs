//! Hands out the work in the background, a step at a time, and takes in what comes of it.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::BaseId;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::tasks::test::trial::{TestResult, TestStatus, Trial};
use dlpi_model::{ObjectId, Program, StatementId, scope};
use dlpi_solver::{Budget, Cancel, DEFAULT_ROWS};
use itertools::Itertools;

use super::saving::VersionPair;
use crate::evaluation::evaluated::Evaluated;
use crate::evaluation::job::{Effort, Evaluation, Finished};
use crate::evaluation::test_board::{Judged, TestKey};
use crate::state::agenda::{Headway, Priority, Underway, Urgency};
use crate::state::base::RESULT_BYTES;
use crate::state::editor::{Editor, Wake, guarded};
use crate::state::run::{Chore, Motive, Ticket};
use crate::state::workbench::Workbench;

/// Each keeps its knowledge base analysed. While so many have objects left, no other is planned.
const MOST_RUNS: usize = 100;

enum Job {
    Evaluate(Chore, Evaluation),
    Test(TestKey, StatementId, Program),
    Compare(VersionPair),
}

enum Turn {
    /// There is nothing to do before that time has passed, unless something changes.
    Wait(Duration),
    Done,
    Start {
        id: u64,
        ticket: Ticket,
        job: Box<Job>,
        is_in_view: bool,
    },
}

/// The next job of one kind, from the run with that id unless it is a comparison.
struct Bid {
    priority: Priority,
    base: BaseId,
    run: Option<u64>,
}

impl Workbench {
    pub(crate) fn has_new_work(&self) -> bool {
        let agenda = &self.agenda;
        !agenda.due.is_empty()
            || !agenda.unsurveyed.is_empty()
            || agenda.background().next().is_some()
            || self.round.as_ref().is_some_and(|round| !round.waiting.is_empty())
    }

    pub fn headway(&mut self) -> Vec<Headway> {
        self.agenda.headway(self.host.now())
    }

    /// The best of each urgency, the most urgent first.
    fn bids(&self, now: Duration) -> Vec<Bid> {
        let of_runs = self.agenda.background().flat_map(|run| {
            let kinds = [
                (Urgency::InView, run.in_view.is_empty()),
                (Urgency::Test, run.tests.is_empty()),
                (Urgency::Object, run.objects.is_empty()),
                (Urgency::Slow, run.slow.is_empty()),
            ];
            kinds
                .into_iter()
                .filter(|(_, is_empty)| !is_empty)
                .map(|(urgency, _)| (urgency, run.base, Some(run.id)))
        });
        let all = of_runs.chain(self.comparable(now).map(|(urgency, base)| (urgency, base, None)));
        let all = all.map(|(urgency, base, run)| Bid {
            priority: (urgency, Reverse(self.attention(base))),
            base,
            run,
        });
        all.sorted_by_key(|bid| bid.priority)
            .dedup_by(|left, right| left.priority.0 == right.priority.0)
            .collect()
    }

    /// `now` may lie ahead, to skip the waits that only leave time for other threads and for the user.
    fn next_step(&mut self, now: Duration) -> Turn {
        let (bids, in_view) = (self.bids(now), self.agenda.moment_in_view(now));
        let is_urgent = bids.first().is_some_and(|bid| bid.priority.0 <= Urgency::Test);
        let has_room = self.agenda.background().filter(|run| !run.objects.is_empty()).count() < MOST_RUNS;
        let due = || self.agenda.due.keys().copied().find(|base| !self.awaits_table(*base));
        if let Some(base) = (!is_urgent && in_view.is_none() && has_room).then(due).flatten() {
            self.plan(base);
            self.free_what_is_idle();
            return Turn::Done;
        }
        let mut waits = Vec::from_iter(in_view.into_iter().chain(self.round_closes_in(now)));
        for bid in bids {
            match self.agenda.admit(bid.priority, now, self.host.cores()) {
                Ok(()) => return self.start(bid).unwrap_or(Turn::Done),
                Err(wait) => waits.push(wait),
            }
        }
        match in_view.map_or_else(|| self.survey_next(now), Err) {
            Ok(()) => Turn::Done,
            Err(wait) => Turn::Wait(waits.into_iter().fold(wait, Duration::min)),
        }
    }

    /// Nothing if there turns out to be nothing to do.
    fn start(&mut self, Bid { priority, base, run }: Bid) -> Option<Turn> {
        let (job, outer) = match run {
            Some(run) => (self.take_job(run, priority.0)?, self.agenda.run_mut(run)?.cancel.clone()),
            None => (Job::Compare(self.take_comparison(base)?), self.round.as_ref()?.cancel.clone()),
        };
        let (id, cancel) = (self.agenda.new_id(), Budget::new(&self.host, 0.0, outer).part().cancel);
        let (since, is_comparison) = (self.host.now(), run.is_none());
        self.agenda.underway.push(Underway {
            id,
            base,
            is_comparison,
            priority,
            since,
            cancel: cancel.clone(),
        });
        let (ticket, is_in_view) =
            (self.ticket(run.unwrap_or(0), base, cancel), priority.0 == Urgency::InView);
        Some(Turn::Start { id, ticket, job: Box::new(job), is_in_view })
    }

    fn take_job(&mut self, id: u64, urgency: Urgency) -> Option<Job> {
        let is_full = urgency == Urgency::Object && !self.make_room_for_results();
        let run = self.agenda.run_mut(id)?;
        let (base, left) = (run.base, run.objects.len());
        let chore = match urgency {
            Urgency::InView => {
                run.in_view.pop_front().filter(|object| run.objects.remove(object)).map(Chore::Solve)
            }
            Urgency::Test => run.tests.pop_front(),
            Urgency::Slow => run.slow.pop_front(),
            _ if is_full => {
                (run.objects, run.in_view) = Default::default();
                self.state_mut(base).skipped += left;
                self.mark_results_of(base);
                self.count_done(id, left);
                return None;
            }
            _ => run.objects.pop_first().map(Chore::Solve),
        }?;
        let job = match chore {
            Chore::Solve(object) => {
                self.job(base, object, Effort::Usual).map(|job| Job::Evaluate(chore, job))
            }
            Chore::Blame(object) => {
                self.job(base, object, Effort::Blaming).map(|job| Job::Evaluate(chore, job))
            }
            Chore::Test(test, _) if self.adopt_verdict(base, &test) => None,
            Chore::Test(test, header) => self.known_to_be_valid(base).map(|evaluable| {
                Job::Test(
                    test,
                    header,
                    evaluable.program(evaluable.kb.hierarchy.object_of(evaluable.sources, header)),
                )
            }),
        };
        if job.is_none() {
            self.count_done(id, 1);
        }
        job
    }

    /// If need be, the results of knowledge bases that nobody sees give way. What they have marked stays.
    fn make_room_for_results(&mut self) -> bool {
        let has_room = |bench: &Self| {
            bench.bases.values().map(|it| it.results.size_in_bytes()).sum::<usize>() <= RESULT_BYTES
        };
        if has_room(self) {
            return true;
        }
        let mut needed = self.in_use();
        needed.extend(
            self.agenda.runs.iter().map(|run| run.base).chain(self.agenda.unsurveyed.iter().copied()),
        );
        let idle = self.bases.iter_mut().filter(|(base, _)| !needed.contains(base));
        idle.for_each(|(_, state)| state.results = Default::default());
        has_room(self)
    }

    /// For one that has a run, or a current ticket.
    fn known_to_be_valid(&self, base: BaseId) -> Option<Evaluable<'_>> {
        let reader = self.project().get(base)?.main_file();
        Some(Evaluable::known_to_be_valid(self.sources(), self.workspace.built(base)?, reader))
    }

    pub(super) fn job(&self, base: BaseId, object: ObjectId, effort: Effort) -> Option<Evaluation> {
        Some(self.bases.get(&base)?.results.job(self.known_to_be_valid(base)?, object, effort))
    }

    pub(super) fn count_done(&mut self, id: u64, jobs: usize) {
        let Some(run) = self.agenda.run_mut(id) else { return };
        run.done += jobs;
        if !run.is_requested() {
            self.agenda.spell.iter_mut().for_each(|(.., done)| *done += jobs);
            self.agenda.runs.retain(|run| run.is_requested() || run.done < run.total);
        }
    }

    /// Keeps a result, and shows it if the text is still what it was made from.
    pub(super) fn accept(&mut self, ticket: &Ticket, finished: Finished) {
        let (base, object) = (ticket.base, finished.object);
        let is_current = self.is_current(ticket) && !ticket.cancel.is_cancelled();
        let Some(blueprint) =
            self.project().get(base).filter(|_| ticket.limits == self.settings_of(base).limits)
        else {
            return;
        };
        let header = self.workspace.built(base).and_then(|kb| kb.hierarchy.object(object));
        let reader = header.map_or(blueprint.main_file(), |named| named.id.file);
        if is_current && self.bases.get(&base).is_some_and(|state| state.results.lags()) {
            self.follow(base);
        }
        let results = &mut self.bases.entry(base).or_default().results;
        let is_marked =
            finished.evaluated.is_marked() || results.get(object).is_some_and(Evaluated::is_marked);
        let lacks_blame = finished.evaluated.outcome.awaits_blame();
        results.accept(finished, is_current.then(|| (self.workspace.sources(), reader)));
        self.refresh.results |= is_current;
        if is_current && (is_marked || !self.presentation.inlay_hints) {
            self.mark_results_of(base);
        }
        if is_current && lacks_blame {
            let run = self.agenda.background().find(|run| run.base == base).map(|run| run.id);
            let run = run.unwrap_or_else(|| self.start_run(base, 0, Motive::Blame).id);
            self.agenda.run_mut(run).into_iter().for_each(|run| {
                run.total += 1;
                run.slow.push_back(Chore::Blame(object));
            });
        }
    }

    /// Nothing after an edit, when a failure could not be put into words.
    pub(super) fn judge(
        &mut self,
        ticket: &Ticket,
        (test, header): (&TestKey, StatementId),
        program: &Program,
        trial: &Trial,
    ) -> Option<TestStatus> {
        (self.is_current(ticket) && !ticket.cancel.is_cancelled()).then_some(())?;
        let (sources, project) = (self.workspace.sources(), self.workspace.project());
        let result = TestResult::new(header, trial, &Narrator { sources, program, reader: header.file });
        let judged = Arc::new(Judged::new(sources, result, program.fingerprint(), self.workspace.clock()));
        self.board.insert(project, test, &judged);
        self.mark_tests_of(test.file);
        Some(judged.status)
    }

    /// A chore that has had to make way waits with the slow ones. Returns whether the user should be told at once.
    fn end_job(&mut self, id: u64, ticket: &Ticket, chore: Option<Chore>) -> bool {
        let job = self.agenda.underway.extract_if(.., |job| job.id == id).next();
        let was_in_view = job.is_some_and(|job| job.priority.0 == Urgency::InView);
        match (self.agenda.run_mut(ticket.run), chore.filter(|_| ticket.cancel.is_cancelled())) {
            (Some(run), Some(chore)) => run.slow.push_back(chore),
            _ => self.count_done(ticket.run, 1),
        }
        // The front end's own timer covers the results in between.
        self.agenda.background().next().is_none()
            || (was_in_view && self.agenda.run_mut(ticket.run).is_none_or(|run| run.in_view.is_empty()))
    }
}

impl Editor {
    /// Does one piece of work. Returns how long to wait before the next call, unless [`Wake::Work`] comes first.
    pub fn work_next(&self) -> Duration {
        self.step(Duration::ZERO)
    }

    /// Does all that waits, for a front end that has no threads to do it.
    pub fn catch_up(&self) {
        self.read_tables();
        while self.step(Duration::from_secs(3_600)).is_zero() {}
    }

    fn step(&self, ahead: Duration) -> Duration {
        let step = guarded(|| self.lock_and_yield(|bench| bench.next_step(self.host.now() + ahead)));
        match step.unwrap_or(Turn::Done) {
            Turn::Wait(pause) => return pause.max(Duration::from_millis(1)),
            Turn::Done => [Wake::Work, Wake::News].into_iter().for_each(&self.wake),
            // In one scope, so that the next job and the user need not wait while the values of this one are freed.
            Turn::Start { id, ticket, job, is_in_view } => scope(|| {
                if let (Job::Evaluate(_, evaluation), true) = (&*job, is_in_view) {
                    evaluation.names().for_each(|name| self.memo.favour(name));
                }
                let (chore, is_news) = guarded(|| self.carry_out(*job, &ticket)).unwrap_or_default();
                if self.lock_and_yield(|bench| bench.end_job(id, &ticket, chore)) || is_news {
                    [Wake::Work, Wake::News].into_iter().for_each(&self.wake);
                } else if is_in_view {
                    (self.wake)(Wake::Work);
                }
            }),
        }
        Duration::ZERO
    }

    /// Returns its chore, and whether the user should be told at once.
    fn carry_out(&self, job: Job, ticket: &Ticket) -> (Option<Chore>, bool) {
        match job {
            Job::Evaluate(chore, evaluation) => {
                let finished = self.evaluate(evaluation, ticket);
                self.lock_and_yield(|bench| bench.accept(ticket, finished));
                (Some(chore), false)
            }
            Job::Test(test, header, program) => {
                let trial = self.with_solver(ticket.limits.megabytes, |it| {
                    Trial::new(it, &program, DEFAULT_ROWS, &self.budget(ticket))
                });
                let status =
                    self.lock_and_yield(|bench| bench.judge(ticket, (&test, header), &program, &trial));
                (Some(Chore::Test(test, header)), status != Some(TestStatus::Pass))
            }
            Job::Compare(comparison) => {
                self.compare(comparison, ticket);
                (None, true)
            }
        }
    }

    pub(super) fn evaluate(
        &self,
        evaluation: Evaluation,
        Ticket { limits, cancel, .. }: &Ticket,
    ) -> Finished {
        self.with_solver(limits.megabytes, |solver| evaluation.run(solver, &self.shelf, *limits, cancel))
    }

    pub(super) fn budget(&self, ticket: &Ticket) -> Budget {
        Budget::new(&self.host, ticket.limits.seconds, Cancel::clone(&ticket.cancel))
    }
}
