//! `#input`, `#impossible`, `#all_inputs` and `#all_descendants`.

use crate::SyntaxKind::*;
use crate::parsing::parser::{Parser, Step};

impl Parser<'_> {
    pub(super) fn declaration(&mut self) -> Step {
        self.bump();
        self.modifier("one");
        self.node(self.mark(), ImportHead, |p| {
            if !matches!(p.current(), Name | Variable | Str) || p.at_whole_header() {
                return Err(p.expected("a predicate with its columns, such as `age(years: 0..120)`"));
            }
            p.bump_as(Predicate);
            if !p.eat(LParen) {
                return Ok(());
            }
            loop {
                p.node(p.mark(), Column, Self::declared_column)?;
                if !p.eat(Comma) {
                    return p.expect(RParen, "`,` or `)`");
                }
            }
        })?;
        self.end(&[Dot], "`(` or `.`", "expected `.` to end the declaration")
    }

    /// It is a keyword only before a name.
    fn modifier(&mut self, word: &str) {
        let next = self.nth(1);
        if self.nth(0).text == word && matches!(next.kind, Name | Variable | Str) && !next.starts_line {
            self.bump_as(Keyword);
        }
    }

    fn declared_column(&mut self) -> Step {
        self.modifier("key");
        if !matches!(self.current(), Name | Variable | Str) {
            return Err(self.expected("the name of a column"));
        }
        self.bump_as(ColumnName);
        if !self.eat(Colon) {
            return Ok(());
        }
        if self.at_column_type() && self.nth(1).kind != Bar {
            self.column_type()?;
            return if self.at_value() { self.expression(0).map(drop) } else { Ok(()) };
        }
        loop {
            if !self.at_value() {
                return Err(
                    self.expected("a type such as `int`, a range such as `0..99`, or values such as `a | b`")
                );
            }
            self.expression(0)?;
            if !self.at(Bar) {
                return Ok(());
            }
            self.bump_as(Or);
        }
    }

    fn at_value(&mut self) -> bool {
        self.at_term() && !self.at(Bar) && !self.at_whole_header()
    }

    pub(super) fn impossible(&mut self) -> Step {
        self.bump();
        self.body()?;
        self.end(&[Dot], "`,` or `.`", "expected `.` to end the conditions")
    }

    pub(super) fn quantifier(&mut self) -> Step {
        self.bump();
        self.end(&[Dot], "`.`", "expected `.`")
    }
}
