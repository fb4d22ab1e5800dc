//! Assists: toggling strictness and `#final`, adding an exception and creating a sub-object.

use dlpi_analysis::edits::{add_object, append_rules, make_final, toggle_strictness};
use dlpi_analysis::{Edit, Fix, TextRange, TextSize, View, name_of};
use dlpi_model::{Condition, ObjectId, PlacedRule};
use dlpi_syntax::{SyntaxKind, ast};
use itertools::Itertools;

use crate::context::cursor::{arities, object_at, rule_at};

const OBJECTS_OFFERED: usize = 6;

pub fn assists(view: &View, offset: TextSize) -> Vec<Fix> {
    let mut actions = Vec::new();
    if let Some(placed) = rule_at(view, offset)
        .filter(|placed| !placed.rule.heads().is_empty() && !placed.rule.broken && !placed.rule.is_show())
    {
        actions.extend(strengths(view, &placed));
        if placed.rule.is_defeasible()
            && placed.rule.imported().is_none()
            && !view.kb.hierarchy.is_test(placed.object)
        {
            actions.extend(exceptions(view, &placed));
        }
    }
    if let Some((object, name)) =
        object_at(view, offset).and_then(|object| Some((object, view.kb.hierarchy.name(object)?)))
    {
        actions.push(new_child(view, object, format!("Create a sub-object of `{name}`"), "variant", &[]));
    }
    actions
}

fn strengths(view: &View, placed: &PlacedRule) -> Vec<Fix> {
    let node = view.source().node(placed.id.slot);
    if let Some(mark) = ast::mark(&node) {
        let gap = mark.next_token().filter(|it| it.kind() == SyntaxKind::Whitespace);
        let range = mark.text_range().cover(gap.as_ref().unwrap_or(&mark).text_range());
        return vec![Fix::new(
            "Let this rule be overridden: remove `#final`",
            Edit { file: view.file, range, text: String::new() },
        )];
    }
    let title =
        if placed.rule.is_defeasible() { "Make this rule strict" } else { "Make this rule defeasible" };
    let may_be_final = placed.rule.external.is_none() && !view.kb.hierarchy.is_test(placed.object);
    let to_final = may_be_final.then(|| Fix {
        title: "Make this rule final".to_owned(),
        edits: make_final(view.sources, placed.id),
    });
    toggle_strictness(view.sources, placed.id)
        .map(|edit| Fix::new(title, edit))
        .into_iter()
        .chain(to_final)
        .collect()
}

/// A block at the end of the rule's object, with the guard of the rule's own block.
fn new_block(view: &View, placed: &PlacedRule, rules: &[String]) -> Option<Fix> {
    let source = view.source();
    let guard = source.block(placed.id.slot).and_then(|it| Some(source.range(it, source.rule(it)?.span)));
    let opening =
        format!("#except {}{{", guard.map(|it| format!("{} ", &source.text()[it])).unwrap_or_default());
    let mark = if placed.rule.tier.is_final { "#final " } else { "" };
    let lines =
        [opening].into_iter().chain(rules.iter().map(|it| format!("  {mark}{it}"))).chain(["}".to_owned()]);
    let edit = append_rules(view.sources, view.kb.hierarchy.object(placed.object)?.id, &lines.collect_vec())?;
    Some(Fix::new("Add an exception to this rule in an `#except` block", edit))
}

fn new_child(view: &View, parent: ObjectId, title: String, suffix: &str, rules: &[String]) -> Fix {
    let parent = view.kb.hierarchy.object(parent);
    let stem = parent.map_or(suffix.to_owned(), |parent| format!("{}_{suffix}", parent.header.name));
    let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}{number}")));
    let name = names
        .find(|name| view.widest().iter().all(|kb| kb.hierarchy.find(name).is_none()))
        .unwrap_or_default();
    let header = parent.map_or(name.clone(), |parent| format!("{name} : {}", parent.header.name));
    Fix::new(title, add_object(view.sources, view.file, parent.map(|parent| parent.id), &header, rules))
}

/// The exception contradicts the whole head under the same body, for the author to narrow down. For a
/// functional predicate it repeats the head, and leaves the value to change.
fn exceptions(view: &View, placed: &PlacedRule) -> Vec<Fix> {
    let node = view.source().node(placed.id.slot);
    // A test that no exception holds would make the exception defeat itself.
    let is_self_defeating = |condition: &Condition| {
        let complement =
            condition.literal().filter(|_| condition.is_negated()).map(|it| it.signature().complement());
        placed.rule.heads().iter().any(|head| Some(head.signature()) == complement)
    };
    let text = |range: TextRange| &view.source().text()[range];
    let defeating = placed
        .rule
        .body
        .iter()
        .filter(|it| is_self_defeating(it))
        .map(|it| view.sources.locate(placed.id, it.span).range)
        .collect_vec();
    let written = ast::RuleNode::cast(node.clone()).into_iter().flat_map(|it| it.body());
    let body = written.filter(|it| !defeating.contains(&it.syntax().text_range())).collect_vec();
    let rules = |guards: &[String]| {
        let derived =
            node.descendants().filter(ast::is_derived).filter_map(ast::LiteralNode::cast).filter_map(
                |literal| {
                    let (predicate, end) = (literal.predicate()?, literal.syntax().text_range().end());
                    let is_functional = view.kb.functional().governs((
                        &name_of(predicate.text()),
                        *arities(&predicate).first()?,
                        false,
                    )) && !placed.rule.guesses();
                    let sign = if literal.strong_negation().is_some() || is_functional { "" } else { "-" };
                    let element = literal.syntax().ancestors().find_map(ast::ElementNode::cast);
                    let own = element
                        .iter()
                        .flat_map(|it| it.conditions(usize::from(it.subject().is_none())))
                        .collect_vec();
                    let mut rule = format!("{sign}{}", text(predicate.text_range().cover_offset(end)));
                    let mut separator = " :- ";
                    for condition in guards {
                        rule.extend([std::mem::replace(&mut separator, ", "), condition]);
                    }
                    for condition in own.iter().chain(&body) {
                        rule.extend([separator, text(condition.syntax().text_range())]);
                        separator =
                            if matches!(condition, ast::ConditionNode::Conditional(_)) { "; " } else { ", " };
                    }
                    Some(rule + ".")
                },
            );
        derived.collect_vec()
    };
    let block = new_block(view, placed, &rules(&[]));
    // No object below can override it.
    if placed.rule.tier.is_final {
        return Vec::from_iter(block);
    }
    // Another object does not inherit the guards.
    let added = placed.rule.body.iter().filter(|it| it.span.is_elsewhere() && !it.is_implied);
    let rules = rules(&added.map(|it| it.display(&placed.rule.variables)).collect_vec());
    let descendants = view.widest().iter().flat_map(|kb| {
        let (order, object) = (&kb.hierarchy.order, kb.hierarchy.object_of(view.sources, placed.id));
        let deeper = kb.hierarchy.named().filter(move |other| order.is_below(*other, object));
        order.children(object).iter().copied().chain(deeper).filter_map(|other| kb.hierarchy.object(other))
    });
    let existing = descendants.unique_by(|named| named.id).take(OBJECTS_OFFERED).filter_map(|named| {
        Some(Fix::new(
            format!("Add an exception to this rule in `{}`", named.header.name),
            append_rules(view.sources, named.id, &rules)?,
        ))
    });
    let fresh = new_child(
        view,
        placed.object,
        "Add an exception to this rule in a new sub-object".to_owned(),
        "exception",
        &rules,
    );
    existing.chain([fresh]).chain(block).collect()
}

#[cfg(test)]
mod tests {
    use crate::editing::actions::tests::{check, titles};

    #[test]
    fn mending_a_misspelt_exception() {
        let text = |exception: &str| {
            format!("a {{ user(bob). old(logs). reads(U,logs) :- user(U). }} b : a {{ {exception}. }}")
        };
        for (written, mended) in [
            ("-$0raeds(bob,logs)", "reads"),
            ("-reads(bob,$0lgos)", "logs"),
            ("-$0reads(bob)", "-reads(bob,logs)"),
        ] {
            check(&text(written), &format!("Change to `{mended}`"), &text("-reads(bob,logs)"));
        }
    }

    #[test]
    fn toggling_strictness() {
        check("a { $0p :- q. q. }", "Make this rule strict", "a { p :- q! q. }");
        check("a { $0p! }", "Make this rule defeasible", "a { p. }");
    }

    #[test]
    fn adding_an_exception() {
        check(
            "a { $0p(X) v -q(X) :- r(X). }\nb : a {\n}",
            "Add an exception to this rule in `b`",
            "a { p(X) v -q(X) :- r(X). }\nb : a {\n  -p(X) :- r(X).\n  q(X) :- r(X).\n}",
        );
        check(
            "a { $0p. } % c\n",
            "Add an exception to this rule in a new sub-object",
            "a { p. } % c\n\na_exception : a {\n  -p.\n}\n",
        );
        check("$0p.\n", "Add an exception to this rule in a new sub-object", "p.\n\nexception {\n  -p.\n}\n");
        check(
            "a { $0p(X) :- d(X), not -p(X), not e(X). }\nb : a {\n}",
            "Add an exception to this rule in `b`",
            "a { p(X) :- d(X), not -p(X), not e(X). }\nb : a {\n  -p(X) :- d(X), not e(X).\n}",
        );
        assert!(!titles("a { $0p! } b : a { }").concat().contains("exception"));
    }

    #[test]
    fn creating_a_sub_object() {
        check(
            "$0a { }\na_variant { }",
            "Create a sub-object of `a`",
            "a { }\n\na_variant2 : a {\n}\na_variant { }",
        );
    }

    #[test]
    fn exceptions_to_values_and_choices() {
        let title = "Add an exception to this rule in `b`";
        check(
            "#functional p/2. a { $0p(X,1) :- d(X). } b : a { }",
            title,
            "#functional p/2. a { p(X,1) :- d(X). } b : a { p(X,1) :- d(X). }",
        );
        check(
            "#dialect asp. a { { $0p(X) : d(X) } :- e. } b : a { }",
            title,
            "#dialect asp. a { { p(X) : d(X) } :- e. } b : a { -p(X) :- d(X), e. }",
        );
    }

    #[test]
    fn an_exception_in_a_block() {
        let title = "Add an exception to this rule in an `#except` block";
        check(
            "a {\n  $0p(X) :- d(X).\n}",
            title,
            "a {\n  p(X) :- d(X).\n  #except {\n    -p(X) :- d(X).\n  }\n}",
        );
        check(
            "a { #except for X when d(X) { #final $0p(X). } }",
            title,
            "a { #except for X when d(X) { #final p(X). } #except for X when d(X) { #final -p(X). } }",
        );
        assert!(!titles("a { #final $0p. } b : a { }").concat().contains("in `b`"));
    }

    #[test]
    fn an_exception_elsewhere_repeats_the_guard() {
        check(
            "a for X when d(X,Y), Y > 1 { $0p(X) :- e(Y). } b : a { }",
            "Add an exception to this rule in `b`",
            "a for X when d(X,Y), Y > 1 { p(X) :- e(Y). } b : a { -p(X) :- d(X,Y1), Y1 > 1, e(Y). }",
        );
    }

    #[test]
    fn toggling_final() {
        check("a { $0p :- q! q. }", "Make this rule final", "a { #final p :- q. q. }");
        check("a { #final $0p. }", "Let this rule be overridden: remove `#final`", "a { p. }");
    }

    #[test]
    fn fixes_that_say_who_wins() {
        check("a { p! } b : a { $0-p. }", "Let `p!` win: make it `#final`", "a { #final p. } b : a { -p. }");
        check(
            "#functional v/1. a { v(1). } b : a { $0v(Y) :- v(X), Y = X + 1. }",
            "Read the overridden value, with `#super`",
            "#functional v/1. a { v(1). } b : a { v(Y) :- #super v(X), Y = X + 1. }",
        );
        check(
            "a when d(X,Y,Z) { p($0X). q(Z). }",
            "Share with the rules: `for X, Z when`",
            "a for X, Z when d(X,Y,Z) { p(X). q(Z). }",
        );
        let conflict = |values: [&str; 2], rule: &str| {
            format!(
                "#functional v/2. a {{ v(k,{}). }} b {{ v(k,{}). }} $0c : a, b {{ {rule}}}",
                values[0], values[1]
            )
        };
        for (side, rule) in [
            ("greater", "v(k,Most) :- Most = #max{V : #super v(k,V)}. "),
            ("lesser", "v(k,Least) :- Least = #min{V : #super v(k,V)}. "),
        ] {
            let title = format!("Settle in favour of the {side} value");
            check(&conflict(["1", "2"], ""), &title, &conflict(["1", "2"], rule).replace("$0", ""));
            assert!(!titles(&conflict(["red", "blue"], "")).contains(&title));
        }
    }
}
