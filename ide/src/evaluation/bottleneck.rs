//! The rule that takes most of a slow evaluation.

use std::time::Duration;

use dlpi_engine::report::text::profile::by_statement;
use dlpi_model::Program;
use dlpi_solver::{Budget, Expense, Profile, Solver};

const SLOW: Duration = Duration::from_secs(1);
/// A result waits no longer for the estimate of what was left to search.
const SECONDS_FOR_ESTIMATES: f64 = 0.5;

#[derive(Debug)]
pub struct Bottleneck {
    pub rule: usize,
    pub expense: Expense,
    pub total: Duration,
}

impl Bottleneck {
    pub fn find(
        mut profile: Profile,
        solver: &Solver,
        program: &Program,
        budget: &Budget,
    ) -> Option<Bottleneck> {
        let total = Some(profile.total()).filter(|it| *it >= SLOW)?;
        if profile.grounding > total / 2 {
            solver.share_grounding(&mut profile, program, &budget.within(SECONDS_FOR_ESTIMATES));
        }
        let (_, rule, expense) = *by_statement(&profile, program).first()?;
        (expense.time > total / 2).then_some(Bottleneck { rule, expense, total })
    }
}
