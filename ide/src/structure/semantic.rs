//! Semantic tokens: what a grammar cannot know, such as which rules are threatened.

use dlpi_analysis::{TextRange, View};
use dlpi_model::{Slot, StatementId};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};

/// `not` is a keyword and strong negation an operator.
pub const TYPES: [&str; 9] =
    ["class", "function", "variable", "enumMember", "number", "string", "keyword", "operator", "macro"];
pub const MODIFIERS: [&str; 5] = ["declaration", "strict", "defeasible", "threatened", "negated"];

pub struct Highlight {
    pub range: TextRange,
    /// An index into [`TYPES`].
    pub kind: u32,
    /// A bit for each of [`MODIFIERS`].
    pub modifiers: u32,
}

fn index(names: &[&str], name: &str) -> u32 {
    names.iter().position(|other| *other == name).expect("it is in the legend") as u32
}

fn modifier(name: &str, applies: bool) -> u32 {
    u32::from(applies) << index(&MODIFIERS, name)
}

pub fn tokens(view: &View, range: TextRange) -> Vec<Highlight> {
    let all = view.source().slots_in(range).iter().flat_map(|slot| statement(view, *slot));
    all.filter(|token| token.range.start() < range.end() && range.start() < token.range.end()).collect()
}

fn statement(view: &View, slot: Slot) -> Vec<Highlight> {
    let id = StatementId { file: view.file, slot };
    let rule = view.source().rule(slot).filter(|rule| !rule.heads().is_empty() && !rule.is_show());
    let strength =
        rule.map_or(0, |rule| modifier(if rule.is_defeasible() { "defeasible" } else { "strict" }, true));
    let mut threatened = Vec::new();
    for (kb, placed) in view.widest().iter().flat_map(|kb| kb.rules(view.sources, id).map(move |it| (kb, it)))
    {
        let literals = placed.rule.heads().iter().filter(|literal| kb.is_threatened(&placed, literal));
        threatened.extend(literals.map(|literal| view.sources.locate(id, literal.span).range));
    }
    let of_literal = |token: &SyntaxToken| {
        let in_head =
            token.parent().is_some_and(|node| ast::is_derived(&node) || node.kind() == Kind::ImportHead);
        let is_negated = |node: SyntaxNode| match ast::LiteralNode::cast(node.clone()) {
            Some(literal) => literal.strong_negation().is_some(),
            None => node.kind() == Kind::ImportHead && ast::child_token(&node, Kind::Neg).is_some(),
        };
        modifier("negated", token.parent().is_some_and(is_negated))
            | modifier("threatened", threatened.iter().any(|range| range.contains_range(token.text_range())))
            | if in_head { strength } else { 0 }
    };
    let tokens = ast::tokens(&view.source().node(slot)).filter_map(|token| {
        let (kind, modifiers) = match token.kind() {
            Kind::ObjectName => ("class", modifier("declaration", true)),
            Kind::ParentName => ("class", 0),
            Kind::Predicate => ("function", of_literal(&token)),
            Kind::Neg => ("operator", modifier("negated", true)),
            Kind::Tilde | Kind::BitOr => ("operator", 0),
            Kind::Variable | Kind::Underscore | Kind::ColumnName => ("variable", 0),
            Kind::Constant | Kind::Functor => ("enumMember", 0),
            Kind::Int | Kind::Decimal | Kind::Date => ("number", 0),
            Kind::Str | Kind::TestName => ("string", 0),
            Kind::Not | Kind::Or | Kind::Keyword => ("keyword", 0),
            Kind::HashWord | Kind::CallName => ("macro", 0),
            Kind::At if token.parent().is_some_and(|it| it.kind() == Kind::Call) => ("macro", 0),
            Kind::Dot | Kind::Bang if rule.is_some() => ("operator", strength),
            _ => return None,
        };
        Some(Highlight { range: token.text_range(), kind: index(&TYPES, kind), modifiers })
    });
    tokens.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use expect_test::expect;

    #[test]
    fn strength_negations_and_threats() {
        let fixture = Fixture::new("a { p(X) v v :- r(X), not -q(X,c). } b : a { -p(1)! }");
        let view = fixture.view();
        let lines = tokens(&view, crate::context::snapshot::whole_file(&view)).into_iter().map(|token| {
            let modifiers = MODIFIERS.iter().enumerate().filter(|(bit, _)| token.modifiers >> bit & 1 == 1);
            let modifiers: String = modifiers.map(|(_, name)| format!(".{name}")).collect();
            format!("{} {}{modifiers}\n", &view.source().text()[token.range], TYPES[token.kind as usize])
        });
        expect![[r#"
            a class.declaration
            p function.defeasible.threatened
            X variable
            v keyword
            v function.defeasible
            r function
            X variable
            not keyword
            - operator.negated
            q function.negated
            X variable
            c enumMember
            . operator.defeasible
            b class.declaration
            a class
            - operator.negated
            p function.strict.negated
            1 number
            ! operator.strict
        "#]]
        .assert_eq(&lines.collect::<String>());
        assert_eq!(tokens(&view, dlpi_syntax::text_range(4, 7)).len(), 2);
    }

    #[test]
    fn an_element_of_a_choice_is_a_head_and_its_condition_is_not() {
        let fixture = Fixture::new("#dialect asp. a { { p(X) : q(X) }. } b : a { -p(1). }");
        let view = fixture.view();
        let all = tokens(&view, crate::context::snapshot::whole_file(&view));
        let of =
            |name: &str| all.iter().find(|it| &view.source().text()[it.range] == name).unwrap().modifiers;
        assert_eq!([of("p"), of("q")], [modifier("defeasible", true) | modifier("threatened", true), 0]);
    }
}
