//! The subcommands. Each loads its input, calls the other crates and prints.

mod arguments;
mod check;
mod csv_output;
mod diff;
mod dlv_flags;
mod excerpt;
mod explain;
mod fmt;
mod graph;
mod input;
mod parallel;
mod solve;
mod staging;
mod test;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use arguments::{Cli, Command, TranslateArguments};
use dlpi_api::internal::ApiError;

/// When several apply, the greatest wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    /// No answer set, or a check that did not pass.
    Negative,
    Limit,
    Unusable,
}

impl Status {
    fn of_error(error: &dlpi_api::internal::SolveError) -> Status {
        if error.is_limit() { Status::Limit } else { Status::Unusable }
    }
}

/// Why a subcommand stopped early.
enum Stop {
    Message(String),
    Output(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}

impl From<ApiError> for Stop {
    fn from(error: ApiError) -> Stop {
        Stop::Message(match &error {
            ApiError::UnknownObject { help, .. } => format!("{error}; {help}"),
            ApiError::SeveralLeaves(_) => format!("choose an object with `--object`; {error}"),
            _ => error.to_string(),
        })
    }
}

type Exit = Result<Status, Stop>;

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn remark(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// A verdict stands even if its reader has stopped reading.
fn verdict(status: Status, written: io::Result<()>) -> Exit {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}

pub fn main() -> ExitCode {
    let outcome = dlv_flags::normalize(std::env::args_os().collect())
        .and_then(|words| run(Cli::parse_from(words).command));
    let status = outcome.unwrap_or_else(|stop| {
        match stop {
            // The reader has what it wanted, as in `dlpi solve big.dlpi | head`.
            Stop::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Done,
            Stop::Output(error) => remark(&excerpt::error(&format!("cannot write the output: {error}"))),
            Stop::Message(message) => remark(&excerpt::error(&message)),
        }
        Status::Unusable
    });
    ExitCode::from(match status {
        Status::Done => 0,
        Status::Negative => 1,
        Status::Unusable => 2,
        Status::Limit => 3,
    })
}

fn run(command: Command) -> Exit {
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Translate(arguments) => translate(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::Graph(arguments) => graph::run(&arguments),
        Command::Lsp { .. } => dlpi_lsp::serve(),
        Command::Worker { memory_limit, background } => {
            dlpi_api::internal::run_worker(memory_limit, background)
        }
    }
}

fn translate(arguments: &TranslateArguments) -> Exit {
    let evaluable = input::evaluable(&arguments.input)?;
    let object =
        arguments.object.as_ref().map_or_else(|| evaluable.only_leaf(), |name| evaluable.object(name))?;
    input::remark_on_unasked_queries(evaluable, &[object]);
    let program = evaluable.program(object);
    input::check_rewriting(&program, arguments.rewriting.into())?;
    io::stdout().write_all(dlpi_api::internal::translate(&program, arguments.rewriting.into()).as_bytes())?;
    Ok(Status::Done)
}
