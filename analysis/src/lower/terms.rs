//! Terms. Outside a comparison, a new variable takes the place of arithmetic or of an interval.

use dlpi_model::{
    Backslashes, Builtin, BuiltinKind, Comparison, Operator, Span, Term, Value, ValueKind, other_sign,
};
use dlpi_syntax::ast::{self, TermNode};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken};

use super::context::Lowering;
use super::remarks::{missing_maxint, other_dialect, syntax};
use crate::messages::code::Code;
use crate::wording::name_of;

pub(super) fn unquoted(text: &str) -> &str {
    &text[1..text.len() - 1]
}

/// Of a string without escapes, a name, or an integer that fits.
pub(super) fn value_of(kind: Kind, text: &str) -> Term {
    Term::from(match (kind, text.parse()) {
        (Kind::Int, Ok(number)) => Value::int(number),
        (Kind::Str, _) => Value::text(&name_of(unquoted(text)), Backslashes::Single),
        _ => Value::new(ValueKind::Constant(&name_of(text))),
    })
}

/// Those of clingo, and `\u{…}`.
fn unescaped(mut text: &str) -> Option<String> {
    let mut content = String::new();
    while let Some((before, rest)) = text.split_once('\\') {
        let (character, after) = match rest.strip_prefix("u{") {
            Some(rest) => rest.split_once('}').and_then(|(digits, after)| {
                Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
            })?,
            None => (
                match rest.chars().next()? {
                    'n' => '\n',
                    plain @ ('\\' | '"') => plain,
                    _ => return None,
                },
                &rest[1..],
            ),
        };
        content.push_str(before);
        content.push(Some(character).filter(|it| *it != '\0')?);
        text = after;
    }
    Some(content + text)
}

fn operator(node: &SyntaxNode, operands: usize) -> Option<Operator> {
    Some(match (ast::operator(node), operands) {
        (_, 1) if node.kind() == Kind::Absolute => Operator::Absolute,
        (Some(Kind::Minus), 1) => Operator::Negate,
        (Some(Kind::Minus), 2) => Operator::Subtract,
        (Some(Kind::Plus), 2) => Operator::Add,
        (Some(Kind::Star), 2) => Operator::Multiply,
        (Some(Kind::Slash), 2) => Operator::Divide,
        (Some(Kind::Backslash), 2) => Operator::Modulo,
        (Some(Kind::Power), 2) => Operator::Power,
        (Some(Kind::Ampersand), 2) => Operator::BitAnd,
        (Some(Kind::BitOr), 2) => Operator::BitOr,
        (Some(Kind::Caret), 2) => Operator::BitXor,
        (Some(Kind::Tilde), 1) => Operator::BitNot,
        _ => return None,
    })
}

impl Lowering {
    /// Those in a node's parentheses. With `are_open`, a `_` matches anything.
    pub fn arguments(&mut self, node: &SyntaxNode, are_open: bool) -> Box<[Term]> {
        self.term_list(node).0.iter().map(|term| self.pattern(term, are_open)).collect()
    }

    /// Without arithmetic.
    pub fn term(&mut self, term: &TermNode) -> Term {
        self.pattern(term, false)
    }

    fn pattern(&mut self, term: &TermNode, is_open: bool) -> Term {
        match (self.read(term, is_open), term) {
            (calculation, TermNode::Compound(node)) => self.result_of(calculation, node),
            (simple, TermNode::Simple(_)) => simple,
        }
    }

    /// A variable for a calculation. Any other term stays.
    pub fn result_of(&mut self, term: Term, node: &SyntaxNode) -> Term {
        if !term.is_calculation() {
            return term;
        }
        let result = self.implied_variable(node);
        let equation =
            Builtin { kind: BuiltinKind::Compare(Comparison::Eq), arguments: [result.clone(), term].into() };
        self.imply(equation, node);
        result
    }

    /// A term that must stand for an integer. Whether a name does depends on `#const`.
    pub fn integer(&mut self, term: &TermNode) -> Term {
        let lowered = self.term(term);
        self.remarks.extend(syntax::not_an_integer(Span(term.range()), &lowered));
        lowered
    }

    /// It may be a calculation.
    pub fn side(&mut self, term: &TermNode) -> Term {
        self.read(term, false)
    }

    fn read(&mut self, term: &TermNode, is_open: bool) -> Term {
        let node = match term {
            TermNode::Simple(token) if is_open && token.kind() == Kind::Underscore => return Term::Anything,
            TermNode::Simple(token) => return self.simple_term(token),
            TermNode::Compound(node) => node,
        };
        match node.kind() {
            Kind::Range => {
                let value = self.implied_variable(node);
                if let Some(range) = self.range(node, value.clone()) {
                    self.imply(range, node);
                }
                value
            }
            Kind::Function => {
                let name = ast::child_token(node, Kind::Functor).map(|name| name_of(name.text()));
                Term::function(&name.unwrap_or_default(), self.arguments(node, is_open))
            }
            Kind::Tuple => match &*self.term_list(node) {
                (terms, false) if terms.len() == 1 => self.read(&terms[0], is_open),
                (terms, _) => {
                    Term::function("", terms.iter().map(|term| self.pattern(term, is_open)).collect())
                }
            },
            Kind::Call => self.call(node),
            _ => self.calculation(node),
        }
    }

    fn calculation(&mut self, node: &SyntaxNode) -> Term {
        let operands = &self.term_list(node).0;
        let Some(operator) = operator(node, operands.len()) else { return Term::int(0) };
        match (operator, &operands[0]) {
            // The least integer has no positive twin.
            (Operator::Negate, TermNode::Simple(digits))
                if matches!(digits.kind(), Kind::Int | Kind::Decimal) =>
            {
                self.quantity(&format!("-{}", digits.text()), digits)
            }
            _ => {
                self.calculates = true;
                let operands: Box<[Term]> = operands.iter().map(|it| self.side(it)).collect();
                match (operator, &operands[0]) {
                    (Operator::Negate, Term::Function(inner)) => {
                        Term::function(&other_sign(&inner.name), inner.arguments.clone())
                    }
                    _ => self.operation(operator, operands),
                }
            }
        }
    }

    /// That `value` lies in the interval.
    pub fn range(&mut self, node: &SyntaxNode, value: Term) -> Option<Builtin> {
        if !self.is_asp() && !self.allows_intervals {
            self.refuse(other_dialect::construct(
                Span(node.text_range()),
                Code::Unsupported,
                "intervals outside facts",
            ));
        }
        let mut arguments: Vec<Term> = ast::terms(node)
            .map(|it| if self.is_asp() { self.term(&it) } else { self.integer(&it) })
            .collect();
        arguments.push(value);
        (arguments.len() == 3).then(|| Builtin { kind: BuiltinKind::Range, arguments: arguments.into() })
    }

    pub fn number(&mut self, digits: &str, token: &SyntaxToken) -> Term {
        let unsigned = digits.trim_start_matches('-');
        let (sign, (radix, rest)) = (&digits[..digits.len() - unsigned.len()], dlpi_syntax::radix(unsigned));
        let parsed =
            if radix == 10 { digits.parse() } else { i32::from_str_radix(&[sign, rest].concat(), radix) };
        Term::int(parsed.unwrap_or_else(|_| {
            let (extreme, limit) =
                if digits.starts_with('-') { ("least", i32::MIN) } else { ("largest", i32::MAX) };
            self.fail(
                token.text_range(),
                Code::Syntax,
                format!("this integer overflows; the {extreme} is {limit}"),
            );
            limit
        }))
    }

    fn simple_term(&mut self, token: &SyntaxToken) -> Term {
        match (token.kind(), token.text()) {
            (kind, text) if kind.is_quantity() => self.quantity(text, token),
            (Kind::HashWord, "#inf" | "#infimum") => Term::from(Value::new(ValueKind::Infimum)),
            (Kind::HashWord, "#sup" | "#supremum") => Term::from(Value::new(ValueKind::Supremum)),
            (Kind::HashWord, _) => {
                self.remarks.push(missing_maxint::at(Span(token.text_range()), "`#maxint` has no value"));
                Term::MaxInt
            }
            (Kind::Underscore | Kind::Variable, name) => self.variable(name_of(name), token),
            (Kind::Str, _) if self.is_asp() => {
                Term::from(Value::text(&name_of(&self.string(token)), Backslashes::Doubled))
            }
            (kind, text) => value_of(kind, text),
        }
    }

    /// What a string holds.
    pub fn string(&mut self, token: &SyntaxToken) -> String {
        let written = unquoted(token.text());
        if !self.is_asp() {
            return written.to_owned();
        }
        unescaped(written).unwrap_or_else(|| {
            self.fail(
                token.text_range(),
                Code::Syntax,
                r#"this string has an unknown escape; there are `\\`, `\"`, `\n` and `\u{…}`"#,
            );
            written.to_owned()
        })
    }
}
