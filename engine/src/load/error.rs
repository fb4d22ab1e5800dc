//! Why a request could not be put to the solver.

use std::path::PathBuf;

use dlpi_analysis::Report;
use dlpi_analysis::wording::count;
use dlpi_host::ReadError;

#[derive(Debug, thiserror::Error)]
pub enum EngineError {
    #[error("cannot read `{}`: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: ReadError },
    /// With the first of its errors.
    #[error("cannot evaluate a knowledge base with {}", count(.0.diagnostics.len() + .0.omitted, "error"))]
    Invalid(Report),
    /// About a manifest, or a base in it.
    #[error("{0}")]
    Project(String),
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
