//! The evaluation of one knowledge base at one revision.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use dlpi_analysis::BaseId;
use dlpi_model::{ObjectId, StatementId};
use dlpi_solver::Cancel;

use crate::evaluation::outcome::EvaluationLimits;
use crate::evaluation::test_board::TestKey;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Motive {
    /// A command waits for it and does its work, so an edit or a save leaves it alone.
    Requested,
    /// It only finds the blame that a command did not wait for.
    Blame,
    /// A file has been opened, and closing it ends the run.
    Opening,
    Change,
}

#[derive(Clone)]
pub enum Chore {
    Solve(ObjectId),
    Blame(ObjectId),
    Test(TestKey, StatementId),
}

/// Dropping a run cancels it.
pub struct Run {
    pub id: u64,
    pub base: BaseId,
    pub motive: Motive,
    pub cancel: Cancel,
    /// By the clock of the host.
    pub started: Duration,
    pub total: usize,
    pub done: usize,
    pub objects: BTreeSet<ObjectId>,
    /// Those of `objects` that come first.
    pub in_view: VecDeque<ObjectId>,
    pub tests: VecDeque<Chore>,
    /// What is known to take long.
    pub slow: VecDeque<Chore>,
}

impl Run {
    pub fn is_requested(&self) -> bool {
        self.motive == Motive::Requested
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// What ties a job to the text that it was made from.
#[derive(Clone)]
pub struct Ticket {
    pub run: u64,
    pub base: BaseId,
    pub revision: u64,
    pub limits: EvaluationLimits,
    pub cancel: Cancel,
}
