//! The part of clingo's language that the translation uses.

use dlpi_model::{
    AggregateFunction, Calculation, Comparison, Literal, Name, Operator, Signature, Term, Value, Variable,
};

use super::names::outer_name;

#[derive(Clone)]
pub(crate) enum Expression {
    Value(Value),
    /// Also `_` and `#inf`: a word that is printed as it is.
    Word(Name),
    Function(Name, Vec<Expression>),
    Tuple(Vec<Expression>),
    Binary(Box<Expression>, &'static str, Box<Expression>),
    Absolute(Box<Expression>),
    /// `-` or `~`.
    Unary(&'static str, Box<Expression>),
    /// The number of a routine, and its arguments.
    Call(Vec<Expression>),
}

#[derive(Clone)]
pub(crate) enum AtomName {
    /// With whether it is strongly negated.
    Users(Name, bool),
    /// It starts with `_`, which no name of a user's does.
    Helper(Name),
    /// A helper that is named after a predicate of the user's.
    Tagged(Name, Signature),
}

#[derive(Clone)]
pub(crate) struct Atom(pub AtomName, pub Vec<Expression>);

#[derive(Clone)]
pub(crate) enum Requirement {
    Atom(Atom),
    Not(Box<Requirement>),
    Conditional(Box<Requirement>, Vec<Requirement>),
    /// A comparison that clingo may draw conclusions from; see [`compare`].
    Bare(Expression, Comparison, Expression),
    Aggregate {
        function: AggregateFunction,
        /// Each is a tuple with its conditions.
        elements: Vec<(Vec<Expression>, Vec<Requirement>)>,
        left: Option<(Expression, Comparison)>,
        right: Option<(Comparison, Expression)>,
    },
}

pub(crate) enum Statement {
    Rule(Vec<Atom>, Vec<Requirement>),
    /// A choice, or else a disjunction, whose atoms may have conditions.
    Offering {
        is_choice: bool,
        head: Vec<(Atom, Vec<Requirement>)>,
        body: Vec<Requirement>,
    },
    /// Each true instance costs its first argument, at the level of its second.
    Minimise(Atom),
    /// With whether the search may choose it.
    External(Atom, bool),
    Show(AtomName, usize),
    ShowNothing,
    /// Shows the argument of each true instance.
    ShowTerms(Atom),
    Project(AtomName, usize),
    /// Its two ends, and when it is there.
    Edge(Vec<Expression>, Vec<Requirement>),
    Comment(Name),
}

impl From<i32> for Expression {
    fn from(value: i32) -> Expression {
        Expression::Value(Value::int(value))
    }
}

impl From<usize> for Expression {
    fn from(number: usize) -> Expression {
        (number as i32).into()
    }
}

impl From<&str> for Expression {
    fn from(word: &str) -> Expression {
        Expression::Word(word.into())
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Expression {
        expression.clone()
    }
}

pub(super) fn binary(
    left: impl Into<Expression>,
    operator: &'static str,
    right: impl Into<Expression>,
) -> Expression {
    Expression::Binary(Box::new(left.into()), operator, Box::new(right.into()))
}

/// clingo infers bounds from comparisons in wrapping arithmetic, and can hang or lose instances doing so.
/// It does not look into tuples, which compare and bind as their contents do.
pub(super) fn compare(
    left: impl Into<Expression>,
    comparison: Comparison,
    right: impl Into<Expression>,
) -> Requirement {
    let hide = |side| if comparison == Comparison::Ne { side } else { Expression::Tuple(vec![side]) };
    Requirement::Bare(hide(left.into()), comparison, hide(right.into()))
}

pub(super) fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

impl Expression {
    /// Variables of the translation's own start with `_`; a user's keep their names where they can.
    pub fn variable(variables: &[Variable], index: usize) -> Expression {
        let Variable { name, local, is_implied, .. } = &variables[index];
        Expression::Word(
            if *is_implied || !name.starts_with(|c: char| c.is_ascii_uppercase()) || !is_plain(name) {
                format!("_V{index}").into()
            } else if *local {
                // Two aggregates may each have an `X`, and a helper rule may need one of them outside its braces.
                format!("{name}'{index}").into()
            } else {
                name.clone()
            },
        )
    }

    pub fn of(term: &Term, variables: &[Variable]) -> Expression {
        match term {
            Term::Value(value) => Expression::Value(**value),
            Term::Function(it) => {
                Expression::Function(it.name.clone(), Expression::all(&it.arguments, variables))
            }
            Term::Variable(index) => Expression::variable(variables, *index as usize),
            Term::Anything => "_".into(),
            Term::Calculation(it) => Expression::calculation(term, it, variables),
            Term::MaxInt => unreachable!("a knowledge base with `missing-maxint` has no program"),
        }
    }

    fn calculation(
        whole: &Term,
        Calculation { operator, operands, .. }: &Calculation,
        variables: &[Variable],
    ) -> Expression {
        // clingo folds the constants of a linear term in wrapping arithmetic. Where ours do not fit, `/1` stops that.
        let may_wrap = whole.linear().is_none()
            && operands.iter().any(|it| it.is_calculation() && it.linear().is_some())
            && (operands.len() == 1 || operands.iter().any(Term::is_ground));
        let is_least = operands.iter().any(|it| it.as_int() == Some(i32::MIN));
        let operand = |at: usize| match Expression::of(&operands[at], variables) {
            inner if (may_wrap || (is_least && whole.linear().is_none())) && !operands[at].is_ground() => {
                binary(inner, "/", 1)
            }
            inner => inner,
        };
        match operator {
            Operator::Negate | Operator::BitNot => Expression::Unary(operator.symbol(), Box::new(operand(0))),
            Operator::Absolute => Expression::Absolute(Box::new(operand(0))),
            _ => binary(operand(0), operator.symbol(), operand(1)),
        }
    }

    pub fn all(terms: &[Term], variables: &[Variable]) -> Vec<Expression> {
        terms.iter().map(|term| Expression::of(term, variables)).collect()
    }

    /// `X1, ..., Xn`.
    pub fn placeholders(arity: usize) -> Vec<Expression> {
        (1..=arity).map(|index| Expression::Word(format!("X{index}").into())).collect()
    }

    /// clingo orders the empty tuple after all integers and before all other terms, but for `#inf`.
    pub fn is_integer(&self) -> Requirement {
        Requirement::Bare(self.clone(), Comparison::Lt, Expression::Tuple(Vec::new()))
    }

    /// The same where `#inf` may occur.
    pub fn is_signed_integer(&self) -> Requirement {
        compare(binary(self, "+", 0), Comparison::Eq, self)
    }

    /// Nothing if it plainly is one.
    pub fn integer_test(&self) -> Option<Requirement> {
        (!matches!(self, Expression::Value(value) if value.as_int().is_some())).then(|| self.is_integer())
    }
}

impl Statement {
    pub fn choice(head: &[Atom], body: Vec<Requirement>) -> Statement {
        Statement::Offering {
            is_choice: true,
            head: head.iter().map(|it| (it.clone(), Vec::new())).collect(),
            body,
        }
    }
}

impl Requirement {
    pub fn negated(self) -> Requirement {
        Requirement::Not(Box::new(self))
    }
}

impl AtomName {
    pub fn of(signature: &Signature) -> AtomName {
        let (name, negative) = outer_name(signature);
        AtomName::Users(name, negative)
    }
}

impl Atom {
    pub fn of(literal: &Literal, variables: &[Variable]) -> Atom {
        Atom(AtomName::of(&literal.signature()), Expression::all(&literal.arguments, variables))
    }

    pub fn helper(name: impl Into<Name>, arguments: impl Into<Vec<Expression>>) -> Atom {
        Atom(AtomName::Helper(name.into()), arguments.into())
    }

    pub fn holds(&self) -> Requirement {
        Requirement::Atom(self.clone())
    }

    pub fn fails(&self) -> Requirement {
        Requirement::Not(Box::new(self.holds()))
    }
}
