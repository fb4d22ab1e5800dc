//! Results beside the code: inlay hints at objects and at overridden rules, and code lenses.

use dlpi_analysis::wording::{count, shorten};
use dlpi_analysis::{Severity, TextRange, TextSize, View};
use dlpi_model::{Name, ObjectId, StatementId};
use dlpi_syntax::ast;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::defeats::{CHANGED_RULE, Fate, fates};
use super::{no_answer_set, sections, summary};
use crate::context::markup::Markup;
use crate::context::snapshot::{Snapshot, anchor, objects_in, objects_in_view, whole_file};
use crate::evaluation::bottleneck::Bottleneck;

/// Bytes of a difference in one tooltip, and in all tooltips of one reply.
const TOOLTIP: usize = 20_000;
const ALL_TOOLTIPS: usize = 400_000;
const UNCHANGED_WIDTH: usize = 400;
const REASON_WIDTH: usize = 140;
const FATES_NAMED: usize = 2;
const ERRORS_CONSULTED: usize = 20;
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

/// With `has_lenses`, they leave the count to those.
pub fn object_hints(
    snapshot: &Snapshot,
    markup: &Markup,
    range: TextRange,
    has_lenses: bool,
) -> Vec<(ObjectId, Hint)> {
    let view = &snapshot.view;
    let objects = objects_in_view(view, range).into_iter();
    let evaluated =
        objects.filter_map(|object| Some((object, snapshot.own_results().get(object)?))).collect_vec();
    let width = TOOLTIP.min(ALL_TOOLTIPS / evaluated.len().max(1));
    let hints = evaluated.into_iter().map(|(object, evaluated)| {
        let paragraphs = sections::paragraphs(evaluated, markup, width, width.min(UNCHANGED_WIDTH));
        let tooltip =
            paragraphs.into_iter().chain(no_answer_set::account(evaluated, view, markup)).join("\n\n");
        let label = summary::headline(evaluated, view, has_lenses);
        (
            object,
            Hint {
                offset: hint_offset(view, object),
                label,
                tooltip: Some(tooltip).filter(|it| !it.is_empty()),
            },
        )
    });
    hints.filter(|(_, hint)| range.contains_inclusive(hint.offset) && !hint.label.is_empty()).collect()
}

/// "overridden in a and 1 more by -p.; partly in b by -p :- q."
fn rule_label(view: &View, fates: &[Fate]) -> String {
    let winners =
        |fate: &Fate| fate.trace.overridden.iter().flat_map(|it| &it.by).copied().unique().collect_vec();
    let kind = |fate: &Fate| {
        let hashes = winners(fate).into_iter().map(|rule| fate.evaluated.citation(rule).hash);
        (fate.is_total(), fate.evaluated.is_out_of_date, hashes.collect_vec())
    };
    let kinds = fates.iter().map(kind).collect_vec();
    let named = fates.iter().zip(&kinds).unique_by(|(_, kind)| *kind).take(FATES_NAMED);
    let mut rest: FxHashSet<&str> = fates.iter().flat_map(Fate::names).collect();
    let clauses = named.enumerate().map(|(at, (fate, kind))| {
        let alike = fates
            .iter()
            .zip(&kinds)
            .filter(|it| it.1 == kind)
            .flat_map(|it| it.0.names())
            .inspect(|name| {
                rest.remove(name);
            })
            .unique()
            .count();
        let others = if alike > 1 { format!(" and {} more", alike - 1) } else { String::new() };
        let by = fate
            .winner(view.sources, winners(fate)[0])
            .map_or(CHANGED_RULE.to_owned(), |id| shorten(&view.sources.quote(id), 40));
        let (extent, verb) =
            (if fate.is_total() { "" } else { "partly " }, if at == 0 { "overridden " } else { "" });
        let also = if kind.2.len() > 1 { " and others" } else { "" };
        summary::dated(
            fate.evaluated,
            format!("{extent}{verb}in {}{others} by {by}{also}", fate.names().next().unwrap_or_default()),
        )
    });
    let clauses = clauses.collect_vec();
    clauses
        .into_iter()
        .chain((!rest.is_empty()).then(|| format!("otherwise in {} more", rest.len())))
        .join(" · ")
}

pub fn rule_hints(snapshot: &Snapshot, markup: &Markup, range: TextRange) -> Vec<Hint> {
    if snapshot.evaluations.iter().all(|(_, results)| results.is_empty()) {
        return Vec::new();
    }
    let view = &snapshot.view;
    let hints = view.source().slots_in(range).iter().filter_map(|&slot| {
        let id = StatementId { file: view.file, slot };
        let fates = Some(fates(snapshot, id)).filter(|it| !it.is_empty())?;
        let tooltip = fates.iter().take(FATES_NAMED).map(|fate| fate.sentence(markup)).join("\n\n");
        Some(Hint {
            offset: view.sources.location(id).range.end(),
            label: rule_label(view, &fates),
            tooltip: Some(tooltip),
        })
    });
    hints.filter(|hint| range.contains_inclusive(hint.offset)).take(MOST_RULE_HINTS).collect()
}

/// At each rule that takes most of a slow evaluation.
pub fn bottleneck_hints(snapshot: &Snapshot, range: TextRange) -> Vec<Hint> {
    let view = &snapshot.view;
    let slow = snapshot.evaluations.iter().flat_map(|(kb, results)| {
        results.objects().filter_map(move |(object, evaluated)| {
            let found = evaluated.outcome.bottleneck.as_ref().filter(|_| !evaluated.is_out_of_date)?;
            let id =
                evaluated.citation(found.rule).find(view.sources, kb).filter(|it| it.file == view.file)?;
            Some((id, kb.hierarchy.name(object), found))
        })
    });
    let worst = slow.sorted_by_key(|it| std::cmp::Reverse(it.2.expense.time)).unique_by(|it| it.0);
    let hints = worst.map(|(id, object, Bottleneck { expense, total, .. })| {
        let (about, within) =
            (if expense.is_estimate { "about " } else { "" }, object.map(|it| format!(" in {it}")));
        let share = 100.0 * expense.time.div_duration_f64(*total);
        Hint {
            offset: view.sources.location(id).range.end(),
            label: format!(
                "slow: {about}{share:.0}% of {:.1} s{}",
                total.as_secs_f64(),
                within.unwrap_or_default()
            ),
            tooltip: Some(format!(
                "This rule has {about}{}. To see the time of every rule, run `dlpi solve --profile`.",
                count(usize::try_from(expense.rows).unwrap_or(usize::MAX), "instance")
            )),
        }
    });
    hints.filter(|hint| range.contains_inclusive(hint.offset)).collect()
}

/// Tells, at the end of the line of the file's first error, that errors have prevented evaluation. If they lie elsewhere,
/// it gives the `reason` on the first line.
pub fn blocked_hint(view: &View, reason: &str) -> Hint {
    let own = view
        .report(ERRORS_CONSULTED, |_| true)
        .diagnostics
        .into_iter()
        .filter(|it| it.severity == Severity::Error);
    let errors = own.chain(view.kb.errors_behind_includes(view.sources, view.file));
    let Some(start) = errors.map(|it| it.location.range.start()).min() else {
        return Hint {
            offset: anchor(view, ObjectId::TOP).end(),
            label: shorten(reason, REASON_WIDTH),
            tooltip: None,
        };
    };
    let rest = &view.source().text()[start.into()..];
    let offset = start + TextSize::of(&rest[..rest.find(['\r', '\n']).unwrap_or(rest.len())]);
    Hint { offset, label: "not evaluated until the errors are mended".to_owned(), tooltip: None }
}

pub fn lenses(snapshot: &Snapshot) -> Vec<Lens> {
    let view = &snapshot.view;
    let lens = |object: ObjectId| {
        let verdict = snapshot.own_results().get(object).map(|it| summary::verdict(it, view));
        Lens {
            range: anchor(view, object),
            title: verdict.unwrap_or_else(|| "Show answer sets".to_owned()),
            object: view.kb.hierarchy.name(object).cloned(),
        }
    };
    objects_in(view, whole_file(view)).into_iter().map(lens).collect()
}
