//! Hover in a body: where a literal is derived and whether it holds, and what a built-in means.

use std::collections::BTreeMap;

use dlpi_analysis::wording::{count, cut_list};
use dlpi_analysis::{Dialect, KnowledgeBase, Sentences};
use dlpi_model::{BuiltinKind, Comparison, Condition, Date, Literal, Operation, PlacedRule, Test};
use dlpi_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, ast};
use itertools::Itertools;

use super::input;
use super::lists::{COUNTED, SHOWN, list};
use crate::context::markup::Markup;
use crate::context::site::called_name;
use crate::context::snapshot::Snapshot;
use crate::context::vocabulary::{NOT, NOT_NOT, calls_of, words};
use crate::evaluation::evaluated::Evaluated;
use crate::navigation::definition::deriving;

const OBJECTS_CONSULTED: usize = 50;
const TRUTHS_SHOWN: usize = 4;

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
        .flat_map(|kb| deriving(kb, view, placed, literal).map(move |head| (*kb, &head.placed)));
    let rules = heads.take(COUNTED).unique_by(|(_, rule)| rule.id).collect_vec();
    let mut paragraphs = vec![markup.block(&literal.display(&placed.rule.variables).to_string())];
    let declaring = input::declaring(view, &literal.signature());
    match declaring {
        Some(declaring) => paragraphs.extend(input::paragraphs(markup, declaring)),
        None => paragraphs.extend(rules.first().and_then(|(_, rule)| markup.documentation(rule.id))),
    }

    if literal.is_super {
        paragraphs
            .push("It reads what the rules that this one outranks would give among themselves.".to_owned());
    } else {
        paragraphs.extend(truths(snapshot, markup, placed, literal));
    }

    paragraphs.extend((declaring.is_none() || !rules.is_empty()).then(|| derivers(markup, rules)));
    paragraphs
}

/// Objects that agree share a sentence, and those that agree with a parent are left out.
fn truths(snapshot: &Snapshot, markup: &Markup, placed: &PlacedRule, literal: &Literal) -> Vec<String> {
    let sources = snapshot.view.sources;
    let mut found = Vec::new();
    for (kb, results) in &snapshot.evaluations {
        let (home, order) = (kb.hierarchy.object_of(sources, placed.id), &kb.hierarchy.order);
        let users = results
            .objects()
            .filter(|(object, it)| order.is_at_or_below(*object, home) && !it.outcome.sets.is_empty());
        let sentences = Sentences::new(sources, kb);
        let users = users.k_smallest_by_key(OBJECTS_CONSULTED, |(object, _)| *object);
        let truths: BTreeMap<_, _> =
            users.map(|(object, it)| (object, truth(markup, &sentences, it, literal))).collect();
        let own = truths
            .iter()
            .filter(|(object, truth)| order.parents(**object).iter().all(|it| truths.get(it) != Some(truth)));
        found.extend(own.map(|(object, truth)| (kb.hierarchy.name(*object), truth.clone())));
    }
    let found = found.into_iter().unique_by(|(name, _)| *name).collect_vec();
    let sentence = |truth: &String| {
        let names = found
            .iter()
            .filter(|it| it.1 == *truth)
            .filter_map(|it| it.0)
            .map(|name| markup.code(name))
            .collect_vec();
        let place = if names.is_empty() {
            "Here".to_owned()
        } else {
            format!("In {}", cut_list(&names, names.len(), SHOWN))
        };
        format!("{place}, {truth}.")
    };
    found.iter().map(|it| &it.1).unique().take(TRUTHS_SHOWN).map(sentence).collect()
}

fn truth(markup: &Markup, sentences: &Sentences, evaluated: &Evaluated, literal: &Literal) -> String {
    let outcome = &evaluated.outcome;
    let witnesses = outcome.whole.iter().filter_map(|set| set.matching(literal).next()).collect_vec();
    let total = outcome.sets.len();
    let extent = match (witnesses.len(), outcome.is_complete()) {
        (0, true) => "no answer set".to_owned(),
        (all, true) if all == total => "every answer set".to_owned(),
        (some, true) => format!("{some} of {total} answer sets"),
        (some, false) => format!("{some} of the first {}", count(total, "answer set")),
    };
    let said = witnesses
        .first()
        .and_then(|it| sentences.say(it, "some"))
        .map(|it| format!(": {}", markup.text(&it.statement())))
        .unwrap_or_default();
    let age = if evaluated.is_out_of_date { " (out of date)" } else { "" };
    match witnesses.first().filter(|_| !literal.is_ground()) {
        Some(example) => {
            format!("some instance holds in {extent}{age}, such as {}{said}", markup.code(example))
        }
        None => format!("it holds in {extent}{age}{said}"),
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
        return Some(vec![if ast::negations(&token.parent()?) > 1 { NOT_NOT } else { NOT }.to_owned()]);
    }
    let arity = ast::terms(&token.parent()?).count();
    let builtin = calls_of(token.text()).max_by_key(|word| word.parameters.len() == arity);
    let word =
        builtin.or_else(|| words(snapshot.view.source().dialect()).find(|word| word.name == token.text()))?;
    let mut paragraphs = vec![
        markup.block(&builtin.map_or(word.name.to_owned(), |word| word.call())),
        word.meaning.to_owned(),
    ];
    paragraphs.extend((word.name == "#maxint" || word.meaning.contains("#maxint")).then(|| bound(snapshot)));
    Some(paragraphs)
}

pub(super) fn function(markup: &Markup, call: &SyntaxNode) -> Option<Vec<String>> {
    let name = called_name(&ast::child_token(call, SyntaxKind::CallName)?);
    let word = calls_of(&name).max_by_key(|word| word.parameters.len() == ast::terms(call).count())?;
    Some(vec![markup.block(&word.call()), word.meaning.to_owned()])
}

pub(super) fn date(text: &str) -> Option<String> {
    let day =
        ["Mon", "Tues", "Wednes", "Thurs", "Fri", "Satur", "Sun"][Date::parse(text)?.weekday() as usize - 1];
    Some(format!(
        "A date, which is a {day}day. Adding an integer moves it by days, and the difference of two dates is in days."
    ))
}

/// What the punctuation of the `asp` dialect stands for.
pub(super) fn construct(token: &SyntaxToken, dialect: Dialect) -> Option<&'static str> {
    let (parent, is_in_head) =
        (token.parent()?, token.parent_ancestors().all(|it| it.kind() != SyntaxKind::Body));
    Some(match (token.kind(), parent.kind()) {
        (SyntaxKind::DotDot, _) if dialect.is_exact() => {
            "An interval: each integer, or each date, from the first bound to the second. In a head it stands for several rules, each overridden on its own."
        }
        (SyntaxKind::DotDot, _) => {
            "An interval: each integer from the first bound to the second. In a head it stands for several rules, each overridden on its own."
        }
        (SyntaxKind::Semicolon, SyntaxKind::Body) => {
            "In a body, `;` means *and*. Unlike a comma, it ends the condition of a conditional literal."
        }
        (SyntaxKind::Semicolon, SyntaxKind::Literal | SyntaxKind::Function | SyntaxKind::Tuple) => {
            "A pool: the rule or the element stands once for each alternative."
        }
        (SyntaxKind::Colon, SyntaxKind::Conditional) if is_in_head => {
            "A conditional literal: the head is the disjunction of its instances whose condition holds."
        }
        (SyntaxKind::Colon, SyntaxKind::Conditional) => {
            "A conditional literal: true if the literal holds wherever the condition does."
        }
        (SyntaxKind::LBrace | SyntaxKind::RBrace, SyntaxKind::AggregateSet)
            if !is_in_head && ast::child_token(&parent, SyntaxKind::HashWord).is_none() =>
        {
            "Counts the distinct literals that hold together with their conditions."
        }
        _ => return None,
    })
}

/// `p/2` in a directive.
pub(super) fn indicator(snapshot: &Snapshot, markup: &Markup, name: &str, arity: usize) -> Vec<String> {
    let heads = snapshot.view.widest().iter().flat_map(|kb| {
        kb.predicate(name, arity)
            .into_iter()
            .flat_map(|it| it.all_heads())
            .map(move |head| (kb, &head.placed))
    });
    vec![
        markup.block(&format!("{name}/{arity}")),
        derivers(
            markup,
            heads.take(COUNTED).unique_by(|(_, rule)| rule.id).map(|(kb, rule)| (*kb, rule)).collect(),
        ),
    ]
}

fn derivers(markup: &Markup, rules: Vec<(&KnowledgeBase, &PlacedRule)>) -> String {
    let entries = rules
        .iter()
        .map(|(kb, rule)| format!("{} in {}", markup.rule(rule.id), markup.object(kb, rule.object)));
    list("Derived by", entries, rules.len())
        .unwrap_or_else(|| "No rule that applies here derives it.".to_owned())
}

/// Comparisons and arithmetic, which have no keyword to hover on.
pub(super) fn builtin(markup: &Markup, placed: &PlacedRule, condition: &Condition) -> Option<Vec<String>> {
    let Test::Builtin(builtin) = &condition.test else { return None };
    let meaning = match builtin.kind {
        BuiltinKind::Compare(_) if condition.is_exact && builtin.calculates() => {
            "Exact arithmetic: nothing is rounded, so `7/2` is 3.5. A division by zero, or a value of the wrong kind, is an error, unless another condition rules the instance out."
        }
        BuiltinKind::Compare(relation) if condition.is_exact && relation.is_order() => {
            "Compares numbers by value, dates by the calendar, and names or strings by spelling. Values of different kinds are an error."
        }
        BuiltinKind::Range if condition.is_exact => {
            "The variable is an integer, or a date, from the first bound to the second, both included."
        }
        BuiltinKind::Compare(_) if builtin.calculates() => {
            "Integer arithmetic. `/` rounds towards 0, and `\\` is the remainder. An instance with an undefined result does not exist, and overflow is an error."
        }
        BuiltinKind::Range => "The variable is an integer from the first bound to the second, both included.",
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
