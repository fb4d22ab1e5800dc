//! Hover. It reads results that are already there, and never waits for the solver.

mod body;
mod input;
pub mod lists;
mod object;
mod rule;

use dlpi_analysis::{TextRange, TextSize};
use dlpi_model::Condition;
use dlpi_syntax::SyntaxKind as Kind;

use crate::context::cursor::{Referent, literal_at, rule_at, token_at};
use crate::context::markup::Markup;
use crate::context::snapshot::Snapshot;

pub fn hover(snapshot: &Snapshot, markup: &Markup, offset: TextSize) -> Option<(TextRange, String)> {
    let view = &snapshot.view;
    let token = token_at(view.source(), offset)?;
    let (range, paragraphs) = match Referent::of(&token) {
        Some(Referent::Object(name)) => (token.text_range(), object::object(snapshot, markup, &name)?),
        Some(Referent::Function(name, 0)) if let Some((value, id)) = view.kb.named_constants().get(&name) => {
            let definition = markup.block(&format!("#const {name} = {}.", value.display(&[])));
            (token.text_range(), std::iter::once(definition).chain(markup.documentation(*id)).collect())
        }
        _ if let Some(call) = token
            .parent()
            .filter(|it| it.kind() == Kind::Call && matches!(token.kind(), Kind::At | Kind::CallName)) =>
        {
            (call.text_range(), body::function(markup, &call)?)
        }
        _ if token.kind() == Kind::Date => (token.text_range(), vec![body::date(token.text())?]),
        _ if matches!(token.kind(), Kind::HashWord | Kind::Not) => {
            (token.text_range(), body::keyword(snapshot, markup, &token)?)
        }
        Some(Referent::Predicate(name, arity))
            if token.parent().is_some_and(|it| it.kind() == Kind::Indicator) =>
        {
            (token.text_range(), body::indicator(snapshot, markup, &name, arity))
        }
        _ => {
            let placed = rule_at(view, offset)?;
            let range = |span| view.sources.locate(placed.id, span).range;
            let mut conditions =
                placed.rule.conditions().flat_map(Condition::leaves).filter(|it| !it.is_implied);
            let builtin = conditions
                .find(|it| range(it.span).contains_inclusive(offset))
                .and_then(|it| Some((it, body::builtin(markup, &placed, it)?)));
            match (literal_at(view, &placed, offset), builtin) {
                (Some((literal, false)), _) => {
                    (range(literal.span), body::literal(snapshot, markup, &placed, literal))
                }
                (Some((literal, true)), _) => {
                    (range(literal.span), rule::rule(snapshot, markup, &placed, Some(literal.span)))
                }
                (None, Some((condition, meaning))) => (range(condition.span), meaning),
                (None, None)
                    if let Some(node) = token.parent()
                        && let Some(meaning) = body::construct(&token, view.source().dialect()) =>
                {
                    (node.text_range(), vec![meaning.to_owned()])
                }
                (None, None) if let Some(declared) = placed.rule.declaration() => (
                    range(placed.rule.span),
                    [vec![markup.block(&declared.to_string())], input::paragraphs(markup, &placed)].concat(),
                ),
                (None, None) if placed.rule.is_guard() => {
                    (range(placed.rule.span), rule::guard(markup, &placed))
                }
                (None, None) => (range(placed.rule.span), rule::rule(snapshot, markup, &placed, None)),
            }
        }
    };
    Some((range, paragraphs.join("\n\n")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use expect_test::{Expect, expect};

    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let snapshot = fixture.snapshot();
        let address = |file| snapshot.view.sources[file].path.display().to_string();
        let markup =
            Markup { sources: snapshot.view.sources, reader: snapshot.view.file, address: Some(&address) };
        expected
            .assert_eq(&hover(&snapshot, &markup, fixture.offset).map(|(_, text)| text).unwrap_or_default());
    }

    #[test]
    fn a_threatened_rule() {
        check(
            "day {\n% Doors are open.\n$0open(D) :- door(D). }\nnight : day { }\nalarm : night { -open(vault). }",
            expect![[r#"
                ```dlpi
                open(D) :- door(D).
                ```

                Doors are open.

                **Defeasible rule** of `day`.

                Threatened by (more specific rules whose head contradicts it, which may override it):
                - `-open(vault).` ([line 5](main#L5)) in [`alarm`](main#L5), on `open(vault)` (alarm → night → day)"#]],
        );
    }

    #[test]
    fn a_rule_that_threatens_and_one_that_cannot() {
        check(
            "a { p(1). p(X) :- q(X)! }\nb : a { -$0p(X) :- r(X)! }",
            expect![[r#"
                ```dlpi
                -p(X) :- r(X)!
                ```

                **Strict rule** of `b`. It ends in `!`, so it is never overridden.

                Threatens (may override these more general rules, as its head contradicts theirs):
                - `p(1).` ([line 1](main#L1)) in [`a`](main#L1), on `-p(1)` (b → a)

                Contradicts, but cannot override, the strict:
                - `p(X) :- q(X)!` ([line 1](main#L1)) in [`a`](main#L1) (b → a)"#]],
        );
    }

    #[test]
    fn why_a_rule_cannot_be_overridden() {
        check(
            "a { $0p! } b : a { -p. }",
            expect![[r#"
            ```dlpi
            p!
            ```

            **Strict rule** of `a`. It ends in `!`, so it is never overridden.

            Contradicted in vain by:
            - `-p.` ([line 1](main#L1)) in [`b`](main#L1) (b → a)"#]],
        );
        check(
            "a { p v q$0. } b : a { -q. }",
            expect![[r#"
                ```dlpi
                p v q.
                ```

                **Defeasible rule** of `a`. It is never overridden: that takes its whole head, and no more specific rule contradicts `p`.

                Threatened by (more specific rules whose head contradicts it, which may override it):
                - `-q.` ([line 1](main#L1)) in [`b`](main#L1), on `q` (b → a)"#]],
        );
        check(
            "a { $0:- p. }",
            expect![[r#"
            ```dlpi
            :- p.
            ```

            **Constraint** of `a`. It removes the answer sets in which its body holds. Having no head, it is never overridden."#]],
        );
        check(
            ":$0~ p. [2:1]",
            expect![[r#"
            ```dlpi
            :~ p. [2:1]
            ```

            **Weak constraint**. Each instance that holds costs `2` at level `1`, and only the cheapest answer sets count. It is never overridden."#]],
        );
    }

    #[test]
    fn a_base_file_sees_the_files_that_include_it() {
        check(
            "%- base\na { $0p. }\n%- main\n#include \"base\".\nb : a { -p. }",
            expect![[r#"
                ```dlpi
                p.
                ```

                **Defeasible rule** of `a`.

                Threatened by (more specific rules whose head contradicts it, which may override it):
                - `-p.` ([main:2](main#L2)) in [`b`](main#L2) (b → a)"#]],
        );
    }

    #[test]
    fn long_lists_are_cut() {
        let children: String = (0..8).map(|n| format!("\no{n} : a {{ -p. }}")).collect();
        check(
            &format!("a {{ $0p. }}{children}"),
            expect![[r#"
                ```dlpi
                p.
                ```

                **Defeasible rule** of `a`.

                Threatened by (more specific rules whose head contradicts it, which may override it):
                - `-p.` ([line 2](main#L2)) in [`o0`](main#L2) (o0 → a)
                - `-p.` ([line 3](main#L3)) in [`o1`](main#L3) (o1 → a)
                - `-p.` ([line 4](main#L4)) in [`o2`](main#L4) (o2 → a)
                - `-p.` ([line 5](main#L5)) in [`o3`](main#L5) (o3 → a)
                - `-p.` ([line 6](main#L6)) in [`o4`](main#L6) (o4 → a)
                - and 3 more"#]],
        );
    }

    #[test]
    fn an_object() {
        check(
            "a { p. q. }\nb : a { }\n% The *third*.\n$0c : b { -p. }\nd : c { }",
            expect![[r#"
                ```dlpi
                c : b
                ```

                The `*third*.`

                Has 1 rule and inherits 2 from [`b`](main#L2) and [`a`](main#L1). Children: [`d`](main#L5).

                Threatens (may override these more general rules, as its head contradicts theirs):
                - `p.` ([line 1](main#L1)) in [`a`](main#L1)"#]],
        );
    }

    #[test]
    fn body_literals_and_builtins() {
        check(
            "a { p(1). p(2).\nq :- not $0p(1). }",
            expect![[r#"
            ```dlpi
            p(1)
            ```

            Derived by:
            - `p(1).` ([line 1](main#L1)) in [`a`](main#L1)"#]],
        );
        check(
            "q :- $0p.",
            expect![[r#"
            ```dlpi
            p
            ```

            No rule that applies here derives it."#]],
        );
        check(
            "#maxint = 3. q(Y) :- #su$0cc(1,Y).",
            expect![[r#"
            ```dlpi
            #succ(X,Y)
            ```

            Y is X + 1, and both lie within 0 to `#maxint`.

            Here `#maxint` is 3."#]],
        );
        check(
            "q(Y) :- Y = 4 $0- 1.",
            expect![[r#"
            ```dlpi
            Y = 4 - 1
            ```

            Subtraction. An instance whose result would be below 0 does not exist."#]],
        );
        check(
            "q :- #mi$0n{X : p(X)} > 1.",
            expect![[r#"
            ```dlpi
            #min
            ```

            The least first term of the tuples. If there are none, the aggregate is false."#]],
        );
    }

    #[test]
    fn functions_dates_and_exact_arithmetic() {
        check(
            "#dialect dlpi. p(@rou$0nd(1.5)).",
            expect![[r#"
            ```dlpi
            @round(X)
            ```

            The nearest integer. A half goes away from zero."#]],
        );
        check(
            "#dialect dlpi. p(2026-0$07-01).",
            expect![
                "A date, which is a Wednesday. Adding an integer moves it by days, and the difference of two dates is in days."
            ],
        );
        check(
            "#dialect dlpi. p(Y) :- q(X), Y = X $0/ 2.",
            expect![[r#"
            ```dlpi
            Y = X / 2
            ```

            Exact arithmetic: nothing is rounded, so `7/2` is 3.5. A division by zero, or a value of the wrong kind, is an error, unless another condition rules the instance out."#]],
        );
    }

    #[test]
    fn users_text_stays_text() {
        check(
            "a {\n% # <b>[x](command:y)\n$0p(\"```\"). }\nb : a { -p(\"```\"). }",
            expect![[r#"
                ````dlpi
                p("```").
                ````

                `#` `<b>[x](command:y)`

                **Defeasible rule** of `a`.

                Threatened by (more specific rules whose head contradicts it, which may override it):
                - ```` -p("```"). ```` ([line 4](main#L4)) in [`b`](main#L4) (b → a)"#]],
        );
    }

    #[test]
    fn a_rival_value() {
        check(
            "#functional p/2. a { $0p(X,1) :- d(X). } b : a { p(c,2). p(e,1). }",
            expect![[r#"
            ```dlpi
            p(X,1) :- d(X).
            ```

            **Defeasible rule** of `a`.

            `p/2` is functional: another value for the same key contradicts this one.

            Threatened by (more specific rules whose head contradicts it, which may override it):
            - `p(c,2).` ([line 1](main#L1)) in [`b`](main#L1), on `p(c,1)` (b → a)"#]],
        );
    }

    #[test]
    fn a_choice_and_a_pool() {
        check(
            "#dialect asp. a { 1 { $0p; q } 1. } b : a { -p. }",
            expect![[r#"
            ```dlpi
            1 { p; q } 1.
            ```

            **Defeasible choice** of `a`. A literal that an exception contradicts is not chosen. The bounds are lifted only where all are contradicted.

            Threatened by (more specific rules whose head contradicts it, which may override it):
            - `-p.` ([line 1](main#L1)) in [`b`](main#L1), on `p` (b → a)"#]],
        );
        check(
            "#dialect asp. p(1$0;2).",
            expect![[r#"
            ```dlpi
            p(1;2).
            ```

            **Defeasible rule**. Nothing can override it, as no object is more specific."#]],
        );
    }

    #[test]
    fn guards_blocks_and_final_rules() {
        let text = "law { #final -p(1). }\nsite : law for X when d(X) {\np(X).\n#except when off { -p(X). } }\nbelow : site { q :- #super p(2). p(2). }";
        let at = |place: &str| text.replacen(place, &format!("$0{place}"), 1);
        check(
            &at("p(X)."),
            expect![[r#"
            ```dlpi
            p(X).
            ```

            **Defeasible rule** of `site`.

            It applies only `for X when d(X)`.

            Threatened by (rules that outrank it and whose head contradicts it, which may override it):
            - `#final -p(1).` ([line 1](main#L1)) in [`law`](main#L1), on `p(1)` (site → law)
            - `-p(X).` ([line 4](main#L4)) in [`site`](main#L2), in a block"#]],
        );
        check(
            &at("p(1)"),
            expect![[r#"
            ```dlpi
            #final -p(1).
            ```

            **Final rule** of `law`. It overrides the rules that it contradicts, also in the objects below. Only a strict rule withstands it, or a final one that is not more specific.

            Threatens (may override these rules that it outranks, as its head contradicts theirs):
            - `p(X).` ([line 3](main#L3)) in [`site`](main#L2) (site → law)"#]],
        );
        check(
            &at("when d"),
            expect![[r#"
            ```dlpi
            for X when d(X)
            ```

            **Guard**. Each rule of this object applies only where it holds. They share `X` with it, and its other variables are its own. Children do not inherit it."#]],
        );
        check(
            &at("p(2). p"),
            expect![[r#"
            ```dlpi
            #super p(2)
            ```

            It reads what the rules that this one outranks would give among themselves.

            Derived by:
            - `p(X).` ([line 3](main#L3)) in [`site`](main#L2)"#]],
        );
    }
}
