//! The constant bounds that linear comparisons put on variables.

use std::collections::BTreeMap;

use crate::operations::operator::Operator;
use crate::rules::builtin::{Builtin, BuiltinKind, Comparison};
use crate::rules::condition::Condition;
use crate::rules::term::Term;

/// `X < Y, Y < X` would narrow them one by one.
const ROUNDS: usize = 100;

/// A factor for each variable, and under `None` a constant.
type Sum = BTreeMap<Option<usize>, i128>;

/// Adds `factor * term`, unless the term is not linear.
fn add(sum: &mut Sum, factor: i128, term: &Term) -> Option<()> {
    let (key, amount) = match term {
        Term::Value(value) => (None, factor.checked_mul(value.as_int()?.into())?),
        Term::Variable(variable) => (Some(*variable as usize), factor),
        Term::Calculation(it) => {
            return match (it.operator, &*it.operands) {
                (Operator::Negate, [inner]) => add(sum, -factor, inner),
                (Operator::Add, [left, right]) => {
                    add(sum, factor, left).and_then(|()| add(sum, factor, right))
                }
                (Operator::Subtract, [left, right]) => {
                    add(sum, factor, left).and_then(|()| add(sum, -factor, right))
                }
                (Operator::Multiply, [Term::Value(by), inner] | [inner, Term::Value(by)]) => {
                    add(sum, i64::try_from(factor * i128::from(by.as_int()?)).ok()?.into(), inner)
                }
                _ => None,
            };
        }
        Term::Function(_) | Term::MaxInt | Term::Anything => return None,
    };
    *sum.entry(key).or_default() += amount;
    Some(())
}

/// The sums that a condition says are at least 0.
fn inequalities(condition: &Condition) -> Vec<Sum> {
    // An implied inequality only says that a term is an integer.
    let is_bound = |it: &&Builtin| {
        !(condition.is_negated()
            || (condition.is_implied
                && matches!(it.kind, BuiltinKind::Compare(Comparison::Le | Comparison::Ge))))
    };
    let Some(builtin) = condition.builtin().filter(is_bound) else { return Vec::new() };
    // Each is a smaller argument, a gap and a larger one.
    let steps: &[(usize, i128, usize)] = match builtin.kind {
        BuiltinKind::Compare(Comparison::Le) => &[(0, 0, 1)],
        BuiltinKind::Compare(Comparison::Lt) => &[(0, 1, 1)],
        BuiltinKind::Compare(Comparison::Ge) => &[(1, 0, 0)],
        BuiltinKind::Compare(Comparison::Gt) => &[(1, 1, 0)],
        BuiltinKind::Compare(Comparison::Eq) => &[(0, 0, 1), (1, 0, 0)],
        BuiltinKind::Range | BuiltinKind::Between => &[(0, 0, 2), (2, 0, 1)],
        BuiltinKind::Compare(Comparison::Ne)
        | BuiltinKind::Compute(_)
        | BuiltinKind::Int
        | BuiltinKind::Succ
        | BuiltinKind::Prec
        | BuiltinKind::Like
        | BuiltinKind::Truth(_) => &[],
    };
    let sum = |&(smaller, gap, larger): &(usize, i128, usize)| {
        let mut sum = Sum::from([(None, if condition.is_exact { 0 } else { -gap })]);
        add(&mut sum, 1, &builtin.arguments[larger])?;
        add(&mut sum, -1, &builtin.arguments[smaller])?;
        sum.retain(|_, factor| *factor != 0);
        Some(sum)
    };
    steps.iter().filter_map(sum).collect()
}

/// For a variable: its lower and its upper bound.
#[derive(Clone, Default)]
pub(crate) struct Bounds(BTreeMap<usize, [Option<i32>; 2]>);

impl Bounds {
    pub fn learn(&mut self, conditions: &[Condition]) {
        let sums: Vec<Sum> = conditions.iter().flat_map(inequalities).collect();
        let is_exact = conditions.iter().any(|it| it.is_exact);
        for _ in 0..ROUNDS {
            let before = self.0.clone();
            for sum in &sums {
                sum.keys().flatten().for_each(|variable| self.narrow(sum, *variable, is_exact).unwrap_or(()));
            }
            if before == self.0 {
                break;
            }
        }
    }

    /// Where a variable may be a fraction, the bounds are rounded outwards.
    fn narrow(&mut self, sum: &Sum, variable: usize, is_exact: bool) -> Option<()> {
        let greatest = |(key, factor): (&Option<usize>, &i128)| {
            key.map_or(Some(*factor), |it| {
                Some(factor * i128::from(self.0.get(&it)?[usize::from(*factor > 0)]?))
            })
        };
        let rest: i128 =
            sum.iter().filter(|(key, _)| **key != Some(variable)).map(greatest).sum::<Option<_>>()?;
        let (factor, [low, high]) = (sum[&Some(variable)], self.0.entry(variable).or_default());
        let rest = if is_exact { rest + factor.abs() - 1 } else { rest };
        let limit = i32::try_from(rest.div_euclid(factor.abs()) * -factor.signum()).ok()?;
        if factor > 0 {
            *low = (*low).max(Some(limit));
        } else {
            *high = Some(high.map_or(limit, |it| it.min(limit)));
        }
        Some(())
    }

    /// The variables that have both.
    pub fn closed(&self) -> impl Iterator<Item = (usize, i32, i32)> {
        self.0.iter().filter_map(|(variable, [low, high])| Some((*variable, (*low)?, (*high)?)))
    }
}
