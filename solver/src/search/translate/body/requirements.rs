//! Tests that several kinds of conditions are translated with.

use dlpi_model::{AggregateFunction, Comparison};

use crate::search::translate::tree::{Expression, Requirement, binary, compare};

/// Compares `left * right` with `bound`, for natural numbers. `0**n` is 1 for 0, and otherwise 0.
pub(super) fn product_fits(
    left: &Expression,
    right: &Expression,
    comparison: Comparison,
    bound: i32,
) -> Requirement {
    let is_zero = || binary(0, "**", right);
    compare(
        binary(left, "*", binary(1, "-", is_zero())),
        comparison,
        binary(bound, "/", binary(right, "+", is_zero())),
    )
}

/// Compares with 0 whether the body holds at all.
pub(crate) fn presence(body: Vec<Requirement>, comparison: Comparison) -> Requirement {
    any_of([body], comparison)
}

pub(super) fn any_of(
    bodies: impl IntoIterator<Item = Vec<Requirement>>,
    comparison: Comparison,
) -> Requirement {
    let (function, right) = (AggregateFunction::Count, Some((comparison, 0.into())));
    Requirement::Aggregate {
        function,
        elements: bodies.into_iter().map(|body| (vec![0.into()], body)).collect(),
        left: None,
        right,
    }
}

/// Each way in which a comparison or an aggregate can be false.
pub(super) fn failures(test: &Requirement) -> Vec<Requirement> {
    match test {
        Requirement::Bare(left, comparison, right) => {
            vec![Requirement::Bare(left.clone(), comparison.negated(), right.clone())]
        }
        Requirement::Aggregate { function, elements, left, right } => {
            let guards = left.iter().map(|(guard, it)| (it.mirrored(), guard.clone())).chain(right.clone());
            let violating = |(comparison, guard): (Comparison, Expression)| Requirement::Aggregate {
                function: *function,
                elements: elements.clone(),
                left: None,
                right: Some((comparison.negated(), guard)),
            };
            guards.map(violating).collect()
        }
        Requirement::Atom(_) | Requirement::Not(_) | Requirement::Conditional(..) => {
            vec![Requirement::Not(Box::new(test.clone()))]
        }
    }
}

/// The parts of an aggregate, as clingo reads them.
pub(super) struct Set {
    pub elements: Vec<(Vec<Expression>, Vec<Requirement>)>,
    pub shared: Vec<Expression>,
}

impl Set {
    /// Each guard reads `value relation guard`.
    pub fn aggregate(
        function: AggregateFunction,
        elements: Vec<(Vec<Expression>, Vec<Requirement>)>,
        guards: impl IntoIterator<Item = (Comparison, Expression)>,
    ) -> Requirement {
        let mut guards = guards.into_iter();
        let left = guards.next().map(|(comparison, guard)| (guard, comparison.mirrored()));
        Requirement::Aggregate { function, elements, left, right: guards.next() }
    }

    /// Compares with 0 whether any element also meets what `more` asks of its tuple.
    pub fn presence(
        &self,
        more: impl Fn(&[Expression]) -> Vec<Requirement>,
        comparison: Comparison,
    ) -> Requirement {
        any_of(self.elements.iter().map(|(tuple, body)| [body.clone(), more(tuple)].concat()), comparison)
    }
}
