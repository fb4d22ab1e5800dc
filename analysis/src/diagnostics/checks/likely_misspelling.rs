//! `likely-misspelling`: a name that stands alone, and is nearly one that does not.
//!
//! A misspelt exception overrides nothing, and no other check would notice.

use dlpi_model::{
    HeadEntry, Held, Name, ObjectId, Rule, SHOWN_TERM, Span, StatementId, Term, Value, ValueKind,
};
use dlpi_syntax::{SyntaxKind, ast};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, PAIR_BUDGET, Scene};
use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::index::words::{Occurrences, Words, is_word};
use crate::messages::code::{Code, Severity};
use crate::wording::{count, name_of};

/// A predicate with more heads than this is meant.
const MOST_REPEATS: usize = 2;
/// The heads of a similar predicate that are searched for one that the rule would bear on.
const HEADS_CONSULTED: usize = 200;
/// With more lone constants than this, those in plain facts are taken for data without a look.
const LONE_FACTS_CONSULTED: usize = 2_000;

#[derive(Debug)]
enum Misspelling {
    Predicate {
        written: Name,
        meant: Name,
    },
    /// With the head as it would have the right number of arguments.
    Arity {
        name: Name,
        written: usize,
        meant: usize,
        mended: String,
    },
    Constant {
        written: Name,
        meant: Name,
    },
}

/// One letter is wrong, missing or too many, or two are swapped. In a word of three only the last counts.
fn is_slip(written: &str, meant: &str) -> bool {
    let shares_an_end =
        written.bytes().next() == meant.bytes().next() || written.bytes().last() == meant.bytes().last();
    written.len().abs_diff(meant.len()) <= 2
        && shares_an_end
        && written.len() < 200
        && strsim::osa_distance(written, meant) == 1
        && (written.len().max(meant.len()) > 3 || written.chars().sorted().eq(meant.chars().sorted()))
}

pub(crate) fn check(sources: &Sources, index: &Index, words: &Words) -> Vec<Found> {
    predicates(index).into_iter().chain(constants(sources, index, words)).collect()
}

/// Outside tests, nothing reads it and nothing contradicts it.
fn is_alone(index: &Index, predicate: &Predicate) -> bool {
    let is_test = |object: ObjectId| index.hierarchy.is_test(object);
    let heads = |sign| {
        predicate.heads(sign).all().iter().filter(|it| !is_test(it.object())).take(MOST_REPEATS + 1).count()
    };
    let [positive, negative] = [false, true].map(heads);
    predicate.uses.iter().all(|it| is_test(it.object))
        && positive.min(negative) == 0
        && positive + negative <= MOST_REPEATS
}

/// Whether the head, spelt as `meant`, would contradict a rule or add to one that it inherits.
fn would_bear_on(index: &Index, head: &HeadEntry, meant: &Predicate) -> bool {
    let order = &index.hierarchy.order;
    let heads = |negative| meant.heads(negative).all().iter().take(HEADS_CONSULTED).map(HeadEntry::object);
    let negative = head.literal().negative;
    heads(!negative).any(|other| order.is_at_or_below(head.object(), other))
        || (!is_alone(index, meant) && heads(negative).any(|other| order.is_below(head.object(), other)))
}

fn predicates(index: &Index) -> Vec<Found> {
    // This runs at each keystroke, so the name decides before any predicate is looked into.
    let confusable = index
        .predicates
        .by_name
        .iter()
        .filter(|(name, all)| (is_word(name) || all.len() > 1) && *name != SHOWN_TERM);
    let confusable = confusable.flat_map(|(name, all)| all.iter().map(move |it| (name, it))).collect_vec();
    let words = confusable
        .iter()
        .filter(|(name, _)| is_word(name))
        .sorted_by_key(|(name, it)| (*name, it.arity))
        .collect_vec();
    let alone = confusable.iter().filter(|(_, it)| is_alone(index, it));
    let heads = alone
        .flat_map(|(_, it)| {
            it.all_heads().filter(|head| it.uses.is_empty() || !index.hierarchy.is_test(head.object()))
        })
        .filter(|head| !head.placed.rule.broken);
    // Only an exception is suspected: it has a `-`, or an object to inherit from.
    let suspects =
        heads.filter(|head| head.literal().negative || has_parent(index, head.object())).collect_vec();
    if suspects.len() * words.len() > PAIR_BUDGET {
        return Vec::new();
    }
    let judge = |head: &HeadEntry| {
        let (literal, arity) = (head.literal(), head.literal().arguments.len());
        let mut similar = words
            .iter()
            .filter(|(name, it)| it.arity == arity && is_word(&literal.name) && is_slip(&literal.name, name));
        if let Some((meant, _)) = similar.find(|(_, it)| would_bear_on(index, head, it)) {
            return Some(Misspelling::Predicate { written: literal.name.clone(), meant: (*meant).clone() });
        }
        let others = index
            .namesakes(&literal.name)
            .iter()
            .filter(|it| it.arity != arity && would_bear_on(index, head, it));
        let meant = others.min_by_key(|it| it.arity.abs_diff(arity))?;
        let model = meant.all_heads().next()?;
        let own = literal.arguments.iter().map(|it| it.display(&head.placed.rule.variables).to_string());
        let borrowed = model
            .literal()
            .arguments
            .iter()
            .skip(arity)
            .map(|it| it.display(&model.placed.rule.variables).to_string());
        let arguments = own.chain(borrowed).take(meant.arity).join(",");
        let (sign, name) = (if literal.negative { "-" } else { "" }, literal.name.clone());
        let mended =
            if arguments.is_empty() { format!("{sign}{name}") } else { format!("{sign}{name}({arguments})") };
        Some(Misspelling::Arity { name, written: arity, meant: meant.arity, mended })
    };
    suspects
        .into_iter()
        .filter_map(|head| Some(Found::new(head.placed.id, head.literal().span, judge(head)?)))
        .collect()
}

fn has_parent(index: &Index, object: ObjectId) -> bool {
    index
        .hierarchy
        .order
        .parents(object)
        .iter()
        .any(|parent| *parent != ObjectId::TOP || index.loose_count() > 0)
}

/// Whether a declaration lists the value, or tells already that the rule is wrong about it.
fn is_settled_by_a_list(index: &Index, rule: &Rule, value: Value) -> bool {
    let is_value = |term: &Term| term.as_value() == Some(value);
    let mut columns =
        index.about_inputs.iter().filter_map(|it| it.rule.declaration()).flat_map(|it| &it.columns);
    let mut cells = rule.heads().iter().chain(rule.body_literals()).flat_map(|literal| {
        index
            .declaration(literal.signature_key())
            .into_iter()
            .flat_map(|it| it.columns.iter().zip(&literal.arguments))
    });
    columns.any(|it| it.domain.terms().iter().any(is_value))
        || (rule.expected().is_none()
            && cells.any(|(column, term)| is_value(term) && !column.domain.admits(value)))
}

fn constants(sources: &Sources, index: &Index, words: &Words) -> Vec<Found> {
    let name = |value: &Held| value.as_constant().unwrap_or_default();
    let lone =
        words.in_objects.iter().filter_map(|(value, it)| Some((value, it.only()?, it.outside_data > 0)));
    let looks_at_facts = lone.clone().nth(LONE_FACTS_CONSULTED).is_none();
    let is_inheriting = |id: StatementId| has_parent(index, index.hierarchy.object_of(sources, id));
    let suspects =
        lone.filter(|(_, id, is_outside_data)| *is_outside_data || (looks_at_facts && is_inheriting(*id)));
    // A slip in an expectation makes `#never` pass for nothing.
    let expected = words
        .in_tests
        .iter()
        .filter(|(value, _)| !words.in_objects.contains_key(value))
        .filter_map(|(value, it)| Some((value, it.only()?, true)));
    let expected = expected
        .filter(|(_, id, _)| sources[id.file].rule(id.slot).is_some_and(|it| it.expected().is_some()));
    let suspects = suspects.chain(expected).map(|(value, id, _)| (name(value), id)).collect_vec();
    // In a small knowledge base, what the data has once is common enough.
    let is_given = |it: &Occurrences| {
        looks_at_facts && it.outside_data == 0 && it.only().is_some_and(|id| !is_inheriting(id))
    };
    let common = words.in_objects.iter().filter(|(_, it)| it.count > 1 || is_given(it));
    if suspects.is_empty() || suspects.len() * common.clone().count() > PAIR_BUDGET {
        return Vec::new();
    }
    let common = common.map(|(value, it)| (std::cmp::Reverse(it.count), name(value))).collect_vec();
    let judge = |(written, id): (Name, StatementId)| {
        let (_, meant) = common.iter().filter(|(_, other)| is_slip(&written, other)).min()?.clone();
        let is_sound = !sources[id.file].rule(id.slot)?.broken && !index.is_constant(&written);
        let value = Value::new(ValueKind::Constant(&written));
        let is_sound = is_sound && !is_settled_by_a_list(index, sources[id.file].rule(id.slot)?, value);
        let imports = index.files().iter().flat_map(|file| {
            sources[*file].imports().filter_map(|(slot, _)| sources[*file].rule(slot)?.imported())
        });
        let is_sound =
            is_sound && !imports.flat_map(|table| table.rows.rows()).any(|row| row.contains(&value));
        let mut tokens = ast::tokens(&sources[id.file].detached(id.slot).filter(|_| is_sound)?);
        let token = tokens.find(|it| it.kind() == SyntaxKind::Constant && name_of(it.text()) == written)?;
        Some(Found::new(id, Span(token.text_range()), Misspelling::Constant { written, meant }))
    };
    suspects.into_iter().filter_map(judge).collect()
}

impl Finding for Misspelling {
    fn classify(&self) -> (Code, Severity) {
        (Code::LikelyMisspelling, Severity::Information)
    }

    fn message(&self, _: &Scene, _: &mut Notes) -> String {
        match self {
            Misspelling::Predicate { written, meant } => {
                format!(
                    "no rule reads or contradicts `{written}`, so this overrides nothing; did you mean `{meant}`?"
                )
            }
            Misspelling::Arity { name, written, meant, .. } => format!(
                "`{name}` has {} elsewhere, so with {written} this overrides nothing",
                count(*meant, "argument")
            ),
            Misspelling::Constant { written, meant } => {
                format!("`{written}` occurs only here; did you mean `{meant}`?")
            }
        }
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let (range, text) = match self {
            Misspelling::Arity { mended, .. } => (scene.location.range, mended.as_str()),
            Misspelling::Constant { meant, .. } => (scene.location.range, meant.as_str()),
            Misspelling::Predicate { meant, .. } => {
                (scene.predicate_range().unwrap_or_default(), meant.as_str())
            }
        };
        let mut scene = *scene;
        scene.location.range = range;
        Vec::from_iter((!range.is_empty()).then(|| scene.replace(format!("Change to `{text}`"), text)))
    }
}
