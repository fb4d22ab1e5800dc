//! Answer sets one at a time. Their thread works only while the caller waits for the next.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use dlpi_host::SharedHost;
use dlpi_model::{AnswerSet, Cost, Literal, scope};
use dlpi_solver::{Budget, Cancel, Circumstances, Filter, Options, ShowDirectives};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::failure::Trouble;
use crate::forking::Pass;
use crate::loaded::{Allowance, Loaded, Prepared};
use crate::running::{spawn, wait};
use crate::values::Maker;

/// Nothing at the end.
type NextSet = Result<Option<(AnswerSet, Option<Cost>)>, Trouble>;
type SetParts<'py> = (Vec<(String, Bound<'py, PyList>)>, Vec<(i32, Bound<'py, PyAny>)>);

struct Conduit {
    /// Each pass asks for one more.
    orders: Sender<Pass>,
    deliveries: Receiver<NextSet>,
    /// What is left of the time limit. The caller's own time does not count.
    patience: Option<Duration>,
}

#[pyclass(frozen, module = "dlpi._native")]
pub struct Stream {
    /// Nothing at the end.
    conduit: Mutex<Option<Conduit>>,
    cancel: Cancel,
    host: SharedHost,
    /// The one in which its thread is.
    process: u32,
}

fn produce(
    (loaded, prepared): (&Loaded, &Prepared),
    circumstances: Circumstances,
    limits: Allowance,
    mut deliver: impl FnMut(NextSet),
) -> NextSet {
    let options = Options {
        filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
        ..Options::default()
    };
    let done = loaded.with_spare(limits, |spare| {
        prepared.decider.work(loaded.evaluable(), circumstances, spare, |solver, program, budget| {
            let mut has_any = false;
            solver.enumerate(program, &options, budget, |set, cost| {
                has_any = true;
                // The best so far comes before the error of a limit, and would pass for the best.
                if cost.as_ref().is_none_or(|it| it.is_optimal) {
                    deliver(Ok(Some((set, cost))));
                }
            })?;
            Ok(has_any.then_some(()))
        })
    });
    done.map(|()| None).map_err(|it| Trouble::undecided(&loaded.sources, it))
}

impl Stream {
    pub fn start(
        loaded: Arc<Loaded>,
        prepared: Arc<Prepared>,
        facts: Vec<Literal>,
        limits: Allowance,
    ) -> Result<Stream, Trouble> {
        let ((orders, ordered), (sender, deliveries)) = (channel::<Pass>(), channel());
        let (host, cancel) = (loaded.sources.host.clone(), Cancel::default());
        let budget = Budget::new(&host, 0.0, cancel.clone());
        spawn(&host, move || {
            let pass = RefCell::new(None);
            // Once nobody listens, it still needs a pass to clear up.
            let is_wanted = Cell::new(true);
            let await_order = || {
                if is_wanted.get() {
                    pass.take();
                    let order = ordered.recv().inspect_err(|_| is_wanted.set(false));
                    pass.replace(Some(order.unwrap_or_else(|_| Pass::take_detached())));
                }
            };
            await_order();
            let (loaded, prepared, facts) = (loaded, prepared, facts);
            let circumstances = Circumstances { facts: &facts, budget: &budget, megabytes: limits.megabytes };
            let deliver = |delivery| {
                let _ = sender.send(delivery);
                await_order();
            };
            let _ = sender.send(scope(|| produce((&loaded, &prepared), circumstances, limits, deliver)));
        })?;
        let patience = Duration::try_from_secs_f64(limits.seconds).ok().filter(|it| !it.is_zero());
        Ok(Stream {
            conduit: Mutex::new(Some(Conduit { orders, deliveries, patience })),
            cancel,
            host,
            process: std::process::id(),
        })
    }

    fn fetch(&self, py: Python, conduit: &mut Conduit) -> PyResult<NextSet> {
        let _ = conduit.orders.send(py.detach(Pass::take_detached));
        let (started, patience) = (self.host.now(), conduit.patience);
        let check = || match patience.is_some_and(|it| self.host.since(started) >= it) {
            true => Err(Trouble::new("time-limit", "stopped at the time limit")),
            false => Ok(()),
        };
        let delivery = check().map_err(PyErr::from).and_then(|()| wait(py, &mut conduit.deliveries, check));
        conduit.patience = patience.map(|it| it.saturating_sub(self.host.since(started)));
        delivery
    }
}

#[pymethods]
impl Stream {
    /// The tables and the costs of the next answer set. Only one thread may ask at a time.
    fn next<'py>(&self, py: Python<'py>) -> PyResult<Option<SetParts<'py>>> {
        if self.process != std::process::id() {
            return Err(Trouble::new(
                "failed",
                "these answer sets were begun before a fork; call `solve` again",
            )
            .into());
        }
        let Some(mut conduit) = self.conduit.lock().take() else { return Ok(None) };
        let Some((set, cost)) = self.fetch(py, &mut conduit).inspect_err(|_| self.cancel.cancel())?? else {
            return Ok(None);
        };
        *self.conduit.lock() = Some(conduit);
        let mut maker = Maker::new(py)?;
        let levels =
            cost.iter().flat_map(|it| &it.levels).map(|(level, weight)| Ok((*level, maker.number(weight)?)));
        let levels = levels.collect::<PyResult<_>>()?;
        Ok(Some((maker.tables(&set)?, levels)))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.cancel.cancel();
        // In a fork, the thread that is gone may have held the lock of a channel.
        if self.process != std::process::id() {
            std::mem::forget(self.conduit.get_mut().take());
        }
    }
}
