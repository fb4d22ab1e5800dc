//! What the server keeps for an open document.

use dlpi_ide::evaluation::Results;
use dlpi_model::ObjectId;
use tower_lsp::lsp_types::{Diagnostic, Url};

pub struct Document {
    pub uri: Url,
    pub version: i32,
    /// Of its own knowledge base, then of those that include it.
    pub revisions: Vec<u64>,
    pub results: Results,
    /// The objects that the client last asked hints for.
    pub in_view: Vec<ObjectId>,
    /// The version and the diagnostics that the client has.
    pub published: Option<(i32, Vec<Diagnostic>)>,
    pub needs_diagnostics: bool,
}
