//! The built-ins, with the one definition of what each means.

use serde::{Deserialize, Serialize};

use super::term::Term;
use crate::operations::fault::{Fault, comparable, integer};
use crate::operations::functions::is_like;
use crate::operations::operand::Operand;
use crate::operations::operator::{Operator, by_zero};
use crate::values::value::{Backslashes, Value};

/// The integers that arithmetic can give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Integers {
    pub maxint: Option<i32>,
    /// The knowledge base has the `asp` dialect, and so may have negative integers and `#inf`.
    pub is_signed: bool,
    /// It has the `dlpi` dialect, and so may have dates, fractions and integers of any size.
    pub is_exact: bool,
    /// It travels with the integers, since it too follows from the dialects and bears on every value that is made.
    pub backslashes: Backslashes,
}

impl Integers {
    /// Of a knowledge base with the `dlpi` dialect and no `#maxint`.
    pub const EXACT: Integers =
        Integers { maxint: None, is_signed: true, is_exact: true, backslashes: Backslashes::Doubled };

    pub fn largest(self) -> i32 {
        self.maxint.unwrap_or(i32::MAX)
    }

    /// Beyond `#maxint` there is no result. Without one, too large a result is an error, unless
    /// it `is_tested` against a value: then it merely differs from that.
    #[inline]
    fn admit(self, result: i64, is_tested: bool) -> Result<Option<i32>, Fault> {
        let admitted = i32::try_from(result).ok().filter(|it| *it <= self.largest());
        if admitted.is_none() && self.maxint.is_none() && !is_tested {
            Err(Fault::overflow())
        } else {
            Ok(admitted)
        }
    }
}

/// Lists of arguments for which a built-in holds. From one to the next, the `rising` ones grow by 1.
#[derive(Debug, Clone, Default)]
pub struct Solutions {
    next: Option<[Value; 3]>,
    rising: [bool; 3],
    further: u64,
}

impl Solutions {
    fn single(arguments: Option<[Value; 3]>) -> Solutions {
        Solutions { next: arguments, ..Solutions::default() }
    }

    /// One for each integer from `low` to `high`, or only for the `known` one.
    #[inline]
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
            further: last.abs_diff(first).into(),
        }
    }
}

/// Of an integer or a date that is not the last.
#[inline]
fn successor(value: Value) -> Value {
    let beyond = || Operator::Add.apply(&[value.into(), Value::int(1).into()]).map_or(value, |it| it.value());
    value.as_int().and_then(|it| it.checked_add(1)).map_or_else(beyond, Value::int)
}

/// An interval of the `dlpi` dialect: of integers of any size, or of dates.
fn interval(low: Value, high: Value, known: Option<Value>) -> Result<Solutions, Fault> {
    let ends = [high, low].map(Operand::from);
    let check = || {
        comparable(&ends[1], &ends[0])?;
        ends.iter()
            .filter(|it| it.date().is_none())
            .try_for_each(|it| integer("an interval", it).map(drop))?;
        Operator::Subtract.apply(&ends)
    };
    let length = check().map_err(|fault| fault.within(format_args!("{}..{}", ends[1], ends[0])))?;
    let is_member = |it: Value| (low..=high).contains(&it) && it.as_number().is_none_or(|it| it.is_integer());
    Ok(match known {
        Some(known) => Solutions::single(is_member(known).then_some([low, high, known])),
        None => Solutions {
            next: (low <= high).then_some([low, high, low]),
            rising: [false, false, true],
            further: length.number().and_then(|it| it.to_i64()).map_or(u64::MAX, i64::unsigned_abs),
        },
    })
}

impl Iterator for Solutions {
    /// With filler after the arguments of a built-in that has fewer.
    type Item = [Value; 3];

    #[inline]
    fn next(&mut self) -> Option<[Value; 3]> {
        let current = self.next.take()?;
        if let Some(further) = self.further.checked_sub(1) {
            let raised = |at: usize| if self.rising[at] { successor(current[at]) } else { current[at] };
            (self.next, self.further) = (Some([0, 1, 2].map(raised)), further);
        }
        Some(current)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

    /// Whether it is `<` or its like.
    pub fn is_order(self) -> bool {
        !matches!(self, Comparison::Eq | Comparison::Ne)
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    /// `#like(S,Pattern)`.
    Like,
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

impl BuiltinKind {
    pub fn arity(self) -> usize {
        match self {
            BuiltinKind::Truth(_) => 0,
            BuiltinKind::Int => 1,
            BuiltinKind::Compare(_) | BuiltinKind::Succ | BuiltinKind::Prec | BuiltinKind::Like => 2,
            BuiltinKind::Compute(_) | BuiltinKind::Between | BuiltinKind::Range => 3,
        }
    }

    /// Where a knowledge base has the `dlpi` dialect, the faults of a built-in, and the solutions that only that has.
    fn solve_exactly(self, known: [Option<Value>; 3], is_exact: bool) -> Result<Option<Solutions>, Fault> {
        let inputs = match (self, known) {
            (BuiltinKind::Compare(comparison), [Some(left), Some(right), _])
                if is_exact && comparison.is_order() =>
            {
                return comparable(&left.into(), &right.into()).map(|()| None);
            }
            (BuiltinKind::Range, [Some(low), Some(high), known]) if is_exact => {
                return interval(low, high, known).map(Some);
            }
            (BuiltinKind::Compare(_) | BuiltinKind::Int | BuiltinKind::Truth(_) | BuiltinKind::Like, _) => {
                return Ok(None);
            }
            (BuiltinKind::Compute(_) | BuiltinKind::Between | BuiltinKind::Range, _) => &known[..2],
            // The one of the two that is computed with.
            (BuiltinKind::Succ | BuiltinKind::Prec, _) => &known[usize::from(known[0].is_none())..][..1],
        };
        match inputs
            .iter()
            .flatten()
            .copied()
            .find(|it| it.as_int().is_none() && (is_exact || it.needs_dlpi()))
        {
            Some(other) if is_exact => {
                Err(Fault::of_kind("a built-in of `dlv`", "integers of 32 bits", &other.into()))
            }
            Some(foreign) => Err(Fault::of_dialect(foreign)),
            None if is_exact
                && matches!(self, BuiltinKind::Compute(Operation::Divide | Operation::Modulo))
                && known[1] == Some(Value::int(0)) =>
            {
                Err(by_zero().within(format_args!("{} / 0", known[0].unwrap_or(Value::int(0)))))
            }
            None => Ok(None),
        }
    }

    /// All solutions that agree with the `known` arguments, and perhaps one that does not. `is_exact` is that of its condition.
    /// [`binding::mode`](crate::binding::mode) tells which arguments must be known.
    #[inline]
    pub fn solve(
        self,
        known: [Option<Value>; 3],
        is_exact: bool,
        integers: Integers,
    ) -> Result<Solutions, Fault> {
        if integers.is_exact
            && let Some(solutions) = self.solve_exactly(known, is_exact)?
        {
            return Ok(solutions);
        }
        let number = |at: usize| known[at]?.as_int();
        let operands = || number(0).zip(number(1));
        Ok(match self {
            BuiltinKind::Truth(truth) => Solutions::single(truth.then_some([Value::int(0); 3])),
            BuiltinKind::Like => {
                let Some((subject, pattern)) = known[0].zip(known[1]) else {
                    return Ok(Solutions::default());
                };
                Solutions::single(is_like(subject, pattern)?.then_some([subject, pattern, pattern]))
            }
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
