//! Where the time of an evaluation goes.

use std::cmp::Reverse;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What one rule has cost.
#[derive(Debug, Clone, Copy, Default)]
pub struct Expense {
    pub time: Duration,
    /// How often its body came true.
    pub rows: u64,
    /// The rule is left to search. Its rows are then the instances that can apply, and its time is their share of grounding.
    pub is_estimate: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Profile {
    /// By their indexes.
    pub(crate) rules: FxHashMap<usize, Expense>,
    /// Of all that needs no search.
    pub evaluating: Duration,
    /// With the translation.
    pub grounding: Duration,
    pub searching: Duration,
}

impl Profile {
    /// Each with its index, the worst first.
    pub fn rules(&self) -> Vec<(usize, Expense)> {
        let all = self.rules.iter().map(|(index, it)| (*index, *it));
        all.sorted_by_key(|(index, it)| (Reverse((it.time, it.rows)), *index)).collect()
    }

    pub fn total(&self) -> Duration {
        self.evaluating + self.grounding + self.searching
    }

    pub(crate) fn charge(&mut self, rule: usize, time: Duration, rows: u64) {
        let expense = self.rules.entry(rule).or_default();
        (expense.time, expense.rows) = (expense.time + time, expense.rows + rows);
    }
}
