//! Explanations as trees that fold.

use dlpi_analysis::{KnowledgeBase, Sentences};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::phrase::Fragment;
use dlpi_engine::narration::story::{Line, LineMark, Voice};
use dlpi_model::{Name, StatementId};
use dlpi_solver::explain::Explanation;
use itertools::Itertools;

use super::replies::{LineJson, OutlinedReply, PartJson};
use crate::state::workbench::Workbench;

/// Lines of an outline. A derivation can have a step for every literal.
pub(super) const OUTLINE_LINES: usize = 5_000;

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
            name: narrator.object_name().map(Name::as_str),
            literal: None,
            base: String::new(),
            exact,
            plain,
        }
    }

    pub(crate) fn outline(&self, narrator: &Narrator, lines: impl Iterator<Item = Line>) -> Vec<LineJson> {
        let part = |part: Fragment| match part {
            Fragment::Text(text) => PartJson { text, code: false, location: None },
            Fragment::Code(text) => PartJson { text, code: true, location: None },
            Fragment::Place(rule) => {
                let id = Some(narrator.program.rule(rule).id).filter(|it| *it != StatementId::NOWHERE);
                let location = id.map(|it| self.locator().address(narrator.sources.location(it)));
                PartJson { text: narrator.place(rule), code: false, location }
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
}
