//! When to give up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::SolveError;

#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    pub cancel: Cancel,
}

impl Budget {
    /// No time limit unless `seconds` is positive.
    pub fn new(seconds: f64, cancel: Cancel) -> Budget {
        let limit = Duration::try_from_secs_f64(seconds).ok().filter(|limit| !limit.is_zero());
        Budget { deadline: limit.and_then(|limit| Instant::now().checked_add(limit)), cancel }
    }

    /// The same, but over after so many seconds at the latest.
    pub fn within(&self, seconds: f64) -> Budget {
        let own = Budget::new(seconds, self.cancel.clone());
        Budget { deadline: own.deadline.into_iter().chain(self.deadline).min(), ..own }
    }

    pub fn check(&self) -> Result<(), SolveError> {
        if self.cancel.is_cancelled() {
            Err(SolveError::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(SolveError::TimeLimit(None))
        } else {
            Ok(())
        }
    }
}
