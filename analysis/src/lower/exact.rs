//! The terms of the `dlpi` dialect: numbers of any size, dates, and calls.

use dlpi_model::{Callee, Date, MOST_DIGITS, Name, Number, Operator, Span, Term, Value};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};
use itertools::Itertools;

use super::context::Lowering;
use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::wording::{count, nearest};

fn unknown_function(name: &SyntaxToken) -> Remark {
    let known = Callee::all().map(|it| Name::new(it.name())).collect_vec();
    let similar = nearest(name.text(), known.iter());
    let help = match similar {
        Some(similar) => format!("did you mean `@{similar}`?"),
        None => format!("there are {}", known.iter().map(|it| format!("`@{it}`")).join(", ")),
    };
    Remark {
        replacement: similar.map(ToString::to_string),
        ..Remark::new(
            Span(name.text_range()),
            Code::Unsupported,
            format!("there is no function `@{}`; {help}", name.text()),
        )
    }
}

impl Lowering {
    /// A number or a date. `text` is that of the token, perhaps after a `-`.
    pub fn quantity(&mut self, text: &str, token: &SyntaxToken) -> Term {
        let value = match (token.kind(), dlpi_syntax::radix(token.text())) {
            (Kind::Int, _) if !self.dialect.is_exact() => return self.number(text, token),
            (Kind::Date, _) => Date::parse(text).map(Value::from).ok_or_else(|| {
                format!("the calendar has no day `{text}`; a date is a year from 0001, a month and a day")
            }),
            (_, (radix, digits)) => {
                (if radix == 10 { Number::parse(digits) } else { Number::of_digits(digits, radix) })
                    .map(|size| Value::from(&if text.starts_with('-') { -&size } else { size }))
                    .map_err(|_| format!("this number passes the limit of {MOST_DIGITS} digits"))
            }
        };
        value
            .map_err(|cause| self.fail(token.text_range(), Code::Syntax, cause))
            .map_or(Term::int(0), Term::from)
    }

    pub fn call(&mut self, node: &SyntaxNode) -> Term {
        let operands = self.term_list(node).0.iter().map(|it| self.side(it)).collect_vec();
        let Some(name) = ast::child_token(node, Kind::CallName) else { return Term::int(0) };
        match Callee::named(name.text()) {
            Some(callee) if callee.arities().contains(&operands.len()) => {
                self.calculates = true;
                return Term::exact_calculation(Operator::Call(callee), operands);
            }
            Some(callee) => {
                let wanted = match callee.arities().into_inner() {
                    (least, usize::MAX) => format!("at least {}", count(least, "argument")),
                    (least, most) if least < most => format!("{least} or {most} arguments"),
                    (only, _) => count(only, "argument"),
                };
                self.fail(
                    node.text_range(),
                    Code::Syntax,
                    format!("{callee} takes {wanted}, not {}", operands.len()),
                );
            }
            None => self.refuse(unknown_function(&name)),
        }
        Term::int(0)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_parser_knows_each_function() {
        itertools::assert_equal(dlpi_model::Callee::all().map(|it| it.name()), dlpi_syntax::FUNCTION_NAMES);
    }
}
