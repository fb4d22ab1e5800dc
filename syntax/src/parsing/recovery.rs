//! Finds where the next statement starts, so that one mistake gives one error.

use super::parser::{LOOKAHEAD, Parser};
use crate::SyntaxKind::*;

/// What the tokens ahead would be if a statement started here.
#[derive(PartialEq, Eq, Clone, Copy)]
pub(crate) enum Ahead {
    /// The rest of the current statement.
    Continuation,
    /// A fact or a query, which could also be the end of a body.
    Fact,
    /// A rule, a directive or an object: never part of another statement.
    Statement,
}

impl Parser<'_> {
    /// Whether the token `n` is a `for` or a `when` that starts a guard, if it follows a name.
    pub(crate) fn starts_guard(&mut self, n: usize) -> bool {
        let word = self.nth(n);
        // On a line of its own it may start a rule, after one that lacks its dot.
        matches!(word.text, "for" | "when")
            && !(word.starts_line && matches!(self.nth(n + 1).kind, Dot | Bang | If))
            && !(word.starts_line
                && self.nth(n + 1).kind == LParen
                && self.nth(n + 1).start == word.start + word.text.len())
    }

    /// Whether `#test`, `#except`, `name {` or `name : parent, parent {` lies ahead, or a guard in place of the `{`.
    pub(crate) fn at_whole_header(&mut self) -> bool {
        if !self.current().is_word() || self.in_guard {
            return matches!(self.nth(0).text, "#test" | "#except");
        }
        // These two words may stand before a predicate.
        let is_operator = self.nth(0).text == "non" || (self.nth(0).text == "v" && self.previous.is_some());
        match self.nth(1).kind {
            LBrace => !self.at_bounded_choice(),
            Name => !is_operator && self.starts_guard(1),
            Colon => {
                for n in 2..LOOKAHEAD {
                    match self.nth(n).kind {
                        LBrace => return true,
                        Name | Variable if n % 2 == 0 => {}
                        Name if self.nth(n - 1).text != "non" && self.starts_guard(n) => return true,
                        Comma if n % 2 == 1 => {}
                        _ => return false,
                    }
                }
                // Inside braces this is a long aggregate, `X : a, b, ...`.
                self.open_braces == 0
            }
            _ => false,
        }
    }

    /// Whether `name { … }` holds no statement. In `dlv`, where that is an error anyway, a missing dot is
    /// likelier unless the line goes on as a choice would.
    fn at_bounded_choice(&mut self) -> bool {
        let (mut end, mut depth) = (2, 0);
        while let kind = self.nth(end).kind
            && (!kind.ends_a_look() || (kind == Question && depth > 0))
        {
            depth += i32::from(kind == LParen) - i32::from(kind == RParen);
            end += 1;
        }
        let (next, is_empty) = (self.nth(end + 1), end == 2);
        let goes_on = matches!(next.kind, Dot | Bang) || next.kind.is_comparison();
        let may_go_on = matches!(next.kind, If | Int | Variable | Comma | Semicolon)
            || (next.kind == Name && !matches!(self.nth(end + 2).kind, LBrace | Colon | LParen));
        self.nth(end).kind == RBrace
            && (goes_on || (!is_empty && (self.is_asp() || (may_go_on && !next.starts_line))))
    }

    /// Whether a header, perhaps half typed, starts the statement. `a : b.` is a conditional literal.
    pub(crate) fn at_header(&mut self) -> bool {
        if self.at_whole_header() {
            return true;
        }
        if !self.current().is_word() || self.nth(1).kind != Colon {
            return false;
        }
        for n in 2..LOOKAHEAD {
            let token = self.nth(n);
            match token.kind {
                _ if token.starts_line && !self.is_asp() => return true,
                Eof | LBrace | RBrace | Colon => return token.kind != Colon || self.nth(n - 1).starts_line,
                Name | Variable if n % 2 == 1 => return token.text != "v",
                Name | Variable | Comma => {}
                _ => return self.tokens_before_brace(n).is_some(),
            }
        }
        true
    }

    /// Where the `{` of a mistyped header is, looking from the token `start`. No condition can hold one.
    pub(crate) fn tokens_before_brace(&mut self, start: usize) -> Option<usize> {
        let end = (start..LOOKAHEAD).find(|n| {
            let token = self.nth(*n);
            token.starts_line || token.kind.ends_a_look() || matches!(token.kind, HashWord | Colon)
        })?;
        (self.nth(end).kind == LBrace && !self.nth(end).starts_line).then_some(end)
    }

    pub(crate) fn ahead(&mut self) -> Ahead {
        let first = self.nth(0);
        match first.kind {
            If | WeakIf => return Ahead::Statement,
            HashWord if first.text == "#maxint" && self.nth(1).kind == Eq => return Ahead::Fact,
            HashWord if first.text != "#maxint" && self.directive_kind().is_some() => {
                return Ahead::Statement;
            }
            HashWord if matches!(first.text, "#test" | "#except" | "#final") => return Ahead::Statement,
            Script => return Ahead::Statement,
            LBrace if self.is_asp() => return Ahead::Fact,
            Int if self.is_asp() && self.nth(1).kind == LBrace => return Ahead::Fact,
            Name | Variable if self.at_whole_header() => return Ahead::Statement,
            Name | Variable | Str | Minus | Neg => {}
            _ => return Ahead::Continuation,
        }
        let mut depth = 0;
        let mut conjunction = false;
        for n in 1..LOOKAHEAD {
            match self.nth(n).kind {
                LParen => depth += 1,
                RParen if depth == 0 => break,
                RParen => depth -= 1,
                Comma | Not if depth == 0 => conjunction = true,
                Question if self.is_asp() && (depth > 0 || self.open_parentheses > 0) => {}
                Question => return Ahead::Fact,
                If if !conjunction => return Ahead::Statement,
                Dot | Bang if !conjunction => return Ahead::Fact,
                Name | Variable | Str | Int | Decimal | Date | Underscore | HashWord | Minus | Neg | Or
                | Bar | Semicolon | Comma | DotDot => {}
                kind if (kind.is_arithmetic() || kind == At) && depth > 0 => {}
                _ => break,
            }
        }
        Ahead::Continuation
    }

    /// Whether the current token is beyond the statement, given that the statement has an error here.
    pub(crate) fn at_next_statement(&mut self) -> bool {
        match self.current() {
            Eof => true,
            RBrace => self.open_braces == 0,
            _ => self.at_whole_header() || (self.nth(0).starts_line && self.ahead() != Ahead::Continuation),
        }
    }

    /// Skips what is left of a statement that has an error.
    pub(crate) fn skip_rest(&mut self, weak: bool) {
        let mark = self.mark();
        // What is of another language may look like anything, but ends in a dot, and perhaps in brackets.
        let is_foreign = self.errors.last().is_some_and(|it| it.unsupported && it.needs.is_none());
        let weak = weak || is_foreign;
        let (mut skipped, mut in_brackets) = (0, false);
        loop {
            let wraps =
                skipped > 0 && matches!(self.previous, Some(Comma | If | Or)) && self.ahead() == Ahead::Fact;
            let is_next = if is_foreign {
                // A half-typed directive must not take the next statement with it.
                let is_own = self.open_braces > 0
                    || !(self.at(RBrace)
                        || (self.nth(0).starts_line
                            && (self.at_whole_header() || (skipped == 1 && self.at_next_statement()))));
                self.at(Eof) || !is_own
            } else {
                !wraps && self.at_next_statement()
            };
            if self.previous.is_some() && is_next {
                break;
            }
            let kind = self.current();
            self.bump();
            skipped += 1;
            in_brackets |= kind.is_terminator();
            let ends = kind.is_terminator() && !(weak && self.at(LBracket));
            if ends || (kind == RBracket && weak && (in_brackets || !is_foreign)) {
                break;
            }
        }
        self.finish(mark, Skipped);
    }
}
