//! Writes the model out in the language's own syntax.

use std::fmt::{self, Display};

use itertools::Itertools;

use crate::builtin::{Builtin, BuiltinKind, Operation};
use crate::rule::{Condition, Literal, Signature, Test, Variable};
use crate::term::Term;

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
        }
    }
}

fn write_call(f: &mut fmt::Formatter, name: &str, arguments: &[Term], variables: &[Variable]) -> fmt::Result {
    f.write_str(name)?;
    for (index, argument) in arguments.iter().enumerate() {
        f.write_str(if index == 0 { "(" } else { "," })?;
        argument.write(f, variables)?;
    }
    f.write_str(if arguments.is_empty() { "" } else { ")" })
}

impl Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}/{}", if self.negative { "-" } else { "" }, self.name, self.arity)
    }
}

impl Literal {
    pub fn display<'a>(&'a self, variables: &'a [Variable]) -> impl Display + 'a {
        fmt::from_fn(move |f| {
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
        let not = if self.negated { "not " } else { "" };
        let text = match &self.test {
            Test::Literal(literal) => literal.display(variables).to_string(),
            Test::Builtin(builtin) => builtin_text(builtin, variables),
            Test::Aggregate(aggregate) => {
                let tuple = aggregate.tuple.iter().map(|term| term.display(variables)).join(",");
                let body = aggregate.body.iter().map(|condition| condition.display(variables)).join(", ");
                let mut text = format!("{}{{{tuple} : {body}}}", aggregate.function.keyword());
                for (index, (relation, term)) in aggregate.guards.iter().rev().enumerate() {
                    text = match index {
                        0 => format!("{text} {} {}", relation.symbol(), term.display(variables)),
                        _ => format!("{} {} {text}", term.display(variables), relation.mirrored().symbol()),
                    };
                }
                text
            }
        };
        format!("{not}{text}")
    }
}

fn builtin_text(builtin: &Builtin, variables: &[Variable]) -> String {
    let term = |index: usize| builtin.arguments[index].display(variables);
    let name = match builtin.kind {
        BuiltinKind::Compare(relation) => return format!("{} {} {}", term(0), relation.symbol(), term(1)),
        BuiltinKind::Compute(named @ (Operation::Modulo | Operation::Distance)) => named.symbol(),
        BuiltinKind::Compute(infix) => {
            return format!("{} = {} {} {}", term(2), term(0), infix.symbol(), term(1));
        }
        BuiltinKind::Int | BuiltinKind::Between | BuiltinKind::Range => "#int",
        BuiltinKind::Succ => "#succ",
        BuiltinKind::Prec => "#prec",
    };
    fmt::from_fn(|f| write_call(f, name, &builtin.arguments, variables)).to_string()
}
