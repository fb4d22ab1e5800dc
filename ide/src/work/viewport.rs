//! Follows what the user sees, so that it is evaluated first.

use dlpi_analysis::TextRange;
use dlpi_model::FileId;
use itertools::Itertools;
use url::Url;

use crate::annotations::hints::{self, Hint};
use crate::state::position::PositionRange;
use crate::state::workbench::Workbench;

impl Workbench {
    /// In the order of the text. The range also tells which objects are in view.
    pub fn hints(&mut self, file: FileId, range: TextRange) -> Option<Vec<Hint>> {
        let (document, settings, snapshot) =
            (self.documents.get(&file)?, self.settings(file), self.snapshot(file)?);
        let view = &snapshot.view;
        let blocked = self.board.blocked(view.base).map(|reason| hints::blocked_hint(view, reason));
        let mut found = self.locator().with_markup(file, |markup| {
            let has_lenses = self.presentation.lenses && settings.code_lens;
            let of_objects =
                hints::object_hints(&snapshot, markup, range, has_lenses).into_iter().map(|(_, hint)| hint);
            let of_rules = settings.overridden_hints.then(|| hints::rule_hints(&snapshot, markup, range));
            of_objects
                .chain(of_rules.into_iter().flatten())
                .chain(hints::bottleneck_hints(&snapshot, range))
                .chain(blocked.filter(|it| range.contains_inclusive(it.offset)))
                .collect_vec()
        });
        found.sort_by_key(|hint| hint.offset);
        if !document.reports_view {
            self.set_view(file, range);
        }
        Some(found)
    }

    pub fn note_view(&mut self, uri: &Url, range: PositionRange) -> Option<()> {
        let file = self.file(uri)?;
        self.documents.get_mut(&file)?.reports_view = true;
        self.turn_to(file);
        self.set_view(file, self.locator().text_range(file, range))
    }

    fn set_view(&mut self, file: FileId, range: TextRange) -> Option<()> {
        let document = self.documents.get_mut(&file)?;
        document.in_view = range;
        document.seen_in.map(|base| self.put_view_first(base))
    }
}
