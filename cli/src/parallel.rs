//! Evaluates objects on all cores, and prints their output in order as it comes.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use dlpi_api::internal::{Budget, Memo, Solver, WorkerCommand};
use dlpi_model::ObjectId;
use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use crate::arguments::Limits;
use crate::{Status, remark};

/// How many objects, and how many pieces of one object's output, may wait for the printer.
const BACKLOG: usize = 256;
const PIECE_BYTES: usize = 128 << 10;

enum Event {
    Output(Vec<u8>),
    Remark(String),
    Finished(Status),
}

/// Where one object's output goes.
pub struct Sink(SyncSender<Event>);

impl Sink {
    pub fn print(&self, text: String) {
        // The printer is gone only if the output is closed, and then the budget is cancelled too.
        if text.len() <= PIECE_BYTES {
            let _ = self.0.send(Event::Output(text.into_bytes()));
        } else {
            let _ = text
                .as_bytes()
                .chunks(PIECE_BYTES)
                .try_for_each(|it| self.0.send(Event::Output(it.to_vec())));
        }
    }

    pub fn remark(&self, text: String) {
        let _ = self.0.send(Event::Remark(text));
    }
}

impl Limits {
    pub fn solver(&self, memo: Memo) -> Solver {
        let solver = Solver::new(WorkerCommand::this_executable(self.memory_limit, false), memo);
        if self.clingo_alone { solver.by_clingo_alone() } else { solver }
    }
}

/// Hidden unless there are several things to do and a terminal to draw on.
pub fn progress_bar(total: usize, things: &str) -> ProgressBar {
    if total < 2 || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(&format!("{{bar:30}} {{pos}}/{{len}} {things}, {{eta}} left"))
        .expect("the template is valid");
    ProgressBar::new(total as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

pub struct Batch<'a> {
    pub objects: &'a [ObjectId],
    pub budget: &'a Budget,
    pub limits: &'a Limits,
    pub progress: bool,
    /// Each object's output is an element of `{"objects": [...]}`.
    pub json: bool,
}

impl Batch<'_> {
    pub fn run(
        &self,
        evaluate: impl Fn(&mut Solver, ObjectId, &Sink) -> Status + Sync,
    ) -> io::Result<Status> {
        let (queue, outputs) = sync_channel(BACKLOG);
        let pending = Mutex::new(self.objects.iter());
        let memo = Memo::default();
        let threads = dlpi_api::internal::parallel::cores().min(self.objects.len());
        let work = |queue: SyncSender<Receiver<Event>>| {
            let mut solver = self.limits.solver(memo.clone());
            loop {
                let (sender, events) = sync_channel(BACKLOG);
                // Taking an object and joining the queue are one step, which keeps the order.
                let Some(&object) = pending.lock().next().filter(|_| queue.send(events).is_ok()) else {
                    break;
                };
                let sink = Sink(sender);
                let _ = sink.0.send(Event::Finished(evaluate(&mut solver, object, &sink)));
            }
        };
        thread::scope(|scope| {
            for queue in std::iter::repeat_n(queue, threads) {
                scope.spawn(|| work(queue));
            }
            let printed = self.print(outputs);
            self.budget.cancel.cancel();
            printed
        })
    }

    fn print(&self, outputs: Receiver<Receiver<Event>>) -> io::Result<Status> {
        let bar = progress_bar(if self.progress { self.objects.len() } else { 0 }, "objects");
        let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let mut worst = Status::Done;
        output.write_all(if self.json { b"{\"objects\":[" } else { b"" })?;
        for (index, events) in outputs.into_iter().enumerate() {
            output.write_all(if self.json && index > 0 { b"," } else { b"" })?;
            // An object whose thread panicked never finishes.
            let mut status = Status::Unusable;
            while let Ok(first) = events.recv() {
                bar.suspend(|| {
                    for event in std::iter::once(first).chain(events.try_iter().take(BACKLOG)) {
                        match event {
                            Event::Output(bytes) => output.write_all(&bytes)?,
                            Event::Remark(text) => output.flush().map(|()| remark(&text))?,
                            Event::Finished(finished) => status = finished,
                        }
                    }
                    // JSON is one line, which the bar would draw over.
                    if self.json { Ok(()) } else { output.flush() }
                })?;
            }
            worst = worst.max(status);
            bar.inc(1);
        }
        drop(bar);
        output.write_all(if self.json { b"]}\n" } else { b"" })?;
        output.flush().map(|()| worst)
    }
}
