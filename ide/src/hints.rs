//! Results beside the code: inlay hints at objects and at overridden rules, and code lenses.

use dlpi_analysis::wording::shorten;
use dlpi_analysis::{TextRange, TextSize, View};
use dlpi_model::{Name, ObjectId, StatementId};
use dlpi_syntax::ast;
use itertools::Itertools;

use crate::fate::fates;
use crate::markup::Markup;
use crate::{Snapshot, anchor, objects_in, objects_in_view, summary, whole_file};

/// Bytes of answer sets in one tooltip, and in all tooltips of one reply.
const TOOLTIP: usize = 20_000;
const ALL_TOOLTIPS: usize = 400_000;
/// Some clients ask for the whole file. Beyond this many, hints on rules are left out.
const MOST_RULE_HINTS: usize = 2_000;

pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    pub tooltip: Option<String>,
}

pub struct Lens {
    pub range: TextRange,
    pub title: String,
    pub object: Option<Name>,
}

/// After the `{`, or after the `}` if that is on the same line, so that the hint splits no code.
fn hint_offset(view: &View, object: ObjectId) -> TextSize {
    let Some(named) = view.kb.hierarchy.object(object) else { return anchor(view, object).end() };
    let source = view.source();
    let header = ast::trimmed_range(&source.node(named.id.slot)).end();
    let close = source.object_range(named.id.slot).end();
    let line = |offset: TextSize| source.rope().byte_to_line(offset.into());
    if line(header) == line(close) { close } else { header }
}

pub fn object_hints(snapshot: &Snapshot, markup: &Markup, range: TextRange) -> Vec<(ObjectId, Hint)> {
    let view = &snapshot.view;
    let objects = objects_in_view(view, range).into_iter();
    let evaluated =
        objects.filter_map(|object| Some((object, snapshot.own_results().get(object)?))).collect_vec();
    let width = TOOLTIP.min(ALL_TOOLTIPS / evaluated.len().max(1));
    let hints = evaluated.into_iter().map(|(object, evaluated)| {
        let sets = &evaluated.outcome.sets;
        let tooltip = (!sets.is_empty()).then(|| markup.block(&summary::sets(sets, "\n", width)));
        let label = summary::headline(evaluated, view.sources, view.file);
        (
            object,
            Hint {
                offset: hint_offset(view, object),
                label,
                tooltip: tooltip.or_else(|| crate::no_answer_set::account(evaluated, markup)),
            },
        )
    });
    hints.filter(|(_, hint)| range.contains_inclusive(hint.offset)).collect()
}

pub fn rule_hints(snapshot: &Snapshot, markup: &Markup, range: TextRange) -> Vec<Hint> {
    if snapshot.evaluations.iter().all(|(_, results)| results.is_empty()) {
        return Vec::new();
    }
    let view = &snapshot.view;
    let hints = view.source().slots_in(range).iter().filter_map(|&slot| {
        let id = StatementId { file: view.file, slot };
        let fates = fates(snapshot, id, 1);
        let fate = fates.first.first()?;
        let first = &fate.trace.overridden[0];
        let object = fate.kb.hierarchy.name(fate.object)?;
        let others = if fates.total > 1 { format!(" and {} more", fates.total - 1) } else { String::new() };
        let by = shorten(&view.sources.quote(fate.evaluated.rule(first.by[0])), 40);
        let is_total = fate.trace.applying_count == 0
            && !fate.trace.has_more_applying
            && first.answer_sets == fate.evaluated.outcome.sets.len();
        let label =
            format!("{}overridden in {object}{others} by {by}", if is_total { "" } else { "partly " });
        Some(Hint {
            offset: view.sources.location(id).range.end(),
            label,
            tooltip: Some(fate.sentence(markup)),
        })
    });
    hints.filter(|hint| range.contains_inclusive(hint.offset)).take(MOST_RULE_HINTS).collect()
}

pub fn lenses(snapshot: &Snapshot) -> Vec<Lens> {
    let view = &snapshot.view;
    let lens = |object: ObjectId| {
        let verdict =
            snapshot.own_results().get(object).map(|it| summary::verdict(it, view.sources, view.file));
        Lens {
            range: anchor(view, object),
            title: verdict.unwrap_or_else(|| "Show answer sets".to_owned()),
            object: view.kb.hierarchy.name(object).cloned(),
        }
    };
    objects_in(view, whole_file(view)).into_iter().map(lens).collect()
}
