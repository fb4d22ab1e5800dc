//! The commands and the notification that are our own. docs/protocol.md describes them.

use dlpi_api::internal::json::ExplanationJson;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Location, Position, Range, Url, WorkspaceEdit};

pub const SOLVE: &str = "dlpi.solve";
pub const EXPLAIN: &str = "dlpi.explain";
pub const CLEAR: &str = "dlpi.clear";
pub const STOP: &str = "dlpi.stop";
pub const TRANSLATE: &str = "dlpi.translate";
pub const HIERARCHY: &str = "dlpi.hierarchy";
pub const RESULTS: &str = "dlpi.results";
pub const TEST: &str = "dlpi.test";
pub const TESTS: &str = "dlpi.tests";
pub const CHANGES: &str = "dlpi.changes";
pub const DIFF: &str = "dlpi.diff";
/// Only for a client that takes no edits in code actions.
pub const APPLY: &str = "dlpi.apply";
pub const ALL: [&str; 11] =
    [SOLVE, EXPLAIN, CLEAR, STOP, TRANSLATE, HIERARCHY, RESULTS, TEST, TESTS, CHANGES, DIFF];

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
    /// A result in sections in place of its answer sets. If false, neither.
    #[serde(skip_serializing)]
    pub sections: Option<bool>,
    /// An explanation as outlines in place of its JSON.
    #[serde(default, skip_serializing)]
    pub outline: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<WorkspaceEdit>,
    /// The ids of the tests to run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tests: Option<Vec<String>>,
    #[serde(default, skip_serializing)]
    pub coverage: bool,
    /// The one of Git to compare with.
    #[serde(skip_serializing)]
    pub revision: Option<String>,
}

/// The part of a document that the user sees.
#[derive(Deserialize)]
pub struct ViewParams {
    pub uri: Url,
    pub range: Range,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SectionedJson<'a> {
    pub name: Option<&'a str>,
    pub summary: String,
    pub out_of_date: bool,
    pub answer_set_count: usize,
    pub omitted_answer_sets: usize,
    pub sections: Vec<SectionJson>,
}

#[derive(Serialize)]
pub struct SectionJson {
    pub kind: &'static str,
    pub title: String,
    pub predicates: Vec<PredicateJson>,
}

#[derive(Serialize)]
pub struct PredicateJson {
    pub predicate: String,
    pub literals: Vec<String>,
}

#[derive(Serialize)]
pub struct OutlinedReply<'a> {
    pub name: Option<&'a str>,
    pub literal: Option<String>,
    pub exact: Vec<LineJson>,
    /// Absent if no predicate has a sentence.
    pub plain: Option<Vec<LineJson>>,
}

#[derive(Serialize)]
pub struct LineJson {
    pub depth: usize,
    pub parts: Vec<PartJson>,
}

#[derive(Serialize)]
pub struct PartJson {
    pub text: String,
    pub code: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

#[derive(Serialize)]
pub struct SolvedReply {
    pub objects: Vec<serde_json::Value>,
}

#[derive(Serialize)]
pub struct NameJson<'a> {
    pub name: Option<&'a str>,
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
    pub selected: Option<serde_json::Value>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ObjectSummary<'a> {
    pub name: Option<&'a str>,
    pub summary: Option<String>,
    pub out_of_date: bool,
    /// Changes with the program that the result came from.
    pub revision: Option<String>,
}

#[derive(Serialize)]
pub struct HierarchyReply<'a> {
    pub objects: Vec<HierarchyNode<'a>>,
    pub inherits: Vec<HierarchyEdge>,
    pub overrides: Vec<HierarchyEdge>,
    pub focus: Option<usize>,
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
pub struct HierarchyEdge {
    pub from: usize,
    pub to: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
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

#[derive(Serialize)]
pub struct TestsReply {
    pub tests: Vec<TestEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Vec<CoveredRule>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TestEntry {
    pub id: String,
    pub name: String,
    pub location: Location,
    /// The outermost file of the one in which it has run.
    pub knowledge_base: Option<Url>,
    /// Absent if it has not run.
    pub status: Option<&'static str>,
    pub milliseconds: f64,
    pub failures: Vec<TestFailure>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct TestFailure {
    pub location: Location,
    pub message: String,
    pub details: String,
}

#[derive(Serialize)]
pub struct CoveredRule {
    pub location: Location,
    pub applied: bool,
    pub branches: Vec<CoveredBranch>,
}

#[derive(Serialize)]
pub struct CoveredBranch {
    pub name: &'static str,
    pub taken: bool,
}

#[derive(Serialize)]
pub struct ChangesReply {
    /// Absent if no object has changed.
    pub headline: Option<String>,
    pub lines: Vec<LineJson>,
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
