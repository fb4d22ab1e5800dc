//! The grammar. Headers and closing braces are statements too; `tree` nests them into objects.

use crate::SyntaxKind::{self, *};
use crate::parser::{Failed, LOOKAHEAD, MAX_NESTING, Mark, Parser, Step};
use crate::recovery::Ahead;

const AGGREGATES: [&str; 5] = ["#count", "#sum", "#times", "#min", "#max"];
const BUILTINS: [&str; 5] = ["#int", "#succ", "#prec", "#mod", "#absdiff"];
const LIST_BUILTINS: [&str; 12] = [
    "#append", "#delnth", "#flatten", "#getnth", "#head", "#insLast", "#insnth", "#last", "#length",
    "#member", "#reverse", "#tail",
];

impl Parser<'_> {
    pub(crate) fn statement(&mut self) -> SyntaxKind {
        if self.eat(RBrace) {
            return Close;
        }
        if self.at_header() {
            if self.header().is_err() {
                self.skip_to_brace();
            }
            return Header;
        }
        let first = self.nth(0);
        let mut kind = match (first.kind, first.text) {
            (HashWord, "#include") => Include,
            (HashWord, "#const") => Const,
            (HashWord, "#maxint") if !self.ends_as_query() => MaxInt,
            (WeakIf, _) => WeakConstraint,
            _ => Rule,
        };
        let parsed = match kind {
            Include => self.include(),
            Const => self.constant(),
            MaxInt => self.maxint(),
            WeakConstraint => self.weak_constraint(),
            _ => self.rule_or_query(&mut kind),
        };
        if parsed.is_err() {
            if self.previous.is_none() {
                kind = Junk;
            }
            self.skip_rest(kind == WeakConstraint);
        }
        kind
    }

    /// Whether the next `?` comes before any other end of a statement. No directive is too long to see its end.
    fn ends_as_query(&mut self) -> bool {
        let mut kinds = (1..LOOKAHEAD).map(|n| self.nth(n).kind);
        kinds.find(|kind| matches!(kind, Question | Dot | Bang | If | Eof)).is_none_or(|end| end == Question)
    }

    fn header(&mut self) -> Step {
        self.bump_as(ObjectName);
        if self.eat(Colon) {
            loop {
                let starts_other = self.nth(0).starts_line && !matches!(self.nth(1).kind, Comma | LBrace);
                if !self.current().is_word() || starts_other {
                    return Err(self.missing("expected the name of a parent", ""));
                }
                self.bump_as(ParentName);
                if !self.eat(Comma) {
                    break;
                }
            }
        }
        if self.eat(LBrace) {
            Ok(())
        } else if self.at_more_parents() {
            Err(self.missing("expected `,` between two parents", ","))
        } else {
            Err(self.missing("expected `{` to open the object", " {"))
        }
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
        self.eat(LBrace);
    }

    fn include(&mut self) -> Step {
        self.bump();
        self.expect(Str, "a path in double quotes")?;
        self.end_directive()
    }

    fn maxint(&mut self) -> Step {
        self.bump();
        self.expect(Eq, "`=`")?;
        match self.current() {
            Name if !self.at_whole_header() => self.bump_as(Constant),
            _ => self.expect(Int, "an integer")?,
        }
        self.end_directive()
    }

    fn constant(&mut self) -> Step {
        self.bump();
        if !self.at(Name) || self.at_whole_header() {
            return Err(self.expected("a lower-case name"));
        }
        self.bump_as(Constant);
        self.expect(Eq, "`=`")?;
        match self.current() {
            Name if !self.at_whole_header() => self.bump_as(Constant),
            Int | Str => self.bump(),
            _ => return Err(self.expected("an integer, a name or a string")),
        }
        self.end_directive()
    }

    fn end_directive(&mut self) -> Step {
        self.end(&[Dot], "`.`", "expected `.` to end the directive")
    }

    fn end_rule(&mut self, alternatives: &str) -> Step {
        self.end(&[Dot, Bang], alternatives, "expected `.` (or `!`) to end the rule")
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

    fn weak_constraint(&mut self) -> Step {
        self.bump();
        self.body()?;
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
            p.bump();
            if !p.at(Colon) {
                p.term(0)?;
            }
            if p.nth(0).text == "@" {
                return Err(p.unsupported("`[weight@level]` is not supported; write `[weight:level]`"));
            }
            p.expect(Colon, "`:` between weight and level")?;
            if !p.at(RBracket) {
                p.term(0)?;
            }
            p.expect(RBracket, "`]`")
        })
    }

    fn rule_or_query(&mut self, kind: &mut SyntaxKind) -> Step {
        let first = self.nth(0);
        if first.kind == LBrace || (first.kind == Int && self.at_choice_after_bound()) {
            return Err(
                self.unsupported("choice rules are not supported; guess with a disjunction, as in `a v -a.`")
            );
        }
        if first.kind != If {
            let start = self.mark();
            let is_literal = self.condition(false, "a rule or an object")?;
            if !is_literal || matches!(self.current(), Comma | Question) {
                *kind = Query;
                self.node(start, Body, |p| p.more_conditions(false))?;
                if self.eat(Question) {
                    return Ok(());
                }
                let hint =
                    if is_literal { "join head literals with `v`" } else { "a head holds only literals" };
                return Err(
                    self.error(format!("expected `?` to end the query; if this is a rule, {hint}"), None)
                );
            }
            while self.at(Or) || self.nth(0).text == "v" {
                self.bump_as(Or);
                self.head_literal()?;
            }
        }
        if self.at(Colon) {
            return Err(self.error("expected `:-`, found `:`", Some(":-")));
        }
        if !self.eat(If) {
            return self.end_rule("`:-`, `v` or `.`");
        }
        // DLV takes `a :- .` as a fact.
        if first.kind == If || !matches!(self.current(), Dot | Bang) {
            self.body()?;
        }
        self.end_rule("`,` or `.`")
    }

    fn at_choice_after_bound(&mut self) -> bool {
        self.nth(1).kind == LBrace || (self.nth(1).kind.is_comparison() && self.nth(2).kind == LBrace)
    }

    fn head_literal(&mut self) -> Step {
        if self.at(Not) {
            return Err(self.error("`not` cannot stand in a head; strong negation is written `-`", Some("-")));
        }
        self.node(self.mark(), Literal, |p| p.signed_atom("a literal"))
    }

    fn signed_atom(&mut self, what: &str) -> Step {
        if matches!(self.current(), Minus | Neg) {
            self.bump_as(Neg);
        }
        if !matches!(self.current(), Name | Variable | Str) || self.at_whole_header() {
            return Err(self.expected(if self.previous == Some(Neg) { "a predicate" } else { what }));
        }
        self.bump_as(Predicate);
        if self.at(LParen) { self.arguments(0) } else { Ok(()) }
    }

    fn body(&mut self) -> Step {
        self.node(self.mark(), Body, |p| {
            p.body_condition(false)?;
            p.more_conditions(false)
        })
    }

    fn more_conditions(&mut self, in_set: bool) -> Step {
        loop {
            if self.eat(Comma) {
                self.body_condition(in_set)?;
                continue;
            }
            let next = self.nth(0);
            if next.kind == Or || (next.text == "v" && !next.starts_line) {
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

    fn body_condition(&mut self, in_set: bool) -> Step {
        if self.nth(0).starts_line && self.ahead() == Ahead::Statement {
            return Err(self.expected("a literal"));
        }
        self.condition(in_set, "a literal").map(drop)
    }

    /// One element of a body. Returns whether it could also stand in a head.
    fn condition(&mut self, in_set: bool, what: &str) -> Step<bool> {
        let start = self.mark();
        let negated = self.at(Not) || (self.nth(0).text == "non" && self.starts_operand(1));
        if negated {
            self.bump_as(Not);
        }
        let what = if negated { "a literal after `not`" } else { what };
        let mut kind = Literal;
        let parsed = self.condition_after_not(in_set, what, &mut kind);
        self.finish(start, kind);
        parsed.map(|()| kind == Literal && !negated)
    }

    fn starts_operand(&mut self, n: usize) -> bool {
        matches!(self.nth(n).kind, Name | Variable | Str | Minus | Neg | HashWord | Int)
    }

    fn condition_after_not(&mut self, in_set: bool, what: &str, kind: &mut SyntaxKind) -> Step {
        let (first, second) = (self.nth(0), self.nth(1).kind);
        let is_operator = first.kind.is_comparison() || first.kind.is_arithmetic();
        if (is_operator && second == LParen) || BUILTINS.contains(&first.text) {
            *kind = Builtin;
            self.bump();
            return if self.at(LParen) { self.arguments(0) } else { Err(self.expected("`(`")) };
        }
        if self.at_aggregate() {
            *kind = Aggregate;
            return self.aggregate(in_set, false);
        }
        let left = self.mark();
        match first.kind {
            Minus | Neg if second != Int => return self.signed_atom(what),
            Name | Variable | Str => {
                self.signed_atom(what)?;
                let has_arguments = self.previous == Some(RParen);
                if !self.current().is_comparison() && !self.at_infix_operator(has_arguments) {
                    return Ok(());
                }
                if has_arguments && first.kind != Name {
                    return Err(
                        self.error("a literal cannot be compared; function names are lower-case", None)
                    );
                }
                let role = if first.kind == Name { Constant } else { first.kind };
                self.relabel(left, if has_arguments { Functor } else { role });
                if has_arguments {
                    self.finish(left, Function);
                }
            }
            HashWord if first.text != "#maxint" => return Err(self.unknown_hash_word()),
            Int | Underscore | HashWord | Minus | LBracket => self.simple_term(0)?,
            _ => return Err(self.expected(what)),
        }
        *kind = Comparison;
        let left_computes = self.arithmetic(left)?;
        let operator = self.current();
        if !operator.is_comparison() {
            return Err(self.expected("a comparison such as `=` or `<`"));
        }
        if left_computes && operator != Eq {
            return Err(self.misplaced_arithmetic());
        }
        self.bump();
        if self.at_aggregate() && !left_computes {
            *kind = Aggregate;
            return self.aggregate(in_set, true);
        }
        let right = self.mark();
        self.simple_term(0)?;
        if operator == Eq && !left_computes {
            self.arithmetic(right)?;
        }
        self.refuse_arithmetic()
    }

    /// In `a -b.` the dot is missing; in `a - b = X` it is not.
    fn at_infix_operator(&mut self, after_arguments: bool) -> bool {
        match self.current() {
            Minus => !after_arguments && !self.nth(0).starts_line && self.ahead() == Ahead::Continuation,
            kind => kind.is_arithmetic(),
        }
    }

    fn at_minus_of_next_rule(&mut self) -> bool {
        self.at(Minus) && self.nth(1).kind == Name && self.nth(2).kind == LParen
    }

    fn arithmetic(&mut self, left: Mark) -> Step<bool> {
        if !self.current().is_arithmetic() || self.at_minus_of_next_rule() {
            return Ok(false);
        }
        self.node(left, Arithmetic, |p| {
            p.bump();
            p.simple_term(0)
        })?;
        self.refuse_arithmetic().map(|()| true)
    }

    fn refuse_arithmetic(&mut self) -> Step {
        if self.current().is_arithmetic() && !self.at_next_statement() {
            Err(self.misplaced_arithmetic())
        } else {
            Ok(())
        }
    }

    fn misplaced_arithmetic(&mut self) -> Failed {
        self.unsupported(
            "nested arithmetic is not supported; name each result in the body, as in `Z = X + Y`",
        )
    }

    fn unknown_hash_word(&mut self) -> Failed {
        match self.nth(0).text {
            word @ ("#import" | "#export") => self.unsupported(format!("ODBC (`{word}`) is not supported")),
            word if LIST_BUILTINS.contains(&word) => {
                self.unsupported(format!("lists (`{word}`) are not supported"))
            }
            "#include" | "#const" => self.expected("a literal"),
            word => self.unsupported(format!("`{word}` is not supported")),
        }
    }

    fn at_aggregate(&mut self) -> bool {
        AGGREGATES.contains(&self.nth(0).text)
    }

    fn aggregate(&mut self, in_set: bool, has_left_guard: bool) -> Step {
        if in_set {
            return Err(self.unsupported("nested aggregates are not supported"));
        }
        self.node(self.mark(), AggregateSet, |p| {
            p.bump();
            p.expect(LBrace, "`{`")?;
            p.term(0)?;
            while p.eat(Comma) {
                p.term(0)?;
            }
            if p.at(If) {
                return Err(p.error("`:-` cannot stand here; put a space between `:` and `-`", Some(": -")));
            }
            p.expect(Colon, "`,` or `:`")?;
            p.node(p.mark(), Body, |p| {
                p.body_condition(true)?;
                p.more_conditions(true)
            })?;
            if p.eat(RBrace) {
                return Ok(());
            }
            // Any `}` further on closes the object.
            let unclosed = p.current().is_terminator();
            let failed = p.expected("`,` or `}`");
            p.open_braces -= usize::from(unclosed);
            Err(failed)
        })?;
        if self.current().is_comparison() {
            self.bump();
            self.term(0)
        } else if has_left_guard {
            Ok(())
        } else {
            Err(self.expected("a guard such as `> 0` after the aggregate"))
        }
    }

    fn arguments(&mut self, depth: usize) -> Step {
        if depth > MAX_NESTING {
            return Err(
                self.unsupported(format!("terms nested more than {MAX_NESTING} deep are not supported"))
            );
        }
        self.bump();
        loop {
            if self.nth(0).starts_line && self.ahead() != Ahead::Continuation {
                return Err(self.expected("a term"));
            }
            let start = self.mark();
            self.term(depth)?;
            if self.at(DotDot) {
                self.node(start, Range, |p| {
                    p.bump();
                    p.term(depth)
                })?;
            }
            if self.eat(RParen) {
                return Ok(());
            }
            if !self.eat(Comma) {
                let unclosed = self.current().is_terminator() || self.at(If) || self.at_next_statement();
                return Err(if unclosed {
                    self.missing("expected `)`", ")")
                } else {
                    self.expected("`,` or `)`")
                });
            }
        }
    }

    fn term(&mut self, depth: usize) -> Step {
        self.simple_term(depth)?;
        self.refuse_arithmetic()
    }

    fn simple_term(&mut self, depth: usize) -> Step {
        let token = self.nth(0);
        match token.kind {
            Name if self.nth(1).kind == LParen => {
                return self.node(self.mark(), Function, |p| {
                    p.bump_as(Functor);
                    p.arguments(depth + 1)
                });
            }
            Name | Not => self.bump_as(Constant),
            Variable | Underscore | Int | Str => self.bump(),
            HashWord if token.text == "#maxint" => self.bump(),
            LBracket => return Err(self.unsupported("lists are not supported")),
            Minus if self.nth(1).kind == Int => {
                return Err(
                    self.unsupported("negative integers are not supported; as in DLV, integers start at 0")
                );
            }
            _ => return Err(self.expected("a term")),
        }
        Ok(())
    }
}
