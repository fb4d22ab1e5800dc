//! `for … when …`, `#except` and `#final`.

use crate::SyntaxKind::*;
use crate::parsing::parser::{Parser, Step};

impl Parser<'_> {
    pub(super) fn block_opening(&mut self) {
        self.bump();
        if self.starts_guard(0) {
            self.guarded_brace();
        } else if !self.eat(LBrace) {
            if self.is_mistyped() {
                self.expected("`{`, `when` or `for` after `#except`");
                self.skip_guard();
            } else {
                self.missing("expected `{` to open the block", " {");
            }
        }
    }

    /// A guard, and the `{` after it.
    pub(super) fn guarded_brace(&mut self) {
        self.in_guard = true;
        let parsed = self.node(self.mark(), When, Self::guard);
        self.in_guard = false;
        if parsed.is_err() {
            self.skip_guard();
        } else if self.at(Eof) || (self.nth(0).starts_line && !self.at(LBrace)) {
            self.missing("expected `{` after the guard", " {");
        } else if !self.eat(LBrace) {
            self.expected("`,` or `{`");
            self.skip_guard();
        }
    }

    fn guard(&mut self) -> Step {
        if self.nth(0).text == "for" {
            self.bump_as(Keyword);
            loop {
                self.expect(Variable, "a variable, as in `for E when employee(E)`")?;
                if !self.eat(Comma) {
                    break;
                }
            }
            if self.nth(0).text != "when" {
                return Err(self.expected("`when` and a condition"));
            }
        }
        self.bump_as(Keyword);
        self.body()
    }

    /// Up to the `{` on this line.
    fn skip_guard(&mut self) {
        let mark = self.mark();
        loop {
            let is_end = match self.current() {
                LBrace => self.previous != Some(HashWord),
                RBrace => self.open_braces == 0,
                kind => kind == Eof,
            };
            if is_end || self.nth(0).starts_line {
                break;
            }
            self.bump();
        }
        self.finish(mark, Skipped);
        self.eat(LBrace);
    }

    pub(super) fn final_mark(&mut self) -> Step {
        self.bump();
        let is_misplaced = self.at(WeakIf) || self.directive_kind().is_some_and(|it| it != Import);
        if is_misplaced || self.at_whole_header() || matches!(self.current(), RBrace | Eof) {
            return Err(self.expected("a rule, a fact or an `#import` after `#final`"));
        }
        Ok(())
    }
}
