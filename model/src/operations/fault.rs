//! Why an operation has no result, where that is an error.

use std::fmt::{self, Display};

use super::operand::Operand;
use crate::values::number::{MOST_DIGITS, Number};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultCause {
    /// A result of `dlv` or `asp` does not fit in 32 bits.
    Overflow,
    /// No values of these kinds would do.
    Kind,
    /// Other values of the same kinds would.
    Value,
}

/// With a clause that names the operation and its values. It is boxed, so that results stay small.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault(Box<(FaultCause, String)>);

impl Fault {
    #[cold]
    pub fn new(cause: FaultCause, text: impl Into<String>) -> Fault {
        Fault(Box::new((cause, text.into())))
    }

    #[cold]
    pub fn overflow() -> Fault {
        Fault::new(
            FaultCause::Overflow,
            "a result does not fit in 32 bits, which only the `dlpi` dialect allows",
        )
    }

    /// "`@year` takes a date, but `5` is a number".
    pub fn of_kind(taker: impl Display, wanted: &str, found: &Operand) -> Fault {
        Fault::new(FaultCause::Kind, format!("{taker} takes {wanted}, but `{found}` is {}", found.noun()))
    }

    /// A rule of `dlv` or `asp` has met a date, or a number beyond its integers.
    pub fn of_dialect(value: impl Into<Operand>) -> Fault {
        let value = value.into();
        let text = format!(
            "only the `dlpi` dialect computes with `{value}`; start this rule's file with `#dialect dlpi.`"
        );
        Fault::new(FaultCause::Value, text)
    }

    pub fn cause(&self) -> FaultCause {
        self.0.0
    }

    /// Says in which operation it came about.
    pub(crate) fn within(self, operation: impl Display) -> Fault {
        Fault::new(self.cause(), format!("`{operation}` has no value: {self}"))
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.1)
    }
}

/// Nothing stands for a number that is far too long.
pub(crate) fn limited(number: Option<Number>) -> Result<Operand, Fault> {
    number.and_then(Number::within_limit).map(Operand::from).ok_or_else(|| {
        Fault::new(FaultCause::Value, format!("the result would pass the limit of {MOST_DIGITS} digits"))
    })
}

/// A fault unless the operand is an integer.
pub(crate) fn integer(taker: impl Display, operand: &Operand) -> Result<Number, Fault> {
    match operand.number() {
        Some(number) if number.is_integer() => Ok(number),
        Some(_) => {
            Err(Fault::new(FaultCause::Value, format!("{taker} takes an integer, and `{operand}` is none")))
        }
        None => Err(Fault::of_kind(taker, "an integer", operand)),
    }
}

pub(crate) fn beyond_the_calendar() -> Fault {
    Fault::new(FaultCause::Value, "dates lie in the years 1 to 9999")
}

/// A fault unless `<` can tell the two apart by more than their kinds.
#[inline]
pub fn comparable(one: &Operand, other: &Operand) -> Result<(), Fault> {
    match (one.sort(), other.sort()) {
        (Some(own), Some(theirs)) if own != theirs => Err(Fault::new(
            FaultCause::Kind,
            format!(
                "`{one}` is {} and `{other}` is {}, and neither is less than the other",
                own.noun(),
                theirs.noun()
            ),
        )),
        _ => Ok(()),
    }
}
