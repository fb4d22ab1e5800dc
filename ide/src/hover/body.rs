//! Hover in a body: where a literal is derived and whether it holds, and what a built-in means.

use dlpi_analysis::wording::count;
use dlpi_model::{BuiltinKind, Comparison, Condition, Literal, Operation, PlacedRule, Test};
use dlpi_syntax::{SyntaxKind, SyntaxToken, ast};
use itertools::Itertools;

use super::{COUNTED, list};
use crate::Snapshot;
use crate::definition::deriving;
use crate::markup::Markup;
use crate::vocabulary::{AGGREGATES, BUILTINS, DIRECTIVES, NOT};
use dlpi_api::Solved;

const OBJECTS_SHOWN: usize = 4;

pub(super) fn literal(
    snapshot: &Snapshot,
    markup: &Markup,
    placed: &PlacedRule,
    literal: &Literal,
) -> Vec<String> {
    let view = &snapshot.view;
    let heads = view
        .widest()
        .iter()
        .flat_map(|kb| deriving(kb, view, placed, literal).map(move |head| (kb, &head.placed)));
    let rules = heads.take(COUNTED).unique_by(|(_, rule)| rule.id).collect_vec();
    let mut paragraphs = vec![markup.block(&literal.display(&placed.rule.variables).to_string())];
    paragraphs.extend(rules.first().and_then(|(_, rule)| markup.documentation(rule.id)));

    let evaluated = snapshot.evaluations.iter().flat_map(|(kb, results)| {
        let home = kb.hierarchy.object_of(view.sources, placed.id);
        let users = results.objects().filter(move |(object, it)| {
            kb.hierarchy.order.is_at_or_below(*object, home) && !it.outcome.sets.is_empty()
        });
        users
            .k_smallest_by_key(OBJECTS_SHOWN, |(object, _)| *object)
            .map(|(object, it)| (kb.hierarchy.name(object), &it.outcome.solved))
    });

    let truths = evaluated.unique_by(|(name, _)| *name).take(OBJECTS_SHOWN).map(|(name, outcome)| {
        let place = name.map_or("Here".to_owned(), |name| format!("In {}", markup.code(name)));
        format!("{place}, {}.", truth(markup, outcome, literal))
    });
    paragraphs.extend(truths);

    let entries = rules
        .iter()
        .map(|(kb, rule)| format!("{} in {}", markup.rule(rule.id), markup.object(kb, rule.object)));
    paragraphs.push(
        list("Derived by", entries, rules.len())
            .unwrap_or_else(|| "No rule that applies here derives it.".to_owned()),
    );
    paragraphs
}

fn truth(markup: &Markup, outcome: &Solved, literal: &Literal) -> String {
    let witnesses = outcome.sets.iter().filter_map(|set| set.matching(literal).next()).collect_vec();
    let total = outcome.sets.len();
    let extent = match (witnesses.len(), outcome.is_complete()) {
        (0, true) => "no answer set".to_owned(),
        (all, true) if all == total => "every answer set".to_owned(),
        (some, true) => format!("{some} of {total} answer sets"),
        (some, false) => format!("{some} of the first {}", count(total, "answer set")),
    };
    match witnesses.first().filter(|_| !literal.is_ground()) {
        Some(example) => format!("some instance holds in {extent}, such as {}", markup.code(example)),
        None => format!("it holds in {extent}"),
    }
}

fn bound(snapshot: &Snapshot) -> String {
    snapshot
        .view
        .kb
        .maxint()
        .map_or("Here the integers have no bound.".to_owned(), |bound| format!("Here `#maxint` is {bound}."))
}

pub(super) fn keyword(snapshot: &Snapshot, markup: &Markup, token: &SyntaxToken) -> Option<Vec<String>> {
    if token.kind() == SyntaxKind::Not {
        return Some(vec![NOT.to_owned()]);
    }
    let arity = ast::terms(&token.parent()?).count();
    let builtin = BUILTINS
        .iter()
        .filter(|word| word.name == token.text())
        .max_by_key(|word| word.parameters.len() == arity);
    let word =
        builtin.or_else(|| AGGREGATES.iter().chain(&DIRECTIVES).find(|word| word.name == token.text()))?;
    let mut paragraphs = vec![
        markup.block(&builtin.map_or(word.name.to_owned(), |word| word.call())),
        word.meaning.to_owned(),
    ];
    paragraphs.extend((word.name == "#maxint" || word.meaning.contains("#maxint")).then(|| bound(snapshot)));
    Some(paragraphs)
}

/// Comparisons and arithmetic, which have no keyword to hover on.
pub(super) fn builtin(markup: &Markup, placed: &PlacedRule, condition: &Condition) -> Option<Vec<String>> {
    let Test::Builtin(builtin) = &condition.test else { return None };
    let meaning = match builtin.kind {
        BuiltinKind::Compare(Comparison::Eq) => {
            "Both sides are the same term. If only one has a value, it gives it to the other."
        }
        BuiltinKind::Compare(Comparison::Ne) => "The two sides are different terms.",
        BuiltinKind::Compare(_) => {
            "Compares integers by value and names by spelling. Integers come first, then names, strings and functions."
        }
        BuiltinKind::Compute(Operation::Subtract) => {
            "Subtraction. An instance whose result would be below 0 does not exist."
        }
        BuiltinKind::Compute(Operation::Divide) => {
            "Division, rounded down. An instance that divides by 0 does not exist."
        }
        BuiltinKind::Compute(Operation::Add | Operation::Multiply) => {
            "Integer arithmetic. An instance whose result is beyond `#maxint` does not exist; with no bound, overflow is an error."
        }
        _ => return None,
    };
    Some(vec![markup.block(&condition.display(&placed.rule.variables)), meaning.to_owned()])
}
