//! What a part of a calculation comes to, and the kinds of values.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use crate::values::date::Date;
use crate::values::number::Number;
use crate::values::value::{Value, ValueKind};

/// Characters of a value that a message shows.
const QUOTED: usize = 40;

/// In the order of terms. `#inf` and `#sup` have none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Number,
    Date,
    Name,
    Text,
    Compound,
}

impl Sort {
    pub const ALL: [Sort; 5] = [Sort::Number, Sort::Date, Sort::Name, Sort::Text, Sort::Compound];

    #[inline]
    pub fn of(value: Value) -> Option<Sort> {
        match value.open().kind() {
            ValueKind::Int(_) | ValueKind::Number(_) => Some(Sort::Number),
            ValueKind::Date(_) => Some(Sort::Date),
            ValueKind::Constant(_) => Some(Sort::Name),
            ValueKind::Text(_) => Some(Sort::Text),
            ValueKind::Function(..) => Some(Sort::Compound),
            ValueKind::Infimum | ValueKind::Supremum => None,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Sort::Number => "a number",
            Sort::Date => "a date",
            Sort::Name => "a name",
            Sort::Text => "a string",
            Sort::Compound => "a compound term",
        }
    }

    /// One that every operation on this kind takes.
    pub fn sample(self) -> Value {
        match self {
            Sort::Number => Value::int(1),
            Sort::Date => Date::new(2000, 1, 1).map_or(Value::int(1), Value::from),
            Sort::Name => Value::new(ValueKind::Constant("a")),
            Sort::Text => Value::new(ValueKind::Text("a")),
            Sort::Compound => Value::new(ValueKind::Function("f", &[Value::int(1)])),
        }
    }
}

/// A number on the way to a result is not stored as a value.
#[derive(Debug, Clone)]
pub enum Operand {
    Stored(Value),
    /// It is no integer of 32 bits.
    Fresh(Number),
}

impl From<Value> for Operand {
    #[inline]
    fn from(value: Value) -> Operand {
        Operand::Stored(value)
    }
}

impl From<Number> for Operand {
    fn from(number: Number) -> Operand {
        number.to_i32().map_or(Operand::Fresh(number), |it| Value::int(it).into())
    }
}

impl Operand {
    #[inline]
    pub fn value(&self) -> Value {
        match self {
            Operand::Stored(value) => *value,
            Operand::Fresh(number) => number.into(),
        }
    }

    #[inline]
    pub(crate) fn stored(&self) -> Option<Value> {
        if let Operand::Stored(value) = self { Some(*value) } else { None }
    }

    pub fn number(&self) -> Option<Number> {
        match self {
            Operand::Stored(value) => value.as_number(),
            Operand::Fresh(number) => Some(number.clone()),
        }
    }

    pub fn date(&self) -> Option<Date> {
        self.stored()?.as_date()
    }

    #[inline]
    pub fn sort(&self) -> Option<Sort> {
        self.stored().map_or(Some(Sort::Number), Sort::of)
    }

    pub fn noun(&self) -> &'static str {
        self.sort().map_or("beyond all values", Sort::noun)
    }

    /// In the order of terms.
    #[inline]
    pub fn compare(&self, other: &Operand) -> Ordering {
        match (self, other) {
            (Operand::Stored(one), Operand::Stored(other)) => one.cmp(other),
            _ if let Some((one, other)) = self.number().zip(other.number()) => one.cmp(&other),
            // Any number stands for this one.
            _ => self.stored().unwrap_or(Value::int(0)).cmp(&other.stored().unwrap_or(Value::int(0))),
        }
    }
}

/// Cut to what fits a message.
impl Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = match self {
            Operand::Stored(value)
                if self.sort() == Some(Sort::Compound) && value.printed_size() > 1 << 16 =>
            {
                "…".to_owned()
            }
            Operand::Stored(value) => value.to_string(),
            Operand::Fresh(number) => number.to_string(),
        };
        match text.char_indices().nth(QUOTED) {
            Some((end, _)) => write!(f, "{}…", &text[..end]),
            None => f.write_str(&text),
        }
    }
}
