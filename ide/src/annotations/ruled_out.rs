//! The diagnostic for stored rows that an `#impossible` rules out, which only evaluation shows.

use dlpi_analysis::{Code, Diagnostic, Severity};
use itertools::Itertools;

use super::no_answer_set::MOST;
use super::summary;
use crate::context::snapshot::Snapshot;

/// At the facts and the tables of the file that give them.
pub fn diagnostics(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let view = &snapshot.view;
    let givers = snapshot.own_results().objects().filter_map(|(object, evaluated)| {
        let id = evaluated.ruled_out.filter(|it| it.id.file == view.file)?.find(view.sources, view.kb)?;
        Some((object, id, evaluated))
    });
    let first = givers.sorted_by_key(|it| it.0).unique_by(|it| it.1).take(MOST);
    let diagnostics = first.map(|(_, id, evaluated)| {
        let severity = if evaluated.is_out_of_date { Severity::Information } else { Severity::Error };
        Diagnostic::evaluated(
            Code::BadInput,
            severity,
            view.sources.location(id),
            summary::verdict(evaluated, view),
            Vec::new(),
        )
    });
    diagnostics.collect()
}
