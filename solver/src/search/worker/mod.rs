//! The child process: takes jobs, watches its own memory, and dies with its parent.

mod growth;
mod helpers;
mod job;
mod optimise;
mod overflow;
mod symbols;

use std::io::{self, BufWriter};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use dlpi_clingo::ClingoError;
use dlpi_clingo::process::{exit_now, lower_priority};

use crate::search::wire::{self, OUT_OF_MEMORY, Reply, WorkerJob};
use job::search;
use symbols::Outbox;

const RETIRE_AT_MEGABYTES: usize = 100;

/// Lets the watchdog sleep between jobs.
static BUSY: AtomicBool = AtomicBool::new(false);

/// Serves jobs on standard input until it closes. `memory_limit` is in megabytes, and 0 for none.
pub fn run_worker(memory_limit: usize, background: bool) -> ! {
    if background {
        lower_priority();
    }
    let (sender, jobs) = channel();
    // Reading goes on during a job, so the end of the input is noticed even while clingo grounds.
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        let mut next = || postcard::from_bytes::<WorkerJob>(&wire::next_frame(&mut input)?).ok();
        while next().is_some_and(|job| sender.send(job).is_ok()) {}
        exit_now(0)
    });
    // A limit on address space would count what allocators merely reserve, so use is polled instead.
    let watchdog = thread::spawn(move || {
        loop {
            thread::park_timeout(if BUSY.load(Relaxed) { Duration::from_millis(5) } else { Duration::MAX });
            if memory_limit > 0 && megabytes_in_use() > memory_limit {
                exit_now(OUT_OF_MEMORY);
            }
        }
    });

    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut send = |reply: Reply| wire::send(&mut output, &reply).unwrap_or_else(|_| exit_now(0));
    for job in jobs {
        BUSY.store(true, Relaxed);
        watchdog.thread().unpark();
        let (exhausted, control) = match search(&job, &mut Outbox::new(&mut send)) {
            Ok((exhausted, control)) => (exhausted, Some(control)),
            Err(error) => {
                send(failure(&error));
                (false, None)
            }
        };
        BUSY.store(false, Relaxed);
        let roomy = if memory_limit > 0 { memory_limit / 2 } else { usize::MAX };
        send(Reply::Done {
            exhausted,
            retire: control.is_none() || megabytes_in_use() > RETIRE_AT_MEGABYTES.min(roomy),
        });
        // Freeing a large ground program is slow, so it comes after the reply.
        drop(control);
    }
    exit_now(0)
}

/// One job, for a caller that is no worker and must not exit.
pub(super) fn serve(job: &WorkerJob, send: &mut dyn FnMut(Reply)) {
    let searched = search(job, &mut Outbox::new(send));
    match &searched {
        Err(ClingoError::OutOfMemory) => send(Reply::Failed("it ran out of memory".to_owned())),
        Err(error) => send(failure(error)),
        Ok(_) => {}
    }
    send(Reply::Done { exhausted: searched.as_ref().is_ok_and(|it| it.0), retire: true });
}

/// clingo's own text speaks of the translated program, so only its kind is passed on.
fn failure(error: &ClingoError) -> Reply {
    match error {
        ClingoError::OutOfMemory => exit_now(OUT_OF_MEMORY),
        ClingoError::Refused(_) => {
            Reply::Failed("it refused the program, which is a fault of dlpi; please report it".to_owned())
        }
    }
}

fn megabytes_in_use() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem >> 20)
}
