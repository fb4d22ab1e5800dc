//! When to give up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dlpi_host::SharedHost;

use super::error::SolveError;

#[derive(Debug, Clone, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    /// Cancelling that cancels this too.
    outer: Option<Arc<Cancel>>,
}

impl Cancel {
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.outer.as_ref().is_some_and(|it| it.is_cancelled())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Budget {
    pub(crate) host: SharedHost,
    /// By the clock of the host.
    deadline: Option<Duration>,
    pub cancel: Cancel,
    /// For what is collected in this process; 0 for no limit.
    megabytes: usize,
}

impl Budget {
    /// No time limit unless `seconds` is positive.
    pub fn new(host: &SharedHost, seconds: f64, cancel: Cancel) -> Budget {
        let limit = Duration::try_from_secs_f64(seconds).ok().filter(|limit| !limit.is_zero());
        Budget {
            host: host.clone(),
            deadline: limit.and_then(|limit| host.now().checked_add(limit)),
            cancel,
            megabytes: 0,
        }
    }

    /// The same, but over after so many seconds at the latest.
    pub fn within(&self, seconds: f64) -> Budget {
        let own = Budget::new(&self.host, seconds, Cancel::default());
        Budget { deadline: own.deadline.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// The same, but cancelling it leaves this one as it is.
    pub fn part(&self) -> Budget {
        Budget {
            cancel: Cancel { flag: Arc::default(), outer: Some(Arc::new(self.cancel.clone())) },
            ..self.clone()
        }
    }

    pub(crate) fn holding(&self, megabytes: usize) -> Budget {
        Budget { megabytes, ..self.clone() }
    }

    pub(crate) fn afford(&self, bytes: usize) -> Result<(), SolveError> {
        if self.megabytes > 0 && bytes >> 20 >= self.megabytes {
            Err(SolveError::MemoryLimit(None))
        } else {
            Ok(())
        }
    }

    pub fn now(&self) -> Duration {
        self.host.now()
    }

    pub fn check(&self) -> Result<(), SolveError> {
        if self.cancel.is_cancelled() {
            Err(SolveError::Cancelled)
        } else if self.deadline.is_some_and(|deadline| self.host.now() >= deadline) {
            Err(SolveError::TimeLimit(None))
        } else {
            Ok(())
        }
    }
}
