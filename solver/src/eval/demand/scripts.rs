//! Rules as they are prepared for one kind of question. They own their terms, and threads share them.

use std::sync::atomic::AtomicBool;

use dlpi_model::{Aggregate, Builtin, Columns, Held, Integers, Relation, Term, Value};
use parking_lot::RwLock;
use rustc_hash::{FxHashMap, FxHashSet};

use super::basis::Duty;

/// Where rows come from.
pub(super) enum Supply {
    Nothing,
    Stored(Relation),
    /// The facts of the request for the predicate with this number.
    Given(usize),
    /// The procedure with this number, which runs to its end first.
    Derived(usize),
    /// One that needs its caller in turn, so that its rows come by and by.
    Recursive(usize),
}

/// The rows that match some terms, of which those in the known columns have values.
pub(super) struct Fetch {
    pub supply: Supply,
    pub known: Columns,
    pub terms: Box<[Term]>,
}

pub(super) enum Deed {
    Match(Fetch),
    /// Whether a row that matches has another last value than this term.
    Rival(Fetch, Term),
    Solve(Builtin),
    /// With the side that gets its value from the other, if any.
    Calculate(Builtin, Option<usize>),
    /// With the body of each element.
    Total(Box<Aggregate>, Vec<Vec<Instruction>>),
    Implies {
        condition: Vec<Instruction>,
        alternatives: Vec<Vec<Instruction>>,
        can_fail: bool,
    },
}

pub(super) struct Instruction {
    pub deed: Deed,
    pub is_negated: bool,
    pub is_exact: bool,
    /// The variables that get their values here.
    pub binds: Box<[usize]>,
}

/// One rule, for a head of which some columns are known.
pub(super) struct Script {
    pub head: Box<[Term]>,
    pub variables: usize,
    pub body: Vec<Instruction>,
    /// It derives nothing if it has one.
    pub duty: Option<Duty>,
    pub clearances: Clearances,
}

/// The facts for which a duty has been met. One that reads a whole table beside `today` is then looked at once a day.
#[derive(Default)]
pub(super) struct Clearances {
    /// The given predicates that matter, as in a node.
    pub reach: u64,
    pub are_worth_keeping: AtomicBool,
    pub known: RwLock<FxHashSet<Vec<Held>>>,
}

/// Picks scripts by a value that they need, so that rules which cannot apply cost nothing.
pub(super) struct Selector {
    /// It reads the head's columns as variables, and gives the value to the one after them. Without it, the head has the value.
    pub fetch: Option<Fetch>,
    pub variable: usize,
    pub scripts: FxHashMap<Value, Vec<u32>>,
}

/// The rules for one relation.
#[derive(Default)]
pub(super) struct Procedure {
    pub arity: usize,
    pub known: Columns,
    /// The first row is all that it can have.
    pub is_test: bool,
    pub scripts: Vec<u32>,
    pub selectors: Vec<Selector>,
}

#[derive(Default)]
pub(super) struct Repertoire {
    pub integers: Integers,
    pub procedures: Vec<Procedure>,
    pub scripts: Vec<Script>,
    /// Procedures without columns, and whether each must have its row.
    pub duties: Vec<(usize, bool)>,
    /// For each question, where its answers come from.
    pub entries: Vec<(Supply, Columns)>,
}
