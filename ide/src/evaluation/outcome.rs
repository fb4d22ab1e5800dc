//! What a program comes to. It names rules by their index, so it outlives edits elsewhere.

use std::ops::Deref;

use dlpi_engine::narration::highlights::Highlights;
use dlpi_engine::tasks::solve::Solved;
use dlpi_model::{AnswerSet, Program, Shown};
use dlpi_solver::explain::{Extent, RuleTrace, Trace};
use dlpi_solver::{Blame, Budget, Cancel, Ending, Filter, Options, ShowDirectives, SolveError, Solver};

/// Each is 0 for no limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvaluationLimits {
    pub seconds: f64,
    pub megabytes: usize,
    pub answer_sets: usize,
}

const TRACED: Extent = Extent { examples: 4, counted: 100 };
const BYTES_PER_OBJECT: usize = 32 << 20;

#[derive(Debug)]
pub struct Outcome {
    pub fingerprint: u64,
    /// With the answer sets as `#show` has them.
    pub solved: Solved,
    /// The same answer sets, with nothing hidden.
    pub whole: Vec<AnswerSet>,
    pub highlights: Highlights,
    /// Absent if a limit came first.
    pub trace: Option<Trace>,
    pub blame: Option<Blame>,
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
        let host = solver.resources().host.clone();
        let budget = || Budget::new(&host, limits.seconds, cancel.clone());
        // One more than the limit tells a search that was cut short from one that just fits.
        let most = if limits.answer_sets == 0 { 0 } else { limits.answer_sets.saturating_add(1) };
        let has_room = |kept, bytes| bytes <= BYTES_PER_OBJECT && kept + 1 != most;
        let Solved { sets, cost, ending } = Solved::collect(
            solver,
            program,
            &Options {
                most,
                filter: Filter { show: ShowDirectives::Deferred, ..Filter::default() },
                ..Options::default()
            },
            &budget(),
            has_room,
        );
        let trace = if sets.is_empty() { None } else { Trace::new(program, &sets, TRACED, &budget()).ok() };
        let blame =
            if ending == Ok(Ending::NoAnswerSet) { solver.blame(program, &budget()).ok() } else { None };
        let (shown, whole) = (Shown::by(program), sets);
        let sets: Vec<AnswerSet> = whole.iter().map(|set| shown.part_of(set)).collect();
        Outcome {
            whole,
            fingerprint: program.fingerprint(),
            highlights: Highlights::new(program, &sets),
            solved: Solved { sets, cost, ending: budget().check().and(ending) },
            trace,
            blame,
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
