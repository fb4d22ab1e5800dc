//! What a join reads, and the order in which it does.

use dlpi_model::binding::{Mode, order_by, order_forwards};
use dlpi_model::{Builtin, BuiltinKind, Condition, Fault, Integers, Literal, Relation, Test, Value};

use crate::limits::error::SolveError;
use crate::limits::meter::Meter;

/// The values of a rule's variables, as far as they are known.
pub(crate) type Bindings = [Option<Value>];

/// What a join reads, and what it answers to.
pub(crate) struct World<'a> {
    pub relations: &'a [Relation],
    pub integers: Integers,
    pub meter: &'a Meter<'a>,
    /// Rows are tried in the order in which they are printed.
    pub is_ordered: bool,
}

impl<'a> World<'a> {
    pub fn new(relations: &'a [Relation], integers: Integers, meter: &'a Meter<'a>) -> Self {
        World { relations, integers, meter, is_ordered: false }
    }

    /// Whether it must meet every fault, and so may not stop at the first true instance of these conditions.
    pub fn seeks_faults(&self, conditions: &[Condition]) -> bool {
        self.integers.is_exact && self.meter.is_strict() && conditions.iter().any(Condition::may_fault)
    }

    /// If it returns, the condition that has the fault is false.
    #[cold]
    pub fn meet(&self, fault: &Fault, bindings: &Bindings) -> Result<(), SolveError> {
        match self.integers.is_exact && self.meter.is_strict() {
            true => Err(SolveError::of_fault(fault, bindings)),
            false => self.meter.decline(),
        }
    }
}

/// The place of a literal's predicate among the relations, if it has one.
pub(crate) type Locate<'a> = &'a dyn Fn(&Literal) -> Option<usize>;

/// An order in which what narrows the search comes before what widens it, and else the least `size` first.
pub(crate) fn narrowing_order<'a>(
    body: impl IntoIterator<Item = &'a Condition>,
    bound: &[bool],
    size: &dyn Fn(&Literal) -> usize,
) -> Vec<&'a Condition> {
    let body: Vec<&Condition> = body.into_iter().collect();
    let cost = |condition: &Condition, mode, bound: &[bool]| match (&condition.test, mode) {
        (Test::Builtin(Builtin { kind: BuiltinKind::Between | BuiltinKind::Range, .. }), _) => (3, 0),
        // Without a `#maxint` it has no end.
        (_, Mode::Enumerate) => (4, 0),
        (_, Mode::Match) => {
            let mut joins = false;
            condition.for_each_variable(&mut |variable| joins |= bound[variable]);
            (if joins { 1 } else { 2 }, condition.literal().map_or(0, size))
        }
        _ => (0, 0),
    };
    let order = match body.iter().any(|it| it.is_exact) {
        true => order_forwards(&body, &mut bound.to_vec(), cost),
        false => order_by(body, &mut bound.to_vec(), cost),
    };
    order.into_iter().map(|(condition, _)| condition).collect()
}
