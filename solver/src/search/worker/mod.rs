//! Does jobs with clingo: as a child process that watches its own memory and dies with its parent, or within a caller.

mod calls;
mod growth;
mod helpers;
mod job;
mod optimise;
mod overflow;
mod passes;
mod scale;
mod symbols;

use std::io::{self, BufWriter};
use std::sync::mpsc::channel;
use std::time::Duration;

use dlpi_clingo::process::{exit_now, lower_priority};
use dlpi_clingo::{ClingoError, Oversight};
use dlpi_host::{SharedHost, frames};

use super::resources::Resources;
use crate::search::wire::{self, OUT_OF_MEMORY, Reply, WorkerJob};
use job::search;
use symbols::Outbox;

const RETIRE_AT_MEGABYTES: usize = 100;

const WATCH_EVERY: Duration = Duration::from_millis(5);

/// Serves jobs on standard input until it closes.
pub fn run_worker(Resources { host, memory_limit, background }: Resources) -> ! {
    if background {
        lower_priority();
    }
    let ((sender, jobs), (is_busy, business)) = (channel(), channel());
    // Reading goes on during a job, so the end of the input is noticed even while clingo grounds.
    let reading = host.spawn(move || {
        let mut input = io::stdin().lock();
        let mut next = || postcard::from_bytes::<WorkerJob>(&frames::receive(&mut input)?).ok();
        while next().is_some_and(|job| sender.send(job).is_ok()) {}
        exit_now(0)
    });
    // A limit on address space would count what allocators merely reserve, so use is polled instead.
    let watching = host.spawn(move || {
        while business.recv().is_ok() {
            while business.recv_timeout(WATCH_EVERY).is_err() {
                if memory_limit > 0 && megabytes_in_use() > memory_limit {
                    exit_now(OUT_OF_MEMORY);
                }
            }
        }
    });
    reading.and(watching).unwrap_or_else(|_| exit_now(1));

    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut send =
        |reply: Reply| frames::send(&mut output, &wire::encode(&reply)).unwrap_or_else(|_| exit_now(0));
    let oversight = Oversight { has_threads: true, must_stop: None };
    for job in jobs {
        let _ = is_busy.send(true);
        let (exhausted, control) = match search(&job, &oversight, &mut Outbox::new(&host, &mut send)) {
            Ok((exhausted, control)) => (exhausted, Some(control)),
            Err(error) => {
                send(failure(&error));
                (false, None)
            }
        };
        let _ = is_busy.send(false);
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
pub(super) fn serve(job: &WorkerJob, host: &SharedHost, oversight: &Oversight, send: &mut dyn FnMut(Reply)) {
    let searched = search(job, oversight, &mut Outbox::new(host, send));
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
