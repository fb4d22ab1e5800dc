//! One save, or what has changed on disk at one time, with what it has changed in the objects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::BaseId;
use dlpi_solver::Cancel;
use rustc_hash::FxHashSet;

use crate::evaluation::comparison::{Compared, KnownDiffs};
use crate::evaluation::version::Version;

/// After this, what is known is told without waiting for the rest.
const PATIENCE: Duration = Duration::from_secs(1);

/// Dropping a round cancels its comparisons.
#[derive(Default)]
pub struct Round {
    /// What is written until then belongs to it, as with "Save All" or a checkout.
    pub closes_at: Duration,
    pub written: FxHashSet<PathBuf>,
    /// The knowledge bases that are not compared yet, each with its label and as it was, unless it is new.
    pub waiting: BTreeMap<BaseId, (String, Option<Arc<Version>>)>,
    /// Those that have had to make way for other work.
    pub slow: BTreeSet<BaseId>,
    pub compared: Vec<Compared>,
    pub known: Arc<KnownDiffs>,
    pub cancel: Cancel,
    /// How many were waiting when the user was last told.
    pub told: Option<usize>,
}

impl Round {
    pub fn is_news(&self, now: Duration) -> bool {
        match self.told {
            Some(waiting) => waiting > 0 && self.waiting.is_empty(),
            None => self.waiting.is_empty() || now >= self.closes_at + PATIENCE,
        }
    }

    /// Whether there is something worth telling, or has been.
    pub fn is_ripe(&self, now: Duration) -> bool {
        self.told.is_some() || self.is_news(now)
    }
}

impl Drop for Round {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
