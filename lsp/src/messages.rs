//! The commands and the notification that are our own. docs/protocol.md describes them.

use dlpi_api::json::{ExplanationJson, ResultJson};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Location, Position, Url};

pub const SOLVE: &str = "dlpi.solve";
pub const EXPLAIN: &str = "dlpi.explain";
pub const CLEAR: &str = "dlpi.clear";
pub const STOP: &str = "dlpi.stop";
pub const TRANSLATE: &str = "dlpi.translate";
pub const HIERARCHY: &str = "dlpi.hierarchy";
pub const RESULTS: &str = "dlpi.results";
pub const ALL: [&str; 7] = [SOLVE, EXPLAIN, CLEAR, STOP, TRANSLATE, HIERARCHY, RESULTS];

#[derive(Default, Serialize, Deserialize)]
pub struct Arguments {
    pub uri: Option<Url>,
    pub object: Option<String>,
    /// Stands for the object and the literal at that place.
    #[serde(skip_serializing)]
    pub position: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub literal: Option<String>,
    /// For the hierarchy: also evaluate the objects that have no result.
    #[serde(default, skip_serializing)]
    pub evaluate: bool,
}

#[derive(Serialize)]
pub struct SolvedReply {
    pub objects: Vec<serde_json::Value>,
}

#[derive(Serialize)]
pub struct ExplainedReply<'a> {
    pub text: String,
    pub objects: Vec<ExplanationJson<'a>>,
}

#[derive(Serialize)]
pub struct TranslatedReply<'a> {
    pub name: Option<&'a str>,
    pub text: String,
}

#[derive(Serialize)]
pub struct ResultsReply<'a> {
    pub objects: Vec<ObjectSummary<'a>>,
    pub selected: Option<ResultJson<'a>>,
}

#[derive(Serialize)]
pub struct ObjectSummary<'a> {
    pub name: Option<&'a str>,
    pub summary: Option<String>,
}

#[derive(Serialize)]
pub struct HierarchyReply<'a> {
    pub objects: Vec<HierarchyNode<'a>>,
    pub inherits: Vec<HierarchyEdge<'a>>,
    pub overrides: Vec<HierarchyEdge<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct HierarchyNode<'a> {
    pub id: usize,
    pub name: &'a str,
    pub location: Option<Location>,
    pub summary: Option<String>,
    pub no_answer_set: bool,
}

#[derive(Serialize)]
pub struct HierarchyEdge<'a> {
    pub from: usize,
    pub to: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'a str>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct EvaluationStatus {
    pub running: bool,
    pub done: usize,
    pub total: usize,
    pub results_changed: bool,
}

impl Notification for EvaluationStatus {
    type Params = Self;
    const METHOD: &'static str = "dlpi/status";
}
