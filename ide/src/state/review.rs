//! What the editor keeps for reviewing a save: the verdicts of tests, and the editions that it compares.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::{Edition, KnowledgeBase, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::tasks::diff::ObjectDiff;
use dlpi_model::{FileId, ObjectId, StatementId};
use dlpi_solver::Cancel;
use rustc_hash::FxHashMap;
use url::Url;

use crate::evaluation::outcome::EvaluationLimits;
use crate::evaluation::test_board::{TestBoard, TestKey};

/// Tests of one knowledge base, with all that it takes to run them without the lock.
pub struct TestBatch {
    pub edition: Arc<Edition>,
    pub root: FileId,
    pub files: Vec<FileId>,
    pub revision: u64,
    pub limits: EvaluationLimits,
    pub tests: Vec<(TestKey, StatementId, ObjectId)>,
}

/// The work that opening or saving a file has asked for.
pub struct Review {
    pub cancel: Cancel,
    pub limits: EvaluationLimits,
    pub batches: Vec<TestBatch>,
    /// Each knowledge base before the save, and after it.
    pub editions: Vec<[Arc<Edition>; 2]>,
}

#[derive(Default)]
pub struct Reviews {
    pub waiting: VecDeque<Review>,
    /// For each file, what ends its last review.
    pub cancels: FxHashMap<FileId, Cancel>,
    /// By its root, each knowledge base as it was last saved without errors; nothing if it never was.
    pub saved: FxHashMap<FileId, Option<Arc<Edition>>>,
    /// The last keystroke since a review was asked for.
    pub typed_at: Option<Duration>,
    pub board: TestBoard,
    /// Of the last save, with whether the client is still to be told.
    pub changes: Option<(Vec<ObjectDiff>, bool)>,
    /// The files that are not open and whose failed tests the client has, and those to look at again.
    pub marked: FxHashMap<FileId, Url>,
    pub to_mark: BTreeSet<FileId>,
}

impl Reviews {
    pub fn stop(&mut self, only: Option<FileId>) {
        self.cancels
            .extract_if(|file, _| only.is_none_or(|only| only == *file))
            .for_each(|(_, cancel)| cancel.cancel());
        self.waiting.retain(|review| !review.cancel.is_cancelled());
    }
}

/// Nothing if the knowledge base has errors.
pub fn edition(sources: &Sources, kb: &KnowledgeBase) -> Option<Arc<Edition>> {
    Evaluable::new(sources, kb, kb.root()).ok().map(|it| Arc::new(Edition::new(*it)))
}
