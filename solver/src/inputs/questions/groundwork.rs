//! What the questions about one program start from.

use dlpi_model::{Declaration, Literal, Program, Rule, StatementId};

use crate::inputs::classes::{Classes, Variation};
use crate::inputs::dependence::Dependence;
use crate::inputs::explorer::Explorer;
use crate::inputs::sketch::Sketcher;
use crate::inputs::space::Picks;
use crate::inputs::terms::{atom, fact, forbid, holds};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::solver::Solver;

pub(super) struct Groundwork {
    /// Without rows for the inputs that are varied.
    pub policy: Program,
    pub sketch: Program,
    pub classes: Classes,
    sketcher: Sketcher,
}

impl Groundwork {
    pub fn new(
        solver: &Solver,
        (policy, inputs): (Program, &[Declaration]),
        rows: usize,
        probes: impl Fn(&Program) -> Vec<(StatementId, Rule)>,
        budget: &Budget,
    ) -> Result<Groundwork, SolveError> {
        let variation =
            Variation { policies: &[&policy], inputs, rows, stored: &[], compared: &Default::default() };
        let classes = solver.classes(&variation, budget)?;
        Ok(Groundwork::of(policy, inputs, classes, probes))
    }

    pub fn of(
        policy: Program,
        inputs: &[Declaration],
        classes: Classes,
        probes: impl Fn(&Program) -> Vec<(StatementId, Rule)>,
    ) -> Groundwork {
        let mut sketcher = Sketcher::new(inputs);
        Groundwork { sketch: sketcher.sketch(&policy, |_| false, probes), policy, classes, sketcher }
    }

    pub fn explorer(&self, solver: &Solver, budget: &Budget) -> Explorer<'_> {
        Explorer::new(
            solver,
            &self.policy,
            (&self.classes.space, &self.classes.summed),
            &self.sketcher.extracts,
            budget,
        )
    }

    pub fn facts(&self, picks: &Picks) -> Vec<Literal> {
        self.classes.space.facts(picks)
    }

    /// The ordinary program with this input.
    pub fn with(&self, picks: &Picks) -> Program {
        self.policy.with_input(self.facts(picks).into_iter().map(fact))
    }

    /// Does something with that program. An error is about a rule of the policy.
    pub fn replay<T>(
        &self,
        picks: &Picks,
        work: impl FnOnce(&Program) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let program = self.with(picks);
        work(&program).map_err(|it| it.traced(&program, &self.policy))
    }
}

/// Constraints that leave only the answer sets of the program itself.
pub(super) fn no_breach(dependence: &Dependence) -> Vec<Rule> {
    dependence.breaches().map(|it| forbid([holds(atom(it.0.clone(), []))])).collect()
}
