//! What can go wrong.

use std::fmt;
use std::path::PathBuf;

use dlpi_analysis::Sources;
use dlpi_engine::load::error::EngineError;
use itertools::Itertools;

/// Why there is no knowledge base, or no answer. Its message names the cause and the place.
///
/// ```
/// use dlpi_api::{Error, KnowledgeBase};
///
/// let Err(Error::Invalid(errors)) = KnowledgeBase::from_text("a { p. }\nb : c { }") else { unreachable!() };
/// assert_eq!((errors[0].code, errors[0].line), ("undefined-parent", 2));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file that was named cannot be read.
    #[error("{0}")]
    Unreadable(String),
    /// The knowledge base, or one of its tables, has errors. These are the first.
    #[error("{}", .0.iter().format("\n"))]
    Invalid(Vec<Diagnostic>),
    /// No object has that name, or there are several to choose from.
    #[error("{0}")]
    UnknownObject(String),
    /// A fact, a query or a constant is malformed, or has a predicate that the knowledge base never mentions. Or the
    /// facts are no input that `#input` and `#impossible` allow.
    #[error("{0}")]
    BadInput(String),
    /// The rules and the facts contradict each other. The message has the rules to blame, if they were found in time.
    #[error("{0}")]
    NoAnswerSet(String),
    /// The time limit was reached.
    #[error("{0}")]
    TimeLimit(String),
    /// The memory limit was reached.
    #[error("{0}")]
    MemoryLimit(String),
    /// The request was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// An operation has no value, an integer overflowed, or the worker failed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn of(error: EngineError, sources: &Sources) -> Error {
        match error {
            EngineError::Invalid(report) => {
                Error::Invalid(report.diagnostics.iter().map(|it| Diagnostic::of(it, sources)).collect())
            }
            EngineError::UnknownObject { ref help, .. } => Error::UnknownObject(format!("{error}; {help}")),
            EngineError::SeveralLeaves(_) => {
                Error::UnknownObject(format!("choose an object by name; {error}"))
            }
            EngineError::NotALiteral(_) => Error::BadInput(error.to_string()),
            EngineError::Unreadable { .. } | EngineError::Project(_) | EngineError::Revision { .. } => {
                Error::Unreadable(error.to_string())
            }
        }
    }
}

/// An error or a warning, as `dlpi check` finds it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind, such as `unsafe-variable`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// The file, or `<text>`.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Diagnostic {
    pub(crate) fn of(found: &dlpi_analysis::Diagnostic, sources: &Sources) -> Diagnostic {
        let source = &sources[found.location.file];
        let (line, column) = source.line_and_column(found.location.range.start());
        Diagnostic {
            code: found.code.name(),
            message: found.message.clone(),
            file: source.path.clone(),
            line,
            column,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}: {} [{}]", self.file.display(), self.line, self.column, self.message, self.code)
    }
}
