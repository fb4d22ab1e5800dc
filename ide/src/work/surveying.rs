//! Finds what is to be marked in the files of a knowledge base that are not open.

use std::time::Duration;

use dlpi_analysis::{BaseId, Severity};
use dlpi_model::FileId;
use itertools::Itertools;

use crate::state::position::{Marker, PositionRange};
use crate::state::workbench::Workbench;
use crate::views::closed_files::NOT_EVALUATED;

/// A survey holds the lock, so it waits until there has been no keystroke for so long.
const QUIET: Duration = Duration::from_millis(200);
/// For one knowledge base; the most serious are kept.
const MOST_DIAGNOSTICS: usize = 1_000;

impl Workbench {
    /// What its results mark may have changed.
    pub(super) fn mark_results_of(&mut self, base: BaseId) {
        let open =
            self.documents.keys().copied().filter(|file| self.project().resting_on(*file).contains(&base));
        open.collect_vec().into_iter().for_each(|file| self.mark(file));
        self.agenda.unsurveyed.extend(self.project().get(base).map(|_| base));
    }

    /// Surveys one, or tells how long to wait.
    pub(super) fn survey_next(&mut self, now: Duration) -> Result<(), Duration> {
        let waiting = &self.agenda.unsurveyed;
        let mut all = self.shown().filter(|base| waiting.contains(base)).chain(waiting.iter().copied());
        let base = all.find(|base| !self.awaits_table(*base)).ok_or(Duration::MAX)?;
        drop(all);
        if let Some(wait) = self.typed_at.and_then(|typed| (typed + QUIET).checked_sub(now)) {
            return Err(wait);
        }
        self.agenda.unsurveyed.remove(&base);
        self.survey(base);
        self.free_what_is_idle();
        Ok(())
    }

    fn survey(&mut self, base: BaseId) {
        self.workspace.build(base);
        self.follow(base);
        let files = self.files_of(base);
        if !files.iter().any(|file| self.is_dirty(*file)) {
            // The first keystroke would else have to take it.
            if files.iter().any(|file| self.documents.contains_key(file)) {
                self.capture(base);
            }
            self.block(base, self.obstacle(base));
        }
        let markers = self.findings_in_closed(base).into_iter().into_group_map();
        self.told.doubtful.extend(markers.keys());
        let old = self.state_mut(base).markers.replace(markers.into_iter().collect());
        // What a shared file lacks is told only once all its knowledge bases are surveyed.
        let shared = self
            .files_of(base)
            .iter()
            .filter(|file| old.is_none() && self.project().holders(**file).len() > 1);
        let doubtful = shared.chain(old.iter().flat_map(|old| old.keys())).copied().collect_vec();
        self.told.doubtful.extend(doubtful);
    }

    fn findings_in_closed(&self, base: BaseId) -> Vec<(FileId, Marker)> {
        let blueprint = self.project().get(base).filter(|blueprint| !blueprint.is_part);
        let Some((kb, blueprint)) = self.workspace.built(base).zip(blueprint) else { return Vec::new() };
        let is_closed = |file| !self.documents.contains_key(&file);
        // Under a broken manifest the files may be read in the wrong dialect.
        if blueprint.fault.is_some() || !blueprint.files.iter().any(|file| is_closed(*file)) {
            return Vec::new();
        }
        let report = kb.report_on(self.sources(), is_closed, Severity::Warning, MOST_DIAGNOSTICS);
        let mut all =
            report.diagnostics.iter().map(|it| (it.location.file, self.locator().marker(it))).collect_vec();
        let marked = self.results_of(base).objects().filter(|(_, evaluated)| evaluated.is_marked());
        let homes = marked
            .map(|(object, _)| kb.hierarchy.object(object).map_or(blueprint.main_file(), |it| it.id.file));
        for file in homes.unique().filter(|file| is_closed(*file)) {
            all.extend(self.marks_from_afar(base, file).into_iter().map(|marker| (file, marker)));
        }
        let mut remark = |code, message| {
            let file = blueprint.files.iter().copied().rfind(|file| is_closed(*file));
            all.extend(file.map(|file| (file, Marker::remark(PositionRange::default(), code, message))));
        };
        if report.omitted > 0 {
            let message =
                format!("{} more diagnostics of {} are not shown", report.omitted, self.label(base));
            remark("too-many-diagnostics", message);
        }
        if let Some(message) = self.why_skipped(base) {
            remark(NOT_EVALUATED, message);
        }
        all
    }
}
