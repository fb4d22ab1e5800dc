//! One round of evaluation for one document.

use std::collections::{BTreeSet, VecDeque};
use std::sync::LazyLock;
use std::time::Instant;

use dlpi_api::internal::{Cancel, Memo, Solver, WorkerCommand};
use dlpi_ide::outcome::EvaluationLimits;
use dlpi_model::{FileId, ObjectId};

/// Dropping a run cancels it.
pub struct Run {
    pub id: u64,
    pub file: FileId,
    /// A command waits for it and does its work, so an edit or a save leaves it alone.
    pub is_requested: bool,
    pub cancel: Cancel,
    pub started: Instant,
    pub total: usize,
    pub done: usize,
    pub is_announced: bool,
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

/// All share what they have worked out.
pub fn memo() -> Memo {
    static MEMO: LazyLock<Memo> = LazyLock::new(Memo::default);
    MEMO.clone()
}

pub fn worker(megabytes: usize) -> WorkerCommand {
    WorkerCommand::this_executable(megabytes, true)
}

pub fn solver(megabytes: usize) -> Solver {
    Solver::new(worker(megabytes), memo())
}
