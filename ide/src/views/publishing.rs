//! What the user has not been told yet.

use dlpi_analysis::Severity;
use dlpi_analysis::wording::count;
use dlpi_model::FileId;
use url::Url;

use crate::annotations::{hints, no_answer_set, test_marks};
use crate::context::markup::Markup;
use crate::context::snapshot::{anchor, whole_file};
use crate::state::position::{Marker, PositionRange};
use crate::state::workbench::Workbench;
use dlpi_engine::report::changes::headline;

/// For one file; the most serious are kept.
const MOST_DIAGNOSTICS: usize = 500;

/// All that is to be marked in one file.
#[derive(Debug)]
pub struct Publication {
    pub uri: Url,
    pub markers: Vec<Marker>,
    /// Nothing unless the file is open.
    pub version: Option<i32>,
}

fn remark(range: PositionRange, code: &'static str, message: String) -> Marker {
    Marker { range, severity: Severity::Information, code, message, related: Vec::new() }
}

impl Workbench {
    fn diagnostics(&self, file: FileId) -> Option<Vec<Marker>> {
        let (snapshot, locator) = (self.snapshot(file)?, self.locator());
        let report = snapshot.view.report(MOST_DIAGNOSTICS, |_| true);
        let behind = snapshot.view.kb.errors_behind_includes(snapshot.view.sources, file);
        let (evaluated, unmarked) = no_answer_set::diagnostics(&snapshot);
        let evaluated = evaluated.into_iter().map(|(_, it)| it);
        let found = report.diagnostics.into_iter().chain(behind).chain(evaluated).chain(
            test_marks::diagnostics(snapshot.view.sources, snapshot.tests, file, Some(&snapshot.view)),
        );
        let mut all: Vec<Marker> = found.map(|diagnostic| locator.marker(&diagnostic)).collect();
        if report.omitted > 0 {
            let message = format!(
                "{} more diagnostics are not shown; `dlpi check --format json` lists all",
                report.omitted
            );
            all.push(remark(PositionRange::default(), "too-many-diagnostics", message));
        }
        if unmarked > 0 {
            let message = format!(
                "{} without an answer set not marked; `dlpi solve --all-objects` names all",
                count(unmarked, "more object")
            );
            all.push(remark(PositionRange::default(), "too-many-diagnostics", message));
        }
        if !self.presentation.inlay_hints {
            let plain = Markup { sources: snapshot.view.sources, reader: file, address: None };
            for (object, hint) in hints::object_hints(&snapshot, &plain, whole_file(&snapshot.view), false)
                .into_iter()
                .take(MOST_DIAGNOSTICS)
            {
                let message = std::iter::once(hint.label).chain(hint.tooltip).collect::<Vec<_>>().join("\n");
                all.push(remark(locator.range(file, anchor(&snapshot.view, object)), "answer-sets", message));
            }
        }
        Some(all)
    }

    /// The failed tests of the next file that is not open, and that has any or had some.
    fn next_unopened(&mut self) -> Option<Publication> {
        loop {
            let file = self.reviews.to_mark.pop_first()?;
            let (sources, locator) = (self.workspace.sources(), self.locator());
            if self.documents.contains_key(&file) {
                continue;
            }
            let exists = sources.ids().any(|it| it == file);
            let failed = if exists {
                test_marks::diagnostics(sources, &self.reviews.board, file, None)
            } else {
                Vec::new()
            };
            if !failed.is_empty() {
                let (uri, all) = (locator.uri(file), failed.iter().map(|it| locator.marker(it)).collect());
                self.reviews.marked.insert(file, uri.clone());
                return Some(Publication { uri, markers: all, version: None });
            } else if let Some(uri) = self.reviews.marked.remove(&file) {
                return Some(Publication { uri, markers: Vec::new(), version: None });
            }
        }
    }

    /// What the last save has changed, once.
    pub fn take_headline(&mut self) -> Option<Option<String>> {
        let (objects, is_news) = self.reviews.changes.as_mut()?;
        std::mem::take(is_news).then(|| headline(objects))
    }

    /// The next document whose diagnostics differ from the client's; the one being edited comes first.
    pub fn next_publication(&mut self) -> Option<Publication> {
        if let Some(uri) = self.closed.pop() {
            return Some(Publication { uri, markers: Vec::new(), version: None });
        }
        loop {
            let waiting = self.documents.iter_mut().filter(|(_, document)| document.needs_diagnostics);
            let Some((&file, document)) =
                waiting.min_by_key(|(file, _)| (Some(**file) != self.last_edited, **file))
            else {
                return self.next_unopened();
            };
            document.needs_diagnostics = false;
            let version = document.version;
            if !self.presentation.inlay_hints || document.results.has_blame() {
                self.follow_edits();
            }
            let current = (version, self.diagnostics(file)?);
            let document = self.documents.get_mut(&file)?;
            if document.published.as_ref() != Some(&current) {
                document.published = Some(current.clone());
                return Some(Publication {
                    uri: document.uri.clone(),
                    markers: current.1,
                    version: Some(version),
                });
            }
        }
    }
}
