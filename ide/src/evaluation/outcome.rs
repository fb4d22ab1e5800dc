//! What a program comes to. It names rules by their index, so it outlives edits elsewhere.

use std::ops::Deref;
use std::sync::{Arc, OnceLock, Weak};

use dlpi_engine::narration::highlights::Highlights;
use dlpi_engine::narration::inputs::lacking_rows;
use dlpi_engine::tasks::solve::Solved;
use dlpi_model::{AnswerSet, Program, Shown};
use dlpi_solver::explain::{Extent, RuleTrace, Trace};
use dlpi_solver::{Blame, Budget, Cancel, Ending, Filter, Options, ShowDirectives, SolveError, Solver};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::bottleneck::Bottleneck;

/// Each is 0 for no limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvaluationLimits {
    pub seconds: f64,
    pub megabytes: usize,
    pub answer_sets: usize,
}

const TRACED: Extent = Extent { examples: 4, counted: 100 };
const BYTES_PER_OBJECT: usize = 32 << 20;
/// A result waits no longer than this for its blame, which may follow later.
const SECONDS_FOR_BLAME: f64 = 0.5;

#[derive(Debug)]
pub struct Outcome {
    pub fingerprint: u64,
    limits: EvaluationLimits,
    /// With the answer sets as `#show` has them.
    pub solved: Solved,
    /// The same answer sets, with nothing hidden.
    pub whole: Vec<AnswerSet>,
    pub highlights: Highlights,
    /// "no row for `today`", if an input that takes one has none.
    pub lacking: Option<String>,
    pub bottleneck: Option<Bottleneck>,
    /// Absent if a limit came first.
    pub trace: Option<Trace>,
    /// Unset while it is still to be sought. Nothing if there is an answer set, or a limit came first.
    pub blame: OnceLock<Option<Blame>>,
}

impl Deref for Outcome {
    type Target = Solved;

    fn deref(&self) -> &Solved {
        &self.solved
    }
}

impl Outcome {
    pub(crate) fn new(
        solver: &mut Solver,
        program: &Program,
        limits: EvaluationLimits,
        cancel: &Cancel,
    ) -> Outcome {
        Outcome::within(limits.seconds, solver, program, limits, cancel)
    }

    /// With another time limit.
    pub(crate) fn within(
        seconds: f64,
        solver: &mut Solver,
        program: &Program,
        limits: EvaluationLimits,
        cancel: &Cancel,
    ) -> Outcome {
        let host = solver.resources().host.clone();
        let budget = || Budget::new(&host, seconds, cancel.clone());
        // One more than the limit tells a search that was cut short from one that just fits.
        let most = if limits.answer_sets == 0 { 0 } else { limits.answer_sets.saturating_add(1) };
        let has_room = |kept, bytes| bytes <= BYTES_PER_OBJECT && kept + 1 != most;
        let filter = Filter { show: ShowDirectives::Deferred, ..Filter::default() };
        let options = Options { most, filter, ..Options::default() };
        let (Solved { sets, cost, ending }, profile) =
            solver.profiled(|solver| Solved::collect(solver, program, &options, &budget(), has_room));
        let bottleneck = Bottleneck::find(profile, solver, program, &budget());
        let trace = if sets.is_empty() { None } else { Trace::new(program, &sets, TRACED, &budget()).ok() };
        let blame = match ending {
            Ok(Ending::NoAnswerSet) => {
                let found = solver.blame(program, &budget().within(SECONDS_FOR_BLAME));
                found.map_or_else(|_| OnceLock::new(), |blame| Some(blame).into())
            }
            _ => None.into(),
        };
        let (shown, whole) = (Shown::by(program), sets);
        let sets: Vec<AnswerSet> = whole.iter().map(|set| shown.part_of(set)).collect();
        Outcome {
            whole,
            limits,
            fingerprint: program.fingerprint(),
            lacking: lacking_rows(program),
            highlights: Highlights::new(program, &sets),
            solved: Solved { sets, cost, ending: budget().check().and(ending) },
            bottleneck,
            trace,
            blame,
        }
    }

    pub fn awaits_blame(&self) -> bool {
        self.blame.get().is_none()
    }

    pub(crate) fn seek_blame(&self, solver: &mut Solver, program: &Program, cancel: &Cancel) {
        let budget = Budget::new(&solver.resources().host, self.limits.seconds, cancel.clone());
        match self.awaits_blame().then(|| solver.blame(program, &budget)) {
            None | Some(Err(SolveError::Cancelled)) => {}
            Some(found) => drop(self.blame.set(found.ok())),
        }
    }

    /// Whether solving the same program with the same limits would end the same way.
    pub(crate) fn is_repeatable(&self) -> bool {
        self.ending.as_ref().map_or_else(SolveError::is_limit, |_| true)
    }

    /// Of the rules with an overridden instance.
    pub(crate) fn traces(&self) -> impl Iterator<Item = &RuleTrace> {
        self.trace.iter().flat_map(|trace| &trace.rules)
    }
}

/// The outcomes that some knowledge base still has, by their fingerprints. An object that several hold is solved once.
#[derive(Default)]
pub struct Shelf(Mutex<FxHashMap<u64, Weak<Outcome>>>);

impl Shelf {
    pub(crate) fn find(&self, program: &Program, limits: EvaluationLimits) -> Option<Arc<Outcome>> {
        let fingerprint = program.fingerprint();
        self.0.lock().get(&fingerprint)?.upgrade().filter(|outcome| outcome.limits == limits)
    }

    pub(crate) fn put(&self, outcome: &Arc<Outcome>) {
        let all = &mut *self.0.lock();
        if all.len() == all.capacity() {
            all.retain(|_, outcome| outcome.strong_count() > 0);
            all.reserve(all.len());
        }
        all.insert(outcome.fingerprint, Arc::downgrade(outcome));
    }
}
