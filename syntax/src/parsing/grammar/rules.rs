//! Rules, queries and weak constraints. A head is made of the same nodes as a body.

use super::conditions::Nesting;
use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::parsing::parser::{LOOKAHEAD, Parser, Step, Token};

impl Parser<'_> {
    fn end_rule(&mut self, alternatives: &str) -> Step {
        self.end(&[Dot, Bang], alternatives, "expected `.` (or `!`) to end the rule")
    }

    pub(super) fn weak_constraint(&mut self) -> Step {
        self.bump();
        if self.at(Dot) && self.nth(1).kind == LBracket {
            self.asp_only("weak constraints without a body");
        } else if !(self.at(Dot) && self.is_asp()) {
            self.body()?;
        }
        if self.at(LBracket) {
            self.missing("expected `.` before the weight", ".");
            self.cost()?;
            return Ok(());
        }
        self.end(&[Dot], "`,` or `.`", "expected `.` to end the weak constraint")?;
        if self.at(LBracket) {
            self.cost()?;
        }
        Ok(())
    }

    fn cost(&mut self) -> Step {
        self.node(self.mark(), Cost, |p| {
            let opening = p.nth(0).range();
            p.bump();
            if !p.at(Colon) {
                p.term(0)?;
            }
            if p.eat(Colon) {
                if !p.at(RBracket) {
                    p.term(0)?;
                }
            } else if matches!(p.current(), At | Comma | RBracket) {
                p.asp_only_at(opening, "costs of the form `[weight@level, terms]`");
                p.level_and_tuple()?;
            } else {
                return Err(p.expected(if p.is_asp() {
                    "`@`, `,` or `]`"
                } else {
                    "`:` between weight and level"
                }));
            }
            p.expect(RBracket, "`]`")
        })
    }

    pub(super) fn level_and_tuple(&mut self) -> Step {
        if self.eat(At) {
            self.term(0)?;
        }
        while self.eat(Comma) {
            self.term(0)?;
        }
        Ok(())
    }

    pub(super) fn rule_or_query(&mut self, kind: &mut SyntaxKind) -> Step {
        let has_head = !self.at(If);
        if has_head {
            self.may_be_query = true;
            let (start, first) = (self.mark(), self.nth(0));
            let part = self.condition(Nesting::Head, "a rule or an object")?;
            let has_comma_of_dlv = self.at(Comma) && (!self.is_asp() || part == Aggregate);
            if self.at(Question) || has_comma_of_dlv || self.at_query_separator() {
                *kind = Query;
                self.node(start, Body, |p| p.more_conditions(Nesting::Body))?;
                if self.eat(Question) {
                    return Ok(());
                }
                return Err(self.error(
                    "expected `?` to end the query; if this is a rule, join head literals with `v`",
                    None,
                ));
            }
            self.may_be_query = false;
            self.note_head(part, first);
            while part != Aggregate
                && (matches!(self.current(), Or | Bar | Semicolon)
                    || self.nth(0).text == "v"
                    || (self.at(Comma) && self.is_asp()))
            {
                self.bump_as(Or);
                let first = self.nth(0);
                let part = self.condition(Nesting::Disjunct, "a literal")?;
                self.note_head(part, first);
            }
        }

        if !self.eat(If) {
            return self.end_rule("`:-`, `v` or `.`");
        }
        // DLV takes `a :- .` as a fact.
        if !matches!(self.current(), Dot | Bang) || !(has_head || self.is_asp()) {
            self.body()?;
        }
        self.end_rule("`,` or `.`")
    }

    /// Whether this `;` or `,` joins the conditions of a query, not the literals of a head.
    fn at_query_separator(&mut self) -> bool {
        if !matches!(self.current(), Semicolon | Comma) {
            return false;
        }
        let (mut has_braces, mut depth) = (false, 0);
        for n in 1.. {
            let kind = self.nth(n).kind;
            has_braces |= kind == LBrace;
            depth += i32::from(matches!(kind, LParen | LBrace)) - i32::from(matches!(kind, RParen | RBrace));
            if kind == Question && depth > 0 {
                continue;
            }
            if kind.is_terminator() || matches!(kind, If | Eof) {
                return kind == Question;
            }
            if n > LOOKAHEAD && matches!(kind, LBrace | RBrace) {
                break;
            }
        }
        // The end is out of sight, but a correct disjunction has no braces.
        has_braces
    }

    fn note_head(&mut self, part: SyntaxKind, first: Token) {
        let constructs = match part {
            Not => "heads with `not`, unlike the strong negation `-`,",
            Aggregate if self.foreign.is_none() => "head aggregates",
            Comparison | Builtin => "heads with a comparison or a built-in",
            _ => return,
        };
        self.asp_only_at(first.range(), constructs);
    }
}
