//! What the user has not been told yet.

use dlpi_analysis::Severity;
use dlpi_analysis::wording::count;
use dlpi_model::FileId;
use itertools::Itertools;
use url::Url;

use super::closed_files::{MOST_DIAGNOSTICS, NOT_EVALUATED};
use crate::annotations::{hints, no_answer_set, ruled_out, test_marks};
use crate::context::markup::Markup;
use crate::context::snapshot::{anchor, whole_file};
use crate::state::position::{Marker, PositionRange};
use crate::state::workbench::Workbench;

/// All that is to be marked in one file.
#[derive(Debug)]
pub struct Publication {
    pub uri: Url,
    pub markers: Vec<Marker>,
    /// Nothing unless the file is open.
    pub version: Option<i32>,
}

impl Workbench {
    fn diagnostics(&self, file: FileId) -> Option<Vec<Marker>> {
        let (snapshot, locator) = (self.snapshot(file)?, self.locator());
        let report = snapshot.view.report(MOST_DIAGNOSTICS, |_| true);
        let behind = snapshot.view.kb.errors_behind_includes(snapshot.view.sources, file);
        let (evaluated, unmarked) = no_answer_set::diagnostics(&snapshot);
        let evaluated = evaluated.into_iter().map(|(_, it)| it);
        let found = report
            .diagnostics
            .into_iter()
            .chain(behind)
            .chain(evaluated)
            .chain(ruled_out::diagnostics(&snapshot))
            .chain(self.verified_in(file))
            .chain(test_marks::diagnostics(self.sources(), self.project(), &self.board, file));
        let mut all: Vec<Marker> = found.map(|diagnostic| locator.marker(&diagnostic)).collect();
        for base in self.project().holders(file).iter().filter(|base| **base != snapshot.view.base) {
            let mut others = self.marks_from_afar(*base, file);
            others.retain(|other| all.iter().all(|it| (it.range, it.code) != (other.range, other.code)));
            all.append(&mut others);
        }
        let skipped = self.why_skipped(snapshot.view.base);
        all.extend(skipped.map(|message| Marker::remark(PositionRange::default(), NOT_EVALUATED, message)));
        if report.omitted > 0 {
            let message = format!(
                "{} more diagnostics are not shown; `dlpi check --format json` lists all",
                report.omitted
            );
            all.push(Marker::remark(PositionRange::default(), "too-many-diagnostics", message));
        }
        if unmarked > 0 {
            let message = format!(
                "{} without an answer set not marked; `dlpi solve --all-objects` names all",
                count(unmarked, "more object")
            );
            all.push(Marker::remark(PositionRange::default(), "too-many-diagnostics", message));
        }
        if !self.presentation.inlay_hints {
            let plain = Markup { sources: snapshot.view.sources, reader: file, address: None };
            for (object, hint) in hints::object_hints(&snapshot, &plain, whole_file(&snapshot.view), false)
                .into_iter()
                .take(MOST_DIAGNOSTICS)
            {
                let message = std::iter::once(hint.label).chain(hint.tooltip).collect::<Vec<_>>().join("\n");
                all.push(Marker::remark(
                    locator.range(file, anchor(&snapshot.view, object)),
                    "answer-sets",
                    message,
                ));
            }
        }
        Some(all)
    }

    fn next_closed(&mut self) -> Option<Publication> {
        loop {
            let file = self.told.doubtful.pop_first()?;
            if self.documents.contains_key(&file) {
                continue;
            }
            let markers = self.sources().path(file).map(|_| self.markers_of_closed(file)).unwrap_or_default();
            let old = self.told.sources.remove(&file);
            if markers.is_empty() {
                let Some((uri, _)) = old else { continue };
                return Some(Publication { uri, markers, version: None });
            }
            let uri = self.locator().uri(file);
            self.told.sources.insert(file, (uri.clone(), markers.clone()));
            if old.is_none_or(|(_, old)| old != markers) {
                return Some(Publication { uri, markers, version: None });
            }
        }
    }

    fn next_manifest(&mut self) -> Option<Publication> {
        let (locator, manifests) = (self.locator(), &self.project().manifests);
        let mut now = manifests.iter().map(|(manifest, faults)| {
            let markers = faults.iter().take(MOST_DIAGNOSTICS).map(|fault| {
                let [start, end] =
                    [fault.range.start, fault.range.end].map(|at| locator.position_in(&manifest.text, at));
                let found =
                    Marker::remark(PositionRange { start, end }, "bad-project", fault.message.clone());
                Marker { severity: Severity::Error, ..found }
            });
            (manifest.path.clone(), markers.collect_vec())
        });
        let told = &self.told.manifests;
        let gone = || told.keys().find(|path| manifests.iter().all(|(manifest, _)| manifest.path != **path));
        let (path, markers) = now
            .find(|(path, markers)| told.get(path).map_or(&[][..], Vec::as_slice) != markers)
            .or_else(|| Some((gone()?.clone(), Vec::new())))?;
        let uri = locator.uri_of(&path);
        self.told.manifests.remove(&path);
        self.told.manifests.extend((!markers.is_empty()).then(|| (path, markers.clone())));
        Some(Publication { uri, markers, version: None })
    }

    /// Whether [`Workbench::take_headline`] may come to have something although nothing else happens.
    pub fn owes_headline(&self) -> bool {
        self.round.as_ref().is_some_and(|round| round.told.is_none())
    }

    /// What the last save has changed: once it is all known, and once before if that takes long.
    pub fn take_headline(&mut self) -> Option<Option<String>> {
        let round = self.round.as_mut().filter(|round| round.is_news(self.host.now()))?;
        round.told = Some(round.waiting.len());
        self.last_changes().map(|report| report.headline())
    }

    /// Whether the diagnostics of a document tell of results or verdicts.
    fn shows_results(&self, file: FileId) -> bool {
        let has_marks = |base| self.bases.get(&base).is_some_and(|state| state.results.has_marks());
        !self.presentation.inlay_hints
            || self.project().resting_on(file).any(has_marks)
            || self.board.has_marks(self.project(), file)
    }

    /// The next file whose diagnostics differ from the client's; the one being edited comes first.
    pub fn next_publication(&mut self) -> Option<Publication> {
        if let Some(uri) = self.told.closed.pop() {
            return Some(Publication { uri, markers: Vec::new(), version: None });
        }
        loop {
            let waiting = self.documents.iter().filter(|(_, document)| document.needs_diagnostics);
            let Some(file) =
                waiting.map(|(file, _)| *file).min_by_key(|file| (Some(*file) != self.last_edited, *file))
            else {
                if !self.told.doubtful.is_empty() {
                    self.follow_edits();
                }
                return self.next_closed().or_else(|| self.next_manifest());
            };
            if self.results_lag() && self.shows_results(file) {
                self.follow_edits();
            }
            let document = self.documents.get_mut(&file)?;
            document.needs_diagnostics = false;
            let version = document.version;
            let Some(markers) = self.diagnostics(file) else { continue };
            let document = self.documents.get_mut(&file)?;
            if document.published.as_ref().is_none_or(|old| (old.0, &old.1) != (version, &markers)) {
                document.published = Some((version, markers.clone()));
                return Some(Publication { uri: document.uri.clone(), markers, version: Some(version) });
            }
        }
    }
}
