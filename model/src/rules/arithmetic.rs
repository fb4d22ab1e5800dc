//! What a term with arithmetic comes to, and which value makes it come to another.

use std::sync::Arc;

use super::builtin::{Builtin, BuiltinKind, Integers};
use super::term::{Calculation, Term};
use crate::operations::fault::{Fault, comparable};
use crate::operations::operand::Operand;
use crate::operations::operator::Operator;
use crate::values::value::Value;

impl Operator {
    /// In the `asp` dialect. Nothing where clingo calls it undefined, and beyond `#maxint`.
    fn apply_as_clingo(self, operands: [Value; 2], integers: Integers) -> Result<Option<Value>, Fault> {
        let [Some(left), Some(right)] = operands.map(|it| it.as_int().map(i64::from)) else {
            if let Some(foreign) = operands.into_iter().find(|it| it.needs_dlpi()) {
                return Err(Fault::of_dialect(foreign));
            }
            return Ok(operands[0].with_other_sign().filter(|_| self == Operator::Negate));
        };
        let result = match self {
            Operator::Negate => {
                return i32::try_from(-left).map(|it| Some(Value::int(it))).map_err(|_| Fault::overflow());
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
            Operator::Call(_) => None,
        };
        let result = result.filter(|it| integers.maxint.is_none_or(|bound| *it <= bound.into()));
        result.map(|it| i32::try_from(it).map(Value::int).map_err(|_| Fault::overflow())).transpose()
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

impl Calculation {
    /// Nothing if a variable in it has no value, and beyond `#maxint`.
    fn exactly(&self, variables: &[Option<Value>], integers: Integers) -> Result<Option<Operand>, Fault> {
        let operand = |term: &Term| term.operand(variables, integers);
        let result = match &*self.operands {
            [left, right] => {
                let Some((left, right)) = operand(left)?.zip(operand(right)?) else { return Ok(None) };
                self.operator.apply(&[left, right])?
            }
            [only] => {
                let Some(only) = operand(only)? else { return Ok(None) };
                self.operator.apply(&[only])?
            }
            all => {
                let Some(all) = all.iter().map(operand).collect::<Result<Option<Vec<_>>, _>>()? else {
                    return Ok(None);
                };
                self.operator.apply(&all)?
            }
        };
        let is_cut = |bound: i32| self.operator != Operator::Negate && result.number() > Some(bound.into());
        Ok((!integers.maxint.is_some_and(is_cut)).then_some(result))
    }

    /// The operand that gives its result, where there is one operand that is no value: that operand, and its value.
    fn undo(&self, result: Operand) -> Option<(&Term, Operand)> {
        let (inner, operator, operands) = match (self.operator, &*self.operands) {
            (Operator::Negate, [inner]) => return Some((inner, self.operator.apply(&[result]).ok()?)),
            (Operator::Subtract, [Term::Value(known), inner]) => {
                (inner, Operator::Subtract, [(**known).into(), result])
            }
            (operator, [Term::Value(known), inner] | [inner, Term::Value(known)]) => {
                let opposite = [(Operator::Add, Operator::Subtract), (Operator::Multiply, Operator::Divide)];
                let (one, other) =
                    opposite.into_iter().find(|(one, other)| operator == *one || operator == *other)?;
                (inner, if operator == one { other } else { one }, [result, (**known).into()])
            }
            _ => return None,
        };
        Some((inner, operator.apply(&operands).ok()?))
    }
}

impl Term {
    /// Of the `asp` dialect.
    pub fn calculation(operator: Operator, operands: impl Into<Box<[Term]>>) -> Term {
        Term::Calculation(Arc::new(Calculation { operator, operands: operands.into(), is_exact: false }))
    }

    /// Of the `dlpi` dialect.
    pub fn exact_calculation(operator: Operator, operands: impl Into<Box<[Term]>>) -> Term {
        Term::Calculation(Arc::new(Calculation { operator, operands: operands.into(), is_exact: true }))
    }

    pub fn is_calculation(&self) -> bool {
        matches!(self, Term::Calculation(_))
    }

    /// Nothing if it is undefined, or if a variable in it has no value.
    pub fn evaluate(&self, variables: &[Option<Value>], integers: Integers) -> Result<Option<Value>, Fault> {
        let Term::Calculation(calculation) = self else { return Ok(self.value(variables)) };
        if calculation.is_exact {
            return Ok(self.operand(variables, integers)?.map(|it| it.value()));
        }
        let mut values = [Value::int(0); 2];
        for (value, operand) in values.iter_mut().zip(&calculation.operands) {
            let Some(known) = operand.evaluate(variables, integers)? else { return Ok(None) };
            *value = known;
        }
        calculation.operator.apply_as_clingo(values, integers)
    }

    /// [`Term::evaluate`], without storing a new number.
    #[inline]
    fn operand(&self, variables: &[Option<Value>], integers: Integers) -> Result<Option<Operand>, Fault> {
        match self {
            Term::Calculation(it) if it.is_exact => {
                match self.small(variables).filter(|_| integers.maxint.is_none()) {
                    Some(small) => Ok(Some(Value::int(small).into())),
                    None => it.exactly(variables, integers),
                }
            }
            Term::Calculation(_)
            | Term::Value(_)
            | Term::Function(_)
            | Term::Variable(_)
            | Term::MaxInt
            | Term::Anything => Ok(self.evaluate(variables, integers)?.map(Operand::from)),
        }
    }

    /// Its value in the `dlpi` dialect, if it is quickly seen to take only the machine's integers.
    fn small(&self, variables: &[Option<Value>]) -> Option<i32> {
        let Term::Calculation(it) = self else { return self.value(variables)?.as_int() };
        if let Operator::Call(callee) = it.operator {
            return callee.part_of(it.operands[0].value(variables)?.as_date()?);
        }
        let left = it.operands[0].small(variables)?;
        it.operator.apply_to_small(left, it.operands.get(1).map_or(Some(0), |it| it.small(variables))?)
    }

    /// With each part that has a value replaced by that. A fault is left for evaluation to report.
    pub fn folded(&self, integers: Integers) -> Term {
        let fold = |terms: &[Term]| terms.iter().map(|it| it.folded(integers)).collect::<Box<_>>();
        match self {
            Term::Function(function) => Term::function(&function.name, fold(&function.arguments)),
            Term::Calculation(calculation) => {
                let operands = fold(&calculation.operands);
                let is_ground = operands.iter().all(Term::is_ground);
                let term = calculation.on(operands);
                is_ground.then(|| term.evaluate(&[], integers).ok()?).flatten().map_or(term, Term::from)
            }
            Term::Value(_) | Term::Variable(_) | Term::MaxInt | Term::Anything => self.clone(),
        }
    }

    /// Whether it is a calculation from whose result its one variable follows.
    pub fn can_be_undone(&self) -> bool {
        let Term::Calculation(calculation) = self else { return false };
        if !calculation.is_exact {
            return self.linear().is_some();
        }
        let is_factor = |value: Value| value.as_number().is_some_and(|it| !it.is_zero());
        let inner = match (calculation.operator, &*calculation.operands) {
            (Operator::Negate, [inner]) => inner,
            (Operator::Add | Operator::Subtract, [Term::Value(step), inner] | [inner, Term::Value(step)])
                if step.as_date().is_some() || step.as_number().is_some() =>
            {
                inner
            }
            (Operator::Multiply, [Term::Value(factor), inner])
            | (Operator::Multiply | Operator::Divide, [inner, Term::Value(factor)])
                if is_factor(**factor) =>
            {
                inner
            }
            _ => return false,
        };
        matches!(inner, Term::Variable(_)) || inner.can_be_undone()
    }

    /// As in clingo, only such a term of `asp` can give its variable a value.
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

    /// [`Term::bind`], also for a term that [can be undone](Term::can_be_undone). A result of the wrong kind merely does not fit.
    pub fn solve_for(
        &self,
        result: Value,
        variables: &mut [Option<Value>],
        integers: Integers,
    ) -> Result<bool, Fault> {
        if matches!(self, Term::Calculation(it) if it.is_exact) {
            let (mut inner, mut wanted) = (self, Operand::from(result));
            while let Term::Calculation(calculation) = inner {
                let Some(undone) = calculation.undo(wanted) else { return Ok(false) };
                (inner, wanted) = undone;
            }
            return Ok(inner.bind(wanted.value(), variables)
                && self.evaluate(variables, integers) == Ok(Some(result)));
        }
        let Some(Linear { variable, factor, offset }) = self.linear().filter(|_| self.is_calculation())
        else {
            return Ok(self.bind(result, variables));
        };
        variables[variable] = match result.as_int().map(|it| i64::from(it) - i64::from(offset)) {
            Some(multiple) if multiple % i64::from(factor) != 0 => None,
            Some(multiple) => {
                Some(Value::int(i32::try_from(multiple / i64::from(factor)).map_err(|_| Fault::overflow())?))
            }
            None if result.needs_dlpi() => None,
            None if factor < 0 => result.with_other_sign(),
            None => Some(result),
        };
        Ok(self.evaluate(variables, integers)? == Some(result))
    }
}

impl Builtin {
    /// Whether a comparison with arithmetic holds. The side `open` gets its value from the other, and one that is
    /// undefined makes it false. `is_exact` is that of its condition.
    #[inline]
    pub fn calculate(
        &self,
        open: Option<usize>,
        is_exact: bool,
        variables: &mut [Option<Value>],
        integers: Integers,
    ) -> Result<bool, Fault> {
        let Builtin { kind: BuiltinKind::Compare(comparison), arguments } = self else { return Ok(false) };
        if let Some(side) = open {
            let Some(known) = arguments[1 - side].evaluate(variables, integers)? else { return Ok(false) };
            return arguments[side].solve_for(known, variables, integers);
        }
        let Some(left) = arguments[0].operand(variables, integers)? else { return Ok(false) };
        let Some(right) = arguments[1].operand(variables, integers)? else { return Ok(false) };
        if is_exact && comparison.is_order() {
            comparable(&left, &right)?;
        }
        Ok(comparison.holds(&left.compare(&right), &std::cmp::Ordering::Equal))
    }
}
