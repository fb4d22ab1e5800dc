//! A fork copies the locks of other threads, but not the threads. So it waits until none is at work in the engine.
//!
//! Plain counters do this, since a lock would itself be copied with those that wait for it.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use pyo3::prelude::*;

static AT_WORK: AtomicUsize = AtomicUsize::new(0);
static FORKS_WAITING: AtomicUsize = AtomicUsize::new(0);

#[allow(clippy::disallowed_methods, reason = "it concerns the process, and no host")]
fn wait_for_none(count: &AtomicUsize) {
    while count.load(SeqCst) > 0 {
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// No fork happens while it exists. Work without the GIL needs one.
pub struct Pass(());

impl Pass {
    /// It may wait for a fork, which needs the GIL.
    pub fn take_detached() -> Pass {
        loop {
            wait_for_none(&FORKS_WAITING);
            AT_WORK.fetch_add(1, SeqCst);
            let pass = Pass(());
            if FORKS_WAITING.load(SeqCst) == 0 {
                return pass;
            }
        }
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        AT_WORK.fetch_sub(1, SeqCst);
    }
}

#[pyfunction]
pub fn before_fork(py: Python) {
    FORKS_WAITING.fetch_add(1, SeqCst);
    py.detach(|| wait_for_none(&AT_WORK));
}

#[pyfunction]
pub fn after_fork(is_child: bool) {
    if is_child {
        AT_WORK.store(0, SeqCst);
        FORKS_WAITING.store(0, SeqCst);
    } else {
        FORKS_WAITING.fetch_sub(1, SeqCst);
    }
}
