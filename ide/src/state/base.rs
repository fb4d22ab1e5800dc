//! What the editor keeps for a knowledge base, whether or not a file of it is open.

use std::sync::Arc;

use dlpi_analysis::BaseId;
use dlpi_model::{FileId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::position::Marker;
use crate::evaluation::results::Results;
use crate::evaluation::version::Version;

/// With this many bytes of answer sets kept in all, only objects in view are still evaluated.
pub const RESULT_BYTES: usize = 512 << 20;

#[derive(Default)]
pub struct BaseState {
    pub results: Results,
    /// Objects that were left without a result, since there was no room for it.
    pub skipped: usize,
    /// Greater for the one that the user has turned to later.
    pub attention: u64,
    /// As it is on disk. It is taken before anything changes it.
    pub saved: Option<Arc<Version>>,
    /// What the next change on disk is compared with, if `saved` has errors.
    pub baseline: Option<Arc<Version>>,
    /// For its files that are not open. Absent until it is surveyed.
    pub markers: Option<FxHashMap<FileId, Vec<Marker>>>,
    /// If the last coverage took it in: a hash of its programs then, and whether they differ now.
    pub covered: Option<(u64, bool)>,
}

/// What a view shows. Its knowledge base stays loaded, and its object counts as in view.
pub struct Watched {
    pub base: BaseId,
    pub object: Option<Name>,
    /// Of all objects when that one was last there, to tell what it has been renamed to.
    pub names: FxHashSet<Name>,
}
