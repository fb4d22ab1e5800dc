//! Diagnostics as users see them.

use std::sync::Arc;

use dlpi_model::StatementId;
use dlpi_model::binding::bindings;
use dlpi_syntax::{Dialect, ast};
use itertools::Itertools;

use super::finding::{Candidate, Finding, Fix, Notes, Scene};
use crate::files::edits::{insert, line_end};
use crate::files::sources::{Location, Sources};
use crate::index::Index;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

#[derive(Debug, Clone)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub location: Location,
    pub message: String,
    /// The other places involved.
    pub related: Vec<(Location, String)>,
    /// Absent for syntax errors.
    pub statement: Option<StatementId>,
    finding: Option<Arc<dyn Finding>>,
}

impl Diagnostic {
    /// One that no check of its own file has found.
    pub fn evaluated(
        code: Code,
        severity: Severity,
        location: Location,
        message: String,
        related: Vec<(Location, String)>,
    ) -> Diagnostic {
        Diagnostic { code, severity, location, message, related, statement: None, finding: None }
    }

    /// Whether reading its file as `asp` would mend it.
    pub fn asks_for_asp(&self) -> bool {
        self.code == Code::Dialect
            || self.finding.as_ref().is_some_and(|finding| finding.needs() == Some(Dialect::Asp))
    }

    pub(crate) fn fixes(&self, sources: &Sources, index: &Index, widest: &[&Index]) -> Vec<Fix> {
        let scene = Scene { sources, index, widest, location: self.location, statement: self.statement };
        self.finding.iter().flat_map(|finding| finding.fixes(&scene)).chain(self.allow(sources)).collect()
    }

    /// Only where the statement starts its line: a comment must stand above what it silences.
    fn allow(&self, sources: &Sources) -> Option<Fix> {
        let id =
            self.statement.filter(|_| matches!(self.severity, Severity::Warning | Severity::Information))?;
        let (source, code) = (&sources[id.file], self.code.name());
        let start = ast::trimmed_range(&source.node(id.slot)).start();
        let indent = source.text()[..start.into()]
            .rsplit(['\r', '\n'])
            .next()
            .filter(|before| before.trim().is_empty())?;
        let comment = format!("% dlpi: allow({code}){}{indent}", line_end(source));
        Some(Fix::new(format!("Allow `{code}` here"), insert(id.file, start, comment)))
    }
}

/// The most serious diagnostics, in the order of the text.
#[derive(Debug, Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    pub omitted: usize,
}

impl Report {
    pub(crate) fn new(sources: &Sources, mut candidates: Vec<Candidate>, limit: usize) -> Report {
        let place = |it: &Candidate| {
            (it.location.file, it.location.range.start(), it.location.range.end(), it.finding.classify().0)
        };
        let omitted = candidates.len().saturating_sub(limit);
        if omitted > 0 {
            candidates.select_nth_unstable_by_key(limit, |it| (it.finding.classify().1, place(it)));
            candidates.truncate(limit);
        }
        candidates.sort_by_key(place);
        let mut notes = Notes { related: Vec::new(), suggestions: 10 };
        let worded = candidates.into_iter().map(|Candidate { index, location, statement, finding }| {
            let message =
                finding.message(&Scene { sources, index, widest: &[], location, statement }, &mut notes);
            let ((code, severity), related) = (finding.classify(), std::mem::take(&mut notes.related));
            Diagnostic { code, severity, location, message, related, statement, finding: Some(finding) }
        });
        let mut diagnostics = worded.collect_vec();
        for tied in
            diagnostics.chunk_by_mut(|left, right| (left.location, left.code) == (right.location, right.code))
        {
            tied.sort_by_cached_key(|it| (numbers_in(&it.message), it.message.clone()));
        }
        // The rules that a pool stands for may share a finding.
        diagnostics
            .dedup_by(|left, right| (left.location, &left.message) == (right.location, &right.message));
        Report { diagnostics, omitted }
    }
}

/// So that row 9 comes before row 10.
fn numbers_in(message: &str) -> Vec<u64> {
    message.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok()).collect()
}

impl Remark {
    pub fn stands(&self, index: &Index) -> bool {
        let is_integer =
            self.unless_integer.iter().any(|term| index.constants.resolve_term(term).as_int().is_some());
        let is_safe = self
            .unless_safe
            .iter()
            .any(|(rule, variable)| bindings(&index.constants.resolve(rule)).1[*variable]);
        !is_integer && !is_safe && (self.code != Code::MissingMaxint || index.maxint().is_none())
    }
}

impl Finding for Remark {
    fn classify(&self) -> (Code, Severity) {
        (self.code, self.severity)
    }

    fn needs(&self) -> Option<Dialect> {
        self.needs
    }

    fn message(&self, _: &Scene, _: &mut Notes) -> String {
        self.message.clone()
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        match &self.replacement {
            Some(text) if scene.location.range.is_empty() => {
                vec![scene.replace(format!("Insert `{}`", text.trim()), text)]
            }
            Some(text) => {
                let replacement = scene.replace(format!("Replace with `{text}`"), text);
                self.needs.map(|it| scene.choose(it)).into_iter().chain([replacement]).collect()
            }
            None if self.code == Code::UnsharedVariable => Vec::from_iter(scene.share_variables()),
            None if self.code == Code::Dialect => vec![scene.choose(Dialect::Asp)],
            None => Vec::from_iter((self.code == Code::MissingMaxint).then(|| scene.add_maxint())),
        }
    }
}
