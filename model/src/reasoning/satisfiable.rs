//! Whether a set of built-ins can hold together: a bounded search for values, pruned by intervals.
//!
//! All terms lie on one line: the integers, then the other ground terms with room between them.
//! The intervals only rule values out; whether a built-in holds for those that remain, its definition says.

use itertools::Itertools;

use crate::rules::builtin::{Builtin, BuiltinKind, Comparison, Integers, Operation};
use crate::rules::term::Term;
use crate::values::value::{Value, ValueKind};

/// `Yes` means that values were found, `No` that there are none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    No,
    Unknown,
    /// Values were found, but a function or a calculation with variables counted as a variable of its own.
    /// With negative integers, also: none were found, and none ruled out.
    Likely,
    Yes,
}

const LARGEST_INT: i64 = i32::MAX as i64;
const LEAST_INT: i64 = i32::MIN as i64;
pub(super) const SYMBOL_SPACING: i64 = 1 << 32;
const ROUNDS: usize = 300;
const VALUES_PER_VARIABLE: i64 = 32;

type Interval = (i64, i64);

struct Constraint {
    negated: bool,
    kind: BuiltinKind,
    /// Indexes into the intervals.
    operands: Vec<usize>,
}

/// For a knowledge base whose numbers are all integers.
pub fn satisfiable(builtins: &[(bool, Builtin)], integers: Integers) -> Verdict {
    // Below the integers there is only `#inf`.
    let least = if integers.is_signed { LEAST_INT - 1 } else { 0 };
    let place = |rank: i64, value: Value| value.as_int().map_or(rank * SYMBOL_SPACING, i64::from);
    satisfiable_on(builtins, integers, [least, LARGEST_INT + 1], place)
}

/// `place` gives the point of a ground term, from its rank among those here. The line starts at `least`, and
/// functions lie from `first_function` on.
pub(super) fn satisfiable_on(
    builtins: &[(bool, Builtin)],
    integers: Integers,
    [least, first_function]: [i64; 2],
    place: impl Fn(i64, Value) -> i64,
) -> Verdict {
    if builtins.is_empty() {
        return Verdict::Yes;
    }
    let terms: Vec<&Term> =
        builtins.iter().flat_map(|(_, builtin)| &builtin.arguments).sorted().dedup().collect();
    let intervals = (1..).zip(&terms).map(|(rank, term)| match term {
        Term::Value(value) if value.open().kind() == ValueKind::Infimum => (least, least),
        Term::Value(value) => {
            let point = place(rank, **value);
            (point, point)
        }
        // It may come before all the ground terms here.
        Term::Function(_) => (first_function, i64::MAX / 2),
        Term::Variable(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything => (least, i64::MAX / 2),
    });
    let constraints = builtins.iter().map(|(negated, builtin)| {
        let operands = builtin.arguments.iter().map(|term| terms.partition_point(|it| *it < term)).collect();
        Constraint { negated: *negated, kind: builtin.kind, operands }
    });
    let verdict =
        Search { constraints: constraints.collect(), integers, rounds: 0 }.solve(intervals.collect());

    let orders_functions = builtins.iter().any(|(_, builtin)| {
        builtin.kind != BuiltinKind::Compare(Comparison::Ne)
            && builtin.arguments.iter().any(|term| matches!(term, Term::Function(_)))
    });
    if verdict == Verdict::Unknown && integers.is_signed {
        Verdict::Likely
    } else if orders_functions || builtins.iter().any(|(_, builtin)| builtin.calculates()) {
        verdict.min(Verdict::Likely)
    } else {
        verdict
    }
}

struct Search {
    constraints: Vec<Constraint>,
    integers: Integers,
    rounds: usize,
}

impl Search {
    fn solve(&mut self, mut intervals: Vec<Interval>) -> Verdict {
        loop {
            self.rounds += 1;
            if self.rounds > ROUNDS {
                return Verdict::Unknown;
            }
            let before = intervals.clone();
            if self.constraints.iter().any(|constraint| self.narrow(constraint, &mut intervals).is_none()) {
                return Verdict::No;
            }
            if intervals == before {
                break;
            }
        }
        let open = intervals.iter().copied().enumerate().filter(|(_, (low, high))| low < high);
        let Some((index, (low, high))) = open.min_by_key(|(_, (low, high))| high - low) else {
            return Verdict::Yes;
        };
        let mut verdict = if high - low < VALUES_PER_VARIABLE { Verdict::No } else { Verdict::Unknown };
        for value in low..=high.min(low + VALUES_PER_VARIABLE - 1) {
            intervals[index] = (value, value);
            verdict = verdict.max(self.solve(intervals.clone()));
            if verdict == Verdict::Yes {
                break;
            }
        }
        verdict
    }

    /// Shrinks the intervals, or gives nothing if the constraint cannot hold in them.
    fn narrow(&self, constraint: &Constraint, intervals: &mut [Interval]) -> Option<()> {
        let Constraint { negated, kind, operands } = constraint;
        if !negated {
            Narrowing { operands, intervals, bound: self.integers.largest().into() }.builtin(*kind)?;
        }
        if matches!(kind, BuiltinKind::Compare(_))
            || operands.iter().any(|it| intervals[*it].0 < intervals[*it].1)
        {
            return Some(());
        }
        // These built-ins hold only for integers.
        let known = [0, 1, 2].map(|at| i32::try_from(intervals[*operands.get(at)?].0).ok().map(Value::int));
        let agrees = |row: [Value; 3]| (0..operands.len()).all(|at| known[at] == Some(row[at]));
        let holds = known[..operands.len()].iter().all(Option::is_some)
            && kind.solve(known, false, self.integers).is_ok_and(|mut rows| rows.any(agrees));
        (holds != *negated).then_some(())
    }
}

struct Narrowing<'a> {
    operands: &'a [usize],
    intervals: &'a mut [Interval],
    bound: i64,
}

impl Narrowing<'_> {
    fn get(&self, operand: usize) -> Interval {
        self.intervals[self.operands[operand]]
    }

    fn limit(&mut self, operand: usize, low: i64, high: i64) -> Option<()> {
        let interval = &mut self.intervals[self.operands[operand]];
        *interval = (interval.0.max(low), interval.1.min(high));
        (interval.0 <= interval.1).then_some(())
    }

    /// `smaller + gap <= larger`.
    fn ordered(&mut self, smaller: usize, gap: i64, larger: usize) -> Option<()> {
        if self.operands[smaller] == self.operands[larger] {
            return (gap <= 0).then_some(());
        }
        self.limit(smaller, i64::MIN, self.get(larger).1 - gap)?;
        self.limit(larger, self.get(smaller).0 + gap, i64::MAX)
    }

    fn builtin(&mut self, kind: BuiltinKind) -> Option<()> {
        match kind {
            BuiltinKind::Truth(truth) => truth.then_some(()),
            BuiltinKind::Like => Some(()),
            BuiltinKind::Compare(Comparison::Eq) => {
                self.ordered(0, 0, 1).and_then(|()| self.ordered(1, 0, 0))
            }
            BuiltinKind::Compare(Comparison::Ne) => {
                let same = self.get(0) == self.get(1) && self.get(0).0 == self.get(0).1;
                (!same && self.operands[0] != self.operands[1]).then_some(())
            }
            BuiltinKind::Compare(Comparison::Lt) => self.ordered(0, 1, 1),
            BuiltinKind::Compare(Comparison::Le) => self.ordered(0, 0, 1),
            BuiltinKind::Compare(Comparison::Gt) => self.ordered(1, 1, 0),
            BuiltinKind::Compare(Comparison::Ge) => self.ordered(1, 0, 0),
            BuiltinKind::Int => self.limit(0, 0, self.bound),
            BuiltinKind::Succ | BuiltinKind::Prec => {
                let (smaller, larger) = if kind == BuiltinKind::Succ { (0, 1) } else { (1, 0) };
                self.limit(larger, 1, self.bound)?;
                self.ordered(smaller, 1, larger)?;
                self.ordered(larger, -1, smaller)
            }
            BuiltinKind::Between | BuiltinKind::Range => {
                self.limit(0, LEAST_INT, LARGEST_INT)?;
                self.limit(1, LEAST_INT, LARGEST_INT)?;
                self.limit(2, LEAST_INT, if kind == BuiltinKind::Range { LARGEST_INT } else { self.bound })?;
                self.ordered(0, 0, 2)?;
                self.ordered(2, 0, 1)
            }
            BuiltinKind::Compute(operation) => self.compute(operation),
        }
    }

    fn compute(&mut self, operation: Operation) -> Option<()> {
        self.limit(0, LEAST_INT, LARGEST_INT)?;
        self.limit(1, LEAST_INT, LARGEST_INT)?;
        self.limit(2, 0, self.bound)?;
        let (left, right, result) = (self.get(0), self.get(1), self.get(2));
        if left.0 == left.1 && right.0 == right.1 {
            let value = operation.apply(left.0, right.0)?;
            return self.limit(2, value, value);
        }
        match operation {
            // What follows holds for natural numbers.
            _ if left.0 < 0 || right.0 < 0 => Some(()),
            Operation::Add => self.sum(0, 1, 2),
            Operation::Subtract => self.sum(2, 1, 0),
            Operation::Multiply => {
                self.limit(2, left.0 * right.0, left.1 * right.1)?;
                for (factor, other) in [(0, right), (1, left)] {
                    let least = if other.1 == 0 { 0 } else { (result.0 + other.1 - 1) / other.1 };
                    self.limit(factor, least, result.1.checked_div(other.0).unwrap_or(LARGEST_INT))?;
                }
                Some(())
            }
            Operation::Divide => {
                self.limit(1, 1, LARGEST_INT)?;
                self.limit(0, result.0 * right.0, (result.1 + 1) * right.1 - 1)
            }
            Operation::Modulo => self.ordered(2, 1, 1).and_then(|()| self.ordered(2, 0, 0)),
            Operation::Distance => self.limit(2, 0, left.1.max(right.1)),
        }
    }

    fn sum(&mut self, first: usize, second: usize, total: usize) -> Option<()> {
        self.limit(total, self.get(first).0 + self.get(second).0, self.get(first).1 + self.get(second).1)?;
        for (part, other) in [(first, second), (second, first)] {
            self.limit(part, self.get(total).0 - self.get(other).1, self.get(total).1 - self.get(other).0)?;
        }
        Some(())
    }
}
