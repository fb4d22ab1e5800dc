//! Collects what the solver finds.

use dlpi_model::{AnswerSet, Cost, Program};
use dlpi_solver::{Budget, Ending, Options, SolveError, Solver};

#[derive(Debug)]
pub struct Solved {
    pub sets: Vec<AnswerSet>,
    pub cost: Option<Cost>,
    pub ending: Result<Ending, SolveError>,
}

impl Solved {
    /// Keeps answer sets for as long as `has_room` says so, given those kept and their size in bytes.
    pub fn collect(
        solver: &mut Solver,
        program: &Program,
        options: &Options,
        budget: &Budget,
        has_room: impl Fn(usize, usize) -> bool,
    ) -> Solved {
        let (mut sets, mut cost, mut bytes, mut is_cut) = (Vec::new(), None, 0, false);
        let ending = solver.enumerate(program, options, budget, |set, found| {
            is_cut |= !has_room(sets.len(), bytes);
            if !is_cut {
                (bytes, cost) = (bytes + set.size_in_bytes(), found);
                sets.push(set);
            }
        });
        Solved { sets, cost, ending: ending.map(|ending| if is_cut { Ending::Truncated } else { ending }) }
    }

    pub fn is_complete(&self) -> bool {
        self.ending == Ok(Ending::Complete)
    }
}
