//! What is said beside a result, so that it does not mislead.

use dlpi_analysis::wording::count;
use dlpi_analysis::{Checked, Severity};
use dlpi_model::{ObjectId, Program};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::load::evaluable::Evaluable;
use crate::narration::inputs::lacking_rows;
use crate::narration::narrator::asked_name;

const QUERIES_SHOWN: usize = 5;
const CAUTIONS_SHOWN: usize = 50;

/// The warnings without which a result could mislead, such as that rows gave no fact.
pub fn caution<'a>(bases: impl IntoIterator<Item = Evaluable<'a>>, remark: impl Fn(&str)) {
    let mut told = FxHashSet::default();
    for Checked { sources, kb, .. } in bases.into_iter().map(|it| *it) {
        let report = kb.cautions(sources, CAUTIONS_SHOWN);
        for it in report.diagnostics.iter().filter(|it| told.insert((it.location, it.message.clone()))) {
            // What is wrong with a table names its own place.
            let is_import = it.statement.is_some_and(|id| sources[id.file].import(id.slot).is_some());
            let place =
                if is_import { String::new() } else { format!("{}: ", sources.file_and_line(it.location)) };
            remark(&format!(
                "{}: {place}{}",
                if it.severity == Severity::Warning { "warning" } else { "note" },
                it.message
            ));
        }
        if report.omitted > 0 {
            remark(&format!("`dlpi check` has {}", count(report.omitted, "more warning")));
        }
    }
}

/// Tells of the queries that stand above the objects, but that apply to none of them.
pub fn remark_on_unasked_queries(evaluable: Evaluable, objects: &[ObjectId], remark: impl Fn(&str)) {
    let (unasked, sources, hierarchy) =
        (evaluable.unasked_queries(objects), evaluable.sources, &evaluable.kb.hierarchy);
    for &query in unasked.iter().take(QUERIES_SHOWN) {
        let scope = match hierarchy.name(hierarchy.object_of(sources, query)) {
            Some(name) => format!("only to `{name}`, not to the objects below it; `--object {name}` asks it"),
            None => "only to objects without children".to_owned(),
        };
        let (text, place) = (sources.quote(query), sources.place(query, evaluable.reader));
        remark(&format!("the query `{text}` ({place}) applies {scope}"));
    }
    if unasked.len() > QUERIES_SHOWN {
        remark(&format!("{} more queries do not apply either", unasked.len() - QUERIES_SHOWN));
    }
}

/// A remark about one object.
pub fn about(program: &Program, text: &str) -> String {
    asked_name(program).map_or(text.to_owned(), |name| format!("{name}: {text}"))
}

/// Tells of the inputs that must have one row, and have none.
pub fn remark_on_lacking_rows(evaluable: Evaluable, objects: &[ObjectId], remark: impl Fn(&str)) {
    if evaluable.kb.inputs(evaluable.sources).iter().any(|it| it.1.is_one) {
        for lack in objects.iter().filter_map(|it| lacking_rows(&evaluable.program(*it))).unique() {
            remark(&format!("note: there is {lack}, so the rules that need one do not apply"));
        }
    }
}
