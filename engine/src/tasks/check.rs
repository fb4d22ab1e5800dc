//! The diagnostics of knowledge bases.

use dlpi_analysis::{Checked, Diagnostic, KnowledgeBase, Overrides, Severity, Sources};
use dlpi_model::FileId;
use dlpi_solver::{Budget, Cancel, Memo, Resources, Solver};
use itertools::Itertools;

use super::admission;
use crate::DEFAULT_MEGABYTES;
use crate::load::project::Selection;

/// What an `#impossible` reads may never end, and a check must.
const SECONDS_FOR_ROWS: f64 = 10.0;

/// What several of them share is told once.
pub fn diagnostics(sources: &Sources, bases: &[Selection], flags: &Overrides) -> Vec<Diagnostic> {
    let resources =
        Resources { host: sources.host.clone(), memory_limit: DEFAULT_MEGABYTES, background: false };
    let mut solver = Solver::new(resources, Memo::default());
    let reports = bases.iter().flat_map(|base| {
        let kb = KnowledgeBase::new(sources, &base.roots, &base.overrides(flags));
        let mut found = kb.report(sources, Severity::Hint, usize::MAX).diagnostics;
        if !kb.inputs(sources).is_empty() && found.iter().all(|it| it.severity != Severity::Error) {
            let budget = Budget::new(&sources.host, SECONDS_FOR_ROWS, Cancel::default());
            found.extend(admission::diagnostics(Checked::again(sources, &kb), &mut solver, &budget));
        }
        found
    });
    reports.unique_by(|it| (it.location, it.message.clone())).collect()
}

pub fn syntax_errors(sources: &Sources, file: FileId) -> impl Iterator<Item = Diagnostic> {
    let kb = KnowledgeBase::errors_only(sources, &[file], &Overrides::default());
    kb.report(sources, Severity::Error, usize::MAX)
        .diagnostics
        .into_iter()
        .filter(|it| it.statement.is_none())
}
