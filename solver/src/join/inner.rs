//! Aggregates and conditional literals, which have joins of their own.

use std::cell::RefCell;
use std::ops::ControlFlow;

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Comparison, Condition, Conditional, Table, Term, Value,
    ValueKind, comparable,
};
use itertools::Itertools;

use super::world::{Bindings, Locate, World, narrowing_order};
use super::{Aggregation, Implication, Join, RowSource, Work};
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
        let Aggregate { elements, shared, .. } = self.aggregate;
        let shared = shared.iter().map(|variable| bindings[*variable as usize]).collect_vec();
        if let Some(value) = self.known.borrow().get(&shared) {
            return Ok(*value);
        }
        if let Some(count) = self.count_of_band(world, bindings) {
            return Ok(Some(count));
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
        let value = total(self.aggregate, self.is_exact, &by_length, world, bindings)?;
        world.meter.spend(1, shared.len() + 8)?;
        self.known.borrow_mut().insert(shared, value);
        Ok(value)
    }

    /// The count of one literal's rows between bounds takes no look at them, if each has a tuple of its own.
    fn count_of_band(&self, world: &World, bindings: &mut Bindings) -> Option<Value> {
        let (AggregateFunction::Count, [element], [join]) =
            (self.aggregate.function, &*self.aggregate.elements, &self.elements[..])
        else {
            return None;
        };
        let (first, later) = join.stages.split_first()?;
        let Work::Match { arguments, rows: RowSource::Place(place), known, band: Some(band), .. } =
            &first.work
        else {
            return None;
        };
        let is_plain =
            band.fence_count() == later.len() && known.len() + first.binds.len() == arguments.len();
        let open = arguments.iter().enumerate().filter(|(at, _)| !known.contains(*at));
        (is_plain && open.clone().all(|(_, it)| matches!(it, Term::Variable(_)))).then_some(())?;
        let key = known.of(arguments).filter_map(|it| it.value(bindings)).collect_vec();
        let (rows, range) = band.open(&world.relations[*place], *known, &key, world, bindings)?;
        let counted = open.filter(|(_, it)| element.tuple.contains(it)).map(|(at, _)| at);
        rows.differ_in(counted.collect()).then(|| i32::try_from(range.len()).ok().map(Value::int))?
    }

    pub(super) fn holds(&self, world: &World, bindings: &mut Bindings) -> Result<bool, SolveError> {
        let Some(value) = self.value(world, bindings)? else { return Ok(false) };
        meets_guards(self.aggregate, self.is_exact, value, world, bindings)
    }
}

/// The value of an aggregate that has these tuples, in a table for each length.
pub(crate) fn total(
    Aggregate { function, style, .. }: &Aggregate,
    is_exact: bool,
    tuples: &[Table],
    world: &World,
    bindings: &Bindings,
) -> Result<Option<Value>, SolveError> {
    // Only a count has empty tuples.
    let firsts = tuples.iter().flat_map(Table::rows).map(|row| row.first().map_or(Value::int(0), |it| *it));
    match function.apply(firsts, is_exact) {
        Ok(None) if *style != AggregateStyle::Dlv => {
            let is_min = *function == AggregateFunction::Min;
            Ok(Some(Value::new(if is_min { ValueKind::Supremum } else { ValueKind::Infimum })))
        }
        value => value.or_else(|fault| world.meet(&fault, bindings).map(|()| None)),
    }
}

/// A guard with `=` gives its variables their values.
pub(crate) fn meets_guards(
    Aggregate { function, guards, .. }: &Aggregate,
    is_exact: bool,
    value: Value,
    world: &World,
    bindings: &mut Bindings,
) -> Result<bool, SolveError> {
    for (_, term) in guards.iter().filter(|it| is_exact && it.0.is_order()) {
        let check = |guard: Value| match function.is_extreme() {
            true => comparable(&value.into(), &guard.into()),
            false => function.check_guard(guard),
        };
        if let Some(Err(fault)) = term.value(bindings).map(check) {
            return world.meet(&fault, bindings).map(|()| false);
        }
    }
    Ok(guards.iter().all(|(comparison, term)| match comparison {
        Comparison::Eq => term.bind(value, bindings),
        _ => term.value(bindings).is_some_and(|guard| comparison.holds(&value, &guard)),
    }))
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
