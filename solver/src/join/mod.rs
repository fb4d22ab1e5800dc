//! Finds the instances of a body that are true in some relations.

mod nested;

use std::ops::ControlFlow;

use dlpi_model::binding::{Mode, is_bound, order_by};
use dlpi_model::{
    Builtin, BuiltinKind, Columns, Condition, Integers, Literal, Lookup, Matches, Overflow, Relation,
    Solutions, Term, Test, Value,
};
use itertools::Itertools;

use crate::error::SolveError;
use crate::meter::Meter;
pub(crate) use nested::{Aggregation, Implication};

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
