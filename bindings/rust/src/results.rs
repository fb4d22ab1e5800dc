//! What a request finds.

use std::fmt;

use dlpi_model::{Backslashes, Number};

use crate::literal::Literal;
use crate::value::Value;

/// In how many of the answer sets something holds. There is always at least one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Truth {
    /// In all.
    Always,
    /// In some, but not in all.
    Sometimes,
    /// In none. That is not yet to say that its negation holds.
    Never,
}

impl Truth {
    pub(crate) fn of(always: bool, sometimes: bool) -> Truth {
        match (always, sometimes) {
            (true, _) => Truth::Always,
            (false, true) => Truth::Sometimes,
            (false, false) => Truth::Never,
        }
    }
}

/// The answers to a query. Each is a row with a value for each variable.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    /// The variables, in the order in which they first occur.
    pub variables: Vec<String>,
    /// The rows that hold in every answer set. A query without variables has one empty row if it holds.
    pub always: Vec<Vec<Value>>,
    /// The rows that hold in some answer sets, but not in all.
    pub sometimes: Vec<Vec<Value>>,
}

impl Answers {
    /// That of its best row.
    pub fn truth(&self) -> Truth {
        Truth::of(!self.always.is_empty(), !self.sometimes.is_empty())
    }
}

/// One answer set, as `dlpi solve` prints it: `#show` applies. It shares its tables with the object.
#[derive(Clone)]
pub struct AnswerSet {
    set: dlpi_model::AnswerSet,
    cost: Vec<(i32, i64)>,
    exact_cost: Vec<(i32, Number)>,
}

impl AnswerSet {
    pub(crate) fn new(set: dlpi_model::AnswerSet, exact_cost: Vec<(i32, Number)>) -> AnswerSet {
        let whole = |weight: &Number| {
            weight.ceil().clamp(i64::MIN.into(), i64::MAX.into()).to_i64().unwrap_or_default()
        };
        AnswerSet {
            set,
            cost: exact_cost.iter().map(|(level, weight)| (*level, whole(weight))).collect(),
            exact_cost,
        }
    }

    /// Its literals, sorted.
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.set.literals().map(Literal::in_set)
    }

    /// Whether the literal is among them.
    pub fn contains(&self, literal: &Literal) -> bool {
        [Backslashes::Single, Backslashes::Doubled].into_iter().any(|backslashes| {
            let literal = literal.to_model(backslashes);
            literal.values(&[]).is_some_and(|values| self.set.contains(&literal.signature(), &values))
        })
    }

    /// Pairs of a level and the weight that is paid at it, by rising level. Empty without weak constraints.
    ///
    /// In the `dlpi` dialect use [`AnswerSet::exact_cost`], since here a fraction is rounded up, and a weight cut to 64 bits.
    pub fn cost(&self) -> &[(i32, i64)] {
        &self.cost
    }

    /// The same, with weights that may be any numbers.
    pub fn exact_cost(&self) -> Vec<(i32, Value)> {
        self.exact_cost.iter().map(|(level, weight)| (*level, Value::of_number(weight))).collect()
    }
}

impl fmt::Display for AnswerSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.set, f)
    }
}

impl fmt::Debug for AnswerSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
