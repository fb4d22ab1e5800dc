//! Follows what the user sees, so that it is evaluated first.

use dlpi_analysis::TextRange;
use dlpi_model::{FileId, ObjectId};
use itertools::Itertools;
use url::Url;

use crate::annotations::hints::{self, Hint};
use crate::context::snapshot::{anchor, objects_in_view};
use crate::state::position::PositionRange;
use crate::state::workbench::Workbench;

impl Workbench {
    /// In the order of the text. The range also tells which objects are in view.
    pub fn hints(&mut self, file: FileId, range: TextRange) -> Option<Vec<Hint>> {
        let (document, settings, snapshot) =
            (self.documents.get(&file)?, self.settings(file), self.snapshot(file)?);
        let view = &snapshot.view;
        let blocked = document.is_blocked.then(|| hints::blocked_hint(view)).flatten();
        let is_blocked = blocked.is_some();
        let mut found = self.locator().with_markup(file, |markup| {
            let has_lenses = self.presentation.lenses && settings.code_lens;
            let of_objects =
                hints::object_hints(&snapshot, markup, range, has_lenses).into_iter().map(|(_, hint)| hint);
            let of_rules = settings.overridden_hints.then(|| hints::rule_hints(&snapshot, markup, range));
            of_objects
                .chain(of_rules.into_iter().flatten())
                .chain(blocked.filter(|it| range.contains_inclusive(it.offset)))
                .collect_vec()
        });
        found.sort_by_key(|hint| hint.offset);
        if !document.reports_view {
            // Some clients ask for the whole file. What was edited last is then likely in view.
            let mut in_view = objects_in_view(view, range);
            in_view.sort_by_cached_key(|object| {
                u32::from(anchor(view, *object).start()).abs_diff(document.last_edit.into())
            });
            self.set_view(file, in_view);
        }
        // Once the errors are mended, new ones have prevented nothing yet.
        self.documents.get_mut(&file)?.is_blocked = is_blocked;
        Some(found)
    }

    pub fn note_view(&mut self, uri: &Url, range: PositionRange) -> Option<()> {
        let file = self.file(uri)?;
        let in_view = objects_in_view(&self.workspace.view(file)?, self.locator().text_range(file, range));
        self.set_view(file, in_view);
        self.documents.get_mut(&file).map(|document| document.reports_view = true)
    }

    fn set_view(&mut self, file: FileId, objects: Vec<ObjectId>) {
        for run in self.runs.iter_mut().filter(|run| run.file == file) {
            run.urgent = objects.iter().copied().filter(|object| run.pending.contains(object)).collect();
        }
        if let Some(document) = self.documents.get_mut(&file) {
            document.in_view = objects;
        }
    }
}
