//! The calls of one decision and their rows. Its room is used again, so a decision allocates next to nothing.

use std::hash::BuildHasher;

use dlpi_model::{Literal, Relation, Table, Term, Value};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) const NONE: u32 = u32::MAX;
/// More facts of one predicate get an index.
const FEW_FACTS: usize = 8;
/// After a larger decision the room is given back.
const ROOM_KEPT: usize = 1 << 12;

/// The facts of a request for one predicate.
#[derive(Default)]
pub(super) struct GivenRows {
    pub count: usize,
    pub values: Vec<Value>,
    pub indexed: Option<Relation>,
}

impl GivenRows {
    pub fn add(&mut self, fact: &Literal) {
        self.count += 1;
        self.values.extend(fact.arguments.iter().filter_map(Term::as_value));
    }

    pub fn row(&self, number: usize) -> &[Value] {
        let arity = self.values.len() / self.count;
        &self.values[number * arity..][..arity]
    }

    pub fn finish(&mut self) {
        if self.count > FEW_FACTS {
            let mut table = Table::new(self.row(0).len());
            (0..self.count).for_each(|number| _ = table.insert(self.row(number)));
            self.indexed = Some(table.into());
        }
    }

    pub fn clear(&mut self) {
        (self.count, self.indexed) = (0, None);
        self.values.clear();
        self.values.shrink_to(ROOM_KEPT);
    }
}

/// A procedure with values for its known columns.
pub(super) struct Subgoal {
    pub procedure: u32,
    /// Where those start among the cells.
    pub key: u32,
    hash: u64,
    pub first_row: u32,
    last_row: u32,
    last_consumer: u32,
}

pub(super) struct TabledRow {
    goal: u32,
    pub start: u32,
    pub next: u32,
    hash: u64,
}

/// A script that waits in the middle of its body for the rows of a recursive call.
#[derive(Clone, Copy)]
pub(super) struct Consumer {
    pub script: u32,
    pub instruction: u32,
    pub owner: u32,
    pub source: u32,
    /// Where the values of its variables start among those that are saved.
    pub saved: u32,
    pub last_row: u32,
    pub is_due: bool,
    pub earlier: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Resumption {
    Start(u32),
    Feed(u32),
}

#[derive(Default)]
pub(super) struct Tabling {
    /// The variables of the scripts that are running.
    pub slots: Vec<Option<Value>>,
    pub saved: Vec<Option<Value>>,
    /// Of the call that is about to be made.
    pub key: Vec<Value>,
    pub cells: Vec<Value>,
    pub goals: Vec<Subgoal>,
    pub rows: Vec<TabledRow>,
    pub consumers: Vec<Consumer>,
    pub due: Vec<Resumption>,
    /// The scripts that selectors have picked.
    pub picked: Vec<u32>,
    /// By the address of an aggregate, and the values of its shared variables.
    pub totals: FxHashMap<(usize, Vec<Option<Value>>), Option<Value>>,
    goals_by_key: HashTable<u32>,
    rows_by_values: HashTable<u32>,
}

impl Tabling {
    pub fn clear(&mut self) {
        if self.cells.len() + self.goals.len() + self.saved.len() + self.totals.len() > ROOM_KEPT {
            return *self = Tabling::default();
        }
        self.slots.clear();
        self.saved.clear();
        self.cells.clear();
        self.goals.clear();
        self.rows.clear();
        self.consumers.clear();
        self.due.clear();
        self.picked.clear();
        self.totals.clear();
        self.goals_by_key.clear();
        self.rows_by_values.clear();
    }

    /// The goal for the present key, and whether it is new.
    pub fn goal(&mut self, procedure: u32) -> (u32, bool) {
        let Tabling { key, cells, goals, goals_by_key, .. } = self;
        let hash = FxBuildHasher.hash_one((procedure, &key[..]));
        let is_it = |it: &Subgoal| it.procedure == procedure && cells[it.key as usize..].starts_with(key);
        if let Some(known) = goals_by_key.find(hash, |it| is_it(&goals[*it as usize])) {
            return (*known, false);
        }
        let (number, start) = (goals.len() as u32, cells.len() as u32);
        cells.extend_from_slice(key);
        goals.push(Subgoal {
            procedure,
            key: start,
            hash,
            first_row: NONE,
            last_row: NONE,
            last_consumer: NONE,
        });
        goals_by_key.insert_unique(hash, number, |it| goals[*it as usize].hash);
        (number, true)
    }

    /// Gives a goal the row of the cells from `start` on, and returns whether that is new.
    pub fn add_row(&mut self, goal: u32, start: usize) -> bool {
        let Tabling { cells, rows, rows_by_values, .. } = self;
        let (number, values) = (rows.len() as u32, &cells[start..]);
        let hash = FxBuildHasher.hash_one((goal, values));
        let is_it = |it: &TabledRow| it.goal == goal && cells[it.start as usize..].starts_with(values);
        if rows_by_values.find(hash, |it| is_it(&rows[*it as usize])).is_some() {
            cells.truncate(start);
            return false;
        }
        rows.push(TabledRow { goal, start: start as u32, next: NONE, hash });
        rows_by_values.insert_unique(hash, number, |it| rows[*it as usize].hash);
        let goal = &mut self.goals[goal as usize];
        match std::mem::replace(&mut goal.last_row, number) {
            NONE => goal.first_row = number,
            last => rows[last as usize].next = number,
        }
        let mut next = goal.last_consumer;
        while let Some(consumer) = self.consumers.get_mut(next as usize) {
            self.due
                .extend((!std::mem::replace(&mut consumer.is_due, true)).then_some(Resumption::Feed(next)));
            next = consumer.earlier;
        }
        true
    }

    pub fn subscribe(&mut self, consumer: Consumer) {
        let (number, source) = (self.consumers.len() as u32, &mut self.goals[consumer.source as usize]);
        let (earlier, is_due) =
            (std::mem::replace(&mut source.last_consumer, number), source.first_row != NONE);
        self.consumers.push(Consumer { earlier, is_due, ..consumer });
        self.due.extend(is_due.then_some(Resumption::Feed(number)));
    }

    /// The first row of its source that a consumer has not had.
    pub fn next_for(&mut self, consumer: u32) -> Option<u32> {
        let consumer = &mut self.consumers[consumer as usize];
        let first = self.goals[consumer.source as usize].first_row;
        let next = self.rows.get(consumer.last_row as usize).map_or(first, |it| it.next);
        consumer.is_due = next != NONE;
        consumer.is_due.then(|| {
            consumer.last_row = next;
            next
        })
    }
}
