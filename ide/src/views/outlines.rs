//! Explanations and changes as trees that fold.

use std::path::Path;

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{KnowledgeBase, Sentences};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::phrase::Fragment;
use dlpi_engine::narration::story::{Line, LineMark, Voice};
use dlpi_engine::report::changes::headline;
use dlpi_engine::report::text::diff::{self, DiffLine, DiffPart};
use dlpi_model::Name;
use dlpi_solver::explain::Explanation;
use itertools::Itertools;

use super::replies::{ChangesReply, LineJson, OutlinedReply, PartJson};
use crate::evaluation::comparison::ProjectDiff;
use crate::state::position::{Address, PositionRange, TextPosition};
use crate::state::workbench::Workbench;

/// Lines of an outline. A derivation can have a step for every literal.
const OUTLINE_LINES: usize = 5_000;
/// Knowledge bases that one line names.
const LABELS: usize = 30;

impl Workbench {
    pub(crate) fn outlines<'a>(
        &self,
        narrator: &Narrator<'a>,
        kb: &KnowledgeBase,
        all: &[Explanation],
        remark: Option<String>,
    ) -> OutlinedReply<'a> {
        let sentences = Some(Sentences::new(narrator.sources, kb)).filter(|it| !it.is_empty());
        let outline = |voice: Voice| {
            let last = remark.iter().map(|it| Line {
                depth: 0,
                mark: LineMark::Bare,
                phrase: Fragment::Text(it.replace('`', "")).into(),
            });
            self.outline(narrator, all.iter().flat_map(|it| narrator.lines(it, voice)).chain(last))
        };
        let (exact, plain) =
            (outline(Voice::Outline), sentences.as_ref().map(|it| outline(Voice::Plain(it))));
        OutlinedReply {
            name: narrator.program.name().map(Name::as_str),
            literal: None,
            base: String::new(),
            exact,
            plain,
        }
    }

    fn outline(&self, narrator: &Narrator, lines: impl Iterator<Item = Line>) -> Vec<LineJson> {
        let part = |part: Fragment| match part {
            Fragment::Text(text) => PartJson { text, code: false, location: None },
            Fragment::Code(text) => PartJson { text, code: true, location: None },
            Fragment::Place(rule) => {
                let location =
                    self.locator().address(narrator.sources.location(narrator.program.rule(rule).id));
                PartJson { text: narrator.place(rule), code: false, location: Some(location) }
            }
        };
        let mut lines = lines.fuse();
        let first = lines.by_ref().take(OUTLINE_LINES);
        let mut all = first
            .map(|it| LineJson { depth: it.depth, parts: it.phrase.0.into_iter().map(part).collect() })
            .collect_vec();
        let rest = Some(lines.count()).filter(|rest| *rest > 0);
        let remark = rest.map(|rest| {
            part(Fragment::Text(format!("… and {rest} more lines; dlpi explain prints them all.")))
        });
        all.extend(remark.map(|it| LineJson { depth: 0, parts: vec![it] }));
        all
    }

    /// Of the last save, as far as it is compared.
    pub(crate) fn last_changes(&self) -> Option<ChangesReply> {
        let round = self.round.as_ref()?;
        let is_no_news = |path: &Path, is_one_sided: bool| {
            let file = self.sources().find(path).filter(|_| !round.written.contains(path));
            file.is_some_and(|file| is_one_sided || self.project().holders(file).len() > 1)
        };
        let waiting = round.waiting.values().map(|(label, _)| label.clone()).collect_vec();
        Some(self.changes_reply(&ProjectDiff::new(round.compared.iter(), is_no_news), &[], &waiting))
    }

    /// `waiting` are the labels of the knowledge bases that are still being compared.
    pub(crate) fn changes_reply(
        &self,
        diff: &ProjectDiff,
        notes: &[String],
        waiting: &[String],
    ) -> ChangesReply {
        let ProjectDiff { objects, failures } = diff;
        let part = |part: DiffPart| match part {
            DiffPart::Text(text) => PartJson { text, code: false, location: None },
            DiffPart::Code(text) => PartJson { text, code: true, location: None },
            DiffPart::Link(text, path, line) => {
                let start = TextPosition { line: line as u32 - 1, character: 0 };
                PartJson {
                    text,
                    code: false,
                    location: self.workspace.sources().find(&path).map(|file| Address {
                        uri: self.locator().uri(file),
                        range: PositionRange { start, end: start },
                    }),
                }
            }
        };
        let list = |labels: &[String], most| cut_list(labels, labels.len(), most);
        let unfinished = |most| {
            Some(waiting).filter(|it| !it.is_empty()).map(|it| format!("still comparing {}", list(it, most)))
        };
        let remarks = (failures
            .iter()
            .map(|(reason, labels)| format!("{}: not compared: {reason}", list(labels, LABELS))))
        .chain(unfinished(LABELS))
        .chain(notes.iter().unique().map(|note| format!("Note: {note}")));
        let lines = remarks
            .map(|remark| DiffLine { depth: 0, parts: vec![DiffPart::Text(remark.replace('`', ""))] })
            .chain(diff::outline(objects).into_iter().filter(|_| !objects.is_empty()))
            .map(|it| LineJson { depth: it.depth, parts: it.parts.into_iter().map(part).collect() });
        let failed = failures.iter().flat_map(|(_, labels)| labels.clone()).collect_vec();
        let failed = (!failed.is_empty()).then(|| format!("{} could not be compared", list(&failed, 2)));
        let headline = failed.into_iter().chain(headline(objects)).chain(unfinished(2)).join("; ");
        ChangesReply {
            headline: Some(headline).filter(|headline| !headline.is_empty()),
            lines: lines.take(OUTLINE_LINES).collect(),
            stamp: None,
        }
    }
}
