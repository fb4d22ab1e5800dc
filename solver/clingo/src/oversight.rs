//! How work is ended where there is no worker process to kill.

use std::sync::Arc;

#[derive(Clone)]
pub struct Oversight {
    /// Without, all runs on the caller's thread.
    pub has_threads: bool,
    /// Once it says so, grounding fails at its next ground rule, and a search within milliseconds or at its next decision.
    pub must_stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Oversight {
    pub(crate) fn is_stopped(&self) -> bool {
        self.must_stop.as_ref().is_some_and(|it| it())
    }
}
