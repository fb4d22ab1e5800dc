//! Runs a job on a thread of this process. That needs no executable, but clingo's memory is then neither limited nor
//! all given back, and a grounder that yields no rule goes on after its caller has left.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};

use super::wire::{Reply, WorkerJob};
use super::worker::serve;
use crate::error::SolveError;

/// clingo recurses on terms.
const STACK_BYTES: usize = 64 << 20;

/// Dropping it stops the search.
pub(super) struct SearchThread {
    stop: Arc<AtomicBool>,
    pub replies: Receiver<Vec<u8>>,
}

impl SearchThread {
    pub fn start(job: WorkerJob) -> Result<SearchThread, SolveError> {
        let ((sender, replies), stop) = (sync_channel(64), Arc::<AtomicBool>::default());
        let flag = stop.clone();
        let work = move || {
            dlpi_clingo::stop_this_thread_at(flag);
            serve(&job, &mut |reply: Reply| {
                drop(postcard::to_stdvec(&reply).map(|frame| sender.send(frame)))
            });
        };
        let started =
            std::thread::Builder::new().name("dlpi search".to_owned()).stack_size(STACK_BYTES).spawn(work);
        started
            .map(|_| SearchThread { stop, replies })
            .map_err(|error| SolveError::Worker(format!("it could not be started: {error}")))
    }
}

impl Drop for SearchThread {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}
