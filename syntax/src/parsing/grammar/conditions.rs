//! Bodies and their parts: literals, comparisons and built-ins.

use super::terms::Operators;
use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::parsing::parser::{Failed, Mark, Parser, Step};
use crate::parsing::recovery::Ahead;

const BUILTINS: [&str; 6] = ["#like", "#int", "#succ", "#prec", "#mod", "#absdiff"];
const LIST_BUILTINS: [&str; 12] = [
    "#append", "#delnth", "#flatten", "#getnth", "#head", "#insLast", "#insnth", "#last", "#length",
    "#member", "#reverse", "#tail",
];

/// Where a condition stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nesting {
    /// First in a statement.
    Head,
    /// After a `v`.
    Disjunct,
    Body,
    /// Between braces, or after the `:` of a conditional literal.
    Inner,
}

impl Parser<'_> {
    pub(super) fn body(&mut self) -> Step {
        self.conditions(Nesting::Body)
    }

    fn conditions(&mut self, nesting: Nesting) -> Step {
        self.node(self.mark(), Body, |p| {
            p.body_condition(nesting)?;
            p.more_conditions(nesting)
        })
    }

    /// A `:` and the conditions after it, if they are there.
    pub(super) fn optional_condition(&mut self) -> Step {
        if self.at(If) && self.open_braces > 0 {
            return Err(self.error("`:-` cannot stand here; put a space between `:` and `-`", Some(": -")));
        }
        let colon = self.nth(0).range();
        if !self.eat(Colon) {
            return Ok(());
        }
        if matches!(self.current(), Semicolon | RBrace | Dot | If)
            && (self.is_asp() || self.foreign.is_some())
        {
            self.asp_only_at(colon, "empty conditions");
            return Ok(());
        }
        self.conditions(Nesting::Inner)
    }

    pub(super) fn more_conditions(&mut self, nesting: Nesting) -> Step {
        loop {
            let is_outer = nesting == Nesting::Body;
            if is_outer && self.at(Semicolon) {
                self.asp_only("bodies with `;`, which there means *and*,");
            }
            if self.eat(Comma) || (is_outer && self.eat(Semicolon)) {
                self.body_condition(nesting)?;
                continue;
            }
            let next = self.nth(0);
            if matches!(next.kind, Or | Bar) || (next.text == "v" && !next.starts_line) {
                // After a condition in a head, the next disjunct follows.
                if !is_outer && self.open_braces == 0 {
                    return Ok(());
                }
                return Err(
                    self.error("a body cannot hold a disjunction; write one rule for each case", None)
                );
            }
            let starts_condition = matches!(next.kind, Name | Variable | Not | Minus | Neg | HashWord);
            if starts_condition && !self.at_next_statement() && self.ahead() != Ahead::Statement {
                return Err(self.missing("expected `,` between two literals", ","));
            }
            return Ok(());
        }
    }

    fn body_condition(&mut self, nesting: Nesting) -> Step {
        // The conditions of a head are followed by `:-`, and so look like a rule.
        let may_be_in_head = nesting == Nesting::Inner && self.open_braces == 0;
        if self.nth(0).starts_line && !may_be_in_head && self.ahead() == Ahead::Statement {
            return Err(self.expected("a literal"));
        }
        self.condition(nesting, "a literal").map(drop)
    }

    /// Returns the kind of its node, or `Not` if it starts so.
    pub(super) fn condition(&mut self, nesting: Nesting, what: &str) -> Step<SyntaxKind> {
        let (start, negated) = (self.mark(), self.eat_not());
        if negated && self.at(Not) {
            self.asp_only("double negations (`not not`)");
            self.bump();
        }
        let what = if negated { "a literal after `not`" } else { what };
        let mut kind = Literal;
        let parsed = self.condition_after_not(nesting, what, &mut kind);
        self.finish(start, kind);
        parsed?;
        if nesting != Nesting::Inner && kind != Aggregate && self.at(Colon) {
            self.asp_only(if nesting == Nesting::Body {
                "conditional literals"
            } else {
                "conditional literals (a rule has `:-`, not `:`)"
            });
            self.node(start, Conditional, Self::optional_condition)?;
        }
        Ok(if negated { Not } else { kind })
    }

    fn eat_not(&mut self) -> bool {
        let found = self.at(Not)
            || (self.nth(0).text == "non"
                && matches!(
                    self.nth(1).kind,
                    Name | Variable | Str | Minus | Neg | HashWord | Int | Decimal | Date
                ));
        if found {
            self.bump_as(Not);
        }
        found
    }

    pub(super) fn signed_name(&mut self, what: &str) -> Step<Mark> {
        if matches!(self.current(), Minus | Neg) {
            self.bump_as(Neg);
        }
        if !matches!(self.current(), Name | Variable | Str) || self.at_whole_header() {
            return Err(self.expected(if self.previous == Some(Neg) { "a predicate" } else { what }));
        }
        let name = self.mark();
        self.bump_as(Predicate);
        Ok(name)
    }

    fn condition_after_not(&mut self, nesting: Nesting, what: &str, kind: &mut SyntaxKind) -> Step {
        let (left, first, second) = (self.mark(), self.nth(0), self.nth(1));
        if matches!(first.text, "#true" | "#false") {
            *kind = Builtin;
            self.asp_only("`#true` and `#false`");
            self.bump();
            return Ok(());
        }
        if first.text == "#super" {
            self.bump();
            self.signed_name("a literal after `#super`")?;
            return if self.at(LParen) { self.arguments(0, false) } else { Ok(()) };
        }
        let is_operator = first.kind.is_comparison() || matches!(first.kind, Plus | Star | Slash);
        if (is_operator && second.kind == LParen) || BUILTINS.contains(&first.text) {
            *kind = Builtin;
            if first.text == "#like" {
                self.dlpi_only("patterns (`#like`)");
            }
            self.bump();
            return if self.at(LParen) { self.arguments(0, false) } else { Err(self.expected("`(`")) };
        }
        if self.at_aggregate() {
            *kind = Aggregate;
            return self.aggregate(nesting, false);
        }
        match first.kind {
            // The built-in `-(X,Y,Z)`, unless more follows.
            Minus if second.kind == LParen => {
                *kind = Builtin;
                self.bump();
                let tuple = self.mark();
                self.arguments(0, true)?;
                if !self.at_more_of_a_comparison(true) {
                    return Ok(());
                }
                self.asp_only_at(first.range(), "negative terms");
                self.finish(tuple, Tuple);
                self.finish(left, Arithmetic);
            }
            Minus
                if matches!(second.kind, Int | Decimal | Date | At | Bar | Minus)
                    || (second.text == "~" && self.is_asp()) =>
            {
                self.operand(0)?
            }
            Neg if self.at_compared_bitwise_not() => self.operand(0)?,
            Minus | Neg | Name | Variable | Str => {
                let name = self.signed_name(what)?;
                let has_arguments = self.at(LParen);
                if has_arguments {
                    self.arguments(0, false)?;
                }
                if first.kind == Neg || !self.at_more_of_a_comparison(has_arguments) {
                    return Ok(());
                }
                let word = if first.kind == Minus { second.kind } else { first.kind };
                if has_arguments && word != Name {
                    return Err(
                        self.error("a literal cannot be compared; function names are lower-case", None)
                    );
                }
                self.relabel(
                    name,
                    if has_arguments {
                        Functor
                    } else if word == Name {
                        Constant
                    } else {
                        word
                    },
                );
                if has_arguments {
                    self.finish(name, Function);
                }
                if first.kind == Minus {
                    self.asp_only_at(first.range(), "negative terms");
                    self.relabel(left, Minus);
                    self.finish(left, Arithmetic);
                }
            }
            _ if self.at_term() => self.operand(0)?,
            _ => return Err(self.no_condition(what)),
        }
        *kind = Comparison;
        // No query ends before the operator of its comparison, so in `2?1 { a }.` the `?` is part of the bound.
        let may_be_query = self.may_be_query;
        self.may_be_query &= !self.is_asp();
        let operators = self.operations(left, 0);
        self.may_be_query = may_be_query;
        self.comparison(operators?, nesting, kind)
    }

    /// Whether what looked like a literal is a term. In `a -b.` the dot is missing; in `a - b = X` it is not.
    fn at_more_of_a_comparison(&mut self, after_arguments: bool) -> bool {
        match self.current() {
            Minus => {
                (self.is_asp() || !(after_arguments || self.nth(0).starts_line))
                    && self.ahead() == Ahead::Continuation
            }
            LBrace => !self.in_guard,
            DotDot => true,
            // In `dlv` a missing comma is likelier than a bound.
            HashWord => self.at_aggregate() && (self.is_asp() || !after_arguments),
            Ampersand | Caret | Question => {
                let is_likely = self.previous != Some(RParen) && self.nth(1).kind != Name;
                is_likely && self.infix().is_bitwise()
            }
            kind => kind.is_arithmetic() || kind.is_comparison(),
        }
    }

    /// `~X = 1`, as against the literal `~X`.
    fn at_compared_bitwise_not(&mut self) -> bool {
        let (second, third) = (self.nth(1).kind, self.nth(2).kind);
        let is_bitwise = self.is_asp()
            && (matches!(third, Ampersand | Caret) || (third == Question && !self.may_be_query));
        self.at_bitwise_not()
            && (!second.is_word() || third.is_comparison() || third.is_arithmetic() || is_bitwise)
            && second != Str
    }

    /// What follows the first term. `dlv` has arithmetic only as `Z = X + Y`.
    fn comparison(&mut self, left: Operators, nesting: Nesting, kind: &mut SyntaxKind) -> Step {
        let operator = self.current();
        if operator.is_comparison() {
            self.bump();
        } else if self.at(HashWord) && self.at_aggregate() {
            self.asp_only("bounds without a comparison");
        } else if !self.at(LBrace) || self.in_guard {
            return Err(self.expected("a comparison such as `=` or `<`"));
        }
        if self.at_aggregate() {
            *kind = Aggregate;
            self.refuse_in_dlv(left);
            return self.aggregate(nesting, true);
        }
        let right = self.expression(0)?;
        if !(operator == Eq && left.is_one_basic_step_with(right)) {
            self.refuse_in_dlv(left);
            self.refuse_in_dlv(right);
        }
        while self.current().is_comparison() {
            self.asp_only("chained comparisons");
            self.bump();
            self.term(0)?;
        }
        Ok(())
    }

    fn no_condition(&mut self, what: &str) -> Failed {
        let (first, second) = (self.nth(0), self.nth(1));
        match first.text {
            _ if first.kind == Script => self.unsupported("scripts (`#script`) are not supported"),
            "&" if second.kind == Name && second.start == first.start + 1 => match self.nth(2).kind {
                LBrace => self.unsupported(format!("theory atoms (`&{}`) are not supported", second.text)),
                _ => self.unsupported(format!(
                    "external atoms and theory atoms (`&{}`) are not supported",
                    second.text
                )),
            },
            word @ ("#import" | "#export") => self.unsupported(format!("ODBC (`{word}`) is not supported")),
            "#final" | "#except" => self.expected(what),
            word if LIST_BUILTINS.contains(&word) => {
                self.unsupported(format!("lists (`{word}`) are not supported"))
            }
            word if first.kind == HashWord && self.directive_kind().is_none() => {
                self.unsupported(format!("`{word}` is not supported"))
            }
            _ => self.no_term(what),
        }
    }
}
