//! The directives by which a program steers clingo: `#program`, `#external`, `#edge`, `#heuristic` and `#project`.

use crate::SyntaxKind::*;
use crate::parsing::parser::{Parser, Step};

impl Parser<'_> {
    pub(super) fn program_part(&mut self) -> Step {
        let has_parameters = self.nth(2).kind == LParen && self.nth(3).kind != RParen;
        if self.nth(1).text != "base" || has_parameters {
            return Err(self.unsupported("`#program` is not supported for any part but `base`"));
        }
        self.asp_only("`#program` directives");
        self.bump();
        self.bump_as(Keyword);
        if self.eat(LParen) {
            self.bump();
        }
        self.end_directive()
    }

    pub(super) fn external(&mut self) -> Step {
        self.asp_only("`#external` directives");
        self.bump();
        self.atom()?;
        self.condition_and_end()?;
        if self.at(LBracket) {
            let values = ["true", "false", "free", "release"];
            self.keyword_in_brackets(&values, "`true`, `false`, `free` or `release`")?;
        }
        Ok(())
    }

    pub(super) fn edge(&mut self) -> Step {
        self.asp_only("`#edge` directives");
        self.bump();
        if !self.at(LParen) {
            return Err(self.expected("the two ends of an edge, as in `(X,Y)`"));
        }
        self.node(self.mark(), Tuple, |p| p.arguments(0, true))?;
        self.condition_and_end()
    }

    pub(super) fn hint(&mut self) -> Step {
        let is_heuristic = self.nth(0).text == "#heuristic";
        self.asp_only(if is_heuristic { "`#heuristic` directives" } else { "`#project` directives" });
        self.bump();
        let name = usize::from(matches!(self.current(), Minus | Neg));
        if !is_heuristic && self.nth(name + 1).kind == Slash {
            self.indicator()?;
            return self.end_directive();
        }
        self.atom()?;
        self.condition_and_end()?;
        if !is_heuristic {
            return Ok(());
        }
        if !self.at(LBracket) {
            return Err(self.missing("expected a weight and a modifier, as in `[1,level]`", ""));
        }
        self.node(self.mark(), Cost, |p| {
            p.bump();
            p.term(0)?;
            if p.eat(At) {
                p.term(0)?;
            }
            p.expect(Comma, "`,` and a modifier such as `level`")?;
            p.term(0)?;
            p.expect(RBracket, "`]`")
        })
    }

    pub(super) fn keyword_in_brackets(&mut self, words: &[&str], what: &str) -> Step {
        self.bump();
        if !words.contains(&self.nth(0).text) {
            return Err(self.expected(what));
        }
        self.bump_as(Keyword);
        self.expect(RBracket, "`]`")
    }

    fn atom(&mut self) -> Step {
        self.node(self.mark(), Literal, |p| {
            p.signed_name("a literal")?;
            if p.at(LParen) { p.arguments(0, false) } else { Ok(()) }
        })
    }

    fn condition_and_end(&mut self) -> Step {
        if self.eat(Colon) && !self.at(Dot) {
            self.body()?;
        }
        self.end_directive()
    }

    pub(super) fn end_directive(&mut self) -> Step {
        self.end(&[Dot], "`.`", "expected `.` to end the directive")
    }
}
