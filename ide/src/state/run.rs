//! One round of evaluation for one document.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use dlpi_model::{FileId, ObjectId};
use dlpi_solver::Cancel;

use crate::evaluation::outcome::EvaluationLimits;

/// Dropping a run cancels it.
pub struct Run {
    pub id: u64,
    pub file: FileId,
    /// A command waits for it and does its work, so an edit or a save leaves it alone.
    pub is_requested: bool,
    pub cancel: Cancel,
    /// By the clock of the host.
    pub started: Duration,
    pub total: usize,
    pub done: usize,
    pub pending: BTreeSet<ObjectId>,
    pub urgent: VecDeque<ObjectId>,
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
    pub file: FileId,
    pub revision: u64,
    pub limits: EvaluationLimits,
    pub cancel: Cancel,
}
