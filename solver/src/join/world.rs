//! What a join reads, and the order in which it does.

use dlpi_model::binding::{Mode, order_by};
use dlpi_model::{Builtin, BuiltinKind, Condition, Integers, Literal, Relation, Test, Value};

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
}

/// The place of a literal's predicate among the relations, if it has one.
pub(crate) type Locate<'a> = &'a dyn Fn(&Literal) -> Option<usize>;

/// An order in which what narrows the search comes before what widens it, and else the least `size` first.
pub(crate) fn narrowing_order<'a>(
    body: impl IntoIterator<Item = &'a Condition>,
    bound: &[bool],
    size: &dyn Fn(&Literal) -> usize,
) -> Vec<&'a Condition> {
    let order = order_by(body, &mut bound.to_vec(), |condition, mode, bound| match (&condition.test, mode) {
        (Test::Builtin(Builtin { kind: BuiltinKind::Between | BuiltinKind::Range, .. }), _) => (3, 0),
        // Without a `#maxint` it has no end.
        (_, Mode::Enumerate) => (4, 0),
        (_, Mode::Match) => {
            let mut joins = false;
            condition.for_each_variable(&mut |variable| joins |= bound[variable]);
            (if joins { 1 } else { 2 }, condition.literal().map_or(0, size))
        }
        _ => (0, 0),
    });
    order.into_iter().map(|(condition, _)| condition).collect()
}
