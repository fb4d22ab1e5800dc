//! Evaluates one object for the editor. It has all that it needs, so it runs without any lock.

use std::sync::Arc;

use dlpi_model::{Name, ObjectId, Program};
use dlpi_solver::{Cancel, Solver};
use itertools::Itertools;

use super::difference::Difference;
use super::evaluated::{Evaluated, Likeness};
use super::outcome::{EvaluationLimits, Outcome};

/// A result does not wait longer than this for the parent that it is compared with.
const PARENT_SECONDS: f64 = 1.0;

/// A program with the outcome that its object had last time, which may still be right.
pub(crate) struct Pending(pub Program, pub Option<Arc<Outcome>>);

impl Pending {
    fn outcome(&self, solver: &mut Solver, limits: EvaluationLimits, cancel: &Cancel) -> Arc<Outcome> {
        let known = self.1.clone().filter(|outcome| outcome.fingerprint == self.0.fingerprint());
        known.unwrap_or_else(|| Arc::new(Outcome::new(solver, &self.0, limits, cancel)))
    }
}

pub(crate) enum Parent {
    Known(Arc<Outcome>),
    Unknown(Box<Pending>),
}

pub struct Evaluation {
    pub(crate) object: ObjectId,
    pub(crate) own: Pending,
    pub(crate) parents: Vec<Parent>,
}

pub struct Finished {
    pub object: ObjectId,
    pub(crate) program: Program,
    pub evaluated: Evaluated,
    /// For each of the outcome's traces.
    pub(crate) likenesses: Vec<Likeness>,
    /// The object's own outcome and those of its parents, for the next run.
    pub(crate) reusable: Vec<(Option<Name>, Arc<Outcome>)>,
}

impl Evaluation {
    /// Solves again what stopped at a limit, since the user asks for it.
    pub fn insisting(mut self) -> Evaluation {
        self.own.1.take_if(|outcome| outcome.ending.is_err());
        self
    }

    pub fn name(&self) -> Option<&Name> {
        self.own.0.name()
    }

    pub fn run(self, solver: &mut Solver, limits: EvaluationLimits, cancel: &Cancel) -> Finished {
        let outcome = self.own.outcome(solver, limits, cancel);
        let mut reusable =
            Vec::from_iter(outcome.is_repeatable().then(|| (self.name().cloned(), outcome.clone())));
        let parents = self.parents.iter().filter(|_| outcome.is_complete()).map(|parent| match parent {
            Parent::Known(outcome) => outcome.clone(),
            Parent::Unknown(task) => {
                let outcome =
                    task.outcome(solver, EvaluationLimits { seconds: PARENT_SECONDS, ..limits }, cancel);
                let is_whole = outcome.ending.is_ok() && outcome.trace.is_some();
                reusable.extend(is_whole.then(|| (task.0.name().cloned(), outcome.clone())));
                outcome
            }
        });
        let difference =
            Difference::new(&outcome, &parents.collect_vec().iter().map(|it| &it.solved).collect_vec());
        let evaluated = Evaluated::new(outcome, &self.own.0, difference);
        let likenesses = evaluated.outcome.traces().map(|trace| evaluated.likeness(trace)).collect();
        Finished { object: self.object, program: self.own.0, evaluated, likenesses, reusable }
    }
}
