//! The statements that start with a `#` word.

use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::dialect::Dialect;
use crate::parsing::parser::{LOOKAHEAD, Parser, Step};

impl Parser<'_> {
    pub(crate) fn directive_kind(&mut self) -> Option<SyntaxKind> {
        Some(match self.nth(0).text {
            "#include" => Include,
            "#const" => Const,
            "#maxint" if !self.ends_as_query() => MaxInt,
            "#dialect" => DialectChoice,
            "#functional" => Functional,
            "#defined" => Defined,
            "#show" => Show,
            "#program" => ProgramPart,
            "#external" => External,
            "#edge" => Edge,
            "#heuristic" | "#project" => Hint,
            "#import" if self.nth(1).kind != LParen => Import,
            "#input" => Declaration,
            "#impossible" => Impossible,
            "#all_inputs" | "#all_descendants" => Quantifier,
            "#always" | "#never" | "#sometimes" | "#answers" => Expectation,
            "#minimize" | "#maximize" | "#minimise" | "#maximise" => Optimize,
            _ => return None,
        })
    }

    /// Whether the next `?` comes before any other end of a statement. No directive is too long to see its end.
    fn ends_as_query(&mut self) -> bool {
        let mut kinds = (1..LOOKAHEAD).map(|n| self.nth(n).kind);
        kinds.find(|kind| matches!(kind, Question | Dot | Bang | If | Eof)).is_none_or(|end| end == Question)
    }

    pub(super) fn directive(&mut self, kind: SyntaxKind) -> Step {
        match kind {
            DialectChoice if self.position() > 0 => {
                return Err(self.error("`#dialect` must be the first statement of its file", None));
            }
            Defined => self.asp_only("`#defined` directives"),
            Show => self.asp_only("`#show` directives"),
            Optimize => self.asp_only("`#minimize` and `#maximize`"),
            _ => {}
        }
        self.bump();
        match kind {
            Include if self.at(Lt) => {
                Err(self.unsupported("clingo's built-in files (`#include <…>`) are not supported"))
            }
            Include => self.expect(Str, "a path in double quotes"),
            MaxInt => self.maxint(),
            Const => self.constant(),
            DialectChoice => self.dialect_name(),
            Show => self.show(),
            Optimize => self.elements(Self::optimized),
            _ => self.indicator(),
        }?;
        self.end_directive()?;
        if kind == Const && self.at(LBracket) {
            self.asp_only("`[default]` and `[override]`");
            self.keyword_in_brackets(&["default", "override"], "`default` or `override`")?;
        }
        Ok(())
    }

    pub(super) fn expectation(&mut self) -> Step {
        let counts = self.nth(0).text == "#answers";
        self.bump();
        if counts {
            self.expect(Int, "the number of answer sets")?;
        } else {
            self.body()?;
        }
        self.end(&[Dot], if counts { "`.`" } else { "`,` or `.`" }, "expected `.` to end the expectation")
    }

    fn dialect_name(&mut self) -> Step {
        Dialect::named(self.nth(0).text).ok_or_else(|| self.expected("`dlpi`, `asp` or `dlv`"))?;
        self.bump_as(Keyword);
        Ok(())
    }

    fn maxint(&mut self) -> Step {
        self.expect(Eq, "`=`")?;
        match self.current() {
            Name if !self.at_whole_header() => self.bump_as(Constant),
            _ => self.expect(Int, "an integer")?,
        }
        Ok(())
    }

    fn constant(&mut self) -> Step {
        if !self.at(Name) || self.at_whole_header() {
            return Err(self.expected("a lower-case name"));
        }
        self.bump_as(Constant);
        self.expect(Eq, "`=`")?;
        if !self.at_term() || self.at_whole_header() {
            return Err(self.expected("an integer, a name or a string"));
        }
        if self.at(Name) && self.nth(1).kind == LParen {
            self.asp_only("functions in `#const`");
        }
        self.term(0)
    }

    /// `p/2` or `-p/2`.
    pub(super) fn indicator(&mut self) -> Step {
        self.node(self.mark(), Indicator, |p| {
            p.signed_name("a predicate with its arity, such as `leave/2`")?;
            p.expect(Slash, "`/` and the number of arguments")?;
            p.expect(Int, "the number of arguments")
        })
    }

    fn show(&mut self) -> Step {
        let name = usize::from(matches!(self.current(), Minus | Neg));
        let following = [0, 1, 2, 3].map(|n| self.nth(name + n).kind);
        if let [Name | Variable | Str, Slash, Int, Dot] | [Name, Slash, Dot | Eof, _] = following {
            return self.indicator();
        }
        if self.at(Dot) {
            return Ok(());
        }
        self.term(0)?;
        if self.eat(Colon) && !self.at(Dot) { self.body() } else { Ok(()) }
    }

    fn optimized(&mut self) -> Step {
        self.node(self.mark(), Cost, |p| {
            p.term(0)?;
            p.level_and_tuple()
        })?;
        self.optional_condition()
    }
}
