//! Aggregates, and the braces of choices and of cardinality constraints.

use super::conditions::Nesting;
use crate::SyntaxKind::*;
use crate::parsing::parser::{Parser, Step};

const FUNCTIONS: [&str; 6] = ["#count", "#sum", "#sum+", "#times", "#min", "#max"];

impl Parser<'_> {
    pub(super) fn at_aggregate(&mut self) -> bool {
        (self.at(LBrace) && !self.in_guard) || FUNCTIONS.contains(&self.nth(0).text)
    }

    pub(super) fn aggregate(&mut self, nesting: Nesting, has_left_guard: bool) -> Step {
        match nesting {
            Nesting::Inner => return Err(self.unsupported("nested aggregates are not supported")),
            Nesting::Disjunct => {
                return Err(self.error("a choice or an aggregate cannot be part of a disjunction", None));
            }
            Nesting::Head | Nesting::Body => {}
        }
        self.node(self.mark(), AggregateSet, |p| {
            if p.at(LBrace) {
                p.asp_only(if nesting == Nesting::Head {
                    "choice rules"
                } else {
                    "cardinality constraints (`2 { a; b }`)"
                });
                return p.elements(|p| {
                    p.condition(Nesting::Inner, "a literal")?;
                    p.optional_condition()
                });
            }
            if p.nth(0).text == "#sum+" {
                p.asp_only("`#sum+` aggregates");
            }
            p.bump();
            p.elements(Self::tuple_element)
        })?;
        let is_lenient = self.is_asp() || self.foreign.is_some();
        if self.current().is_comparison() {
            self.bump();
            self.term(0)
        } else if self.at_term()
            && !self.at(Not)
            && (self.is_asp() || !self.at(Neg))
            && !self.at_whole_header()
            && (is_lenient || matches!(self.current(), Int | Decimal | Variable))
        {
            self.asp_only("bounds without a comparison");
            self.term(0)
        } else if has_left_guard || is_lenient {
            Ok(())
        } else {
            Err(self.expected("a guard such as `> 0` after the aggregate"))
        }
    }

    /// `{ element; element }`.
    pub(super) fn elements(&mut self, element: fn(&mut Self) -> Step) -> Step {
        let opening = self.nth(0).range();
        self.expect(LBrace, "`{`")?;
        if self.at(RBrace) {
            self.asp_only_at(opening, "aggregates without elements");
        }
        while !self.at(RBrace) || self.previous == Some(Semicolon) {
            self.node(self.mark(), Element, element)?;
            if !self.at(Semicolon) {
                break;
            }
            self.asp_only("aggregates with several elements");
            self.bump();
        }
        if self.eat(RBrace) {
            return Ok(());
        }
        if self.at(Comma) {
            return Err(self.error("expected `;` between two elements, or `:` before a condition", None));
        }
        // Any `}` further on closes the object.
        let unclosed = self.current().is_terminator();
        let failed = self.expected(if self.is_asp() { "`,`, `;` or `}`" } else { "`,` or `}`" });
        self.open_braces -= usize::from(unclosed);
        Err(failed)
    }

    /// `terms : conditions`, or in a head `terms : literal : conditions`.
    fn tuple_element(&mut self) -> Step {
        let first = self.nth(0).range();
        if self.at(Colon) {
            self.asp_only("aggregate elements without terms");
        } else {
            self.term(0)?;
            while self.eat(Comma) {
                self.term(0)?;
            }
        }
        if matches!(self.current(), Semicolon | RBrace) {
            self.asp_only_at(first, "aggregate elements without a condition");
        }
        self.optional_condition()?;
        if self.at(Colon) {
            self.asp_only("head aggregates");
            self.optional_condition()?;
        }
        Ok(())
    }
}
