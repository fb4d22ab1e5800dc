//! What holds of each object for every input.

use std::borrow::Cow;

use dlpi_analysis::Sources;
use dlpi_model::StatementId;
use serde::Serialize;

use super::scope::ScopeJson;
use crate::tasks::verify::{InputConflict, Inspection, UnusedRule, Verified};

#[derive(Serialize)]
pub struct VerifiedJson<'a> {
    rows: usize,
    objects: Vec<InspectionJson<'a>>,
    dead: Vec<CitedJson<'a>>,
    idle: Vec<CitedJson<'a>>,
    unconfirmed: UnconfirmedJson<'a>,
}

/// Not seen to apply, or to win, where not all inputs were tried.
#[derive(Serialize)]
struct UnconfirmedJson<'a> {
    dead: Vec<CitedJson<'a>>,
    idle: Vec<CitedJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct InspectionJson<'a> {
    name: Option<&'a str>,
    knowledge_bases: &'a [String],
    #[serde(flatten)]
    scope: ScopeJson<'a>,
    conflict: Option<ConflictJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct ConflictJson<'a> {
    input: &'a [String],
    blame: Vec<CitedJson<'a>>,
    explanation: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

#[derive(Serialize)]
struct CitedJson<'a> {
    text: &'a str,
    object: Option<&'a str>,
    file: Cow<'a, str>,
    line: usize,
    column: usize,
}

impl<'a> CitedJson<'a> {
    fn new(sources: &'a Sources, id: StatementId) -> Self {
        let (source, range) = (&sources[id.file], sources.location(id).range);
        let (line, column) = source.line_and_column(range.start());
        let object = source.owner(id.slot).and_then(|it| source.header(it)).map(|it| it.name.as_str());
        CitedJson { text: &source.text()[range], object, file: source.path.to_string_lossy(), line, column }
    }
}

impl<'a> VerifiedJson<'a> {
    pub fn new(sources: &'a Sources, verified: &'a Verified) -> Self {
        let conflict = |it: &'a InputConflict| ConflictJson {
            input: &it.input,
            blame: it.blame.iter().map(|id| CitedJson::new(sources, *id)).collect(),
            explanation: &it.explanation,
            error: it.has_failed.then_some(&it.explanation),
        };
        let object = |it: &'a Inspection| InspectionJson {
            name: it.name.as_deref(),
            knowledge_bases: &it.bases,
            scope: ScopeJson::new(&it.assurance),
            conflict: it.conflict.as_ref().map(conflict),
            reason: it.reason.as_deref(),
        };
        let rules = |is_dead: bool, is_certain: bool| {
            let all =
                verified.unused.iter().filter(|it| (it.is_dead, it.is_certain) == (is_dead, is_certain));
            all.map(|it: &UnusedRule| CitedJson::new(sources, it.id)).collect()
        };
        VerifiedJson {
            rows: verified.rows,
            objects: verified.objects.iter().map(object).collect(),
            dead: rules(true, true),
            idle: rules(false, true),
            unconfirmed: UnconfirmedJson { dead: rules(true, false), idle: rules(false, false) },
        }
    }
}
