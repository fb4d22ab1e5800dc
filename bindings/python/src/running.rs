//! Long work runs on a thread of its own, while the caller waits without the GIL and heeds signals.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use dlpi_host::SharedHost;
use dlpi_model::scope;
use dlpi_solver::Cancel;
use pyo3::prelude::*;

use crate::failure::Trouble;
use crate::forking::Pass;

const SIGNALS_EVERY: Duration = Duration::from_millis(20);
/// Parsers and clingo recurse on terms.
const STACK_BYTES: usize = 64 << 20;

pub fn spawn(host: &SharedHost, work: impl FnOnce() + Send + 'static) -> Result<(), Trouble> {
    let threads = host.threads().expect("the native host has threads");
    let started = threads.spawn(Some(STACK_BYTES), Box::new(work));
    started.map_err(|error| Trouble::new("failed", format!("a thread could not be started: {error}")))
}

/// Ends with the exception of a signal handler, or with that of `check`.
pub fn wait<T: Send>(
    py: Python,
    results: &mut Receiver<T>,
    check: impl Fn() -> Result<(), Trouble>,
) -> PyResult<T> {
    loop {
        let results = &mut *results;
        match py.detach(move || results.recv_timeout(SIGNALS_EVERY)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| Ok(check()?))?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Trouble::new("failed", "dlpi failed, which is a fault to report").into());
            }
        }
    }
}

/// If the caller is interrupted, `cancel` is set and the work is left to end by itself.
pub fn aside<T: Send + 'static>(
    py: Python,
    host: &SharedHost,
    cancel: &Cancel,
    work: impl FnOnce() -> Result<T, Trouble> + Send + 'static,
) -> PyResult<T> {
    let (pass, (sender, mut results)) = (py.detach(Pass::take_detached), channel());
    spawn(host, move || {
        let _pass = pass;
        let sender = sender;
        let _ = sender.send(scope(work));
    })?;
    Ok(wait(py, &mut results, || Ok(())).inspect_err(|_| cancel.cancel())??)
}
