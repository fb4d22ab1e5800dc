//! Holds work in this process to the limits that a worker has.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use dlpi_model::{BYTES_PER_VALUE, Value};

use super::budget::Budget;
use super::error::SolveError;
use super::profile::Profile;

/// The room of values is reused but never given back, so evaluation may fill the process up to this many, or else add these few.
const MOST_VALUES: usize = 3_000_000;
const FEW_VALUES: usize = 10_000;
/// Keeps the rows of a table countable in 32 bits.
const MOST_MEGABYTES: usize = 100_000;

pub(crate) struct Meter<'a> {
    budget: &'a Budget,
    steps: Cell<u64>,
    most_steps: Cell<u64>,
    rows: Cell<usize>,
    bytes: Cell<usize>,
    /// Rows that are not yet part of a relation.
    foreseen: Cell<usize>,
    most_bytes: usize,
    first_value: usize,
    few_values: usize,
    /// Whether an overflow, or too many values, ends the work.
    is_strict: bool,
    declined: Cell<bool>,
    noted: Cell<(usize, Option<usize>)>,
    /// With when the work on the noted rule began, unless it has ended.
    profile: Option<(&'a RefCell<Profile>, Cell<Option<Duration>>)>,
}

impl<'a> Meter<'a> {
    /// For reading a finished answer set: only time counts.
    pub fn lenient(budget: &'a Budget) -> Self {
        Meter { is_strict: false, ..Meter::strict(budget, 0) }
    }

    /// `megabytes` is 0 for no limit.
    pub fn strict(budget: &'a Budget, megabytes: usize) -> Self {
        let (steps, rows, bytes, foreseen, declined, noted) = Default::default();
        let most_bytes = if megabytes == 0 { MOST_MEGABYTES } else { megabytes.min(MOST_MEGABYTES) }
            .saturating_mul(1 << 20);
        Meter {
            budget,
            steps,
            most_steps: u64::MAX.into(),
            rows,
            bytes,
            foreseen,
            most_bytes,
            first_value: Value::made_on_this_thread(),
            few_values: FEW_VALUES,
            is_strict: true,
            declined,
            noted,
            profile: None,
        }
    }

    /// Each amount of money is a value, so with exact numbers large tables are no reason to decline.
    pub fn with_exact_numbers(self, are_exact: bool) -> Self {
        Meter { few_values: if are_exact { MOST_VALUES } else { FEW_VALUES }, ..self }
    }

    pub fn with_profile(self, profile: Option<&'a RefCell<Profile>>) -> Self {
        Meter { profile: profile.map(|it| (it, Cell::new(None))), ..self }
    }

    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    #[inline]
    pub fn step(&self) -> Result<(), SolveError> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(4096) { self.check() } else { Ok(()) }
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Soon after so many in all, the work ends as if it were cancelled.
    pub fn allow_steps(&self, most: u64) {
        self.most_steps.set(most);
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps.get() >= self.most_steps.get()
    }

    pub fn check(&self) -> Result<(), SolveError> {
        self.budget.check()?;
        if self.is_exhausted() {
            return Err(SolveError::Cancelled);
        }
        let values = Value::made_on_this_thread().wrapping_sub(self.first_value);
        if self.is_strict && self.bytes.get() + values * BYTES_PER_VALUE > self.most_bytes {
            return Err(SolveError::MemoryLimit(None));
        }
        if values > self.few_values && Value::count() > MOST_VALUES { self.decline() } else { Ok(()) }
    }

    /// Ends the work if it is strict, for another evaluator to do.
    pub fn decline(&self) -> Result<(), SolveError> {
        self.declined.set(true);
        if self.is_strict { Err(SolveError::Cancelled) } else { Ok(()) }
    }

    pub fn has_declined(&self) -> bool {
        self.declined.get()
    }

    /// Of a row in a growing list, in a hash table and in an index.
    fn size(rows: usize, arity: usize) -> usize {
        rows * (6 * arity + 24)
    }

    /// Counts rows that are kept.
    pub fn spend(&self, rows: usize, arity: usize) -> Result<(), SolveError> {
        self.rows.set(self.rows.get() + rows);
        self.bytes.set(self.bytes.get() + Meter::size(rows, arity));
        self.foresee(0, 0)
    }

    /// Checks that there is room for rows that are still being gathered.
    pub fn foresee(&self, rows: usize, arity: usize) -> Result<(), SolveError> {
        self.foreseen.set(rows);
        self.afford(rows, arity)
    }

    /// Checks that there is room for as much as so many rows take.
    pub fn afford(&self, rows: usize, arity: usize) -> Result<(), SolveError> {
        let is_over = self.is_strict && self.bytes.get() + Meter::size(rows, arity) > self.most_bytes;
        if is_over { Err(SolveError::MemoryLimit(None)) } else { Ok(()) }
    }

    pub fn rows(&self) -> usize {
        self.rows.get() + self.foreseen.get()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// Remembers the relation and the rule that are being worked on.
    pub fn note(&self, place: usize, rule: Option<usize>) {
        if let Some((_, since)) = &self.profile {
            since.set(Some(self.end_note().unwrap_or_else(|| self.budget.now())));
        }
        self.noted.set((place, rule));
    }

    /// Charges the noted rule with the time since then, and returns the present if it has looked at the clock.
    pub fn end_note(&self) -> Option<Duration> {
        let (profile, since) = self.profile.as_ref()?;
        let (since, now) = (since.take()?, self.budget.now());
        self.noted.get().1.inspect(|rule| profile.borrow_mut().charge(*rule, now - since, 0));
        Some(now)
    }

    /// Counts rows that the noted rule has derived.
    pub fn credit(&self, rows: u64) {
        if let (Some((profile, _)), (_, Some(rule))) = (&self.profile, self.noted.get()) {
            profile.borrow_mut().charge(rule, Duration::ZERO, rows);
        }
    }

    pub fn last_noted(&self) -> (usize, Option<usize>) {
        self.noted.get()
    }
}
