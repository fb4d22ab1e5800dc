//! Hover on an object: its relatives, what it inherits and overrides, and its answer sets.

use dlpi_analysis::KnowledgeBase;
use dlpi_analysis::wording::{count, cut_list};
use dlpi_model::{ObjectId, Tier};
use dlpi_syntax::ast;
use itertools::Itertools;

use super::lists::{COUNTED, SHOWN, THREATENS, THREATENS_OUTRANKED, list};
use crate::annotations::{no_answer_set, sections, summary};
use crate::context::markup::Markup;
use crate::context::snapshot::Snapshot;
use crate::evaluation::evaluated::Citation;

/// The object's own rules that are looked at for what they threaten.
const RULES_EXAMINED: usize = 500;
const DIFFERENCE_WIDTH: usize = 20_000;
const UNCHANGED_WIDTH: usize = 240;

pub(super) fn object(snapshot: &Snapshot, markup: &Markup, name: &str) -> Option<Vec<String>> {
    let (view, kb) = (&snapshot.view, snapshot.view.kb);
    let object = kb.hierarchy.find(name)?;
    let named = kb.hierarchy.object(object)?;
    let source = &view.sources[named.id.file];
    let header = source.text()[ast::trimmed_range(&source.node(named.id.slot))].trim_end_matches(['{', ' ']);
    let mut paragraphs = vec![markup.block(&dlpi_analysis::wording::shorten(header, 200))];
    paragraphs.extend(markup.documentation(named.id));

    if let Some(evaluated) = snapshot.own_results().get(object) {
        paragraphs.push(markup.strong(&markup.text(&summary::verdict(evaluated, view))));
        paragraphs.extend(sections::paragraphs(evaluated, markup, DIFFERENCE_WIDTH, UNCHANGED_WIDTH));
        paragraphs.extend(no_answer_set::account(evaluated, view, markup));
    }
    paragraphs.push(relatives(snapshot, markup, object, name));

    let own = kb.rules_of(view.sources, object).take(RULES_EXAMINED).collect_vec();
    let threats = own
        .iter()
        .flat_map(|placed| placed.rule.heads().iter().flat_map(|literal| kb.challenged(placed, literal)));
    let targets = threats
        .map(|threat| &threat.other.placed)
        .filter(|other| other.rule.is_defeasible())
        .take(COUNTED)
        .unique_by(|it| it.id);
    let (overridden, threatened): (Vec<_>, Vec<_>) = targets.partition(|it| {
        Citation::now(view.sources, kb, it.id)
            .any(|rule| snapshot.own_results().defeat(rule, object).is_some())
    });
    let threatens =
        if own.iter().all(|it| it.rule.tier == Tier::BASE) { THREATENS } else { THREATENS_OUTRANKED };
    for (title, rules) in [("Overrides", overridden), (threatens, threatened)] {
        let entries =
            rules.iter().map(|it| format!("{} in {}", markup.rule(it.id), markup.object(kb, it.object)));
        paragraphs.extend(list(title, entries, rules.len()));
    }
    Some(paragraphs)
}

fn rule_count(snapshot: &Snapshot, kb: &KnowledgeBase, object: ObjectId) -> usize {
    match kb.hierarchy.object(object) {
        Some(named) => {
            let source = &snapshot.view.sources[named.id.file];
            source
                .slots_of_object(named.id.slot)
                .iter()
                .filter(|slot| source.rule(**slot).is_some_and(|it| !it.is_guard()))
                .count()
        }
        None => kb.loose_count(),
    }
}

fn relatives(snapshot: &Snapshot, markup: &Markup, object: ObjectId, name: &str) -> String {
    let kb = snapshot.view.kb;
    let mut ancestors = kb.hierarchy.order.lineage(object).split_off(1);
    ancestors.retain(|ancestor| *ancestor != ObjectId::TOP);
    ancestors.extend((kb.loose_count() > 0).then_some(ObjectId::TOP));
    let mut text = format!("Has {}", count(rule_count(snapshot, kb, object), "rule"));
    if !ancestors.is_empty() {
        let inherited: usize = ancestors.iter().map(|ancestor| rule_count(snapshot, kb, *ancestor)).sum();
        text += &format!(
            " and inherits {inherited} from {}",
            cut_list(ancestors.iter().map(|it| markup.object(kb, *it)), ancestors.len(), SHOWN)
        );
    }
    let children = snapshot.view.widest().iter().flat_map(|kb| {
        kb.hierarchy
            .find(name)
            .into_iter()
            .flat_map(|object| kb.hierarchy.order.children(object))
            .map(move |child| (kb, *child))
    });
    let children =
        children.unique_by(|(kb, child)| kb.hierarchy.object(*child).map(|named| named.id)).collect_vec();
    match children.len() {
        0 => format!("{text}. It is a leaf."),
        total => format!(
            "{text}. Children: {}.",
            cut_list(children.iter().map(|(kb, child)| markup.object(kb, *child)), total, SHOWN)
        ),
    }
}
