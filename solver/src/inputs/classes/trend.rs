//! How a formula over one column moves as that grows.

use std::cmp::Ordering;

use dlpi_model::{Callee, Number, Operator, Term};

/// Nothing unless it never turns: `Greater` if it never falls, `Less` if it never rises, and `Equal` if it is constant.
pub(super) fn trend(term: &Term) -> Option<Ordering> {
    let calculation = match term {
        Term::Variable(_) => return Some(Ordering::Greater),
        Term::Calculation(it) => it,
        _ => return term.is_ground().then_some(Ordering::Equal),
    };
    let sign = |term: &Term| Some(term.as_value()?.as_number()?.cmp(&Number::default()));
    let scaled = |inner: &Term, factor: Ordering| {
        Some(if factor.is_lt() { trend(inner)?.reverse() } else { trend(inner)? })
    };
    match (calculation.operator, &*calculation.operands) {
        (Operator::Add | Operator::Call(Callee::Min | Callee::Max), all) => {
            all.iter().try_fold(Ordering::Equal, |all, it| together(all, trend(it)?))
        }
        (Operator::Subtract, [left, right])
        | (Operator::Call(Callee::MonthsBetween | Callee::YearsBetween), [right, left]) => {
            trend_of_difference(left, right)
        }
        (Operator::Negate, [inner]) => scaled(inner, Ordering::Less),
        (Operator::Multiply, [factor, inner]) if factor.is_ground() => scaled(inner, sign(factor)?),
        (Operator::Multiply | Operator::Divide, [inner, factor]) => scaled(inner, sign(factor)?),
        (
            Operator::Call(
                Callee::Floor
                | Callee::Ceil
                | Callee::Year
                | Callee::Round
                | Callee::RoundEven
                | Callee::AddMonths,
            ),
            [inner, rest @ ..],
        ) => rest.iter().all(Term::is_ground).then(|| trend(inner))?,
        _ => None,
    }
}

fn together(one: Ordering, other: Ordering) -> Option<Ordering> {
    (one.is_eq() || other.is_eq() || one == other).then_some(one.then(other))
}

pub(super) fn trend_of_difference(left: &Term, right: &Term) -> Option<Ordering> {
    match slope(left).zip(slope(right)) {
        Some((left, right)) => Some(left.cmp(&right)),
        None => together(trend(left)?, trend(right)?.reverse()),
    }
}

/// What it gains as the column gains 1, if that is the same everywhere.
pub(super) fn slope(term: &Term) -> Option<Number> {
    let calculation = match term {
        Term::Variable(_) => return Some(1.into()),
        Term::Calculation(it) => it,
        _ => return term.is_ground().then(Number::default),
    };
    let size = |term: &Term| term.as_value()?.as_number();
    match (calculation.operator, &*calculation.operands) {
        (Operator::Add, [left, right]) => Some(&slope(left)? + &slope(right)?),
        (Operator::Subtract, [left, right]) => Some(&slope(left)? - &slope(right)?),
        (Operator::Negate, [inner]) => Some(-&slope(inner)?),
        (Operator::Multiply, [factor, inner] | [inner, factor]) if factor.is_ground() => {
            Some(&slope(inner)? * &size(factor)?)
        }
        (Operator::Divide, [inner, divisor]) if calculation.is_exact => {
            slope(inner)?.divided_by(&size(divisor)?)
        }
        _ => None,
    }
}
