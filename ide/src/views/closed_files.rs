//! What is marked in a file that is not open, or for a knowledge base in which it is not seen.

use dlpi_analysis::wording::count;
use dlpi_analysis::{BaseId, Severity, agreed};
use dlpi_model::FileId;
use itertools::Itertools;

use crate::annotations::{no_answer_set, summary, test_marks};
use crate::context::snapshot::anchor;
use crate::state::base::RESULT_BYTES;
use crate::state::position::Marker;
use crate::state::workbench::Workbench;

/// For one file; the most serious are kept.
pub const MOST_DIAGNOSTICS: usize = 500;
pub const NOT_EVALUATED: &str = "not-evaluated";

impl Workbench {
    /// The objects of a file that have no answer set, or that a limit or an error has left without a result.
    pub(crate) fn marks_from_afar(&self, base: BaseId, file: FileId) -> Vec<Marker> {
        let view = self.results_of(base).has_marks().then(|| self.workspace.view_in(base, file)).flatten();
        let Some(snapshot) = view.map(|view| self.snapshot_of(view)) else { return Vec::new() };
        let (view, locator) = (&snapshot.view, self.locator());
        let is_main = self.project().get(base).is_some_and(|blueprint| blueprint.main_file() == file);
        let is_here =
            |object| view.kb.hierarchy.object(object).map_or(is_main, |named| named.id.file == file);
        let failing =
            no_answer_set::diagnostics(&snapshot).0.into_iter().filter(|(object, _)| is_here(*object));
        let unfinished = snapshot.own_results().objects().filter(|(object, _)| is_here(*object));
        let unfinished =
            unfinished.filter_map(|(object, it)| Some((object, it, it.outcome.ending.as_ref().err()?)));
        let unfinished = unfinished.k_smallest_by_key(no_answer_set::MOST, |(object, ..)| *object).map(
            |(object, evaluated, error)| {
                let message = format!(
                    "{} is not evaluated: {}",
                    no_answer_set::subject(view, object),
                    summary::verdict(evaluated, view)
                );
                let marker =
                    Marker::remark(locator.range(file, anchor(view, object)), NOT_EVALUATED, message);
                Marker {
                    severity: Severity::warning_if(!error.is_limit() && !evaluated.is_out_of_date),
                    ..marker
                }
            },
        );
        let place =
            if base == BaseId::Rooted(file) { String::new() } else { format!("in {}: ", self.label(base)) };
        let all = failing.map(|(_, found)| locator.marker(&found)).chain(unfinished);
        all.map(|marker| Marker { message: format!("{place}{}", marker.message), ..marker }).collect()
    }

    /// Nothing unless objects were left without a result for want of room.
    pub(crate) fn why_skipped(&self, base: BaseId) -> Option<String> {
        let skipped = self.bases.get(&base).map(|state| state.skipped).filter(|skipped| *skipped > 0)?;
        Some(format!(
            "{} of {} not evaluated, since the answer sets that are kept take over {} MB",
            count(skipped, "object"),
            self.label(base),
            RESULT_BYTES >> 20
        ))
    }

    /// What the surveys of its knowledge bases have found, its failed tests, and the findings of `dlpi.verify`.
    pub(super) fn markers_of_closed(&self, file: FileId) -> Vec<Marker> {
        let holders = self.project().holders(file);
        let surveyed = holders.iter().filter_map(|base| self.bases.get(base)?.markers.as_ref());
        let lists = surveyed.map(|markers| markers.get(&file).cloned().unwrap_or_default()).collect_vec();
        let is_complete = lists.len() == holders.len();
        let found = agreed(lists, is_complete, |marker| (marker.code, marker.range));
        let tests = test_marks::diagnostics(self.sources(), self.project(), &self.board, file);
        let verified = self.verified_in(file);
        let all = found.into_iter().chain(tests.iter().chain(&verified).map(|it| self.locator().marker(it)));
        all.sorted_by_key(|marker| marker.severity)
            .take(MOST_DIAGNOSTICS)
            .sorted_by_key(|marker| marker.range)
            .collect()
    }
}
