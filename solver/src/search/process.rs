//! Runs jobs in a child process, since clingo's grounder can be neither interrupted nor capped.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::in_process::SearchThread;
use super::wire::{self, OUT_OF_MEMORY, Reply, WorkerJob};
use crate::budget::Budget;
use crate::error::SolveError;

/// The hidden subcommand that must call `run_worker`: `NAME --memory-limit MB [--background]`.
pub const WORKER_SUBCOMMAND: &str = "worker";
const POLL: Duration = Duration::from_millis(10);

/// How a worker is started.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WorkerCommand {
    /// Without one, a thread of this process searches.
    pub executable: Option<PathBuf>,
    /// In megabytes, and 0 for none.
    pub memory_limit: usize,
    /// It gives way to other processes.
    pub background: bool,
}

impl WorkerCommand {
    /// Only for a program that has [`WORKER_SUBCOMMAND`], as dlpi does.
    pub fn this_executable(memory_limit: usize, background: bool) -> WorkerCommand {
        // An upgrade replaces or removes the file at our path, but Linux still has the running binary.
        let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
        let executable = Some(running.or_else(|| std::env::current_exe().ok()).unwrap_or_default());
        WorkerCommand { executable, memory_limit, background }
    }

    fn spawn(&self, executable: &Path) -> Result<Worker, SolveError> {
        let cannot_start =
            |error: std::io::Error| SolveError::Worker(format!("it could not be started: {error}"));
        let mut command = Command::new(executable);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, "dlpi");
        command.args([WORKER_SUBCOMMAND, "--memory-limit", &self.memory_limit.to_string()]);
        command.args(self.background.then_some("--background"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(cannot_start)?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (sender, replies) = sync_channel(64);
        let worker = Worker { child, input, replies };
        let forward = move || {
            let mut output = BufReader::with_capacity(1 << 16, output);
            while wire::next_frame(&mut output).is_some_and(|reply| sender.send(reply).is_ok()) {}
        };
        std::thread::Builder::new().spawn(forward).map_err(cannot_start)?;
        Ok(worker)
    }
}

/// The replies to small jobs.
#[derive(Clone, Default)]
pub(crate) struct Replays(Arc<Mutex<FxHashMap<u64, Arc<[Frame]>>>>);

type Frame = Vec<u8>;

impl Replays {
    const JOBS: usize = 1_000;
    const BYTES_PER_JOB: usize = 100_000;
}

/// At most one worker, which is started on demand and kept for the next job.
pub(crate) struct Pool {
    pub command: WorkerCommand,
    replays: Replays,
    worker: Option<Worker>,
}

fn parse(frame: &[u8]) -> Result<Reply, SolveError> {
    postcard::from_bytes(frame).map_err(|error| SolveError::Worker(format!("its reply is garbled: {error}")))
}

impl Pool {
    pub fn new(command: WorkerCommand, replays: Replays) -> Pool {
        Pool { command, replays, worker: None }
    }

    pub(super) fn run(
        &mut self,
        job: &WorkerJob,
        budget: &Budget,
        mut receive: impl FnMut(Reply),
    ) -> Result<(), SolveError> {
        budget.check()?;
        let replays = self.replays.clone();
        let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(job);
        let known = replays.0.lock().get(&key).cloned();
        if let Some(frames) = known {
            return frames.iter().try_for_each(|frame| parse(frame).map(&mut receive));
        }
        let (mut frames, mut bytes) = (Vec::new(), 0);
        self.run_in_worker(job, budget, |reply, frame| {
            bytes += size_of::<Frame>() + frame.len();
            frames.extend((bytes <= Replays::BYTES_PER_JOB).then_some(frame));
            receive(reply);
        })?;
        if bytes <= Replays::BYTES_PER_JOB {
            let mut jobs = replays.0.lock();
            if jobs.len() >= Replays::JOBS {
                jobs.clear();
            }
            jobs.insert(key, frames.into());
        }
        Ok(())
    }

    /// Every early return drops the worker, which kills it.
    fn run_in_worker(
        &mut self,
        job: &WorkerJob,
        budget: &Budget,
        receive: impl FnMut(Reply, Frame),
    ) -> Result<(), SolveError> {
        let Some(executable) = &self.command.executable else {
            let thread = SearchThread::start(job.clone())?;
            return relay(&thread.replies, budget, receive)?
                .map(drop)
                .ok_or_else(|| SolveError::Worker("it ended unexpectedly".to_owned()));
        };
        let alive =
            self.worker.take().and_then(|mut it| matches!(it.child.try_wait(), Ok(None)).then_some(it));
        let mut worker = alive.map_or_else(|| self.command.spawn(executable), Ok)?;
        if wire::send(&mut worker.input, job).is_err() {
            return Err(worker.cause_of_death());
        }
        let retires = relay(&worker.replies, budget, receive)?.ok_or_else(|| worker.cause_of_death())?;
        self.worker = (!retires).then_some(worker);
        Ok(())
    }
}

/// Passes on the replies to one job. Returns whether their sender retires, or nothing if it has died.
fn relay(
    replies: &Receiver<Frame>,
    budget: &Budget,
    mut receive: impl FnMut(Reply, Frame),
) -> Result<Option<bool>, SolveError> {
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

struct Worker {
    child: Child,
    /// The worker exits when this closes, which it also does if we are killed.
    input: ChildStdin,
    replies: Receiver<Frame>,
}

impl Worker {
    fn cause_of_death(&mut self) -> SolveError {
        // A worker that has closed its pipes is already exiting with its own status.
        let _ = self.child.kill();
        match self.child.wait() {
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => SolveError::MemoryLimit(None),
            Ok(status) => SolveError::Worker(format!("it ended unexpectedly ({status})")),
            Err(error) => SolveError::Worker(error.to_string()),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
