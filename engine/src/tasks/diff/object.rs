//! What has changed in one object.

use std::hash::Hash;
use std::sync::OnceLock;

use dlpi_model::{AnswerSet, Name};
use dlpi_solver::{Assurance, Contrast};

use super::causes::Cause;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ChangeKind {
    Changed,
    Added,
    Removed,
    Undecided,
    Same,
}

impl ChangeKind {
    pub fn name(self) -> &'static str {
        match self {
            ChangeKind::Changed => "changed",
            ChangeKind::Added => "added",
            ChangeKind::Removed => "removed",
            ChangeKind::Undecided => "undecided",
            ChangeKind::Same => "same",
        }
    }
}

#[derive(Debug, Clone)]
pub struct ObjectDiff {
    pub name: Option<Name>,
    pub change: ChangeKind,
    pub contrast: Contrast,
    pub causes: Vec<Cause>,
    /// Why it is undecided, or why less is known of it.
    pub reason: Option<String>,
    /// That reason is no limit.
    pub has_failed: bool,
    /// Nothing unless all inputs are compared.
    pub assurance: Option<Assurance>,
    /// One on which the versions differ.
    pub input: Option<Vec<String>>,
    /// Of the literals in the contrast, which may be many.
    pub fingerprints: OnceLock<Vec<u64>>,
}

impl ObjectDiff {
    pub fn is_sampled(&self) -> bool {
        matches!(self.assurance, Some(Assurance::Sampled(_)))
    }

    /// Equal for objects that change alike.
    pub fn likeness(&self) -> impl Hash + Eq {
        let ObjectDiff { change, contrast, causes, reason, assurance, input, .. } = self;
        let sets = contrast.certain.iter().chain(&contrast.possible).chain(contrast.witness.iter().flatten());
        (
            change,
            contrast.has_answer_set,
            &contrast.costs,
            self.fingerprints.get_or_init(|| sets.map(AnswerSet::fingerprint).collect()),
            causes,
            reason,
            assurance,
            input,
        )
    }
}
