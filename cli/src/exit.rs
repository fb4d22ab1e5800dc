//! How a subcommand ends.

use std::io::{self, Write};

use dlpi_engine::load::error::EngineError;
use dlpi_solver::SolveError;

/// When several apply, the greatest wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    /// No answer set, or a check that did not pass.
    Negative,
    Limit,
    Unusable,
}

impl Status {
    pub fn of_error(error: &SolveError) -> Status {
        if error.is_limit() { Status::Limit } else { Status::Unusable }
    }
}

/// Why a subcommand stopped early.
pub enum Stop {
    Message(String),
    Output(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}

impl From<EngineError> for Stop {
    fn from(error: EngineError) -> Stop {
        Stop::Message(match &error {
            EngineError::UnknownObject { help, .. } => format!("{error}; {help}"),
            EngineError::SeveralLeaves(_) => format!("choose an object with `--object`; {error}"),
            _ => error.to_string(),
        })
    }
}

pub type Exit = Result<Status, Stop>;

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn remark(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// A verdict stands even if its reader has stopped reading.
pub fn verdict(status: Status, written: io::Result<()>) -> Exit {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}

impl From<String> for Stop {
    fn from(message: String) -> Stop {
        Stop::Message(message)
    }
}
