//! Runs one clause: over all its instances, or over those that some rows take part in.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::ControlFlow;

use dlpi_model::binding::{Mode, is_bound, order_by, order_forwards};
use dlpi_model::{
    Builtin, BuiltinKind, Columns, Condition, Integers, Literal, Relation, Table, Term, Test, Value,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clauses::Clause;
use crate::join::Join;
use crate::join::fan::Fan;
use crate::join::world::{Bindings, World, narrowing_order};
use crate::limits::error::SolveError;

/// Rows that are gathered before repeated rows are weeded out.
const GATHERED: usize = 1 << 14;
/// So few triggers are cheaper to try than to look up.
const FEW: usize = 4;
/// A body is planned anew once a relation is so many times as large as it was.
const OUTGROWN: usize = 4;
/// A recursive clause is joined by sets once it has taken so many steps for each row of its relation, with some rows to spare.
const STEPS_PER_ROW: u64 = 12;
const SPARE_ROWS: usize = 256;

/// The rows that clauses derive, until the relations that they read can be changed.
pub(super) struct Yield {
    arity: usize,
    values: Vec<Value>,
    count: usize,
    distinct: Table,
}

impl Yield {
    pub fn new(arity: usize) -> Yield {
        Yield { arity, values: Vec::new(), count: 0, distinct: Table::new(arity) }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0 && self.distinct.is_empty()
    }

    pub fn push(&mut self, row: &[Value]) {
        self.values.extend(row.iter().copied());
        self.count += 1;
    }

    fn weed(&mut self) {
        for row in 0..std::mem::take(&mut self.count) {
            self.distinct.insert(&self.values[row * self.arity..][..self.arity]);
        }
        self.values.clear();
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        self.distinct.rows().chain((0..self.count).map(|row| &self.values[row * self.arity..][..self.arity]))
    }

    /// Moves the last rows that were pushed, and returns how many.
    pub fn pop_into(&mut self, most: usize, batch: &mut Vec<Value>) -> usize {
        let count = self.count.min(most);
        self.count -= count;
        batch.clear();
        batch.extend(self.values.drain(self.count * self.arity..));
        count
    }

    pub fn clear(&mut self) {
        self.values.clear();
        self.count = 0;
        if !self.distinct.is_empty() {
            self.distinct = Table::new(self.arity);
        }
    }

    pub fn take_table(&mut self) -> Table {
        self.weed();
        std::mem::replace(&mut self.distinct, Table::new(self.arity))
    }
}

/// A way into a clause: each row is matched with some of its terms, and the body is joined from there.
pub(super) struct Trigger<'a> {
    pub clause: &'a Clause,
    /// They are matched with the first values of the row.
    terms: &'a [Term],
    /// The positive literal that the row makes true.
    satisfied: Option<&'a Condition>,
    /// The row gives the head, so one instance is enough.
    gives_head: bool,
    /// The row is one that the body reads.
    is_in_body: bool,
    /// The relations that gain rows between one firing and the next. If there are any, no relation changes otherwise.
    growing: Vec<usize>,
    plan: RefCell<Option<FiringPlan<'a>>>,
    steps_taken: Cell<u64>,
    has_undone: Cell<bool>,
}

struct FiringPlan<'a> {
    /// The body, or with a fan its start.
    join: Join<'a>,
    fan: Option<Fan<'a>>,
    /// Of the relations, when it was made.
    sizes: Vec<usize>,
    expects_repeats: bool,
}

/// Whether more rows in a relation let a clause derive more, or less.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Polarity {
    Positive,
    Negative,
    /// Through an aggregate, either way.
    Both,
}

impl<'a> Trigger<'a> {
    /// For a single empty row.
    pub fn whole(clause: &'a Clause) -> Self {
        Trigger {
            clause,
            terms: &[],
            satisfied: None,
            gives_head: false,
            is_in_body: false,
            growing: Vec::new(),
            plan: RefCell::default(),
            steps_taken: Cell::new(0),
            has_undone: Cell::new(false),
        }
    }

    pub fn by_head(clause: &'a Clause) -> Self {
        Trigger { terms: clause.head_terms(), gives_head: true, ..Trigger::whole(clause) }
    }

    /// One for each use of a relation, with that relation.
    pub fn all(clause: &'a Clause) -> impl Iterator<Item = (usize, Polarity, Trigger<'a>)> {
        let uses = clause
            .rule
            .body
            .iter()
            .flat_map(|outer| outer.leaves().filter_map(Condition::literal).map(move |it| (outer, it)));
        let in_body = uses.zip(&clause.reads).map(|((outer, literal), place)| {
            let polarity = match (&outer.test, outer.is_negated()) {
                (Test::Literal(_), false) => Polarity::Positive,
                (Test::Literal(_), true) => Polarity::Negative,
                (Test::Aggregate(_) | Test::Conditional(_) | Test::Builtin(_) | Test::Lookup(_), _) => {
                    Polarity::Both
                }
            };
            let satisfied = (polarity == Polarity::Positive).then_some(outer);
            (
                *place,
                polarity,
                Trigger { terms: &literal.arguments, satisfied, is_in_body: true, ..Trigger::whole(clause) },
            )
        });
        let by_key = || Trigger {
            terms: clause.head_terms().split_last().map_or(&[], |it| it.1),
            ..Trigger::whole(clause)
        };
        in_body
            .chain(clause.guard.map(|guard| (guard, Polarity::Negative, Trigger::by_head(clause))))
            .chain(clause.rival.map(|rival| (rival, Polarity::Negative, by_key())))
    }

    /// For one way to a fixed point, on which only the relations that `grow` change.
    pub fn in_recursion(self, grow: impl Fn(usize) -> bool) -> Self {
        Trigger { growing: self.clause.reads.iter().copied().filter(|it| grow(*it)).collect(), ..self }
    }

    fn plan(&self, world: &World, expects_repeats: bool) -> FiringPlan<'a> {
        let Clause { rule, reads, .. } = self.clause;
        let locate = |literal: &Literal| {
            rule.body_literals().position(|it| std::ptr::eq(it, literal)).map(|at| reads[at])
        };
        let mut bound = vec![false; rule.variables.len()];
        self.terms
            .iter()
            .for_each(|term| term.for_each_variable(&mut |it| bound[it] = !rule.variables[it].local));
        let size = |literal: &Literal| locate(literal).map_or(0, |place| world.relations[place].len());
        let is_open = |condition: &&Condition| self.satisfied.is_none_or(|it| !std::ptr::eq(it, *condition));
        let grows = |literal: &Literal| locate(literal).is_some_and(|it| self.growing.contains(&it));
        // A set is looked up by what is known, so its order never starts with a scan.
        let split = || {
            let mut order =
                narrowing_order(&rule.body, &bound, &size).into_iter().filter(is_open).collect_vec();
            let (length, fan) = Fan::new(&order, self.clause.head_terms(), &bound, &locate, &grows)?;
            order.truncate(length);
            Some((order, Some(fan)))
        };
        let (order, fan) = expects_repeats.then(split).flatten().unwrap_or_else(|| {
            let order = cheapest_order(&rule.body, &bound, world.integers, !bound.contains(&true), &size);
            (order.into_iter().filter(is_open).collect(), None)
        });
        let sizes = reads.iter().map(|it| world.relations[*it].len()).collect();
        FiringPlan { join: Join::new(&order, bound, &locate), fan, sizes, expects_repeats }
    }

    /// Whether it has been fired in a way that finds each new head, but perhaps not each new fault.
    pub fn may_have_missed_faults(&self) -> bool {
        self.is_in_body && self.has_undone.get()
    }

    /// Adds the head of each true instance that one of the rows takes part in.
    pub fn fire<'r>(
        &self,
        world: &World,
        mut rows: impl Iterator<Item = &'r [Value]>,
        found: &mut Yield,
    ) -> Result<(), SolveError> {
        let (rule, head) = (&self.clause.rule, self.clause.head_terms());
        let [guard, rival] = [self.clause.guard, self.clause.rival]
            .map(|place| Some(&world.relations[place?]).filter(|it| !it.is_empty()));
        let key: Columns = (0..head.len().saturating_sub(1)).collect();
        let has_rival = |rivals: &Relation, row: &[Value]| {
            rivals
                .matching(key, &row[..key.len()])
                .any(|other| other != row && other[..row.len() - 1] == row[..row.len() - 1])
        };
        let (sizes, mut planned) =
            (self.clause.reads.iter().map(|it| world.relations[*it].len()), self.plan.borrow_mut());
        let expects_repeats = !self.growing.is_empty()
            && (planned.as_ref().is_some_and(|it| it.expects_repeats)
                || self.steps_taken.get()
                    > STEPS_PER_ROW * (world.relations[self.clause.head].len() + SPARE_ROWS) as u64);
        planned.take_if(|plan| {
            plan.expects_repeats != expects_repeats
                || sizes.zip(&plan.sizes).any(|(now, then)| now > OUTGROWN * (*then + FEW))
        });
        let FiringPlan { join, fan, .. } = planned.get_or_insert_with(|| self.plan(world, expects_repeats));
        self.has_undone.set(self.has_undone.get() || join.undoes);
        let mut run = join.start(world);
        let (mut bindings, locals) =
            (vec![None; rule.variables.len()], rule.variables.iter().positions(|it| it.local).collect_vec());
        let one_will_do = self.gives_head || (head.is_empty() && !world.seeks_faults(&rule.body));
        let (mut derived, mut spread, first_step) = (0, Vec::new(), world.meter.steps());
        let mut conclude = |instance: &Bindings| {
            let start = found.values.len();
            for term in head {
                found.values.extend(term.value(instance));
            }
            let row = &found.values[start..];
            if guard.is_some_and(|it| it.contains(row)) || rival.is_some_and(|it| has_rival(it, row)) {
                found.values.truncate(start);
            } else {
                (found.count, derived) = (found.count + 1, derived + 1);
            }
            if found.count >= GATHERED {
                found.weed();
                world.meter.foresee(found.distinct.len(), found.arity)?;
            }
            Ok(())
        };
        let outcome = rows.try_for_each(|row| {
            bindings.fill(None);
            if !Term::bind_all(self.terms, &row[..self.terms.len()], &mut bindings) {
                return Ok(());
            }
            locals.iter().for_each(|variable| bindings[*variable] = None);
            let next = if one_will_do { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
            let Some(fan) = fan else {
                return run.visit(&mut bindings, |instance| conclude(instance).map(|()| next)).map(drop);
            };
            run.visit(&mut bindings, |start| {
                start.clone_into(&mut spread);
                fan.spread(world, &mut spread, &mut conclude).map(|()| ControlFlow::Continue(()))
            })?;
            world.meter.afford(fan.weight(), 4)
        });
        world.meter.credit(derived);
        self.steps_taken.set(self.steps_taken.get() + world.meter.steps() - first_step);
        outcome.map_err(|error| error.in_rule(self.clause.index, rule))
    }
}

/// Takes next what should give the fewest rows, supposing that the columns of a relation share its variety.
/// With `seeks_faults`, it undoes arithmetic only as a last resort.
pub(super) fn cheapest_order<'a>(
    body: &'a [Condition],
    bound: &[bool],
    integers: Integers,
    seeks_faults: bool,
    size: &dyn Fn(&Literal) -> usize,
) -> Vec<&'a Condition> {
    let rows = |condition: &Condition, mode: Mode, bound: &[bool]| match &condition.test {
        Test::Literal(literal) => {
            let open = literal.arguments.iter().filter(|term| !is_bound(term, bound)).count();
            // A recursive relation is small at first, but no reason to forgo an index.
            let size = size(literal) as f64;
            let is_scan = open == literal.arguments.len();
            (if is_scan { size + 16.0 } else { size.powf(open as f64 / literal.arguments.len() as f64) })
                as u64
                + 2
        }
        Test::Builtin(Builtin { kind: BuiltinKind::Between | BuiltinKind::Range, arguments }) => arguments[0]
            .as_int()
            .zip(arguments[1].as_int())
            .map_or(u64::MAX, |(low, high)| u64::from(low.abs_diff(high)) + 18),
        Test::Builtin(_) if mode == Mode::Enumerate => u64::from(integers.largest().unsigned_abs()) + 18,
        Test::Builtin(_) | Test::Lookup(_) => 0,
        Test::Aggregate(_) | Test::Conditional(_) => 1,
    };
    let order = match integers.is_exact && seeks_faults {
        true => order_forwards(&body.iter().collect_vec(), &mut bound.to_vec(), rows),
        false => order_by(body, &mut bound.to_vec(), rows),
    };
    order.into_iter().map(|(condition, _)| condition).collect()
}

type PlacesByKey = FxHashMap<Vec<Value>, Vec<usize>>;

/// The triggers for one relation. Many ground rules may read it, so they are looked up by their values.
#[derive(Default)]
pub(super) struct Triggers<'a> {
    all: Vec<Trigger<'a>>,
    by_values: OnceCell<FxHashMap<Columns, PlacesByKey>>,
}

impl<'a> Triggers<'a> {
    pub fn add(&mut self, trigger: Trigger<'a>) {
        self.all.push(trigger);
    }

    /// Calls `fire` with each trigger, and the rows that may concern it.
    pub fn dispatch<'r>(
        &self,
        rows: impl Iterator<Item = &'r [Value]> + Clone,
        mut fire: impl FnMut(&Trigger<'a>, &mut dyn Iterator<Item = &'r [Value]>) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        if self.all.len() <= FEW {
            return self.all.iter().try_for_each(|trigger| fire(trigger, &mut rows.clone()));
        }
        let by_values = self.by_values.get_or_init(|| {
            let mut by_values: FxHashMap<Columns, PlacesByKey> = FxHashMap::default();
            for (at, trigger) in self.all.iter().enumerate() {
                let columns: Columns = trigger.terms.iter().positions(Term::is_ground).collect();
                let key = columns.of(trigger.terms).filter_map(Term::as_value).collect();
                by_values.entry(columns).or_default().entry(key).or_default().push(at);
            }
            by_values
        });
        for (columns, triggers) in by_values {
            if columns.is_empty() {
                triggers.values().flatten().try_for_each(|at| fire(&self.all[*at], &mut rows.clone()))?;
                continue;
            }
            for row in rows.clone() {
                let mut concerned =
                    triggers.get(&columns.of(row).copied().collect_vec()).into_iter().flatten();
                concerned.try_for_each(|at| fire(&self.all[*at], &mut std::iter::once(row)))?;
            }
        }
        Ok(())
    }
}
