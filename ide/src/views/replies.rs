//! The results of commands, as JSON.

use dlpi_engine::report::json::ExplanationJson;
use serde::Serialize;
use url::Url;

use crate::state::position::Address;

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
    pub location: Option<Address>,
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
    pub location: Option<Address>,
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
    pub location: Address,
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
    pub location: Address,
    pub message: String,
    pub details: String,
}

#[derive(Serialize)]
pub struct CoveredRule {
    pub location: Address,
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
