//! What aggregates and costs make of their weights.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::operations::fault::{Fault, FaultCause, comparable, limited};
use crate::operations::operand::{Operand, Sort};
use crate::values::number::Number;
use crate::values::value::{Value, ValueKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AggregateFunction {
    Count,
    Sum,
    SumPlus,
    Times,
    Min,
    Max,
}

impl AggregateFunction {
    pub const ALL: [Self; 6] = [Self::Count, Self::Sum, Self::SumPlus, Self::Times, Self::Min, Self::Max];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Count => "#count",
            Self::Sum => "#sum",
            Self::SumPlus => "#sum+",
            Self::Times => "#times",
            Self::Min => "#min",
            Self::Max => "#max",
        }
    }
}

/// A fault if it must not be added up. In `dlv` and `asp`, a term that is no number is passed over.
fn check_weight(taker: std::fmt::Arguments, weight: Value, is_exact: bool) -> Result<(), Fault> {
    match is_exact {
        true if Sort::of(weight) != Some(Sort::Number) => {
            Err(Fault::of_kind(taker, "numbers", &weight.into()))
        }
        false if weight.needs_dlpi() => Err(Fault::of_dialect(weight)),
        _ => Ok(()),
    }
}

/// The level and the weight that an instance of a weak constraint pays, if it counts.
pub fn payment(weight: Value, level: Value, is_exact: bool) -> Result<Option<(i32, Number)>, Fault> {
    check_weight(format_args!("a cost"), weight, is_exact)?;
    if level.as_int().is_none() && (is_exact || level.needs_dlpi()) {
        let cause =
            format!("the level of a cost is an integer of 32 bits, and `{}` is none", Operand::from(level));
        return Err(Fault::new(FaultCause::Kind, cause));
    }
    Ok(level.as_int().zip(weight.as_number()))
}

impl AggregateFunction {
    /// Whether it gives one of its terms.
    pub fn is_extreme(self) -> bool {
        matches!(self, Self::Min | Self::Max)
    }

    /// For the first term of a tuple. `is_exact` is that of the aggregate's condition.
    pub fn check_weight(self, weight: Value, is_exact: bool) -> Result<(), Fault> {
        match self {
            Self::Sum | Self::SumPlus | Self::Times => {
                check_weight(format_args!("`{}`", self.keyword()), weight, is_exact)
            }
            Self::Count | Self::Min | Self::Max => Ok(()),
        }
    }

    /// In the `dlpi` dialect, for the other side of a `<` or its like, where the aggregate gives a number.
    pub fn check_guard(self, guard: Value) -> Result<(), Fault> {
        match Sort::of(guard) {
            None | Some(Sort::Number) => Ok(()),
            Some(_) => Err(Fault::of_kind(
                format_args!("a comparison with `{}`", self.keyword()),
                "a number",
                &guard.into(),
            )),
        }
    }

    /// Its value, given the first term of each distinct tuple. The least and the greatest of none are nothing.
    pub fn apply(
        self,
        firsts: impl Iterator<Item = Value> + Clone,
        is_exact: bool,
    ) -> Result<Option<Value>, Fault> {
        let mut fault = Ok(());
        let integers = firsts.clone().filter_map(|first| {
            let integer = first.as_int().map(i64::from);
            if integer.is_none() && fault.is_ok() {
                fault = self.check_weight(first, is_exact);
            }
            integer
        });
        let result = match self {
            Self::Min | Self::Max => {
                let sorted = firsts.clone().filter(|it| is_exact && Sort::of(*it).is_some());
                let ends = sorted.minmax().into_option();
                ends.map_or(Ok(()), |(least, greatest)| comparable(&least.into(), &greatest.into()))?;
                return Ok(if self == Self::Min { firsts.min() } else { firsts.max() });
            }
            Self::Count => firsts.count() as i64,
            _ if is_exact => return self.exact_total(firsts).map(Some),
            Self::Sum => integers.fold(0, i64::saturating_add),
            Self::SumPlus => integers.filter(|it| *it > 0).fold(0, i64::saturating_add),
            Self::Times => integers.fold(1, i64::saturating_mul),
        };
        fault?;
        i32::try_from(result).map(|it| Some(Value::int(it))).map_err(|_| Fault::overflow())
    }

    fn exact_total(self, firsts: impl Iterator<Item = Value> + Clone) -> Result<Value, Fault> {
        // A product with a 0 is 0, however long the rest of it.
        let is_zero = self == Self::Times && firsts.clone().any(|it| it == Value::int(0));
        let mut total = Number::from(i32::from(self == Self::Times && !is_zero));
        let mut include = |number: &Number| {
            let next = if self == Self::Times { &total * number } else { &total + number };
            let fitting =
                limited(Some(next)).map_err(|it| it.within(format_args!("{}{{…}}", self.keyword())))?;
            total = fitting.number().unwrap_or_default();
            Ok(())
        };
        // Amounts of money have few denominators, and those of one add up without being reduced.
        let mut numerators: FxHashMap<i64, i128> = FxHashMap::default();
        for first in firsts {
            match small_fraction(first).filter(|_| self != Self::Times) {
                Some((above, _)) if self == Self::SumPlus && above < 0 => {}
                Some((above, below)) => *numerators.entry(below).or_default() += i128::from(above),
                None => {
                    self.check_weight(first, true)?;
                    first
                        .as_number()
                        .filter(|it| self != Self::SumPlus || *it > Number::default())
                        .iter()
                        .try_for_each(&mut include)?;
                }
            }
        }
        numerators
            .into_iter()
            .filter_map(|(below, above)| Number::fraction(above, below.into()))
            .try_for_each(|it| include(&it))?;
        Ok((&total).into())
    }
}

fn small_fraction(value: Value) -> Option<(i64, i64)> {
    let opened = value.open();
    if let ValueKind::Int(integer) = opened.kind() {
        return Some((integer.into(), 1));
    }
    let ValueKind::Number(number) = opened.kind() else { return None };
    let (above, below) = number.to_fraction()?;
    above.try_into().ok().zip(below.try_into().ok())
}
