//! Evaluates one object for the editor. It has all that it needs, so it runs without any lock.

use std::sync::Arc;

use dlpi_model::{AnswerSet, Name, ObjectId, Program};
use dlpi_solver::{Cancel, Solver};
use itertools::Itertools;

use super::difference::Difference;
use super::evaluated::{Evaluated, Likeness};
use super::outcome::{EvaluationLimits, Outcome, Shelf};

/// A result does not wait longer than this for the parent that it is compared with.
const PARENT_SECONDS: f64 = 1.0;

pub(crate) enum Parent {
    Known(Arc<Outcome>),
    Unknown(Box<Program>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Usual,
    /// Solves again what stopped at a limit, since the user asks for it.
    Insisting,
    /// Takes the whole time limit to find what is to blame.
    Blaming,
}

pub struct Evaluation {
    pub(crate) object: ObjectId,
    pub(crate) program: Program,
    pub(crate) parents: Vec<Parent>,
    pub(crate) effort: Effort,
}

pub struct Finished {
    pub object: ObjectId,
    pub(crate) program: Program,
    pub evaluated: Evaluated,
    /// For each of the outcome's traces.
    pub(crate) likenesses: Vec<Likeness>,
    /// The object's own outcome and those of its parents, for the next run.
    pub(crate) reusable: Vec<(Option<Name>, Arc<Outcome>)>,
    /// Of its answer sets, beyond what they share with a parent's.
    pub(crate) bytes: usize,
}

impl Evaluation {
    /// Of the objects that it solves.
    pub fn names(&self) -> impl Iterator<Item = Option<&Name>> {
        let parents = self.parents.iter().filter_map(|parent| match parent {
            Parent::Known(_) => None,
            Parent::Unknown(program) => Some(program.name()),
        });
        parents.chain([self.program.name()])
    }

    pub fn run(
        self,
        solver: &mut Solver,
        shelf: &Shelf,
        limits: EvaluationLimits,
        cancel: &Cancel,
    ) -> Finished {
        let Evaluation { object, program, parents, effort } = self;
        let known =
            shelf.find(&program, limits).filter(|it| it.ending.is_ok() || effort != Effort::Insisting);
        let outcome = known.unwrap_or_else(|| Arc::new(Outcome::new(solver, &program, limits, cancel)));
        if effort == Effort::Blaming {
            outcome.seek_blame(solver, &program, cancel);
        }
        let mut reusable =
            Vec::from_iter(outcome.is_repeatable().then(|| (program.name().cloned(), outcome.clone())));
        let parents = parents.iter().filter(|_| outcome.is_complete()).map(|parent| match parent {
            Parent::Known(outcome) => outcome.clone(),
            Parent::Unknown(program) => {
                let outcome = shelf.find(program, limits).unwrap_or_else(|| {
                    Arc::new(Outcome::within(PARENT_SECONDS, solver, program, limits, cancel))
                });
                let is_whole = outcome.ending.is_ok() && outcome.trace.is_some();
                reusable.extend(is_whole.then(|| (program.name().cloned(), outcome.clone())));
                outcome
            }
        });
        let parents = parents.collect_vec();
        reusable.iter().for_each(|(_, outcome)| shelf.put(outcome));
        let inherited = parents.first().and_then(|parent| parent.whole.first());
        let size =
            |set: &AnswerSet| inherited.map_or_else(|| set.size_in_bytes(), |other| set.size_beside(other));
        let bytes = outcome.whole.iter().map(size).sum();
        let difference = Difference::new(&outcome, &parents.iter().map(|it| &it.solved).collect_vec());
        let evaluated = Evaluated::new(outcome, &program, difference);
        let likenesses = evaluated.outcome.traces().map(|trace| evaluated.likeness(trace)).collect();
        Finished { object, program, evaluated, likenesses, reusable, bytes }
    }
}
