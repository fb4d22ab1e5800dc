//! Tests and their coverage.

use std::borrow::Cow;

use dlpi_analysis::{Severity, Sources};
use dlpi_model::StatementId;
use serde::Serialize;

use super::scope::ScopeJson;
use crate::tasks::test::coverage::RuleCoverage;
use crate::tasks::test::failure::Failure;
use crate::tasks::test::trial::{TestResult, test_name};

#[derive(Serialize)]
pub struct TestsJson<'a> {
    tests: Vec<TestJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    coverage: Option<Vec<CoveredJson<'a>>>,
}

#[derive(Serialize)]
struct SpotJson<'a> {
    file: Cow<'a, str>,
    line: usize,
    column: usize,
}

#[derive(Serialize)]
struct TestJson<'a> {
    name: String,
    status: &'static str,
    #[serde(flatten)]
    spot: SpotJson<'a>,
    #[serde(rename = "knowledgeBases")]
    knowledge_bases: Vec<Cow<'a, str>>,
    #[serde(flatten)]
    scope: Option<ScopeJson<'a>>,
    failures: Vec<FailureJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

#[derive(Serialize)]
struct FailureJson<'a> {
    expectation: &'a str,
    #[serde(flatten)]
    spot: SpotJson<'a>,
    message: &'a str,
    counterexample: &'a [String],
    inputs: Option<&'a [String]>,
    /// Null for a test below no object, or below several.
    #[serde(skip_serializing_if = "Option::is_none")]
    object: Option<Option<&'a str>>,
    explanation: &'a str,
}

/// `won` is null unless the rule is an exception, and `overridden` unless it is threatened.
#[derive(Serialize)]
struct CoveredJson<'a> {
    rule: &'a str,
    #[serde(flatten)]
    spot: SpotJson<'a>,
    applied: bool,
    won: Option<bool>,
    overridden: Option<bool>,
}

impl<'a> TestsJson<'a> {
    pub fn new(
        sources: &'a Sources,
        results: &'a [TestResult],
        coverage: Option<&[(StatementId, RuleCoverage)]>,
    ) -> Self {
        let text = |id: StatementId| &sources[id.file].text()[sources.location(id).range];
        let spot = |id: StatementId| {
            let (line, column) = sources[id.file].line_and_column(sources.location(id).range.start());
            SpotJson { file: sources[id.file].path.to_string_lossy(), line, column }
        };
        let failure = |it: &'a Failure| FailureJson {
            expectation: text(it.expectation),
            spot: spot(it.expectation),
            message: &it.message,
            counterexample: &it.counterexample,
            inputs: it.inputs.as_deref(),
            object: it.case.as_ref().map(|it| it.object.as_deref()),
            explanation: &it.explanation,
        };
        let doubts = |result: &'a TestResult, severity| {
            result.doubts.iter().filter(|it| it.severity == severity).map(|it| it.message.as_str()).collect()
        };
        let test = |it: &'a TestResult| TestJson {
            name: test_name(sources, it.header),
            status: it.status().name(),
            spot: spot(it.header),
            knowledge_bases: it.bases.iter().map(Into::into).collect(),
            scope: it.assurance.as_ref().map(ScopeJson::new),
            failures: it.failures.iter().map(failure).collect(),
            warnings: doubts(it, Severity::Warning),
            notes: doubts(it, Severity::Information),
            error: it.error.as_deref(),
        };
        let covered = |&(id, RuleCoverage { possible, missing }): &(StatementId, RuleCoverage)| CoveredJson {
            rule: text(id),
            spot: spot(id),
            applied: !missing.applied,
            won: possible.won.then_some(!missing.won),
            overridden: possible.overridden.then_some(!missing.overridden),
        };
        TestsJson {
            tests: results.iter().map(test).collect(),
            coverage: coverage.map(|all| all.iter().map(covered).collect()),
        }
    }
}
