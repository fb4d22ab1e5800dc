//! The arithmetic of the `asp` dialect: what a term comes to, and which value makes it come to another.

use std::sync::Arc;

use super::builtin::{Integers, Overflow};
use super::term::{Calculation, Operator, Term};
use crate::values::value::Value;

impl Operator {
    /// Nothing where clingo calls it undefined, and beyond `#maxint`.
    fn apply(self, operands: [Value; 2], integers: Integers) -> Result<Option<Value>, Overflow> {
        let [Some(left), Some(right)] = operands.map(|it| it.as_int().map(i64::from)) else {
            return Ok(operands[0].with_other_sign().filter(|_| self == Operator::Negate));
        };
        let result = match self {
            Operator::Negate => {
                return i32::try_from(-left).map(|it| Some(Value::int(it))).map_err(|_| Overflow);
            }
            Operator::Add => Some(left + right),
            Operator::Subtract => Some(left - right),
            Operator::Multiply => Some(left * right),
            Operator::Divide => left.checked_div(right),
            Operator::Modulo => left.checked_rem(right),
            Operator::Power => {
                u32::try_from(right).map_or((left != 0).then_some(0), |it| Some(left.saturating_pow(it)))
            }
            Operator::Absolute => Some(left.abs()),
            Operator::BitAnd => Some(left & right),
            Operator::BitOr => Some(left | right),
            Operator::BitXor => Some(left ^ right),
            Operator::BitNot => Some(!left),
        };
        let result = result.filter(|it| integers.maxint.is_none_or(|bound| *it <= bound.into()));
        result.map(|it| i32::try_from(it).map(Value::int).map_err(|_| Overflow)).transpose()
    }
}

/// `factor * variable + offset`, with a factor other than 0.
#[derive(Debug, Clone, Copy)]
pub struct Linear {
    pub variable: usize,
    pub factor: i32,
    pub offset: i32,
}

impl Linear {
    fn times(self, by: i32) -> Option<Linear> {
        Some(Linear {
            factor: self.factor.checked_mul(by).filter(|it| *it != 0)?,
            offset: self.offset.checked_mul(by)?,
            ..self
        })
    }

    fn plus(self, more: i32) -> Option<Linear> {
        Some(Linear { offset: self.offset.checked_add(more)?, ..self })
    }
}

impl Term {
    pub fn calculation(operator: Operator, operands: impl Into<Box<[Term]>>) -> Term {
        Term::Calculation(Arc::new(Calculation { operator, operands: operands.into() }))
    }

    pub fn is_calculation(&self) -> bool {
        matches!(self, Term::Calculation(_))
    }

    /// Nothing if it is undefined, or if a variable in it has no value.
    pub fn evaluate(
        &self,
        variables: &[Option<Value>],
        integers: Integers,
    ) -> Result<Option<Value>, Overflow> {
        let Term::Calculation(calculation) = self else { return Ok(self.value(variables)) };
        let mut values = [Value::int(0); 2];
        for (value, operand) in values.iter_mut().zip(&calculation.operands) {
            let Some(known) = operand.evaluate(variables, integers)? else { return Ok(None) };
            *value = known;
        }
        calculation.operator.apply(values, integers)
    }

    /// With each part that has a value replaced by that. What overflows is left for evaluation to report.
    pub fn folded(&self, integers: Integers) -> Term {
        let fold = |terms: &[Term]| terms.iter().map(|it| it.folded(integers)).collect::<Box<_>>();
        match self {
            Term::Function(function) => Term::function(&function.name, fold(&function.arguments)),
            Term::Calculation(calculation) => {
                let operands = fold(&calculation.operands);
                let is_ground = operands.iter().all(Term::is_ground);
                let term = Term::calculation(calculation.operator, operands);
                is_ground.then(|| term.evaluate(&[], integers).ok()?).flatten().map_or(term, Term::from)
            }
            Term::Value(_) | Term::Variable(_) | Term::MaxInt | Term::Anything => self.clone(),
        }
    }

    /// As in clingo, only such a term can give its variable a value.
    pub fn linear(&self) -> Option<Linear> {
        let calculation = match self {
            Term::Variable(variable) => {
                return Some(Linear { variable: *variable as usize, factor: 1, offset: 0 });
            }
            Term::Calculation(calculation) => calculation,
            Term::Value(_) | Term::Function(_) | Term::MaxInt | Term::Anything => return None,
        };
        match (calculation.operator, &*calculation.operands) {
            (Operator::Negate, [inner]) => inner.linear()?.times(-1),
            (Operator::Add, [Term::Value(number), inner] | [inner, Term::Value(number)]) => {
                inner.linear()?.plus(number.as_int()?)
            }
            (Operator::Multiply, [Term::Value(number), inner] | [inner, Term::Value(number)]) => {
                inner.linear()?.times(number.as_int()?)
            }
            (Operator::Subtract, [inner, Term::Value(number)]) => {
                inner.linear()?.plus(number.as_int()?.checked_neg()?)
            }
            (Operator::Subtract, [Term::Value(number), inner]) => {
                inner.linear()?.times(-1)?.plus(number.as_int()?)
            }
            _ => None,
        }
    }

    /// [`Term::bind`], also for a linear term.
    pub fn solve_for(
        &self,
        result: Value,
        variables: &mut [Option<Value>],
        integers: Integers,
    ) -> Result<bool, Overflow> {
        let Some(Linear { variable, factor, offset }) = self.linear().filter(|_| self.is_calculation())
        else {
            return Ok(self.bind(result, variables));
        };
        variables[variable] = match result.as_int().map(|it| i64::from(it) - i64::from(offset)) {
            Some(multiple) if multiple % i64::from(factor) != 0 => None,
            Some(multiple) => {
                Some(Value::int(i32::try_from(multiple / i64::from(factor)).map_err(|_| Overflow)?))
            }
            None if factor < 0 => result.with_other_sign(),
            None => Some(result),
        };
        Ok(self.evaluate(variables, integers)? == Some(result))
    }
}
