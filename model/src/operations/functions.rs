//! The functions that start with `@`, and `#like`.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use wildmatch::WildMatch;

use super::fault::{Fault, FaultCause, beyond_the_calendar, comparable, integer, limited};
use super::operand::{Operand, Sort};
use crate::values::date::Date;
use crate::values::number::{Half, Number};
use crate::values::value::{Value, ValueKind};

/// Of the result of `@concat`, so that a string that grows without end soon meets a limit.
const MOST_CHARACTERS: usize = 10_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Callee {
    Min,
    Max,
    Floor,
    Ceil,
    Round,
    RoundEven,
    Date,
    Year,
    Month,
    Day,
    Weekday,
    AddMonths,
    MonthsBetween,
    YearsBetween,
    Concat,
    Lower,
    Length,
}

/// Each with its name, and how many arguments it takes.
const CALLEES: [(Callee, &str, RangeInclusive<usize>); 17] = [
    (Callee::Min, "min", 1..=usize::MAX),
    (Callee::Max, "max", 1..=usize::MAX),
    (Callee::Floor, "floor", 1..=1),
    (Callee::Ceil, "ceil", 1..=1),
    (Callee::Round, "round", 1..=2),
    (Callee::RoundEven, "round_even", 1..=2),
    (Callee::Date, "date", 3..=3),
    (Callee::Year, "year", 1..=1),
    (Callee::Month, "month", 1..=1),
    (Callee::Day, "day", 1..=1),
    (Callee::Weekday, "weekday", 1..=1),
    (Callee::AddMonths, "add_months", 2..=2),
    (Callee::MonthsBetween, "months_between", 2..=2),
    (Callee::YearsBetween, "years_between", 2..=2),
    (Callee::Concat, "concat", 1..=usize::MAX),
    (Callee::Lower, "lower", 1..=1),
    (Callee::Length, "length", 1..=1),
];

/// In backticks, as a message has it.
impl Display for Callee {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`@{}`", self.name())
    }
}

fn words(taker: impl Display, operand: &Operand) -> Result<SmolStr, Fault> {
    let words = operand.stored().and_then(|it| it.as_text().or_else(|| it.as_constant()));
    words.ok_or_else(|| Fault::of_kind(taker, "a string or a name", operand))
}

/// `*` matches any characters, and `?` any one.
pub(crate) fn is_like(subject: Value, pattern: Value) -> Result<bool, Fault> {
    let [subject, pattern] = [subject, pattern].map(|it| words("`#like`", &it.into()));
    Ok(WildMatch::new(&pattern?).matches(&subject?))
}

fn concatenation(parts: &[Operand]) -> Result<Value, Fault> {
    let mut text = String::new();
    for part in parts.iter().map(Operand::value) {
        // A term that shares its parts may be too long to print at all.
        let is_huge = Sort::of(part) == Some(Sort::Compound) && part.printed_size() > 16 * MOST_CHARACTERS;
        if !is_huge {
            text += &part.as_text().map_or_else(|| part.to_string(), String::from);
        }
        if is_huge || (text.len() > MOST_CHARACTERS && text.chars().count() > MOST_CHARACTERS) {
            let cause = format!("the result would pass the limit of {MOST_CHARACTERS} characters");
            return Err(Fault::new(FaultCause::Value, cause));
        }
    }
    Ok(Value::new(ValueKind::Text(&text)))
}

impl Callee {
    pub fn all() -> impl Iterator<Item = Callee> {
        CALLEES.iter().map(|(callee, ..)| *callee)
    }

    pub fn named(name: &str) -> Option<Callee> {
        Callee::all().find(|it| it.name() == name)
    }

    /// Without its `@`.
    pub fn name(self) -> &'static str {
        CALLEES[self as usize].1
    }

    pub fn arities(self) -> RangeInclusive<usize> {
        CALLEES[self as usize].2.clone()
    }

    /// Nothing unless it is a function that takes a part of a date.
    pub(crate) fn part_of(self, date: Date) -> Option<i32> {
        let at =
            [Callee::Year, Callee::Month, Callee::Day, Callee::Weekday].iter().position(|it| *it == self)?;
        let (year, month, day) = date.parts();
        Some([year, month as i32, day as i32].get(at).copied().unwrap_or_else(|| date.weekday() as i32))
    }

    /// There must be as many arguments as it takes.
    pub(super) fn apply(self, arguments: &[Operand]) -> Result<Operand, Fault> {
        let number = || arguments[0].number().ok_or_else(|| Fault::of_kind(self, "a number", &arguments[0]));
        let date =
            |at: usize| arguments[at].date().ok_or_else(|| Fault::of_kind(self, "a date", &arguments[at]));
        let whole = |at: usize| integer(self, &arguments[at]).map(|it| it.to_i64());
        let value = match self {
            Callee::Min | Callee::Max => return self.extreme(arguments),
            Callee::Floor => return limited(Some(number()?.floor())),
            Callee::Ceil => return limited(Some(number()?.ceil())),
            Callee::Round | Callee::RoundEven => {
                let half = if self == Callee::Round { Half::AwayFromZero } else { Half::ToEven };
                let (number, places) = (number()?, if arguments.len() > 1 { whole(1)? } else { Some(0) });
                return limited(places.and_then(|it| number.shifted(it)?.rounded(half).shifted(-it)));
            }
            Callee::Date => {
                let [year, month, day] = [whole(0)?, whole(1)?, whole(2)?];
                let date =
                    || Date::new(year?.try_into().ok()?, month?.try_into().ok()?, day?.try_into().ok()?);
                date().ok_or_else(|| Fault::new(FaultCause::Value, "the calendar has no such day"))?.into()
            }
            Callee::Year | Callee::Month | Callee::Day | Callee::Weekday => {
                Value::int(self.part_of(date(0)?).unwrap_or_default())
            }
            Callee::AddMonths => {
                let start = date(0)?;
                whole(1)?.and_then(|it| start.plus_months(it)).ok_or_else(beyond_the_calendar)?.into()
            }
            Callee::MonthsBetween => Value::int(date(0)?.months_until(date(1)?)),
            Callee::YearsBetween => Value::int(date(0)?.months_until(date(1)?).div_euclid(12)),
            Callee::Concat => concatenation(arguments)?,
            Callee::Lower => Value::new(ValueKind::Text(&words(self, &arguments[0])?.to_lowercase())),
            Callee::Length => {
                return Ok(Number::from(words(self, &arguments[0])?.chars().count() as i64).into());
            }
        };
        Ok(value.into())
    }

    /// `#inf` and `#sup` may be among them, since a `#min` or a `#max` gives those.
    fn extreme(self, arguments: &[Operand]) -> Result<Operand, Fault> {
        let mut first = None;
        for argument in arguments.iter().filter(|it| it.sort().is_some()) {
            if argument.sort() > Some(Sort::Date) {
                return Err(Fault::of_kind(self, "numbers or dates", argument));
            }
            comparable(first.get_or_insert(argument), argument)?;
        }
        let is_better = |one: &Operand, other: &Operand| one.compare(other).is_lt() == (self == Callee::Min);
        Ok(arguments
            .iter()
            .fold(&arguments[0], |best, it| if is_better(it, best) { it } else { best })
            .clone())
    }
}
