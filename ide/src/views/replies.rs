//! The results of commands, as JSON.

use dlpi_engine::report::json::{ExplanationJson, VerifiedJson};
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
    pub base: String,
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
    /// Only beside sections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base: Option<String>,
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

#[derive(Default, Serialize)]
pub struct HierarchyReply {
    pub objects: Vec<HierarchyNode>,
    pub inherits: Vec<HierarchyEdge>,
    pub overrides: Vec<HierarchyEdge>,
    pub focus: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct HierarchyNode {
    pub id: usize,
    pub name: String,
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
#[serde(rename_all = "camelCase")]
pub struct TestsReply {
    pub tests: Vec<TestEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Vec<CoveredRule>>,
    /// A program has changed since the last coverage took it in.
    pub coverage_out_of_date: bool,
    pub not_evaluated: Vec<Unevaluated>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Unevaluated {
    /// Its label.
    pub knowledge_base: String,
    pub reason: String,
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
    pub out_of_date: bool,
    pub milliseconds: f64,
    /// Only with `#all_inputs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<&'static str>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp: Option<DiffStamp>,
}

/// What a diff compares. Each part changes with its side.
#[derive(Serialize)]
pub struct DiffStamp {
    pub commit: Option<String>,
    pub text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct BasesReply {
    pub seen_in: BaseEntry,
    /// By the user.
    pub is_chosen: bool,
    pub bases: Vec<BaseEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub companions: Option<Vec<Companion>>,
}

#[derive(Serialize)]
pub struct BaseEntry {
    pub id: String,
    pub label: String,
}

#[derive(Serialize)]
pub struct Companion {
    pub uri: Url,
    pub label: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FollowedReply {
    pub base: String,
    pub label: String,
    pub uri: Url,
    /// Absent for a knowledge base of listed files.
    pub likeness: Option<String>,
    pub object: Option<String>,
    pub literal: Option<String>,
    /// Changes with the object's program. Absent if there is no such object.
    pub program: Option<String>,
    /// Changes with every edit to the knowledge base.
    pub revision: u64,
    /// None of its files has unsaved text.
    pub is_saved: bool,
    /// Why the object cannot be evaluated.
    pub obstacle: Option<String>,
    /// What to say if no rule has the literal's predicate.
    pub unknown: Option<String>,
}

#[derive(Serialize)]
pub struct VerifiedReply<'a> {
    pub summary: String,
    pub findings: Vec<FindingJson>,
    #[serde(flatten)]
    pub verified: VerifiedJson<'a>,
}

#[derive(Serialize)]
pub struct FindingJson {
    pub location: Address,
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
}
