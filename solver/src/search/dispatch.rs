//! Has a job done in the best way that the host allows.
//!
//! That is a child process, since clingo's grounder can be neither interrupted nor capped, and never frees its symbols.
//! Else it is a thread, which is left behind if it grounds without yielding a rule, or at last the caller's own.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use dlpi_clingo::Oversight;
use dlpi_host::frames::Frame;
use dlpi_host::{Threads, WorkerProcess};

use super::replays::{REPLY_BYTES, Replays};
use super::resources::Resources;
use super::wire::{self, OUT_OF_MEMORY, Reply, WorkerJob};
use super::worker::serve;
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;

/// The hidden subcommand that must call `run_worker`: `NAME --memory-limit MB [--background]`.
pub const WORKER_SUBCOMMAND: &str = "worker";

const POLL: Duration = Duration::from_millis(10);
/// clingo recurses on terms.
const STACK_BYTES: usize = 64 << 20;

/// It has at most one worker, which is started on demand and kept for the next job.
pub(crate) struct Dispatcher {
    pub resources: Resources,
    replays: Replays,
    worker: Option<Box<dyn WorkerProcess>>,
}

type Receive<'a> = &'a mut dyn FnMut(Reply, Frame);

fn parse(frame: &[u8]) -> Result<Reply, SolveError> {
    postcard::from_bytes(frame).map_err(|error| SolveError::Worker(format!("its reply is garbled: {error}")))
}

fn cannot_start(error: std::io::Error) -> SolveError {
    SolveError::Worker(format!("it could not be started: {error}"))
}

fn stopping_with(budget: &Budget, has_threads: bool) -> Oversight {
    let budget = budget.clone();
    Oversight { has_threads, must_stop: Some(Arc::new(move || budget.check().is_err())) }
}

impl Dispatcher {
    pub fn new(resources: Resources, replays: Replays) -> Dispatcher {
        Dispatcher { resources, replays, worker: None }
    }

    pub(super) fn run(
        &mut self,
        job: WorkerJob,
        budget: &Budget,
        mut receive: impl FnMut(Reply),
    ) -> Result<(), SolveError> {
        budget.check()?;
        let _span = tracing::info_span!("search").entered();
        let encoded = wire::encode(&job);
        if let Some(frames) = self.replays.find(&encoded) {
            return frames.iter().try_for_each(|frame| parse(frame).map(&mut receive));
        }
        let (mut frames, mut bytes) = (Vec::new(), 0);
        let record = &mut |reply, frame: Frame| {
            bytes += size_of::<Frame>() + frame.len();
            frames.extend((bytes <= REPLY_BYTES).then_some(frame));
            receive(reply);
        };
        match (self.worker(), self.resources.host.threads()) {
            (Some(worker), _) => {
                self.worker = in_worker(worker.map_err(cannot_start)?, &encoded, budget, record)?
            }
            (None, Some(threads)) => on_thread(threads, job, budget, record)?,
            (None, None) => inline(&job, budget, record)?,
        }
        self.replays.keep(encoded, frames, bytes);
        Ok(())
    }

    fn worker(&mut self) -> Option<std::io::Result<Box<dyn WorkerProcess>>> {
        self.worker.take_if(|it| !it.is_alive());
        self.worker.take().map(Ok).or_else(|| {
            let Resources { host, memory_limit, background } = &self.resources;
            let words = [WORKER_SUBCOMMAND, "--memory-limit", &memory_limit.to_string(), "--background"]
                .map(String::from);
            host.start_worker(&words[..3 + usize::from(*background)])
        })
    }
}

/// Returns the worker if it takes further jobs. Otherwise it is dropped, which kills it.
fn in_worker(
    mut worker: Box<dyn WorkerProcess>,
    job: &[u8],
    budget: &Budget,
    receive: Receive,
) -> Result<Option<Box<dyn WorkerProcess>>, SolveError> {
    if worker.send(job).is_ok()
        && let Some(retires) = relay(worker.replies(), budget, receive)?
    {
        return Ok((!retires).then_some(worker));
    }
    Err(match worker.kill() {
        Ok(status) if status.code() == Some(OUT_OF_MEMORY) => SolveError::MemoryLimit(None),
        Ok(status) => SolveError::Worker(format!("it ended unexpectedly ({status})")),
        Err(error) => SolveError::Worker(error.to_string()),
    })
}

fn on_thread(
    threads: &dyn Threads,
    job: WorkerJob,
    budget: &Budget,
    receive: Receive,
) -> Result<(), SolveError> {
    // The thread goes on until it is told, so that a limit is reported as that and not as its failure.
    let ((sender, replies), own) = (sync_channel(64), Budget::new(&budget.host, 0.0, Default::default()));
    let (oversight, host) = (stopping_with(&own, true), budget.host.clone());
    let work = move || serve(&job, &host, &oversight, &mut |reply| drop(sender.send(wire::encode(&reply))));
    threads.spawn(Some(STACK_BYTES), Box::new(work)).map_err(cannot_start)?;
    let ending = relay(&replies, budget, receive);
    own.cancel.cancel();
    ending?.map(drop).ok_or_else(|| SolveError::Worker("it ended unexpectedly".to_owned()))
}

fn inline(job: &WorkerJob, budget: &Budget, receive: Receive) -> Result<(), SolveError> {
    let mut ending = Ok(());
    serve(job, &budget.host, &stopping_with(budget, false), &mut |reply| {
        ending = budget.check();
        if ending.is_ok() {
            let frame = wire::encode(&reply);
            receive(reply, frame);
        }
    });
    ending
}

/// Passes on the replies to one job. Returns whether their sender retires, or nothing if it has died.
fn relay(replies: &Receiver<Frame>, budget: &Budget, receive: Receive) -> Result<Option<bool>, SolveError> {
    loop {
        budget.check()?;
        let frame = match replies.recv_timeout(POLL) {
            Ok(frame) => frame,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
        };
        let reply = parse(&frame)?;
        let retires = if let Reply::Done { retire, .. } = reply { Some(retire) } else { None };
        receive(reply, frame);
        if retires.is_some() {
            return Ok(retires);
        }
    }
}
