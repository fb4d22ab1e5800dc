//! Finds the instances of a body that are true in some relations.

pub mod world;

use std::cell::RefCell;
use std::ops::ControlFlow;

use dlpi_model::binding::is_bound;
use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Builtin, BuiltinKind, Columns, Comparison, Condition,
    Conditional, Integers, Literal, Lookup, Matches, Overflow, Relation, Solutions, Table, Term, Test, Value,
    ValueKind,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::limits::error::SolveError;
use world::{Bindings, Locate, World, narrowing_order};

enum RowSource<'a> {
    Nothing,
    Place(usize),
    Table(&'a Relation),
}

enum Work<'a> {
    /// The known columns select the rows.
    Match {
        arguments: &'a [Term],
        rows: RowSource<'a>,
        known: Columns,
        has_wildcard: bool,
    },
    Solve(&'a Builtin),
    /// A comparison with arithmetic, and the side that gets its value from the other, if any.
    Calculate(&'a Builtin, Option<usize>),
    Conditional(Box<Implication<'a>>),
    Aggregate(Box<Aggregation<'a>>),
}

struct Stage<'a> {
    work: Work<'a>,
    negated: bool,
    /// The variables that get their values here.
    binds: Vec<usize>,
}

enum Cursor<'a> {
    Once(bool),
    Rows(Matches<'a>),
    Sorted(Box<dyn Iterator<Item = &'a [Value]> + 'a>),
    Solutions(Solutions),
}

/// A body in the order in which it is matched. It remembers the values of its aggregates, so the
/// relations that those read must stay as they are.
pub(crate) struct Join<'a>(Vec<Stage<'a>>);

impl<'a> Join<'a> {
    /// `bound` tells which variables have values at the start.
    pub fn new(order: &[&'a Condition], mut bound: Vec<bool>, locate: Locate) -> Self {
        let stages = order.iter().map(|condition| {
            let work = match &condition.test {
                Test::Literal(Literal { arguments, .. }) | Test::Lookup(Lookup { arguments, .. }) => {
                    let rows = match &condition.test {
                        Test::Lookup(it) => RowSource::Table(&it.table.rows),
                        _ => {
                            condition.literal().and_then(locate).map_or(RowSource::Nothing, RowSource::Place)
                        }
                    };
                    let known = arguments
                        .iter()
                        .positions(|term| is_bound(term, &bound) && !term.has_wildcard())
                        .collect();
                    Work::Match {
                        arguments,
                        rows,
                        known,
                        has_wildcard: arguments.iter().any(Term::has_wildcard),
                    }
                }
                Test::Builtin(builtin) if builtin.calculates() => {
                    Work::Calculate(builtin, builtin.arguments.iter().position(|it| !is_bound(it, &bound)))
                }
                Test::Conditional(conditional) => {
                    Work::Conditional(Box::new(Implication::new(conditional, &bound, locate)))
                }
                Test::Builtin(builtin) => Work::Solve(builtin),
                Test::Aggregate(aggregate) => {
                    Work::Aggregate(Box::new(Aggregation::new(aggregate, &bound, locate)))
                }
            };
            let mut binds = Vec::new();
            condition.for_each_variable(&mut |it| {
                binds.extend((!std::mem::replace(&mut bound[it], true)).then_some(it))
            });
            Stage { work, negated: condition.is_negated(), binds }
        });
        Join(stages.collect())
    }

    pub fn start<'w>(&'w self, world: &'w World<'w>) -> JoinRun<'w> {
        JoinRun { stages: &self.0, world, cursors: Vec::with_capacity(self.0.len()), key: Vec::new() }
    }
}

/// A join with its working space, for many starts in one world.
pub(crate) struct JoinRun<'w> {
    stages: &'w [Stage<'w>],
    world: &'w World<'w>,
    cursors: Vec<Cursor<'w>>,
    key: Vec<Value>,
}

impl JoinRun<'_> {
    /// Visits each way to make the body true. If `visit` breaks, it returns true with the bindings of that
    /// way; otherwise they are left as they were.
    #[inline]
    pub fn visit(
        &mut self,
        bindings: &mut Bindings,
        mut visit: impl FnMut(&Bindings) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<bool, SolveError> {
        let JoinRun { stages, world, cursors, key } = self;
        cursors.clear();
        loop {
            match stages.get(cursors.len()) {
                Some(stage) => cursors.push(stage.open(world, bindings, key)?),
                None if visit(bindings)?.is_break() => return Ok(true),
                None => {}
            }
            loop {
                world.meter.step()?;
                let depth = cursors.len();
                let Some(cursor) = cursors.last_mut() else { return Ok(false) };
                match stages[depth - 1].advance(cursor, bindings) {
                    Some(true) => break,
                    Some(false) => {}
                    None => drop(cursors.pop()),
                }
            }
        }
    }
}

impl Stage<'_> {
    #[inline]
    fn open<'w>(
        &'w self,
        world: &World<'w>,
        bindings: &mut Bindings,
        key: &mut Vec<Value>,
    ) -> Result<Cursor<'w>, SolveError> {
        let holds = match &self.work {
            Work::Match { arguments, rows, known, has_wildcard } => {
                let relation = match rows {
                    RowSource::Nothing => return Ok(Cursor::Once(self.negated)),
                    RowSource::Place(place) => &world.relations[*place],
                    RowSource::Table(rows) => rows,
                };
                key.clear();
                if !self.binds.is_empty() {
                    key.extend(known.of(arguments).filter_map(|term| term.value(bindings)));
                    return Ok(match world.is_ordered {
                        true => Cursor::Sorted(relation.sorted_matching(*known, key)),
                        false => Cursor::Rows(relation.matching(*known, key)),
                    });
                }
                if *has_wildcard {
                    key.extend(known.of(arguments).filter_map(|term| term.value(bindings)));
                    relation.matching(*known, key).any(|row| Term::bind_all(arguments, row, bindings))
                } else {
                    key.extend(arguments.iter().filter_map(|term| term.value(bindings)));
                    relation.contains(key)
                }
            }
            Work::Solve(Builtin { kind, arguments }) => {
                let known = [0, 1, 2].map(|at| arguments.get(at)?.value(bindings));
                let mut solutions = kind
                    .solve(known, world.integers)
                    .or_else(|_| world.meter.decline().map(|()| Solutions::default()))?;
                if !self.binds.is_empty() {
                    return Ok(Cursor::Solutions(solutions));
                }
                solutions.any(|row| (0..arguments.len()).all(|at| known[at] == Some(row[at])))
            }
            Work::Aggregate(aggregation) => aggregation.holds(world, bindings)?,
            Work::Conditional(implication) => implication.counterexample(world, bindings)?.is_none(),
            Work::Calculate(builtin, open) => calculate(builtin, *open, bindings, world.integers)
                .or_else(|_| world.meter.decline().map(|()| false))?,
        };
        Ok(Cursor::Once(holds != self.negated))
    }

    /// Whether the cursor's next candidate fits. Nothing at its end, where its variables are free again.
    #[inline]
    fn advance(&self, cursor: &mut Cursor, bindings: &mut Bindings) -> Option<bool> {
        // An aggregate or an equation has bound its variables already.
        if let Cursor::Once(holds @ true) = cursor {
            return Some(std::mem::take(holds));
        }
        self.binds.iter().for_each(|variable| bindings[*variable] = None);
        let arguments = match &self.work {
            Work::Match { arguments, .. } => arguments,
            Work::Solve(builtin) => &*builtin.arguments,
            Work::Aggregate(_) | Work::Conditional(_) | Work::Calculate(..) => return None,
        };
        Some(match cursor {
            Cursor::Once(_) => return None,
            Cursor::Rows(rows) => Term::bind_all(arguments, rows.next()?, bindings),
            Cursor::Sorted(rows) => Term::bind_all(arguments, rows.next()?, bindings),
            Cursor::Solutions(rows) => Term::bind_all(arguments, &rows.next()?[..arguments.len()], bindings),
        })
    }
}

/// Whether a comparison holds. A side that is undefined makes it false.
fn calculate(
    Builtin { kind, arguments }: &Builtin,
    open: Option<usize>,
    bindings: &mut Bindings,
    integers: Integers,
) -> Result<bool, Overflow> {
    let Some(known) = arguments[open.map_or(0, |side| 1 - side)].evaluate(bindings, integers)? else {
        return Ok(false);
    };
    match (open, kind) {
        (Some(side), _) => arguments[side].solve_for(known, bindings, integers),
        (None, BuiltinKind::Compare(comparison)) => Ok(arguments[1]
            .evaluate(bindings, integers)?
            .is_some_and(|right| comparison.holds(&known, &right))),
        (None, _) => Ok(false),
    }
}

/// Aggregates and conditional literals have joins of their own.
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

    fn holds(&self, world: &World, bindings: &mut Bindings) -> Result<bool, SolveError> {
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
