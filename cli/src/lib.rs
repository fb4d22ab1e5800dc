//! The subcommands. They parse arguments, call the engine and print.

mod arguments;
mod batch;
mod commands;
mod dlv_flags;
mod exit;
mod input;
mod logging;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;
use std::sync::mpsc::channel;

use clap::Parser;
use dlpi_engine::report::text::excerpt;
use dlpi_host::{SharedHost, native};
use dlpi_solver::{Resources, run_worker};

use crate::exit::{Exit, Status, Stop, remark};
use arguments::{Cli, Command};

/// Parsers and clingo recurse on terms, and the main thread has only a megabyte on Windows.
const STACK_BYTES: usize = 64 << 20;

pub fn main() -> ExitCode {
    // The shells of Windows leave `*.dlpi` to the program.
    ExitCode::from(status_of(native::host_of_this_executable(), wild::args_os().collect()))
}

/// Runs a command line, of which the first word is the program. The host must be able to start a worker.
pub fn status_of(host: SharedHost, words: Vec<OsString>) -> u8 {
    let Some(threads) = host.threads().filter(|_| cfg!(windows)) else { return report(&host, words) };
    let ((sender, status), own) = (channel(), host.clone());
    let started = threads.spawn(Some(STACK_BYTES), Box::new(move || _ = sender.send(report(&own, words))));
    // That of a panic.
    started.ok().and_then(|()| status.recv().ok()).unwrap_or(101)
}

fn report(host: &SharedHost, words: Vec<OsString>) -> u8 {
    let outcome = dlv_flags::normalize(words).and_then(|words| run(host, Cli::parse_from(words).command));
    let status = outcome.unwrap_or_else(|stop| {
        match stop {
            // The reader has what it wanted, as in `dlpi solve big.dlpi | head`.
            Stop::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Done,
            Stop::Output(error) => remark(&excerpt::error(&format!("cannot write the output: {error}"))),
            Stop::Message(message) => remark(&excerpt::error(&message)),
        }
        Status::Unusable
    });
    match status {
        Status::Done => 0,
        Status::Negative => 1,
        Status::Unusable => 2,
        Status::Limit => 3,
    }
}

fn run(host: &SharedHost, command: Command) -> Exit {
    logging::start(host);
    match command {
        Command::Solve(arguments) => commands::solve::run(host, &arguments),
        Command::Decide(arguments) => commands::decide::run(host, &arguments),
        Command::Check(arguments) => commands::check::run(host, &arguments),
        Command::Test(arguments) => commands::test::run(host, &arguments),
        Command::Verify(arguments) => commands::verify::run(host, &arguments),
        Command::Diff(arguments) => commands::diff::run(host, &arguments),
        Command::Explain(ref arguments) if let Some(literal) = &arguments.what_if => {
            commands::what_if::run(host, arguments, literal)
        }
        Command::Explain(arguments) => commands::explain::run(host, arguments),
        Command::Translate(arguments) => commands::translate::run(host, &arguments),
        Command::Fmt(arguments) => commands::fmt::run(host, &arguments),
        Command::Graph(arguments) => commands::graph::run(host, &arguments),
        Command::Lsp { .. } => dlpi_lsp::serve(host),
        Command::Worker { memory_limit, background } => {
            run_worker(Resources { host: host.clone(), memory_limit, background })
        }
    }
}
