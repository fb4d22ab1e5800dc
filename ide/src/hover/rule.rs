//! Hover on a rule: what threatens it, what it threatens, and what really happened.

use dlpi_analysis::wording::{self, and_list, shorten};
use dlpi_analysis::{KnowledgeBase, Threat};
use dlpi_model::{Expected, Head, Literal, ObjectId, PlacedRule, Rule, Span, StatementId, Term};
use itertools::Itertools;

use super::input;
use super::lists::{
    COUNTED, SHOWN, THREATENED, THREATENED_BY_OUTRANKING, THREATENS, THREATENS_OUTRANKED, list,
};
use crate::annotations::defeats::fates;
use crate::context::markup::Markup;
use crate::context::snapshot::Snapshot;
use crate::evaluation::evaluated::Citation;

const FATES_SHOWN: usize = 3;

/// A contradiction between the hovered rule and another, within one knowledge base.
struct Conflict<'a> {
    kb: &'a KnowledgeBase,
    own: PlacedRule,
    literal: usize,
    threat: Threat<'a>,
}

impl Conflict<'_> {
    /// Whether it is decided by who inherits from whom alone.
    fn is_by_inheritance(&self) -> bool {
        let other = &self.threat.other.placed;
        other.object != self.own.object && !other.rule.tier.is_final && !self.own.rule.tier.is_final
    }

    fn describe(&self, markup: &Markup) -> String {
        let (hierarchy, rule, other) = (&self.kb.hierarchy, &self.own.rule, &self.threat.other.placed);
        let mut text = format!("{} in {}", markup.rule(other.id), markup.object(self.kb, other.object));
        text += if other.rule.tier.block > 0 { ", in a block" } else { "" };
        let is_part = markup.sources[self.own.id.file].item(self.own.id.slot).rules().len() > 1;
        if is_part || rule.heads().len() > 1 || !self.threat.values.is_empty() {
            let value = |term: &Term| {
                self.threat
                    .values
                    .iter()
                    .find(|it| *term == Term::Variable(it.0 as u32))
                    .map(|it| it.1.clone())
            };
            let literal = rule.heads()[self.literal].map_terms(&|term| term.substitute(&value));
            text += &format!(", on {}", markup.code(literal.display(&rule.variables)));
        }
        let is_lower = hierarchy.order.is_below(other.object, self.own.object);
        let (lower, upper) =
            if is_lower { (other.object, self.own.object) } else { (self.own.object, other.object) };
        let mut path = hierarchy
            .order
            .path(lower, upper)
            .into_iter()
            .filter_map(|it| hierarchy.name(it))
            .map(|it| it.as_str())
            .collect_vec();
        if path.len() > 6 {
            path.splice(3..path.len() - 2, ["…"]);
        }
        if path.len() > 1 {
            text += &format!(" ({})", markup.text(&path.join(" → ")));
        }
        text
    }
}

fn conflicts<'a>(snapshot: &Snapshot<'a>, id: StatementId, downwards: bool) -> Vec<Conflict<'a>> {
    let view = &snapshot.view;
    let mut all = Vec::new();
    for (kb, own) in
        view.widest().iter().flat_map(|kb| kb.rules(view.sources, id).take(COUNTED).map(|own| (*kb, own)))
    {
        for (index, literal) in own.rule.heads().iter().enumerate() {
            let threats = if downwards {
                kb.challengers(&own, literal).take(COUNTED).collect_vec()
            } else {
                kb.challenged(&own, literal).take(COUNTED).collect()
            };
            all.extend(threats.into_iter().map(|threat| Conflict {
                kb,
                own: own.clone(),
                literal: index,
                threat,
            }));
        }
    }
    all.sort_by_cached_key(|it| (view.sources.position(it.threat.other.placed.id), it.literal));
    all.dedup_by_key(|it| (it.threat.other.placed.id, it.literal));
    all
}

/// A guard on one line.
fn written(markup: &Markup, opening: StatementId, guard: &Rule) -> String {
    let text = &markup.sources[opening.file].text()[markup.sources.locate(opening, guard.span).range];
    shorten(&text.split_whitespace().join(" "), 200)
}

pub(super) fn guard(markup: &Markup, placed: &PlacedRule) -> Vec<String> {
    let holder =
        if markup.sources[placed.id.file].block(placed.id.slot).is_some() { "block" } else { "object" };
    let shared = placed.rule.shared_variables().map(|(_, it)| markup.code(&it.name)).collect_vec();
    let sharing = match shared.is_empty() {
        true => "It shares no variable with them; `for` would.".to_owned(),
        false => format!("They share {} with it, and its other variables are its own.", and_list(shared)),
    };
    vec![
        markup.block(&written(markup, placed.id, &placed.rule)),
        format!(
            "{}. Each rule of this {holder} applies only where it holds. {sharing} Children do not inherit it.",
            markup.strong("Guard")
        ),
    ]
}

/// `chosen` narrows the lists to one head literal.
pub(super) fn rule(
    snapshot: &Snapshot,
    markup: &Markup,
    placed: &PlacedRule,
    chosen: Option<Span>,
) -> Vec<String> {
    let (mut below, mut above) =
        (conflicts(snapshot, placed.id, true), conflicts(snapshot, placed.id, false));
    let mut paragraphs = vec![markup.block(&snapshot.view.sources.quote(placed.id))];
    paragraphs.extend(markup.documentation(placed.id));
    let saying = snapshot.view.sources[placed.id.file].saying(placed.id.slot);
    paragraphs.extend(saying.map(|it| format!("Says: {}", markup.text(it))));
    let declaring =
        placed.rule.heads().first().and_then(|it| input::declaring(&snapshot.view, &it.signature()));
    paragraphs.extend(declaring.into_iter().flat_map(|it| input::paragraphs(markup, it)));
    paragraphs.extend(table(markup, placed));
    paragraphs.push(status(snapshot, markup, placed, &below));
    let guards = markup.sources[placed.id.file].guarding(placed.id.slot).filter(|_| placed.rule.is_guarded());
    let guards = guards
        .map(|(slot, guard)| markup.code(written(markup, StatementId { slot, ..placed.id }, guard)))
        .collect_vec();
    paragraphs.extend((!guards.is_empty()).then(|| format!("It applies only {}.", and_list(guards))));
    let functional = placed
        .rule
        .heads()
        .iter()
        .filter(|it| snapshot.view.kb.functional().governs(it.signature_key()))
        .map(|it| markup.code(it.signature()))
        .unique();
    paragraphs.extend(
        functional
            .map(|it| format!("{it} is functional: another value for the same key contradicts this one.")),
    );
    paragraphs.extend(what_happened(snapshot, markup, placed, &below));

    for conflicts in [&mut below, &mut above] {
        conflicts.retain(|it| chosen.is_none_or(|span| span == it.own.rule.heads()[it.literal].span));
    }
    let (threatened, strict): (Vec<_>, Vec<_>) =
        above.into_iter().partition(|it| it.threat.other.placed.rule.is_defeasible());
    let title = match below.iter().all(Conflict::is_by_inheritance) {
        _ if !placed.rule.is_defeasible() => "Contradicted in vain by",
        true => THREATENED,
        false => THREATENED_BY_OUTRANKING,
    };
    let threatens =
        if threatened.iter().all(Conflict::is_by_inheritance) { THREATENS } else { THREATENS_OUTRANKED };
    for (title, conflicts) in
        [(title, below), (threatens, threatened), ("Contradicts, but cannot override, the strict", strict)]
    {
        paragraphs.extend(list(title, conflicts.iter().map(|it| it.describe(markup)), conflicts.len()));
    }
    paragraphs
}

/// The size and the first facts of an `#import`.
fn table(markup: &Markup, placed: &PlacedRule) -> Option<String> {
    let (table, head) = (placed.rule.imported().filter(|_| !placed.rule.broken)?, &placed.rule.heads()[0]);
    let facts = table.rows.rows().take(SHOWN).map(|row| shorten(&format!("{}.", head.with_values(row)), 200));
    let lines = facts
        .chain((table.rows.len() > SHOWN).then(|| format!("% and {} more", table.rows.len() - SHOWN)))
        .join("\n");
    let size = format!("{} from {}", wording::count(table.rows.len(), "fact"), markup.code(&table.file));
    Some(if lines.is_empty() { size + "." } else { format!("{size}:\n\n{}", markup.block(&lines)) })
}

fn status(snapshot: &Snapshot, markup: &Markup, placed: &PlacedRule, below: &[Conflict]) -> String {
    let rule = &placed.rule;
    let left: Vec<&Literal> = rule
        .heads()
        .iter()
        .enumerate()
        .filter(|(index, _)| below.iter().all(|it| it.literal != *index))
        .map(|(_, it)| it)
        .collect();
    let is_leaf = || {
        snapshot
            .view
            .widest()
            .iter()
            .all(|kb| kb.hierarchy.is_leaf(kb.hierarchy.object_of(snapshot.view.sources, placed.id)))
    };
    let (kind, consequence) = match &rule.head {
        Head::Query if placed.object == ObjectId::TOP => {
            ("Query", "Each leaf keeps only the answer sets in which it holds.".to_owned())
        }
        Head::Query => (
            "Query",
            "This object, but not its children, keeps only the answer sets in which it holds.".to_owned(),
        ),
Head::Impossible => ("Impossible input", "No real input meets these conditions, and one that does is an error.".to_owned()),
Head::Quantifier(_) => ("Extent", "It has the test run in many forms, which must all pass.".to_owned()),
        Head::Expectation(expected) => ("Expectation", match expected {
 Expected::Always => "It must hold, for some values, in every answer set of the test.",
 Expected::Never => "It must hold in no answer set of the test, for any values.",
 Expected::Sometimes => "It must hold, for some values, in at least one answer set of the test.",
 Expected::Answers(_) => "The test must have exactly so many answer sets.",
}.to_owned()),
_ if rule.is_show() => ("Output", "It chooses what is printed, here and in the objects below, and changes no answer set.".to_owned()),
Head::Cost(cost) => { let counted = if cost.tuple.is_some() { "Each distinct tuple whose conditions hold" } else { "Each instance that holds" }; let [weight, level] = [&cost.weight, &cost.level].map(|term| markup.code(term.display(&rule.variables)));
            (
                "Weak constraint",
                format!(
                    "{counted} costs {weight} at level {level}, and only the cheapest answer sets count. It is never overridden."
                ),
            )
        }
        Head::Constraint => (
            "Constraint",
            "It removes the answer sets in which its body holds. Having no head, it is never overridden."
                .to_owned(),
        ),
        _ if rule.strict => ("Strict rule", "It ends in `!`, so it is never overridden.".to_owned()),
        _ if rule.tier.is_final => ("Final rule", "It overrides the rules that it contradicts, also in the objects below. Only a strict rule withstands it, or a final one that is not more specific.".to_owned()),
        _ if rule.imported().is_some() && !rule.broken => ("Defeasible facts", "Each row is overridden on its own.".to_owned()),
_ if rule.broken => ("Defeasible rule", "Mend its error to see what may override it.".to_owned()),
        _ if below.is_empty() && is_leaf() => {
            ("Defeasible rule", "Nothing can override it, as no object is more specific.".to_owned())
        }
        _ if below.is_empty() => ("Defeasible rule", "No more specific rule contradicts it.".to_owned()),
        _ if rule.is_choice() => ("Defeasible choice", "A literal that an exception contradicts is not chosen. The bounds are lifted only where all are contradicted.".to_owned()),
_ if left.is_empty() || rule.offering().is_some() => ("Defeasible rule", String::new()),
        _ => {
            let left = and_list(left.iter().map(|literal| markup.code(literal.display(&rule.variables))));
            (
                "Defeasible rule",
                format!(
                    "It is never overridden: that takes its whole head, and no more specific rule contradicts {left}."
                ),
            )
        }
    };
    let home = snapshot
        .view
        .kb
        .hierarchy
        .name(placed.object)
        .map(|name| format!(" of {}", markup.code(name)))
        .unwrap_or_default();
    let block = if rule.tier.block > 0 { ", in a block" } else { "" };
    format!("{}{home}{block}. {consequence}", markup.strong(kind)).trim_end().to_owned()
}

fn what_happened(
    snapshot: &Snapshot,
    markup: &Markup,
    placed: &PlacedRule,
    below: &[Conflict],
) -> Vec<String> {
    let fates = fates(snapshot, placed.id);
    let mut paragraphs = fates.iter().take(FATES_SHOWN).map(|fate| fate.sentence(markup)).collect_vec();
    let more: usize = fates.iter().skip(FATES_SHOWN).map(|fate| fate.objects.len()).sum();
    paragraphs.extend(
        (more > 0).then(|| format!("Overridden in other ways in {}.", wording::count(more, "more object"))),
    );

    let threatening = below
        .iter()
        .filter(|_| placed.rule.is_defeasible())
        // A final rule above it shows nothing of it in its own object.
        .filter(|it| it.kb.hierarchy.order.is_at_or_below(it.threat.other.object(), it.own.object))
        .filter_map(|it| it.kb.hierarchy.object(it.threat.other.object()));
    let stands_in = threatening.unique_by(|named| named.id).filter(|named| {
        snapshot.evaluations.iter().filter(|(kb, _)| kb.contains(named.id.file)).any(|(kb, results)| {
            let object = kb.hierarchy.object_of(snapshot.view.sources, named.id);
            let is_traced = results.get(object).is_some_and(|it| {
                !it.is_out_of_date && it.outcome.is_complete() && it.outcome.trace.is_some()
            });
            is_traced
                && Citation::now(snapshot.view.sources, kb, placed.id)
                    .all(|it| results.defeat(it, object).is_none())
        })
    });
    let names = stands_in.take(SHOWN).map(|named| markup.code(&named.header.name)).collect_vec();
    paragraphs.extend(
        (!names.is_empty())
            .then(|| format!("In {}, a rule contradicts it, but never overrides it.", and_list(names))),
    );
    paragraphs
}
