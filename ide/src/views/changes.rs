//! The changes of a project in one line, and as a tree that folds.

use std::path::Path;

use dlpi_analysis::wording::cut_list;
use dlpi_engine::report::changes::headline;
use dlpi_engine::report::text::diff::{self, DiffLine, DiffPart};
use itertools::Itertools;

use super::outlines::OUTLINE_LINES;
use super::replies::{ChangesReply, DiffStamp, LineJson, PartJson};
use crate::evaluation::comparison::ProjectDiff;
use crate::state::editor::Editor;
use crate::state::position::{Address, PositionRange, TextPosition};
use crate::state::workbench::Workbench;

/// Knowledge bases that one line of the tree names.
const LABELS: usize = 30;

#[derive(Default)]
pub(crate) struct ChangeReport {
    pub diff: ProjectDiff,
    /// The labels of the knowledge bases that are still being compared.
    pub waiting: Vec<String>,
    /// On what was read from elsewhere than the user would think.
    pub notes: Vec<String>,
    pub stamp: Option<DiffStamp>,
}

fn list(labels: &[String], most: usize) -> String {
    cut_list(labels, labels.len(), most)
}

impl ChangeReport {
    fn unfinished(&self, most: usize) -> Option<String> {
        (!self.waiting.is_empty()).then(|| format!("still comparing {}", list(&self.waiting, most)))
    }

    /// Nothing if all objects are the same.
    pub fn headline(&self) -> Option<String> {
        let failed = self.diff.failures.iter().flat_map(|(_, labels)| labels.clone()).collect_vec();
        let failed = (!failed.is_empty()).then(|| format!("{} could not be compared", list(&failed, 2)));
        let parts = failed.into_iter().chain(headline(&self.diff.objects)).chain(self.unfinished(2));
        parts.reduce(|all, part| format!("{all}; {part}"))
    }

    fn lines(&self) -> Vec<DiffLine> {
        let ProjectDiff { objects, failures } = &self.diff;
        let failures = failures
            .iter()
            .map(|(reason, labels)| format!("{}: not compared: {reason}", list(labels, LABELS)));
        let notes = self.notes.iter().unique().map(|note| format!("Note: {note}"));
        let remarks = failures.chain(self.unfinished(LABELS)).chain(notes);
        let words = |text: String| DiffLine { depth: 0, parts: vec![DiffPart::Text(text.replace('`', ""))] };
        let mut lines = remarks.map(words).collect_vec();
        if !objects.is_empty() {
            lines.extend(diff::outline(objects));
        } else if lines.is_empty() {
            lines.push(words("No object changed.".to_owned()));
        }
        lines.truncate(OUTLINE_LINES);
        lines
    }
}

impl Workbench {
    /// Of the last save, as far as it is compared.
    pub(crate) fn last_changes(&self) -> Option<ChangeReport> {
        let round = self.round.as_ref()?;
        let is_no_news = |path: &Path, is_one_sided: bool| {
            let file = self.sources().find(path).filter(|_| !round.written.contains(path));
            file.is_some_and(|file| is_one_sided || self.project().holders(file).len() > 1)
        };
        Some(ChangeReport {
            diff: ProjectDiff::new(round.compared.iter(), is_no_news),
            waiting: round.waiting.values().map(|(label, _)| label.clone()).collect(),
            ..ChangeReport::default()
        })
    }

    fn part_json(&self, part: DiffPart) -> PartJson {
        match part {
            DiffPart::Text(text) => PartJson { text, code: false, location: None },
            DiffPart::Code(text) => PartJson { text, code: true, location: None },
            DiffPart::Link(text, path, line) => {
                let start = TextPosition { line: line as u32 - 1, character: 0 };
                let address = |file| Address {
                    uri: self.locator().uri(file),
                    range: PositionRange { start, end: start },
                };
                PartJson { text, code: false, location: self.sources().find(&path).map(address) }
            }
        }
    }
}

impl Editor {
    /// It goes through the literals without the lock.
    pub(crate) fn changes_reply(&self, report: ChangeReport) -> ChangesReply {
        let lines = report.lines().into_iter();
        let line = |bench: &Workbench, DiffLine { depth, parts }| LineJson {
            depth,
            parts: parts.into_iter().map(|part| bench.part_json(part)).collect(),
        };
        ChangesReply {
            lines: self.lock(|bench| lines.map(|it| line(bench, it)).collect()),
            headline: report.headline(),
            stamp: report.stamp,
        }
    }
}
