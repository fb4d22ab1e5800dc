//! Aggregates and conditional literals, which have joins of their own.

use std::cell::RefCell;
use std::ops::ControlFlow;

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Comparison, Condition, Conditional, Table, Value,
    ValueKind, comparable,
};
use itertools::Itertools;

use super::world::{Bindings, Locate, World, narrowing_order};
use super::{Aggregation, Implication, Join};
use crate::limits::error::SolveError;

fn inner_join<'a>(conditions: &'a [Condition], bound: &[bool], locate: Locate) -> Join<'a> {
    Join::new(&narrowing_order(conditions, bound, &|_| 0), bound.to_vec(), locate)
}

impl<'a> Aggregation<'a> {
    pub fn new(aggregate: &'a Aggregate, is_exact: bool, bound: &[bool], locate: Locate) -> Self {
        let elements = aggregate.elements.iter().map(|it| inner_join(&it.body, bound, locate)).collect();
        Aggregation { aggregate, is_exact, elements, known: RefCell::default() }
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
        let value = match function.apply(firsts, self.is_exact) {
            Ok(None) if *style != AggregateStyle::Dlv => {
                Some(Value::new(if *function == AggregateFunction::Min {
                    ValueKind::Supremum
                } else {
                    ValueKind::Infimum
                }))
            }
            value => value.or_else(|fault| world.meet(&fault, bindings).map(|()| None))?,
        };
        world.meter.spend(1, shared.len() + 8)?;
        self.known.borrow_mut().insert(shared, value);
        Ok(value)
    }

    pub(super) fn holds(&self, world: &World, bindings: &mut Bindings) -> Result<bool, SolveError> {
        let Some(value) = self.value(world, bindings)? else { return Ok(false) };
        let function = self.aggregate.function;
        for (_, term) in self.aggregate.guards.iter().filter(|it| self.is_exact && it.0.is_order()) {
            let check = |guard: Value| match function.is_extreme() {
                true => comparable(&value.into(), &guard.into()),
                false => function.check_guard(guard),
            };
            if let Some(Err(fault)) = term.value(bindings).map(check) {
                return world.meet(&fault, bindings).map(|()| false);
            }
        }
        Ok(self.aggregate.guards.iter().all(|(comparison, term)| match comparison {
            Comparison::Eq => term.bind(value, bindings),
            _ => term.value(bindings).is_some_and(|guard| comparison.holds(&value, &guard)),
        }))
    }
}

impl<'a> Implication<'a> {
    pub fn new(conditional: &'a Conditional, bound: &[bool], locate: Locate) -> Self {
        let mut inner = bound.to_vec();
        conditional
            .condition
            .iter()
            .for_each(|it| it.for_each_variable(&mut |variable| inner[variable] = true));
        Implication {
            conditional,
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
        let mut parts = self.conditional.alternatives.iter().chain([&self.conditional.condition]);
        let (seeks_faults, mut first) = (parts.any(|it| world.seeks_faults(it)), None);
        let stop: &mut dyn FnMut(&Bindings) -> _ = &mut |_| Ok(ControlFlow::Break(()));
        let visit: &mut dyn FnMut(&Bindings) -> _ = &mut |found| {
            for alternative in &self.alternatives {
                trial.copy_from_slice(found);
                if alternative.start(world).visit(&mut trial, &mut *stop)? {
                    return Ok(ControlFlow::Continue(()));
                }
            }
            first.get_or_insert_with(|| found.to_vec());
            Ok(if seeks_faults { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        self.condition.start(world).visit(&mut values, visit)?;
        Ok(first)
    }
}
