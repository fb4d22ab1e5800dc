//! Finds the instances of a body that are true in some relations.

mod band;
pub mod fan;
pub mod inner;
pub mod world;

use std::cell::{OnceCell, RefCell};
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use dlpi_model::binding::{is_bound, undoes};
use dlpi_model::{
    Aggregate, Builtin, Columns, Condition, Conditional, FlatMatches, Literal, Lookup, Matches, Relation,
    Solutions, Term, Test, Value,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::limits::error::SolveError;
use band::{Band, SortedRows};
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
        band: Option<Box<Band<'a>>>,
    },
    Solve(&'a Builtin),
    /// A comparison with arithmetic, and the side that gets its value from the other, if any.
    Calculate(&'a Builtin, Option<usize>),
    Conditional(Box<Implication<'a>>),
    Aggregate(Box<Aggregation<'a>>),
}

impl Work<'_> {
    fn as_lookup(&self, binds: &[usize]) -> Option<(usize, Columns, Box<[usize]>)> {
        let Work::Match { arguments, rows: RowSource::Place(place), known, band: None, .. } = self else {
            return None;
        };
        let column =
            |variable: &usize| arguments.iter().position(|it| *it == Term::Variable(*variable as u32));
        let columns: Box<[usize]> = binds.iter().map(column).collect::<Option<_>>()?;
        (!binds.is_empty() && known.len() + binds.len() == arguments.len())
            .then_some((*place, *known, columns))
    }
}

struct Stage<'a> {
    work: Work<'a>,
    negated: bool,
    /// The variables that get their values here.
    binds: Vec<usize>,
    condition: &'a Condition,
    /// Its relation, its known columns and the column of each of `binds`, if any row with those columns fits.
    lookup: Option<(usize, Columns, Box<[usize]>)>,
    /// The later conditions that can do without this one, for when it has a fault.
    protectors: OnceCell<Box<Join<'a>>>,
}

pub(crate) struct Aggregation<'a> {
    aggregate: &'a Aggregate,
    is_exact: bool,
    elements: Vec<Join<'a>>,
    /// By the values of the shared variables.
    known: RefCell<FxHashMap<Vec<Option<Value>>, Option<Value>>>,
}

pub(crate) struct Implication<'a> {
    conditional: &'a Conditional,
    condition: Join<'a>,
    alternatives: Vec<Join<'a>>,
}

enum Cursor<'a> {
    Once(bool),
    /// With the column of each variable that gets its value.
    Fitting(FlatMatches<'a>, &'a [usize]),
    Rows(Matches<'a>),
    Sorted(Box<dyn Iterator<Item = &'a [Value]> + 'a>),
    Band(Rc<SortedRows>, Range<usize>),
    Solutions(Solutions),
}

/// A body in the order in which it is matched. It remembers the values of its aggregates, so the
/// relations that those read must stay as they are.
pub(crate) struct Join<'a> {
    stages: Vec<Stage<'a>>,
    /// The variables that have values at the end.
    bound: Vec<bool>,
    /// The relation of each literal, if there can be faults.
    places: Vec<(&'a Literal, Option<usize>)>,
    /// It finds a value by undoing arithmetic, and so may pass over a fault.
    pub undoes: bool,
}

impl<'a> Join<'a> {
    /// `bound` tells which variables have values at the start.
    pub fn new(order: &[&'a Condition], mut bound: Vec<bool>, locate: Locate) -> Self {
        let mut goes_backwards = false;
        let stages = order.iter().enumerate().map(|(at, &condition)| {
            goes_backwards |= undoes(condition, &bound);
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
                        band: Band::new(arguments, &order[at + 1..], &bound),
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
                    Work::Aggregate(Box::new(Aggregation::new(aggregate, condition.is_exact, &bound, locate)))
                }
            };
            let mut binds = Vec::new();
            condition.for_each_variable(&mut |it| {
                binds.extend((!std::mem::replace(&mut bound[it], true)).then_some(it))
            });
            Stage {
                lookup: work.as_lookup(&binds),
                work,
                negated: condition.is_negated(),
                binds,
                condition,
                protectors: OnceCell::new(),
            }
        });
        let stages = stages.collect();
        let protecting = order.iter().skip_while(|it| !it.may_fault());
        let literals = protecting.flat_map(|it| it.leaves()).filter_map(Condition::literal);
        Join { stages, bound, places: literals.map(|it| (it, locate(it))).collect(), undoes: goes_backwards }
    }

    pub fn start<'w>(&'w self, world: &'w World<'w>) -> JoinRun<'a, 'w> {
        JoinRun { join: self, world, cursors: Vec::with_capacity(self.stages.len()), key: Vec::new() }
    }

    /// Forgives the fault of a stage if the conditions that do not need its result rule the instance out.
    #[cold]
    fn excuse(
        &self,
        at: usize,
        error: SolveError,
        world: &World,
        bindings: &mut Bindings,
    ) -> Result<(), SolveError> {
        if !matches!(error, SolveError::Fault(_)) {
            return Err(error);
        }
        let mut bound = self.bound.clone();
        self.stages[at..].iter().flat_map(|it| &it.binds).for_each(|variable| bound[*variable] = false);
        bindings.iter_mut().zip(&bound).filter(|(_, is_bound)| !**is_bound).for_each(|(it, _)| *it = None);
        let protectors = self.stages[at].protectors.get_or_init(|| {
            let locate = |literal: &Literal| self.places.iter().find(|it| std::ptr::eq(it.0, literal))?.1;
            let later = self.stages[at + 1..].iter().map(|it| it.condition);
            Box::new(Join::new(&narrowing_order(later, &bound, &|_| 0), bound, &locate))
        });
        let stop: &mut dyn FnMut(&Bindings) -> _ = &mut |_| Ok(ControlFlow::Break(()));
        match protectors.start(world).visit(bindings, stop) {
            Ok(true) | Err(SolveError::Fault(_)) => Err(error),
            other => other.map(drop),
        }
    }
}

/// A join with its working space, for many starts in one world.
pub(crate) struct JoinRun<'a, 'w> {
    join: &'w Join<'a>,
    world: &'w World<'w>,
    cursors: Vec<Cursor<'w>>,
    key: Vec<Value>,
}

impl JoinRun<'_, '_> {
    /// Visits each way to make the body true. If `visit` breaks, it returns true with the bindings of that
    /// way; otherwise they are left as they were.
    #[inline]
    pub fn visit(
        &mut self,
        bindings: &mut Bindings,
        mut visit: impl FnMut(&Bindings) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<bool, SolveError> {
        let JoinRun { join, world, cursors, key } = self;
        let stages = &join.stages[..];
        cursors.clear();
        loop {
            match stages.get(cursors.len()) {
                Some(stage) if let Some(cursor) = stage.look_up(world, bindings, key) => cursors.push(cursor),
                Some(stage) => match stage.open(world, bindings, key) {
                    Ok(cursor) => cursors.push(cursor),
                    Err(error) => join.excuse(cursors.len(), error, world, bindings)?,
                },
                None if visit(bindings)?.is_break() => return Ok(true),
                None => {}
            }
            loop {
                world.meter.step()?;
                let depth = cursors.len();
                let Some(cursor) = cursors.last_mut() else { return Ok(false) };
                let stage = &stages[depth - 1];
                if let Cursor::Fitting(rows, columns) = cursor
                    && let Some(row) = rows.next()
                {
                    stage
                        .binds
                        .iter()
                        .zip(*columns)
                        .for_each(|(variable, at)| bindings[*variable] = Some(row[*at]));
                    break;
                }
                match stage.advance(cursor, bindings) {
                    Some(true) => break,
                    Some(false) => {}
                    None => drop(cursors.pop()),
                }
            }
        }
    }
}

impl Stage<'_> {
    /// The usual case of [`Stage::open`], kept small so that the loop holds it.
    #[inline(always)]
    fn look_up<'w>(
        &'w self,
        world: &World<'w>,
        bindings: &Bindings,
        key: &mut Vec<Value>,
    ) -> Option<Cursor<'w>> {
        let ((place, known, columns), Work::Match { arguments, .. }) = (self.lookup.as_ref()?, &self.work)
        else {
            return None;
        };
        (!world.is_ordered).then_some(())?;
        key.clear();
        for term in known.of(arguments) {
            key.push(term.value(bindings)?);
        }
        Some(Cursor::Fitting(world.relations[*place].matching_flatly(*known, key)?, columns))
    }

    #[inline]
    fn open<'w>(
        &'w self,
        world: &World<'w>,
        bindings: &mut Bindings,
        key: &mut Vec<Value>,
    ) -> Result<Cursor<'w>, SolveError> {
        let holds = match &self.work {
            Work::Match { arguments, rows, known, has_wildcard, band } => {
                let relation = match rows {
                    RowSource::Nothing => return Ok(Cursor::Once(self.negated)),
                    RowSource::Place(place) => &world.relations[*place],
                    RowSource::Table(rows) => rows,
                };
                key.clear();
                if !self.binds.is_empty() {
                    key.extend(known.of(arguments).filter_map(|term| term.value(bindings)));
                    if world.is_ordered {
                        return Ok(Cursor::Sorted(relation.sorted_matching(*known, key)));
                    }
                    return Ok(
                        match band.as_ref().and_then(|it| it.open(relation, *known, key, world, bindings)) {
                            Some((rows, range)) => Cursor::Band(rows, range),
                            None => Cursor::Rows(relation.matching(*known, key)),
                        },
                    );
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
                    .solve(known, self.condition.is_exact, world.integers)
                    .or_else(|fault| world.meet(&fault, bindings).map(|()| Solutions::default()))?;
                if !self.binds.is_empty() {
                    return Ok(Cursor::Solutions(solutions));
                }
                solutions.any(|row| (0..arguments.len()).all(|at| known[at] == Some(row[at])))
            }
            Work::Aggregate(aggregation) => aggregation.holds(world, bindings)?,
            Work::Conditional(implication) => implication.counterexample(world, bindings)?.is_none(),
            Work::Calculate(builtin, open) => builtin
                .calculate(*open, self.condition.is_exact, bindings, world.integers)
                .or_else(|fault| world.meet(&fault, bindings).map(|()| false))?,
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
            Cursor::Once(_) | Cursor::Fitting(..) => return None,
            Cursor::Rows(rows) => Term::bind_all(arguments, rows.next()?, bindings),
            Cursor::Sorted(rows) => Term::bind_all(arguments, rows.next()?, bindings),
            Cursor::Band(rows, range) => Term::bind_all(arguments, rows.row(range.next()?), bindings),
            Cursor::Solutions(rows) => Term::bind_all(arguments, &rows.next()?[..arguments.len()], bindings),
        })
    }
}
