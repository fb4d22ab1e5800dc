//! Terms, with clingo's precedences.

use rowan::TextRange;

use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::dialect::{Dialect, FUNCTION_NAMES};
use crate::lexer::looks_like_a_constant;
use crate::parsing::parser::{Failed, MAX_NESTING, Mark, Parser, Step};
use crate::parsing::recovery::Ahead;

/// The infix operators of a term, other than those inside its operands.
#[derive(Clone, Copy, Default)]
pub(super) struct Operators {
    first: Option<(SyntaxKind, TextRange)>,
    count: usize,
}

impl Operators {
    /// Whether the two together have a single `+`, `-`, `*` or `/`.
    pub fn is_one_basic_step_with(self, other: Operators) -> bool {
        self.count + other.count == 1
            && matches!(self.first.or(other.first), Some((Plus | Minus | Star | Slash, _)))
    }
}

/// How tightly an operator holds its left and its right operand.
fn binding_power(operator: SyntaxKind) -> Option<(u8, u8)> {
    Some(match operator {
        DotDot => (1, 2),
        Caret => (3, 4),
        BitOr => (5, 6),
        Ampersand => (7, 8),
        Plus | Minus => (9, 10),
        Star | Slash | Backslash => (11, 12),
        Power => (13, 13),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn at_term(&mut self) -> bool {
        matches!(
            self.current(),
            Name | Not | Variable | Underscore | Int | Decimal | Date | Str | Minus | LParen | Bar
        ) || matches!(self.nth(0).text, "#maxint" | "#inf" | "#sup" | "#infimum" | "#supremum")
            || self.at_bitwise_not()
            || self.at_call(0)
    }

    /// Whether that token is the `@` of a function that the `dlpi` dialect has, or in that dialect of any.
    pub(super) fn at_call(&mut self, n: usize) -> bool {
        self.nth(n).kind == At && {
            let name = self.nth(n + 1);
            name.kind == Name && (self.dialect.is_exact() || FUNCTION_NAMES.contains(&name.text))
        }
    }

    fn call(&mut self, depth: usize) -> Step {
        let range = self.nth(0).range().cover(self.nth(1).range());
        self.needs(Dialect::Dlpi, range, "`@` functions");
        self.bump();
        self.bump_as(CallName);
        if self.at(LParen) { self.arguments(depth + 1, false) } else { Err(self.expected("`(`")) }
    }

    /// In `dlv`, `~` before a name is likelier to be strong negation.
    pub(super) fn at_bitwise_not(&mut self) -> bool {
        let (first, second) = (self.nth(0), self.nth(1));
        first.text == "~" && (matches!(second.kind, Int | LParen | Variable) || self.is_asp())
    }

    /// The kind that the current token has as an infix operator. What could as well join two literals is none.
    pub(super) fn infix(&mut self) -> SyntaxKind {
        let (kind, operand) = (self.current(), self.nth(1));
        if !matches!(kind, Ampersand | Caret | Question) {
            return kind;
        }
        let has_operand = matches!(operand.kind, Int | Decimal | Date | Variable | LParen)
            || self.at_call(1)
            || (self.is_asp()
                && (matches!(operand.kind, Minus | Neg | Bar)
                    || (operand.kind == Name && (self.nth(2).kind != LParen || self.open_parentheses > 0))));
        let is_enclosed = self.open_braces + self.open_parentheses > 0;
        match kind {
            Question if has_operand && self.is_asp() && self.open_parentheses > 0 => BitOr,
            Question if has_operand && !operand.starts_line && (is_enclosed || !self.may_be_query) => BitOr,
            Ampersand | Caret if !has_operand => Unknown,
            _ => kind,
        }
    }

    /// In a place where `dlv` has no operators.
    pub(super) fn term(&mut self, depth: usize) -> Step {
        self.expression(depth).map(|operators| self.refuse_in_dlv(operators))
    }

    pub(super) fn refuse_in_dlv(&mut self, operators: Operators) {
        match operators.first {
            Some((DotDot, range)) => self.asp_only_at(range, "intervals outside facts"),
            Some((kind, range)) if kind.is_bitwise() => self.asp_only_at(range, "bitwise operators"),
            Some((_, range)) => self.asp_only_at(range, "forms of arithmetic other than `Z = X + Y`"),
            None => {}
        }
    }

    pub(super) fn expression(&mut self, depth: usize) -> Step<Operators> {
        let start = self.mark();
        self.operand(depth)?;
        self.operations(start, depth)
    }

    /// What follows the operand at `left`.
    pub(super) fn operations(&mut self, left: Mark, depth: usize) -> Step<Operators> {
        let mut operators = Operators::default();
        self.operations_above(0, left, depth, &mut operators).map(|()| operators)
    }

    fn operations_above(&mut self, least: u8, left: Mark, depth: usize, seen: &mut Operators) -> Step {
        while let kind = self.infix()
            && let Some((_, right)) = binding_power(kind).filter(|(left, _)| *left >= least)
            && !self.at_minus_of_next_rule()
        {
            let operator = self.nth(0);
            // Facts have intervals in `dlv` too, so in `1..n-1` the arithmetic is named.
            if seen.first.is_none_or(|(kind, _)| kind == DotDot) {
                seen.first = Some((kind, operator.range()));
            }
            seen.count += 1;
            self.node(left, if kind == DotDot { Range } else { Arithmetic }, |p| {
                p.bump_as(kind);
                let start = p.mark();
                p.operand(depth + seen.count)?;
                p.operations_above(right, start, depth, seen)
            })?;
        }
        Ok(())
    }

    /// Nothing can be taken from a function, so the dot before it is missing.
    fn at_minus_of_next_rule(&mut self) -> bool {
        self.at(Minus)
            && self.nth(1).kind == Name
            && self.nth(2).kind == LParen
            && self.ahead() != Ahead::Continuation
            && !self.is_asp()
    }

    pub(super) fn operand(&mut self, depth: usize) -> Step {
        if depth > MAX_NESTING {
            return Err(
                self.unsupported(format!("terms nested more than {MAX_NESTING} deep are not supported"))
            );
        }
        let (start, token) = (self.mark(), self.nth(0));
        if !self.at_term() {
            return Err(self.no_term("a term"));
        }
        match token.kind {
            Name | Variable
                if self.nth(1).kind == LParen
                    && (token.kind == Name || looks_like_a_constant(token.text)) =>
            {
                if token.kind == Variable {
                    self.asp_only("functions whose name starts with `_`");
                }
                return self.node(start, Function, |p| {
                    p.bump_as(Functor);
                    p.arguments(depth + 1, false)
                });
            }
            Name | Not => self.bump_as(Constant),
            At => return self.node(start, Call, |p| p.call(depth)),
            Decimal => {
                self.dlpi_only("decimal numbers");
                self.bump();
            }
            Minus => {
                let is_number = self.nth(1).kind == Int;
                self.asp_only(if is_number { "negative integers" } else { "negative terms" });
                return self.node(start, Arithmetic, |p| {
                    p.bump();
                    p.operand(depth + 1)
                });
            }
            Neg => {
                self.asp_only("bitwise operators");
                return self.node(start, Arithmetic, |p| {
                    p.bump_as(Tilde);
                    p.operand(depth + 1)
                });
            }
            LParen => {
                self.asp_only("tuples and terms in parentheses");
                return self.node(start, Tuple, |p| p.arguments(depth + 1, true));
            }
            Bar => {
                self.asp_only("absolute values (`|X|`)");
                return self.node(start, Absolute, |p| p.absolute(depth + 1));
            }
            HashWord if token.text != "#maxint" => {
                self.asp_only("`#inf` and `#sup`");
                self.bump();
            }
            _ => self.bump(),
        }
        Ok(())
    }

    pub(super) fn no_term(&mut self, what: &str) -> Failed {
        match self.current() {
            LBracket => self.unsupported("lists are not supported"),
            At if self.dialect.is_exact() => {
                self.error("expected a function after `@`, such as `@round(X,2)`", None)
            }
            At if self.nth(1).kind == Name => self.unsupported("external functions (`@`) are not supported"),
            _ => self.expected(what),
        }
    }

    fn absolute(&mut self, depth: usize) -> Step {
        loop {
            self.bump();
            self.term(depth)?;
            if !self.at(Semicolon) {
                return self.expect(Bar, "`|`");
            }
        }
    }

    /// Lists of terms in parentheses, with `;` between the lists. That of a tuple may end in a comma.
    pub(super) fn arguments(&mut self, depth: usize, is_tuple: bool) -> Step {
        loop {
            self.bump();
            let is_first = self.previous != Some(Comma);
            let may_be_absent = match self.current() {
                RParen | Semicolon => is_tuple || (is_first && self.is_asp()),
                Comma => is_tuple && is_first && self.nth(1).kind == RParen,
                _ => false,
            };
            if may_be_absent {
                self.asp_only("tuples");
            } else if self.nth(0).starts_line && self.ahead() != Ahead::Continuation {
                return Err(self.expected("a term"));
            } else {
                // Whether an interval stands in a fact shows only later.
                let operators = self.expression(depth)?;
                if !matches!(operators, Operators { first: Some((DotDot, _)), count: 1 }) {
                    self.refuse_in_dlv(operators);
                }
            }
            match self.current() {
                RParen => {
                    self.bump();
                    return Ok(());
                }
                Semicolon => self.asp_only("pools (`p(1;2)`)"),
                Comma => {}
                next if next.is_terminator() || next == If || self.at_next_statement() => {
                    return Err(self.missing("expected `)`", ")"));
                }
                _ => return Err(self.expected("`,` or `)`")),
            }
        }
    }
}
