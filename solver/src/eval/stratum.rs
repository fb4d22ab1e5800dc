//! Brings the relations of one stratum from an earlier result to the present program.
//!
//! It deletes whatever a change may have supported, derives again what still holds, and then adds what is
//! new, feeding each new row back once (Gupta, Mumick and Subrahmanian's "delete and rederive").

use std::cell::RefCell;

use dlpi_model::{Integers, Relation, Table, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clause, Places};
use super::firing::{Polarity, Trigger, Triggers, Yield};
use crate::join::world::World;
use crate::limits::error::SolveError;
use crate::limits::meter::Meter;

/// Rows that are fed back at once. Few enough that what they derive stays in the cache.
const BATCH: usize = 512;
/// Deleting more than this part of a recursive stratum costs more than computing it anew.
const WORTH_DELETING: usize = 8;

/// What a relation lost, and what it gained.
pub(super) type Delta = [Table; 2];

/// What all strata of one evaluation share.
pub(super) struct Setting<'a> {
    pub places: &'a Places,
    pub integers: Integers,
    pub meter: &'a Meter<'a>,
    pub old: &'a [Relation],
    /// For each relation, its stratum.
    pub strata: &'a [usize],
}

pub(super) struct Update<'a> {
    pub setting: &'a Setting<'a>,
    pub places: &'a [usize],
    pub kept: Vec<&'a Clause>,
    pub added: Vec<&'a Clause>,
    pub dropped: &'a [&'a Clause],
    /// Of the lower strata; nothing for a relation that is as it was.
    pub deltas: &'a [Option<Delta>],
    /// The indexes of the rules that must be run whole in the end, for their faults.
    pub unchecked: RefCell<FxHashSet<usize>>,
}

/// Rows for each relation of the stratum.
struct Yields<'a> {
    places: &'a Places,
    by_place: FxHashMap<usize, Yield>,
    /// Those that may have rows.
    filled: Vec<usize>,
}

impl<'a> Yields<'a> {
    fn new(places: &'a Places) -> Self {
        Yields { places, by_place: FxHashMap::default(), filled: Vec::new() }
    }

    fn of(&mut self, place: usize) -> &mut Yield {
        let rows =
            self.by_place.entry(place).or_insert_with(|| Yield::new(self.places.signatures[place].arity));
        self.filled.extend(rows.is_empty().then_some(place));
        rows
    }
}

impl<'a> Update<'a> {
    fn is_inner(&self, place: usize) -> bool {
        self.setting.strata[place] == self.setting.strata[self.places[0]]
    }

    fn arity(&self, place: usize) -> usize {
        self.setting.places.signatures[place].arity
    }

    fn world<'w>(&'w self, relations: &'w [Relation]) -> World<'w> {
        World::new(relations, self.setting.integers, self.setting.meter)
    }

    fn fire<'r>(
        &self,
        trigger: &Trigger,
        relations: &[Relation],
        rows: impl Iterator<Item = &'r [Value]>,
        found: &mut Yields,
    ) -> Result<(), SolveError> {
        self.setting.meter.note(trigger.clause.head, trigger.clause.index);
        trigger.fire(&self.world(relations), rows, found.of(trigger.clause.head))?;
        if self.setting.integers.is_exact && trigger.may_have_missed_faults() {
            self.unchecked.borrow_mut().extend(trigger.clause.index);
        }
        Ok(())
    }

    fn fire_whole(
        &self,
        clause: &Clause,
        relations: &[Relation],
        found: &mut Yields,
    ) -> Result<(), SolveError> {
        self.fire(&Trigger::whole(clause), relations, std::iter::once(&[][..]), found)
    }

    /// Fires the kept clauses for the changes below that may make an instance true, or else false.
    fn fire_for_changes(
        &self,
        makes_true: bool,
        relations: &[Relation],
        found: &mut Yields,
    ) -> Result<(), SolveError> {
        let mut triggers: FxHashMap<(usize, usize), Triggers> = FxHashMap::default();
        for clause in self.kept.iter().filter(|it| it.needs().any(|(place, _)| self.deltas[place].is_some()))
        {
            for (side, is_gain) in [(0, false), (1, true)] {
                for (place, polarity, trigger) in Trigger::all(clause)
                    .filter(|it| self.deltas[it.0].as_ref().is_some_and(|it| !it[side].is_empty()))
                {
                    if polarity == Polarity::Both
                        || (polarity == Polarity::Positive) == (is_gain == makes_true)
                    {
                        triggers.entry((place, side)).or_default().add(trigger);
                    }
                }
            }
        }
        triggers.iter().try_for_each(|((place, side), triggers)| {
            let rows = self.deltas[*place].iter().flat_map(|delta| delta[*side].rows());
            triggers.dispatch(rows, |trigger, rows| self.fire(trigger, relations, rows, found))
        })
    }

    /// For each relation of the stratum, the ways in which its rows lead to more.
    fn feedback(&self, clauses: impl Iterator<Item = &'a Clause>) -> FxHashMap<usize, Triggers<'a>> {
        let mut feedback: FxHashMap<usize, Triggers> = FxHashMap::default();
        for clause in clauses.filter(|it| it.reads.iter().any(|place| self.is_inner(*place))) {
            let inner = Trigger::all(clause).filter(|(place, ..)| self.is_inner(*place));
            for (place, _, trigger) in inner {
                feedback.entry(place).or_default().add(trigger.in_recursion(|it| self.is_inner(it)));
            }
        }
        feedback
    }

    /// Adds what was `found` to `target`, and then all that follows from each new row. Clauses read
    /// `fixed`, or else `target` itself. Returns false if it gave up after `most` rows.
    fn saturate(
        &self,
        found: &mut Yields,
        feedback: &FxHashMap<usize, Triggers>,
        fixed: Option<&[Relation]>,
        target: &mut [Relation],
        most: usize,
    ) -> Result<bool, SolveError> {
        let (mut queued, mut batch, mut total) = (Yields::new(self.setting.places), Vec::new(), 0);
        loop {
            while let Some(place) = found.filled.pop() {
                let Some(rows) = found.by_place.get_mut(&place).filter(|rows| !rows.is_empty()) else {
                    continue;
                };
                let (arity, before) = (self.arity(place), target[place].len());
                match feedback.contains_key(&place).then(|| queued.of(place)) {
                    None if before == 0 => target[place] = rows.take_table().into(),
                    None => target[place].extend(arity, rows.rows(), |_| {}),
                    Some(queue) => target[place].extend(arity, rows.rows(), |row| queue.push(row)),
                }
                rows.clear();
                total += target[place].len() - before;
                self.setting.meter.spend(target[place].len() - before, arity)?;
            }
            let Some(place) = queued.filled.pop().filter(|_| total <= most) else { return Ok(total <= most) };
            let Some(queue) = queued.by_place.get_mut(&place) else { continue };
            let (count, arity) = (queue.pop_into(BATCH, &mut batch), self.arity(place));
            queued.filled.extend((!queue.is_empty()).then_some(place));
            let rows = (0..count).map(|row| &batch[row * arity..][..arity]);
            feedback[&place]
                .dispatch(rows, |trigger, rows| self.fire(trigger, fixed.unwrap_or(target), rows, found))?;
        }
    }

    /// Computes the stratum from the lower ones alone.
    fn compute(&self, new: &mut [Relation]) -> Result<(), SolveError> {
        self.places.iter().for_each(|place| new[*place] = Relation::default());
        let clauses = || self.kept.iter().chain(&self.added).copied();
        let (feedback, mut found) = (self.feedback(clauses()), Yields::new(self.setting.places));
        // The largest table that a relation takes over is shared, not copied.
        let source = |clause: &Clause| {
            clause.copies().map(|it| &new[it]).or(clause.rule.whole_table().map(|it| &it.rows)).cloned()
        };
        let copies = clauses()
            .filter_map(|it| Some((it, source(it)?)))
            .filter(|(it, _)| feedback.is_empty() && it.rival.is_none_or(|rival| new[rival].is_empty()));
        let shared = copies.max_by_key(|(_, rows)| rows.len());
        if let Some((clause, rows)) = &shared {
            let arity = self.arity(clause.head);
            let vetoed =
                clause.guard.map_or(Table::new(arity), |it| Table::of_distinct(arity, rows.common(&new[it])));
            new[clause.head] = rows.changed(vetoed, Table::new(arity));
        }
        for clause in clauses().filter(|it| !it.reads.iter().any(|place| self.is_inner(*place))) {
            if shared.as_ref().is_none_or(|(done, _)| !std::ptr::eq(*done, clause)) {
                self.fire_whole(clause, new, &mut found)?;
            }
        }
        self.saturate(&mut found, &feedback, None, new, usize::MAX).map(drop)
    }

    /// Whether most of some relation that the kept clauses read has changed.
    fn reads_mostly_changes(&self, new: &[Relation]) -> bool {
        self.kept.iter().flat_map(|clause| clause.needs()).any(|(place, _)| {
            self.deltas[place].as_ref().is_some_and(|[lost, gained]| {
                let changes = lost.len() + gained.len();
                changes > BATCH && changes > new[place].len() / 2
            })
        })
    }

    /// Only computing it anew shares the rows.
    fn takes_over_a_table(&self) -> bool {
        self.added.iter().any(|clause| clause.copies().is_some() || clause.rule.whole_table().is_some())
    }

    /// `doomed` is empty, and is left so.
    pub fn apply(&self, new: &mut [Relation], doomed: &mut [Relation]) -> Result<(), SolveError> {
        self.bring_up_to_date(new, doomed)?;
        let mut unchecked = self.unchecked.take();
        let clauses = self.kept.iter().chain(&self.added);
        clauses
            .filter(|it| it.index.is_some_and(|index| unchecked.remove(&index)))
            .try_for_each(|clause| self.fire_whole(clause, new, &mut Yields::new(self.setting.places)))
    }

    fn bring_up_to_date(&self, new: &mut [Relation], doomed: &mut [Relation]) -> Result<(), SolveError> {
        let old = self.setting.old;
        let size: usize = self.places.iter().map(|place| old[*place].len()).sum();
        // An empty stratum has nothing to keep, but may have been empty after a long look, as constraints are.
        let is_new = size == 0 && (self.reads_mostly_changes(new) || self.takes_over_a_table());
        if is_new || self.kept.is_empty() {
            return self.compute(new);
        }
        let mut found = Yields::new(self.setting.places);
        self.dropped.iter().try_for_each(|clause| self.fire_whole(clause, old, &mut found))?;
        self.fire_for_changes(false, old, &mut found)?;
        let feedback = self.feedback(self.kept.iter().copied().filter(|_| !found.filled.is_empty()));
        let most = if feedback.is_empty() { usize::MAX } else { 4 + size / WORTH_DELETING };
        let is_worth_it = self.saturate(&mut found, &feedback, Some(old), doomed, most)?;
        let doomed: FxHashMap<usize, Relation> = self
            .places
            .iter()
            .map(|it| (*it, std::mem::take(&mut doomed[*it])))
            .filter(|it| !it.1.is_empty())
            .collect();
        if !is_worth_it {
            return self.compute(new);
        }

        let mut by_head: FxHashMap<usize, Triggers> = FxHashMap::default();
        for clause in self.kept.iter().filter(|it| doomed.contains_key(&it.head)) {
            by_head.entry(clause.head).or_default().add(Trigger::by_head(clause));
        }
        let doomed: Vec<(usize, Table)> =
            doomed.iter().map(|(it, rows)| (*it, Table::of_distinct(self.arity(*it), rows.rows()))).collect();
        for (place, rows) in &doomed {
            new[*place] = old[*place].changed(rows.clone(), Table::new(rows.arity()));
        }
        for (triggers, rows) in doomed.iter().filter_map(|(place, rows)| Some((by_head.get(place)?, rows))) {
            triggers.dispatch(rows.rows(), |trigger, rows| self.fire(trigger, new, rows, &mut found))?;
        }
        self.added.iter().try_for_each(|clause| self.fire_whole(clause, new, &mut found))?;
        self.fire_for_changes(true, new, &mut found)?;
        let feedback = self.feedback(self.kept.iter().chain(&self.added).copied());
        self.saturate(&mut found, &feedback, None, new, usize::MAX).map(drop)
    }
}
