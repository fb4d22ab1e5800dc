//! The grammar. Headers and closing braces are statements too; `tree` nests them into objects.

mod aggregates;
mod clingo_directives;
mod conditions;
mod directives;
mod guards;
mod import;
mod inputs;
mod rules;
mod terms;

use super::parser::{Parser, Step};
use super::recovery::Ahead;
use crate::SyntaxKind;
use crate::SyntaxKind::*;

impl Parser<'_> {
    pub(crate) fn statement(&mut self) -> SyntaxKind {
        if self.eat(RBrace) {
            return Close;
        }
        if self.nth(0).text == "#except" {
            self.block_opening();
            return Except;
        }
        if self.at_header() {
            if self.header().is_err() {
                self.skip_to_brace();
            }
            return Header;
        }
        let mark = (self.nth(0).text == "#final").then(|| self.final_mark());
        let mut kind = self.directive_kind().unwrap_or(if self.at(WeakIf) { WeakConstraint } else { Rule });
        let parsed = match kind {
            _ if let Some(Err(failed)) = mark => Err(failed),
            WeakConstraint => self.weak_constraint(),
            Expectation => self.expectation(),
            Import => self.import(),
            Declaration => self.declaration(),
            Impossible => self.impossible(),
            Quantifier => self.quantifier(),
            ProgramPart => self.program_part(),
            External => self.external(),
            Edge => self.edge(),
            Hint => self.hint(),
            Rule => self.rule_or_query(&mut kind),
            _ => self.directive(kind),
        };
        if parsed.is_err() {
            if self.previous.is_none() {
                kind = Junk;
            }
            self.skip_rest(matches!(kind, WeakConstraint | External | Hint | Const));
        }
        kind
    }

    fn test_name(&mut self) -> Step {
        self.bump();
        if self.at(Str) {
            self.bump_as(TestName);
            return Ok(());
        }
        let failed = self.expected("the name of the test, in double quotes");
        if !self.at(RBrace)
            && !self.at(Eof)
            && !self.at(LBrace)
            && !self.nth(0).starts_line
            && self.nth(0).text != "#test"
        {
            self.bump();
        }
        self.eat(Colon);
        Err(failed)
    }

    fn header(&mut self) -> Step {
        let is_test = self.at(HashWord);
        if is_test {
            self.test_name()?;
        } else {
            self.bump_as(ObjectName);
        }
        if self.eat(Colon) {
            loop {
                let starts_other = self.nth(0).starts_line
                    && !matches!(self.nth(1).kind, Comma | LBrace)
                    && !self.starts_guard(1);
                if !self.current().is_word() && self.is_mistyped() {
                    return Err(self.expected("the name of a parent"));
                }
                if !self.current().is_word() || starts_other {
                    return Err(self.missing("expected the name of a parent", ""));
                }
                self.bump_as(ParentName);
                if !self.eat(Comma) {
                    break;
                }
            }
        }
        if self.starts_guard(0) {
            if is_test {
                self.error("a test has no guard; state its facts between the braces", None);
            }
            self.guarded_brace();
            Ok(())
        } else if self.eat(LBrace) {
            Ok(())
        } else if self.at_more_parents() {
            Err(self.missing("expected `,` between two parents", ","))
        } else if self.is_mistyped() {
            Err(self.expected("`,` or `{` after the name"))
        } else {
            Err(self.missing("expected `{` to open the object", " {"))
        }
    }

    fn is_mistyped(&mut self) -> bool {
        self.tokens_before_brace(0).is_some_and(|count| count > 0)
    }

    fn at_more_parents(&mut self) -> bool {
        let token = self.nth(0);
        let listed =
            token.kind == Comma || (token.kind.is_word() && matches!(self.nth(1).kind, Comma | LBrace));
        listed && !token.starts_line
    }

    fn skip_to_brace(&mut self) {
        while self.at_more_parents() {
            let kind = if self.at(Comma) { Comma } else { ParentName };
            self.bump_as(kind);
        }
        let mark = self.mark();
        (0..self.tokens_before_brace(0).unwrap_or(0)).for_each(|_| self.bump());
        self.finish(mark, Skipped);
        self.eat(LBrace);
    }

    fn end(&mut self, terminators: &[SyntaxKind], alternatives: &str, if_missing: &str) -> Step {
        if terminators.contains(&self.current()) {
            self.bump();
            Ok(())
        } else if self.at_next_statement() || self.ahead() != Ahead::Continuation {
            // Not a failure, since there is nothing to skip.
            self.missing(if_missing, ".");
            Ok(())
        } else {
            Err(self.expected(alternatives))
        }
    }
}
