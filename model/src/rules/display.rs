//! Writes the model out in the language's own syntax.

use std::fmt::{self, Display};

use itertools::Itertools;

use super::builtin::{Builtin, BuiltinKind, Operation};
use super::condition::{Aggregate, AggregateStyle, Condition, Element, Test};
use super::literal::{Literal, SHOWN_TERM, Signature, behind_super};
use super::rule::Variable;
use super::term::{Calculation, Term};
use crate::operations::operator::Operator;
use crate::values::spelling::is_tuple;

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Operator::BitXor => 1,
            Operator::BitOr => 2,
            Operator::BitAnd => 3,
            Operator::Add | Operator::Subtract => 4,
            Operator::Multiply | Operator::Divide | Operator::Modulo => 5,
            Operator::Power => 6,
            Operator::Negate | Operator::Absolute | Operator::BitNot | Operator::Call(_) => 7,
        }
    }
}

impl Calculation {
    fn write(&self, f: &mut fmt::Formatter, variables: &[Variable]) -> fmt::Result {
        let (own, symbol) = (self.operator.precedence(), self.operator.symbol());
        let operand = |term: &Term, least: u8| match term {
            Term::Calculation(inner) if inner.operator.precedence() < least => {
                format!("({})", term.display(variables))
            }
            Term::Variable(index) if variables.get(*index as usize).is_some_and(|it| it.is_implied) => {
                format!("({})", term.display(variables))
            }
            Term::Value(value) if value.as_number().is_some_and(|it| it.places().is_none()) => {
                format!("({value})")
            }
            Term::Value(_)
            | Term::Function(_)
            | Term::Variable(_)
            | Term::MaxInt
            | Term::Calculation(_)
            | Term::Anything => term.display(variables).to_string(),
        };
        match (self.operator, &*self.operands) {
            (Operator::Call(callee), all) => write_call(f, &format!("@{}", callee.name()), all, variables),
            (Operator::Power, [left, right]) => {
                write!(f, "{} ** {}", operand(left, own + 1), operand(right, own))
            }
            (_, [left, right]) => write!(f, "{} {symbol} {}", operand(left, own), operand(right, own + 1)),
            (Operator::Absolute, inner) => write!(f, "|{}|", inner[0].display(variables)),
            (_, inner) => write!(f, "{symbol}{}", operand(&inner[0], own)),
        }
    }
}

impl Term {
    pub fn display<'a>(&'a self, variables: &'a [Variable]) -> impl Display + 'a {
        fmt::from_fn(move |f| self.write(f, variables))
    }

    fn write(&self, f: &mut fmt::Formatter, variables: &[Variable]) -> fmt::Result {
        match self {
            Term::Value(value) => value.fmt(f),
            Term::Function(function) => write_call(f, &function.name, &function.arguments, variables),
            Term::Variable(index) => f.write_str(variables.get(*index as usize).map_or("_", |it| &it.name)),
            Term::MaxInt => f.write_str("#maxint"),
            Term::Calculation(calculation) => calculation.write(f, variables),
            Term::Anything => f.write_str("_"),
        }
    }
}

fn write_call(f: &mut fmt::Formatter, name: &str, arguments: &[Term], variables: &[Variable]) -> fmt::Result {
    f.write_str(name)?;
    for (index, argument) in arguments.iter().enumerate() {
        f.write_str(if index == 0 { "(" } else { "," })?;
        argument.write(f, variables)?;
    }
    f.write_str(match arguments.len() {
        0 => "",
        1 if is_tuple(name) => ",)",
        _ => ")",
    })
}

impl Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(name) = behind_super(&self.name) {
            return write!(f, "#super {}", Signature { name: name.into(), ..*self });
        }
        write!(f, "{}{}/{}", if self.negative { "-" } else { "" }, self.name, self.arity)
    }
}

impl Literal {
    pub fn display<'a>(&'a self, variables: &'a [Variable]) -> impl Display + 'a {
        fmt::from_fn(move |f| {
            if self.name == SHOWN_TERM {
                return self.arguments[0].write(f, variables);
            } else if let Some(plain) = self.without_super() {
                return f.write_str(&format!("#super {}", plain.display(variables)));
            }
            f.write_str(if self.negative { "-" } else { "" })?;
            write_call(f, &self.name, &self.arguments, variables)
        })
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.display(&[]).fmt(f)
    }
}

impl Condition {
    pub fn display(&self, variables: &[Variable]) -> String {
        let text = match &self.test {
            Test::Literal(literal) => literal.display(variables).to_string(),
            Test::Builtin(builtin) => builtin_text(builtin, variables),
            Test::Lookup(it) => format!("a row of {}", it.table.file),
            Test::Aggregate(aggregate) => aggregate_text(aggregate, variables),
            Test::Conditional(it) => {
                let alternatives =
                    it.alternatives.iter().map(|it| conjunction_text(it, variables)).join(" or ");
                format!("{alternatives} : {}", conjunction_text(&it.condition, variables))
            }
        };
        format!("{}{text}", self.negation.prefix())
    }
}

/// What the author wrote of it.
pub fn conjunction_text(conditions: &[Condition], variables: &[Variable]) -> String {
    let (mut text, mut separator) = (String::new(), "");
    for condition in conditions.iter().filter(|it| !it.is_implied) {
        text.extend([separator, &condition.display(variables)]);
        separator = if matches!(condition.test, Test::Conditional(_)) { "; " } else { ", " };
    }
    text
}

fn aggregate_text(aggregate: &Aggregate, variables: &[Variable]) -> String {
    let is_cardinality = aggregate.style == AggregateStyle::Cardinality;
    let element = |Element { tuple, body }: &Element| {
        let (subject, conditions) = match is_cardinality {
            true => (body[0].display(variables), &body[1..]),
            false => (tuple.iter().map(|term| term.display(variables)).join(","), &body[..]),
        };
        [subject, conjunction_text(conditions, variables)]
            .iter()
            .enumerate()
            .filter(|(at, it)| *at == 0 || !it.is_empty())
            .map(|it| it.1)
            .join(" : ")
    };
    let elements = aggregate.elements.iter().map(element).join("; ");
    let mut text = if is_cardinality {
        format!("{{ {elements} }}")
    } else {
        format!("{}{{{elements}}}", aggregate.function.keyword())
    };
    for (index, (relation, term)) in aggregate.guards.iter().rev().enumerate() {
        text = match index {
            0 => format!("{text} {} {}", relation.symbol(), term.display(variables)),
            _ => format!("{} {} {text}", term.display(variables), relation.mirrored().symbol()),
        };
    }
    text
}

fn builtin_text(builtin: &Builtin, variables: &[Variable]) -> String {
    let term = |index: usize| builtin.arguments[index].display(variables);
    let name = match builtin.kind {
        BuiltinKind::Compare(relation) => return format!("{} {} {}", term(0), relation.symbol(), term(1)),
        BuiltinKind::Compute(named @ (Operation::Modulo | Operation::Distance)) => named.symbol(),
        BuiltinKind::Compute(infix) => {
            return format!("{} = {} {} {}", term(2), term(0), infix.symbol(), term(1));
        }
        BuiltinKind::Range => return format!("{} = {}..{}", term(2), term(0), term(1)),
        BuiltinKind::Truth(truth) => return format!("#{truth}"),
        BuiltinKind::Int | BuiltinKind::Between => "#int",
        BuiltinKind::Succ => "#succ",
        BuiltinKind::Prec => "#prec",
        BuiltinKind::Like => "#like",
    };
    fmt::from_fn(|f| write_call(f, name, &builtin.arguments, variables)).to_string()
}
