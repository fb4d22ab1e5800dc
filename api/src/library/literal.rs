//! The data that goes in and comes out. It is never parsed, so it cannot turn into a rule.

use std::fmt;
use std::hash::{Hash, Hasher};

use dlpi_analysis::tables::inferred;
use dlpi_analysis::{Dialect, name_of};
use dlpi_model::{Backslashes, GroundLiteral, Name, Term, ValueKind};

/// An argument of a literal: an integer, a constant, a string or a compound term.
///
/// Text converts as a cell of a column without a type does. Each distinct value, other than a natural number, stays
/// in memory until the process ends.
///
/// ```
/// use dlpi_api::Value;
///
/// assert_eq!(Value::from("42"), Value::from(42));
/// assert_eq!(Value::from("ann").to_string(), "ann");
/// assert_eq!(Value::from("Ann Lee"), Value::string("Ann Lee"));
/// assert_ne!(Value::from("ann"), Value::string("ann"));
/// ```
#[derive(Clone, Copy)]
pub struct Value(pub(super) dlpi_model::Value);

/// A string of a `dlv` knowledge base prints its backslashes otherwise, and is the same string.
impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.0.respelled(Backslashes::Doubled) == other.0.respelled(Backslashes::Doubled)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.respelled(Backslashes::Doubled).hash(state);
    }
}

impl Value {
    /// A string, as a column of the type `string` gives it.
    pub fn string(text: &str) -> Value {
        Value(dlpi_model::Value::text(&name_of(text), Backslashes::Doubled))
    }

    /// The number, if it is an integer.
    pub fn as_int(&self) -> Option<i32> {
        self.0.as_int()
    }

    /// The name of a constant, or the content of a string.
    pub fn as_str(&self) -> Option<&str> {
        match self.0.kind() {
            ValueKind::Constant(text) | ValueKind::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Value {
        Value(dlpi_model::Value::int(number))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        inferred(text, Dialect::Asp).map_or_else(|| Value::string(text), Value)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A literal without variables.
///
/// ```
/// use dlpi_api::{Literal, Value};
///
/// let denial = Literal::new("spends", [Value::from("ann"), Value::from(300)]).negated();
/// assert_eq!(denial.to_string(), "-spends(ann,300)");
/// assert_eq!(denial.arguments()[1].as_int(), Some(300));
/// assert_eq!(Literal::atom("open").to_string(), "open");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Literal {
    predicate: Name,
    arguments: Vec<Value>,
    is_negative: bool,
}

impl Literal {
    /// `predicate(arguments)`.
    pub fn new(predicate: &str, arguments: impl IntoIterator<Item = impl Into<Value>>) -> Literal {
        Literal {
            predicate: name_of(predicate),
            arguments: arguments.into_iter().map(Into::into).collect(),
            is_negative: false,
        }
    }

    /// One without arguments.
    pub fn atom(predicate: &str) -> Literal {
        Literal::new(predicate, [0; 0])
    }

    /// The same with the other sign: `-p` for `p`, and `p` for `-p`.
    #[must_use]
    pub fn negated(self) -> Literal {
        Literal { is_negative: !self.is_negative, ..self }
    }

    /// The name, without the sign. It is empty for a term of `#show` that has none.
    pub fn predicate(&self) -> &str {
        &self.predicate
    }

    /// Its values, in order.
    pub fn arguments(&self) -> &[Value] {
        &self.arguments
    }

    /// Whether it starts with `-`.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    pub(super) fn of(literal: &dlpi_model::Literal) -> Literal {
        let values = literal.values(&[]).unwrap_or_default();
        Literal {
            predicate: literal.name.clone(),
            arguments: values.into_iter().map(Value).collect(),
            is_negative: literal.negative,
        }
    }

    pub(super) fn in_set(literal: GroundLiteral) -> Literal {
        Literal {
            predicate: literal.signature.name.clone(),
            arguments: literal.arguments.iter().copied().map(Value).collect(),
            is_negative: literal.signature.negative,
        }
    }

    pub(super) fn to_model(&self) -> dlpi_model::Literal {
        let arguments: Box<[Term]> = self.arguments.iter().map(|it| Term::Value(it.0)).collect();
        dlpi_model::Literal {
            negative: self.is_negative,
            ..dlpi_model::Literal::new(self.predicate.clone(), arguments)
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.arguments[..] {
            [term] if self.predicate.is_empty() => write!(f, "{term}"),
            _ => write!(f, "{}", self.to_model()),
        }
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
