//! The diagnostics of knowledge bases.

use dlpi_analysis::{Diagnostic, KnowledgeBase, Overrides, Severity, Sources};
use dlpi_model::FileId;
use itertools::Itertools;

use crate::load::project::Selection;

/// What several of them share is told once.
pub fn diagnostics(sources: &Sources, bases: &[Selection], flags: &Overrides) -> Vec<Diagnostic> {
    let reports = bases.iter().map(|base| {
        KnowledgeBase::new(sources, &base.roots, &base.overrides(flags)).report(
            sources,
            Severity::Hint,
            usize::MAX,
        )
    });
    reports.flat_map(|report| report.diagnostics).unique_by(|it| (it.location, it.message.clone())).collect()
}

pub fn syntax_errors(sources: &Sources, file: FileId) -> impl Iterator<Item = Diagnostic> {
    let kb = KnowledgeBase::errors_only(sources, &[file], &Overrides::default());
    kb.report(sources, Severity::Error, usize::MAX)
        .diagnostics
        .into_iter()
        .filter(|it| it.statement.is_none())
}
