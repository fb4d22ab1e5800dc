//! The built-ins and the aggregate functions, with the one definition of what each means.

use super::term::Term;
use crate::values::value::{Backslashes, Value};

/// A result does not fit in 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overflow;

/// The integers that arithmetic can give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Integers {
    pub maxint: Option<i32>,
    /// The knowledge base has the `asp` dialect, and so may have negative integers and `#inf`.
    pub is_signed: bool,
    /// It travels with the integers, since it too follows from the dialects and bears on every value that is made.
    pub backslashes: Backslashes,
}

impl Integers {
    pub fn largest(self) -> i32 {
        self.maxint.unwrap_or(i32::MAX)
    }

    /// Beyond `#maxint` there is no result. Without one, too large a result is an error, unless
    /// it `is_tested` against a value: then it merely differs from that.
    fn admit(self, result: i64, is_tested: bool) -> Result<Option<i32>, Overflow> {
        let admitted = i32::try_from(result).ok().filter(|it| *it <= self.largest());
        if admitted.is_none() && self.maxint.is_none() && !is_tested { Err(Overflow) } else { Ok(admitted) }
    }
}

/// Lists of arguments for which a built-in holds. From one to the next, the `rising` ones grow by 1.
#[derive(Debug, Clone, Default)]
pub struct Solutions {
    next: Option<[Value; 3]>,
    rising: [bool; 3],
    further: u32,
}

impl Solutions {
    fn single(arguments: Option<[Value; 3]>) -> Solutions {
        Solutions { next: arguments, ..Solutions::default() }
    }

    /// One for each integer from `low` to `high`, or only for the `known` one.
    fn each(
        low: i32,
        high: i32,
        known: Option<Value>,
        rising: [bool; 3],
        arguments: impl Fn(i32) -> [i32; 3],
    ) -> Solutions {
        let Some((first, last)) =
            known.map_or(Some((low, high)), |it| it.as_int().map(|it| (it.max(low), it.min(high))))
        else {
            return Solutions::default();
        };
        Solutions {
            next: (first <= last).then(|| arguments(first).map(Value::int)),
            rising,
            further: last.abs_diff(first),
        }
    }
}

impl Iterator for Solutions {
    /// With filler after the arguments of a built-in that has fewer.
    type Item = [Value; 3];

    #[inline]
    fn next(&mut self) -> Option<[Value; 3]> {
        let current = self.next.take()?;
        if let Some(further) = self.further.checked_sub(1) {
            let raised = |at: usize| {
                current[at].as_int().filter(|_| self.rising[at]).map_or(current[at], |it| Value::int(it + 1))
            };
            (self.next, self.further) = (Some([0, 1, 2].map(raised)), further);
        }
        Some(current)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub fn holds<T: Ord>(self, left: &T, right: &T) -> bool {
        match self {
            Comparison::Eq => left == right,
            Comparison::Ne => left != right,
            Comparison::Lt => left < right,
            Comparison::Le => left <= right,
            Comparison::Gt => left > right,
            Comparison::Ge => left >= right,
        }
    }

    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            Comparison::Eq | Comparison::Ne => self,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Eq => "=",
            Comparison::Ne => "!=",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Distance,
}

impl Operation {
    /// The exact result, if there is one among the natural numbers.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let result = match self {
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide => left.checked_div(right)?,
            Operation::Modulo => left.checked_rem(right)?,
            Operation::Distance => (left - right).abs(),
        };
        (result >= 0).then_some(result)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operation::Add => "+",
            Operation::Subtract => "-",
            Operation::Multiply => "*",
            Operation::Divide => "/",
            Operation::Modulo => "#mod",
            Operation::Distance => "#absdiff",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BuiltinKind {
    /// Never negated: `not X < Y` becomes `X >= Y`. Its sides may be calculations.
    Compare(Comparison),
    /// Two operands, then the result.
    Compute(Operation),
    Int,
    /// `#int(Lo,Hi,X)`.
    Between,
    /// `X = Lo..Hi`. The fact `p(Lo..Hi)` is the rule `p(X) :- Range(Lo,Hi,X)`. Unlike `Between`, no bound cuts it.
    Range,
    Succ,
    Prec,
    /// `#true` or `#false`. Never negated.
    Truth(bool),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Builtin {
    pub kind: BuiltinKind,
    pub arguments: Box<[Term]>,
}

impl Builtin {
    pub fn calculates(&self) -> bool {
        self.arguments.iter().any(Term::is_calculation)
    }

    /// The smaller and the larger argument of `#succ` or `#prec`.
    pub fn neighbours(&self) -> (&Term, &Term) {
        let (first, second) = (&self.arguments[0], &self.arguments[1]);
        if self.kind == BuiltinKind::Prec { (second, first) } else { (first, second) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

impl BuiltinKind {
    pub fn arity(self) -> usize {
        match self {
            BuiltinKind::Truth(_) => 0,
            BuiltinKind::Int => 1,
            BuiltinKind::Compare(_) | BuiltinKind::Succ | BuiltinKind::Prec => 2,
            BuiltinKind::Compute(_) | BuiltinKind::Between | BuiltinKind::Range => 3,
        }
    }

    /// All solutions that agree with the `known` arguments, and perhaps one that does not.
    /// [`binding::mode`](crate::binding::mode) tells which arguments must be known.
    #[inline]
    pub fn solve(self, known: [Option<Value>; 3], integers: Integers) -> Result<Solutions, Overflow> {
        let number = |at: usize| known[at]?.as_int();
        let operands = || number(0).zip(number(1));
        Ok(match self {
            BuiltinKind::Truth(truth) => Solutions::single(truth.then_some([Value::int(0); 3])),
            BuiltinKind::Compare(Comparison::Eq) => {
                Solutions::single(known[0].or(known[1]).map(|it| [it; 3]))
            }
            BuiltinKind::Compare(comparison) => {
                let sides = known[0].zip(known[1]).filter(|(left, right)| comparison.holds(left, right));
                Solutions::single(sides.map(|(left, right)| [left, right, right]))
            }
            BuiltinKind::Compute(operation) => {
                let Some((left, right)) = operands() else { return Ok(Solutions::default()) };
                let result = operation
                    .apply(left.into(), right.into())
                    .map(|it| integers.admit(it, known[2].is_some()));
                Solutions::single(
                    result.transpose()?.flatten().map(|result| [left, right, result].map(Value::int)),
                )
            }
            BuiltinKind::Int => Solutions::each(0, integers.largest(), known[0], [true; 3], |it| [it; 3]),
            BuiltinKind::Between | BuiltinKind::Range => {
                operands().map_or(Solutions::default(), |(low, high)| {
                    let last = if self == BuiltinKind::Range { high } else { high.min(integers.largest()) };
                    Solutions::each(low, last, known[2], [false, false, true], |it| [low, high, it])
                })
            }
            BuiltinKind::Succ | BuiltinKind::Prec => {
                let (smaller, larger) = if self == BuiltinKind::Succ { (0, 1) } else { (1, 0) };
                let both = |low: i32| [low + smaller as i32, low + larger as i32, low];
                if let Some(low) = number(smaller) {
                    integers.admit(i64::from(low) + 1, known[larger].is_some())?;
                }
                let below =
                    known[larger].map(|it| it.as_int().filter(|it| *it > 0).map(|it| Value::int(it - 1)));
                match below {
                    Some(None) => Solutions::default(),
                    _ => Solutions::each(
                        0,
                        integers.largest() - 1,
                        known[smaller].or(below.flatten()),
                        [true; 3],
                        both,
                    ),
                }
            }
        })
    }
}

impl AggregateFunction {
    /// Its value, given the first term of each distinct tuple. The least and the greatest of none are nothing.
    pub fn apply(self, firsts: impl Iterator<Item = Value>) -> Result<Option<Value>, Overflow> {
        let number = |value: Value| value.as_int().map(i64::from);
        let result = match self {
            Self::Min => return Ok(firsts.min()),
            Self::Max => return Ok(firsts.max()),
            Self::Count => firsts.count() as i64,
            Self::Sum => firsts.filter_map(number).fold(0, i64::saturating_add),
            Self::SumPlus => firsts.filter_map(number).filter(|it| *it > 0).fold(0, i64::saturating_add),
            Self::Times => firsts.filter_map(number).fold(1, i64::saturating_mul),
        };
        i32::try_from(result).map(|it| Some(Value::int(it))).map_err(|_| Overflow)
    }
}
