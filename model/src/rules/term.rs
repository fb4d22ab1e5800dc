//! Terms as rules have them: values, and patterns with variables.

use std::borrow::Cow;
use std::sync::Arc;

use crate::operations::operator::Operator;
use crate::values::holders::Held;
use crate::values::value::{Value, ValueKind};

pub type Name = smol_str::SmolStr;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Value(Held),
    /// Never ground: [`Term::function`] makes a value of that.
    Function(Arc<Function>),
    /// An index into the variables of the rule.
    Variable(u32),
    /// Remains only in a knowledge base that sets no bound.
    MaxInt,
    /// Only a side of a comparison is one. Elsewhere an implied variable stands for it.
    Calculation(Arc<Calculation>),
    /// A `_` under `not`, which matches every value and keeps none.
    Anything,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Calculation {
    pub operator: Operator,
    /// One for `Negate`, `Absolute` and `BitNot`, as many as a `Call` takes, and else two.
    pub operands: Box<[Term]>,
    /// It is of the `dlpi` dialect, and else of `asp`.
    pub is_exact: bool,
}

impl Calculation {
    pub fn on(&self, operands: Box<[Term]>) -> Term {
        Term::Calculation(Arc::new(Calculation { operands, ..*self }))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function {
    /// Empty for a tuple. It starts with `-` if the term does.
    pub name: Name,
    pub arguments: Box<[Term]>,
}

impl From<Value> for Term {
    #[inline]
    fn from(value: Value) -> Term {
        Term::Value(value.into())
    }
}

impl Term {
    pub fn int(value: i32) -> Term {
        Term::from(Value::int(value))
    }

    pub fn function(name: &str, arguments: Box<[Term]>) -> Term {
        match arguments.iter().map(Term::as_value).collect::<Option<Vec<_>>>() {
            Some(values) => Term::from(Value::new(ValueKind::Function(name, &values))),
            None => Term::Function(Arc::new(Function { name: name.into(), arguments })),
        }
    }

    pub fn as_value(&self) -> Option<Value> {
        match self {
            Term::Value(value) => Some(**value),
            Term::Function(_) | Term::Variable(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything => {
                None
            }
        }
    }

    pub fn as_int(&self) -> Option<i32> {
        self.as_value()?.as_int()
    }

    /// The name and the arguments of a function, ground or not.
    pub fn as_function(&self) -> Option<(Name, Cow<'_, [Term]>)> {
        match self {
            Term::Function(function) => Some((function.name.clone(), Cow::Borrowed(&*function.arguments))),
            Term::Value(value) => {
                let opened = value.open();
                let ValueKind::Function(name, arguments) = opened.kind() else { return None };
                Some((name.into(), arguments.iter().copied().map(Term::from).collect()))
            }
            Term::Variable(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything => None,
        }
    }

    pub fn is_ground(&self) -> bool {
        self.as_value().is_some()
    }

    /// Whether `test` holds for this term or one inside it. It does not look into values.
    pub fn any(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        test(self)
            || match self {
                Term::Function(function) => function.arguments.iter().any(|it| it.any(test)),
                Term::Calculation(calculation) => calculation.operands.iter().any(|it| it.any(test)),
                Term::Value(_) | Term::Variable(_) | Term::MaxInt | Term::Anything => false,
            }
    }

    pub fn has_wildcard(&self) -> bool {
        self.any(&mut |part| *part == Term::Anything)
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        self.any(&mut |term| {
            if let Term::Variable(variable) = term {
                visit(*variable as usize);
            }
            false
        });
    }

    /// Replaces each part, other than a function or a calculation, for which `replace` gives a term.
    pub fn substitute(&self, replace: &impl Fn(&Term) -> Option<Term>) -> Term {
        match self.as_function() {
            Some((name, arguments)) => {
                Term::function(&name, arguments.iter().map(|it| it.substitute(replace)).collect())
            }
            None if let Term::Calculation(it) = self => {
                it.on(it.operands.iter().map(|it| it.substitute(replace)).collect())
            }
            None => replace(self).unwrap_or_else(|| self.clone()),
        }
    }

    /// Visits each part that is no function or calculation, inside values too.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&Term)) {
        match self.as_function() {
            Some((_, arguments)) => arguments.iter().for_each(|it| it.for_each_leaf(visit)),
            None if let Term::Calculation(it) = self => {
                it.operands.iter().for_each(|it| it.for_each_leaf(visit))
            }
            None => visit(self),
        }
    }

    /// Its value, if the variables in it have theirs.
    #[inline]
    pub fn value(&self, variables: &[Option<Value>]) -> Option<Value> {
        match self {
            Term::Value(value) => Some(**value),
            Term::Variable(index) => variables[*index as usize],
            Term::Function(function) => function.value(variables),
            Term::MaxInt | Term::Calculation(_) | Term::Anything => None,
        }
    }

    /// Whether it can equal `value`. The variables without a value get theirs, some even if it cannot.
    #[inline]
    pub fn bind(&self, value: Value, variables: &mut [Option<Value>]) -> bool {
        match self {
            Term::Value(own) => **own == value,
            Term::Variable(index) => *variables[*index as usize].get_or_insert(value) == value,
            Term::Function(function) => function.bind(value, variables),
            Term::MaxInt | Term::Calculation(_) => false,
            Term::Anything => true,
        }
    }

    #[inline]
    pub fn bind_all(terms: &[Term], values: &[Value], variables: &mut [Option<Value>]) -> bool {
        terms.len() == values.len()
            && terms.iter().zip(values).all(|(term, value)| term.bind(*value, variables))
    }
}

impl Function {
    fn value(&self, variables: &[Option<Value>]) -> Option<Value> {
        let arguments: Vec<Value> =
            self.arguments.iter().map(|it| it.value(variables)).collect::<Option<_>>()?;
        Some(Value::new(ValueKind::Function(&self.name, &arguments)))
    }

    fn bind(&self, value: Value, variables: &mut [Option<Value>]) -> bool {
        matches!(value.open().kind(), ValueKind::Function(name, values) if self.name == name && Term::bind_all(&self.arguments, values, variables))
    }
}
