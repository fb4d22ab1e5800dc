//! Runs jobs in a child process, since clingo's grounder can be neither interrupted nor capped.

mod growth;
mod helpers;
mod optimise;
mod overflow;
mod printer;
pub(crate) mod protocol;
mod search;
mod worker;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use dlpi_analysis::Program;
use dlpi_analysis::model::{Literal, Signature};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::translate::Translation;
use crate::{Error, Growth};
pub use protocol::Strategy;
use protocol::{Job, OUT_OF_MEMORY, Reply, Task};
pub use worker::run_worker;

/// The hidden subcommand that must call [`run_worker`]: `NAME --memory-limit MB [--background]`.
pub const WORKER_SUBCOMMAND: &str = "worker";
const POLL: Duration = Duration::from_millis(10);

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

/// When to give up.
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

    pub fn check(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() {
            Err(Error::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::TimeLimit(None))
        } else {
            Ok(())
        }
    }
}

/// The replies to small jobs, so that engines solve objects with the same translation once.
#[derive(Clone, Default)]
pub struct Memo(Arc<Mutex<FxHashMap<u64, Arc<[Reply]>>>>);

impl Memo {
    const JOBS: usize = 1_000;
    const BYTES_PER_JOB: usize = 100_000;
}

/// Owns at most one worker, which it starts on demand and keeps for the next job.
pub struct Engine {
    executable: PathBuf,
    memory_limit: usize,
    background: bool,
    strategy: Option<Strategy>,
    memo: Option<Memo>,
    worker: Option<Worker>,
}

impl Engine {
    /// `memory_limit` is in megabytes, and 0 for none.
    pub fn new(memory_limit: usize) -> Engine {
        // After an upgrade the running binary is gone from its path, but Linux still has it.
        let own = std::env::current_exe().ok().filter(|path| path.exists());
        Engine::with_executable(own.unwrap_or_else(|| "/proc/self/exe".into()), memory_limit)
    }

    pub fn with_executable(executable: PathBuf, memory_limit: usize) -> Engine {
        Engine { executable, memory_limit, background: false, strategy: None, memo: None, worker: None }
    }

    /// Lets the worker give way to other processes.
    pub fn in_background(self) -> Engine {
        Engine { background: true, ..self }
    }

    /// Takes the choice away from the worker, so that tests reach what only hard programs would.
    pub fn optimise_by(&mut self, strategy: Option<Strategy>) {
        self.strategy = strategy;
    }

    pub fn sharing(self, memo: Memo) -> Engine {
        Engine { memo: Some(memo), ..self }
    }

    pub fn memory_limit(&self) -> usize {
        self.memory_limit
    }

    /// Passes on the replies that carry results, and returns whether the search was exhaustive.
    pub(crate) fn run(
        &mut self,
        program: &Program,
        translation: Translation,
        task: Task,
        budget: &Budget,
        mut receive: impl FnMut(Reply),
    ) -> Result<bool, Error> {
        let job = Job { task, strategy: self.strategy, program: translation };
        let (mut outcome, mut growing, started) = (Ok(false), None, Instant::now());
        let finished = self.replay_or_run(&job, budget, |reply| match reply {
            Reply::Overflow(excess, index) => {
                let rule = program.rules.iter().chain(&program.queries).nth(index);
                let unknown = || Error::Worker("it reported an overflow in no rule".to_owned());
                outcome = Err(rule.map_or_else(unknown, |it| Error::Overflow(excess, it.id)));
            }
            Reply::Growing(predicate) => growing = predicate.map(|it| (it, started.elapsed())),
            Reply::Failed(reason) => outcome = Err(Error::Worker(reason)),
            Reply::Done { exhausted, .. } => outcome = outcome.clone().map(|_| exhausted),
            result => receive(result),
        });
        // What last grew long ago is not what the grounder was busy with.
        let recent = growing.filter(|(_, at)| *at * 2 > started.elapsed());
        let growth = || {
            recent.map(|((name, arity, negative), _)| {
                growth(program, Signature { name: name.into(), arity, negative })
            })
        };
        match finished {
            Err(Error::TimeLimit(_)) => Err(Error::TimeLimit(growth())),
            Err(Error::MemoryLimit(_)) => Err(Error::MemoryLimit(growth())),
            finished => finished.and(outcome),
        }
    }

    fn replay_or_run(
        &mut self,
        job: &Job,
        budget: &Budget,
        mut receive: impl FnMut(Reply),
    ) -> Result<(), Error> {
        budget.check()?;
        let Some(memo) = self.memo.clone() else { return self.run_in_worker(job, budget, receive) };
        let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(job);
        let known = memo.0.lock().get(&key).cloned();
        if let Some(replies) = known {
            replies.iter().cloned().for_each(receive);
            return Ok(());
        }
        let (mut replies, mut bytes) = (Vec::new(), 0);
        self.run_in_worker(job, budget, |reply| {
            bytes += size_of::<Reply>()
                + if let Reply::AnswerSet(literals) | Reply::Improved(_, literals) = &reply {
                    literals.len()
                } else {
                    0
                };
            replies.extend((bytes <= Memo::BYTES_PER_JOB).then(|| reply.clone()));
            receive(reply);
        })?;
        if bytes <= Memo::BYTES_PER_JOB {
            let mut jobs = memo.0.lock();
            if jobs.len() >= Memo::JOBS {
                jobs.clear();
            }
            jobs.insert(key, replies.into());
        }
        Ok(())
    }

    /// Every early return drops the worker, which kills it.
    fn run_in_worker(
        &mut self,
        job: &Job,
        budget: &Budget,
        mut receive: impl FnMut(Reply),
    ) -> Result<(), Error> {
        let alive =
            self.worker.take().and_then(|mut it| matches!(it.child.try_wait(), Ok(None)).then_some(it));
        let mut worker = alive.map_or_else(|| self.spawn(), Ok)?;
        if job.write(&mut worker.input).is_err() {
            return Err(worker.cause_of_death());
        }
        loop {
            budget.check()?;
            match worker.replies.recv_timeout(POLL) {
                Ok(done @ Reply::Done { retire, .. }) => {
                    self.worker = (!retire).then_some(worker);
                    receive(done);
                    return Ok(());
                }
                Ok(reply) => receive(reply),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(worker.cause_of_death()),
            }
        }
    }

    fn spawn(&self) -> Result<Worker, Error> {
        let cannot_start = |error: std::io::Error| Error::Worker(format!("it could not be started: {error}"));
        let mut command = Command::new(&self.executable);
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
            while Reply::read(&mut output).is_some_and(|reply| sender.send(reply).is_ok()) {}
        };
        std::thread::Builder::new().spawn(forward).map_err(cannot_start)?;
        Ok(worker)
    }
}

/// Of the rules for the predicate, it suspects a recursive one, and then the one with the most variables.
fn growth(program: &Program, predicate: Signature) -> Growth {
    let is_it = |literal: &Literal| literal.signature() == predicate;
    let deriving = program
        .rules
        .iter()
        .enumerate()
        .filter(|(_, it)| it.rule.head.iter().any(|it| is_it(it) && !it.is_ground()));
    let suspect =
        deriving.max_by_key(|(_, it)| (it.rule.body_literals().any(is_it), it.rule.variables.len()));
    Growth { rule: suspect.map(|(index, it)| (index, it.id)), predicate }
}

struct Worker {
    child: Child,
    /// The worker exits when this closes, which it also does if we are killed.
    input: ChildStdin,
    replies: Receiver<Reply>,
}

impl Worker {
    fn cause_of_death(&mut self) -> Error {
        // A worker that has closed its pipes is already exiting with its own status.
        let _ = self.child.kill();
        match self.child.wait() {
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) => Error::MemoryLimit(None),
            Ok(status) => Error::Worker(format!("it ended unexpectedly ({status})")),
            Err(error) => Error::Worker(error.to_string()),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
