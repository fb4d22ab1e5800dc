//! The operators, with their meaning in the `dlpi` dialect.

use dashu_int::IBig;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::fault::{Fault, FaultCause, beyond_the_calendar, integer, limited};
use super::functions::Callee;
use super::operand::Operand;
use crate::values::date::Date;
use crate::values::number::Number;
use crate::values::value::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    Negate,
    Absolute,
    BitNot,
    Call(Callee),
}

pub fn by_zero() -> Fault {
    Fault::new(FaultCause::Value, "it divides by zero")
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract | Operator::Negate => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Modulo => "\\",
            Operator::Power => "**",
            Operator::Absolute => "|",
            Operator::BitAnd => "&",
            Operator::BitOr => "?",
            Operator::BitXor => "^",
            Operator::BitNot => "~",
            Operator::Call(_) => "@",
        }
    }

    /// The usual case, in which all stays within the machine's integers. Nothing leaves it to [`Operator::apply`].
    #[inline]
    pub(crate) fn apply_to_small(self, left: i32, right: i32) -> Option<i32> {
        match self {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
            Operator::Modulo => left.checked_rem(right),
            Operator::Negate => left.checked_neg(),
            Operator::Absolute => left.checked_abs(),
            Operator::Power
            | Operator::BitAnd
            | Operator::BitOr
            | Operator::BitXor
            | Operator::BitNot
            | Operator::Call(_) => None,
        }
    }

    /// There must be as many operands as it takes.
    pub fn apply(self, operands: &[Operand]) -> Result<Operand, Fault> {
        self.result(operands).map_err(|fault| fault.within(self.written(operands)))
    }

    fn written(self, operands: &[Operand]) -> String {
        let enclosed = |it: &Operand| match it.number() {
            Some(number) if number.places().is_none() => format!("({it})"),
            _ => it.to_string(),
        };
        match (self, operands) {
            (Operator::Call(callee), all) => format!("@{}({})", callee.name(), all.iter().format(",")),
            (Operator::Absolute, all) => format!("|{}|", all[0]),
            (_, [left, right]) => format!("{} {} {}", enclosed(left), self.symbol(), enclosed(right)),
            (_, all) => format!("{}{}", self.symbol(), enclosed(&all[0])),
        }
    }

    fn result(self, operands: &[Operand]) -> Result<Operand, Fault> {
        let taker = format_args!("`{}`", self.symbol());
        let number =
            |at: usize| operands[at].number().ok_or_else(|| Fault::of_kind(taker, "numbers", &operands[at]));
        let whole =
            |at: usize| integer(taker, &operands[at]).map(|it| it.as_integer().cloned().unwrap_or_default());
        let result = match self {
            Operator::Call(callee) => return callee.apply(operands),
            Operator::Add | Operator::Subtract if operands.iter().any(|it| it.date().is_some()) => {
                return self.on_dates(&operands[0], &operands[1]);
            }
            Operator::Negate if let Some(term) = operands[0].stored().and_then(Value::with_other_sign) => {
                return Ok(term.into());
            }
            Operator::Add => &number(0)? + &number(1)?,
            Operator::Subtract => &number(0)? - &number(1)?,
            Operator::Multiply => &number(0)? * &number(1)?,
            Operator::Divide => number(0)?.divided_by(&number(1)?).ok_or_else(by_zero)?,
            Operator::Modulo => {
                (whole(0)? % Some(whole(1)?).filter(|it| !it.is_zero()).ok_or_else(by_zero)?).into()
            }
            Operator::Power => {
                let (base, exponent) = (number(0)?, whole(1)?);
                return if base.is_zero() && exponent < IBig::ZERO {
                    Err(by_zero())
                } else {
                    limited(base.power(&exponent))
                };
            }
            Operator::BitAnd => (whole(0)? & whole(1)?).into(),
            Operator::BitOr => (whole(0)? | whole(1)?).into(),
            Operator::BitXor => (whole(0)? ^ whole(1)?).into(),
            Operator::BitNot => (!whole(0)?).into(),
            Operator::Negate => -&number(0)?,
            Operator::Absolute => number(0)?.abs(),
        };
        limited(Some(result))
    }

    fn on_dates(self, left: &Operand, right: &Operand) -> Result<Operand, Fault> {
        let moved = |date: Date, days: &Operand| {
            let days = integer("a step of days", days)?;
            let days = if self == Operator::Subtract { -&days } else { days };
            days.to_i64()
                .and_then(|it| date.plus_days(it))
                .map(|it| Value::from(it).into())
                .ok_or_else(beyond_the_calendar)
        };
        match (left.date(), self, right.date()) {
            (Some(later), Operator::Subtract, Some(earlier)) => {
                Ok(Number::from(later.number() - earlier.number()).into())
            }
            (Some(date), ..) => moved(date, right),
            (None, Operator::Add, Some(date)) => moved(date, left),
            _ => Err(Fault::new(FaultCause::Kind, "a date can be taken only from another date")),
        }
    }
}
