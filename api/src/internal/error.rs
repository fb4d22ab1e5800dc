//! Why a request could not be put to the solver, and the words for why the solver gave up.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use dlpi_analysis::wording::count;
use dlpi_analysis::{Report, Sources, limits};
use dlpi_model::{FileId, StatementId};
use dlpi_solver::SolveError;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error("{}", reason(.0))]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is not a regular file")]
    NotRegular,
    #[error("{0}")]
    Undecodable(String),
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ApiError {
    #[error("cannot read `{}`: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: ReadError },
    /// With the first of its errors.
    #[error("cannot evaluate a knowledge base with {}", count(.0.diagnostics.len() + .0.omitted, "error"))]
    Invalid(Report),
    #[error("there is no object `{name}`")]
    UnknownObject { name: String, help: String },
    /// With their names as a phrase.
    #[error("the leaves are {0}")]
    SeveralLeaves(String),
    #[error("cannot read the revision `{revision}`: {cause}")]
    Revision { revision: String, cause: String },
    #[error("`{0}` is not a literal")]
    NotALiteral(String),
}

/// The message, with the statement that is [`SolveError::rule`].
pub fn describe(error: &SolveError, rule: Option<StatementId>, sources: &Sources, reader: FileId) -> String {
    let link = if error.is_limit() { "by" } else { "in" };
    rule.map_or(error.to_string(), |rule| {
        format!("{error} {link} `{}` ({})", sources.quote(rule), sources.place(rule, reader))
    })
}
