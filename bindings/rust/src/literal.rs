//! The data that goes in and comes out. It is never parsed, so it cannot turn into a rule.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use dlpi_analysis::name_of;
use dlpi_model::{Backslashes, GroundLiteral, Held, Name, Signature, Term, scope};
use itertools::Itertools;

use crate::value::{Value, cell};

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
#[derive(Clone)]
pub struct Literal {
    predicate: Name,
    values: Vec<Held>,
    is_negative: bool,
    /// The same values, made only if they are asked for.
    arguments: OnceLock<Vec<Value>>,
}

impl Literal {
    /// `predicate(arguments)`.
    pub fn new(predicate: &str, arguments: impl IntoIterator<Item = impl Into<Value>>) -> Literal {
        scope(|| Literal::with(name_of(predicate), arguments.into_iter().map(|it| it.into().held()), false))
    }

    /// The same for texts, which convert as [`Value::from`] does. However long they are, they go when the literal does,
    /// unless [`Literal::arguments`] is called.
    ///
    /// ```
    /// use dlpi_api::Literal;
    ///
    /// let token = "0123456789abcdef".repeat(4);
    /// assert_eq!(Literal::from_cells("presents", ["ann", &token]), Literal::new("presents", ["ann", &token]));
    /// ```
    pub fn from_cells(predicate: &str, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Literal {
        scope(|| Literal::with(name_of(predicate), cells.into_iter().map(|it| cell(it.as_ref())), false))
    }

    fn with(
        predicate: Name,
        values: impl IntoIterator<Item = impl Into<Held>>,
        is_negative: bool,
    ) -> Literal {
        Literal {
            predicate,
            values: values.into_iter().map(Into::into).collect(),
            is_negative,
            arguments: OnceLock::new(),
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
        self.arguments.get_or_init(|| self.values.iter().map(|it| Value::of(**it)).collect())
    }

    /// Whether it starts with `-`.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    pub(crate) fn of(literal: &dlpi_model::Literal) -> Literal {
        Literal::with(literal.name.clone(), literal.values(&[]).unwrap_or_default(), literal.negative)
    }

    pub(crate) fn in_set(GroundLiteral { signature, arguments }: GroundLiteral) -> Literal {
        Literal::with(signature.name.clone(), arguments.iter().copied(), signature.negative)
    }

    /// For a knowledge base that prints its backslashes so.
    pub(crate) fn to_model(&self, backslashes: Backslashes) -> dlpi_model::Literal {
        let arguments: Box<[Term]> =
            scope(|| self.values.iter().map(|it| it.respelled(backslashes).into()).collect());
        dlpi_model::Literal {
            negative: self.is_negative,
            ..dlpi_model::Literal::new(self.predicate.clone(), arguments)
        }
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Literal) -> bool {
        self.to_model(Backslashes::Doubled) == other.to_model(Backslashes::Doubled)
    }
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_model(Backslashes::Doubled).hash(state);
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let signature =
            &Signature { name: self.predicate.clone(), arity: self.values.len(), negative: self.is_negative };
        write!(
            f,
            "{}",
            GroundLiteral { signature, arguments: &self.values.iter().map(|it| **it).collect_vec() }
        )
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
