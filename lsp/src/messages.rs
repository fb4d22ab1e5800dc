//! The notifications that are our own. docs/protocol.md describes them.

use dlpi_ide::state::position::PositionRange;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

/// Only for a client that takes no edits in code actions.
pub const APPLY: &str = "dlpi.apply";

/// The part of a document that the user sees.
#[derive(Deserialize)]
pub struct ViewParams {
    pub uri: Url,
    pub range: PositionRange,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct EvaluationStatus {
    pub running: bool,
    pub done: usize,
    pub total: usize,
    pub results_changed: bool,
    pub tests_changed: bool,
}

impl Notification for EvaluationStatus {
    type Params = Self;
    const METHOD: &'static str = "dlpi/status";
}

/// What a save has changed.
#[derive(Serialize, Deserialize)]
pub struct ChangesNotice {
    pub headline: Option<String>,
}

impl Notification for ChangesNotice {
    type Params = Self;
    const METHOD: &'static str = "dlpi/changes";
}
