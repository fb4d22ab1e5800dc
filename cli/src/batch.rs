//! Evaluates objects on all cores, and prints their output in order as it comes.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Duration;

use dlpi_host::{SharedHost, parallel};
use dlpi_model::ObjectId;
use dlpi_solver::{Budget, Solver};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::arguments::Limits;
use crate::exit::{Status, remark};

const PIECE_BYTES: usize = 128 << 10;

enum Event {
    Output(Vec<u8>),
    Remark(String),
    Finished(Status),
}

/// Where one object's output goes.
pub struct Sink<'a>(&'a dyn Fn(Event));

impl Sink<'_> {
    pub fn print(&self, text: String) {
        if text.len() <= PIECE_BYTES {
            self.0(Event::Output(text.into_bytes()));
        } else {
            text.as_bytes().chunks(PIECE_BYTES).for_each(|it| self.0(Event::Output(it.to_vec())));
        }
    }

    pub fn remark(&self, text: String) {
        self.0(Event::Remark(text));
    }
}

/// Hidden without a terminal to draw on. For one thing it only tells the time, once that has taken a second.
pub fn progress_bar(total: usize, things: &str) -> ProgressBar {
    if total == 0 || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let template = match total {
        1 => "{lasting}".to_owned(),
        _ => format!("{{bar:30}} {{pos}}/{{len}} {things}, {{elapsed}} so far, {{eta}} left"),
    };
    let lasting = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let seconds = Some(state.elapsed().as_secs()).filter(|it| *it > 0);
        seconds.into_iter().for_each(|it| _ = write!(out, "still searching, {it} s so far"));
    };
    let style =
        ProgressStyle::with_template(&template).expect("the template is valid").with_key("lasting", lasting);
    let bar =
        ProgressBar::new(total as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}

pub struct Batch<'a> {
    pub host: &'a SharedHost,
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
        let bar = progress_bar(if self.progress { self.objects.len() } else { 0 }, "objects");
        let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let (mut worst, mut written) = (Status::Done, Ok(()));
        output.write_all(if self.json { b"{\"objects\":[" } else { b"" })?;
        let work = |solver: &mut Solver, object: &ObjectId, give: &dyn Fn(Event)| {
            if self.json && *object != self.objects[0] {
                give(Event::Output(b",".to_vec()));
            }
            give(Event::Finished(evaluate(solver, *object, &Sink(give))));
        };
        parallel::stream(self.host, self.objects, self.limits.solvers(self.host), work, |events| {
            let mut finished = 0;
            written = bar.suspend(|| {
                for event in events {
                    match event {
                        Event::Output(bytes) => output.write_all(&bytes)?,
                        Event::Remark(text) => output.flush().map(|()| remark(&text))?,
                        Event::Finished(status) => (worst, finished) = (worst.max(status), finished + 1),
                    }
                }
                // JSON is one line, which the bar would draw over.
                if self.json { Ok(()) } else { output.flush() }
            });
            bar.inc(finished);
            written.as_ref().inspect_err(|_| self.budget.cancel.cancel()).is_ok()
        });
        drop(bar);
        written?;
        output.write_all(if self.json { b"]}\n" } else { b"" })?;
        output.flush().map(|()| worst)
    }
}
