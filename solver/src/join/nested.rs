//! Aggregates and conditional literals, which have joins of their own.

use std::cell::RefCell;
use std::ops::ControlFlow;

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Comparison, Condition, Conditional, Table, Value, ValueKind,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Bindings, Join, Locate, World, narrowing_order};
use crate::error::SolveError;

fn inner_join<'a>(conditions: &'a [Condition], bound: &[bool], locate: Locate) -> Join<'a> {
    Join::new(&narrowing_order(conditions, bound, &|_| 0), bound.to_vec(), locate)
}

pub(crate) struct Aggregation<'a> {
    aggregate: &'a Aggregate,
    elements: Vec<Join<'a>>,
    /// By the values of the shared variables.
    known: RefCell<FxHashMap<Vec<Option<Value>>, Option<Value>>>,
}

impl<'a> Aggregation<'a> {
    pub fn new(aggregate: &'a Aggregate, bound: &[bool], locate: Locate) -> Self {
        let elements = aggregate.elements.iter().map(|it| inner_join(&it.body, bound, locate)).collect();
        Aggregation { aggregate, elements, known: RefCell::default() }
    }

    /// In `dlv`, nothing for the least or the greatest of an empty set.
    pub fn value(&self, world: &World, bindings: &mut Bindings) -> Result<Option<Value>, SolveError> {
        let Aggregate { function, elements, shared, style, .. } = self.aggregate;
        let shared = shared.iter().map(|variable| bindings[*variable as usize]).collect_vec();
        if let Some(value) = self.known.borrow().get(&shared) {
            return Ok(*value);
        }
        let (mut by_length, mut row) = (Vec::<Table>::new(), Vec::new());
        for (element, join) in elements.iter().zip(&self.elements) {
            by_length.extend((by_length.len()..=element.tuple.len()).map(Table::new));
            let tuples = &mut by_length[element.tuple.len()];
            let visit: &mut dyn FnMut(&Bindings) -> _ = &mut |found| {
                row.clear();
                row.extend(element.tuple.iter().filter_map(|term| term.value(found)));
                tuples.insert(&row);
                world.meter.foresee(tuples.len(), row.len()).map(ControlFlow::Continue)
            };
            join.start(world).visit(bindings, visit)?;
        }
        // Only a count has empty tuples.
        let firsts =
            by_length.iter().flat_map(Table::rows).map(|row| row.first().map_or(Value::int(0), |it| *it));
        let value = match function.apply(firsts) {
            Ok(None) if *style != AggregateStyle::Dlv => {
                Some(Value::new(if *function == AggregateFunction::Min {
                    ValueKind::Supremum
                } else {
                    ValueKind::Infimum
                }))
            }
            value => value.or_else(|_| world.meter.decline().map(|()| None))?,
        };
        world.meter.spend(1, shared.len() + 8)?;
        self.known.borrow_mut().insert(shared, value);
        Ok(value)
    }

    pub(super) fn holds(&self, world: &World, bindings: &mut Bindings) -> Result<bool, SolveError> {
        let Some(value) = self.value(world, bindings)? else { return Ok(false) };
        Ok(self.aggregate.guards.iter().all(|(comparison, term)| match comparison {
            Comparison::Eq => term.bind(value, bindings),
            _ => term.value(bindings).is_some_and(|guard| comparison.holds(&value, &guard)),
        }))
    }
}

pub(crate) struct Implication<'a> {
    condition: Join<'a>,
    alternatives: Vec<Join<'a>>,
}

impl<'a> Implication<'a> {
    pub fn new(conditional: &'a Conditional, bound: &[bool], locate: Locate) -> Self {
        let mut inner = bound.to_vec();
        conditional
            .condition
            .iter()
            .for_each(|it| it.for_each_variable(&mut |variable| inner[variable] = true));
        Implication {
            condition: inner_join(&conditional.condition, bound, locate),
            alternatives: conditional.alternatives.iter().map(|it| inner_join(it, &inner, locate)).collect(),
        }
    }

    /// Values for which the condition holds and the literal does not.
    pub fn counterexample(
        &self,
        world: &World,
        bindings: &Bindings,
    ) -> Result<Option<Vec<Option<Value>>>, SolveError> {
        let (mut values, mut trial) = (bindings.to_vec(), bindings.to_vec());
        let stop: &mut dyn FnMut(&Bindings) -> _ = &mut |_| Ok(ControlFlow::Break(()));
        let visit: &mut dyn FnMut(&Bindings) -> _ = &mut |found| {
            for alternative in &self.alternatives {
                trial.copy_from_slice(found);
                if alternative.start(world).visit(&mut trial, &mut *stop)? {
                    return Ok(ControlFlow::Continue(()));
                }
            }
            Ok(ControlFlow::Break(()))
        };
        Ok(self.condition.start(world).visit(&mut values, visit)?.then_some(values))
    }
}
