//! Integers that stand for the exact weights of a sum or of the costs of one level.

use dlpi_clingo::Symbol;
use dlpi_model::{Comparison, Number};
use rustc_hash::FxHashMap;

/// A weight, and whether it counts in every answer set.
pub(super) type Weighed = (Symbol, Number, bool);

/// The sum is `certain`, and `unit` for each step of the terms that count.
#[derive(PartialEq)]
pub(super) struct Scale {
    certain: Number,
    unit: Number,
    /// For the terms that are neither certain nor 0.
    pub steps: FxHashMap<Symbol, i32>,
}

impl Default for Scale {
    fn default() -> Scale {
        Scale { certain: Number::default(), unit: 1.into(), steps: FxHashMap::default() }
    }
}

impl Scale {
    /// Nothing if a term would take more steps than fit in 32 bits, or the sum could pass the limit of digits.
    pub fn new(terms: &[Weighed]) -> Option<Scale> {
        let (mut certain, mut unit) = (Number::default(), Number::default());
        let open = || terms.iter().filter(|(_, weight, is_certain)| !is_certain && !weight.is_zero());
        for (_, weight, _) in terms.iter().filter(|it| it.2) {
            certain = (&certain + weight).within_limit()?;
        }
        for (_, weight, _) in open() {
            unit = unit.common_measure(weight).within_limit()?;
        }
        let steps = |weight: &Number| weight.divided_by(&unit)?.to_i32().filter(|it| *it != i32::MIN);
        let steps = open().map(|(term, weight, _)| Some((*term, steps(weight)?))).collect::<Option<_>>()?;
        let scale = Scale { certain, unit: if unit.is_zero() { 1.into() } else { unit }, steps };
        // No sum is longer than the greatest, counted in the measure of all.
        let (greatest, measure) =
            (scale.greatest_size(), scale.unit.common_measure(&scale.certain).within_limit()?);
        (&greatest * &measure.denominator()).within_limit().map(|_| scale)
    }

    /// The steps of all terms, whatever their signs.
    pub fn span(&self) -> i64 {
        self.steps.values().map(|it| i64::from(*it).abs()).sum()
    }

    pub fn greatest_size(&self) -> Number {
        &self.certain.abs() + &(&self.unit * &self.span().into())
    }

    pub fn total(&self, steps: i64) -> Number {
        &self.certain + &(&self.unit * &steps.into())
    }

    /// What the steps compare with as their total does with `guard`.
    pub fn bound(&self, comparison: Comparison, guard: &Number) -> Symbol {
        let steps = (guard - &self.certain).divided_by(&self.unit).unwrap_or_default();
        let steps = match comparison {
            Comparison::Lt | Comparison::Ge => steps.ceil(),
            Comparison::Le | Comparison::Gt => steps.floor(),
            Comparison::Eq | Comparison::Ne => steps,
        };
        let within = steps.to_i32().filter(|it| it.unsigned_abs() < i32::MAX.unsigned_abs());
        within.map_or_else(|| Symbol::extreme(steps > Number::default()), Symbol::number)
    }
}
