//! What the editor keeps for an open document.

use std::path::PathBuf;

use dlpi_analysis::TextSize;
use dlpi_model::ObjectId;
use url::Url;

use super::position::Marker;
use crate::evaluation::results::Results;

pub struct Document {
    pub uri: Url,
    /// Its file. Of several documents for one file, the last that was edited has this path in the workspace.
    pub real: PathBuf,
    pub version: i32,
    /// Of its own knowledge base, then of those that include it.
    pub revisions: Vec<u64>,
    pub results: Results,
    /// Errors prevented the last evaluation.
    pub is_blocked: bool,
    /// The objects that the user sees, as far as we know.
    pub in_view: Vec<ObjectId>,
    /// The client says what is in view, so its requests for hints tell nothing.
    pub reports_view: bool,
    pub last_edit: TextSize,
    /// The version and the diagnostics that the client has.
    pub published: Option<(i32, Vec<Marker>)>,
    pub needs_diagnostics: bool,
}

impl Document {
    pub fn new(uri: Url, real: PathBuf, version: i32) -> Document {
        let (revisions, results, is_blocked, in_view, reports_view, last_edit, published) =
            Default::default();
        Document {
            uri,
            real,
            version,
            revisions,
            results,
            is_blocked,
            in_view,
            reports_view,
            last_edit,
            published,
            needs_diagnostics: true,
        }
    }
}
