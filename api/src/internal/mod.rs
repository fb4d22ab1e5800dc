//! What the command line and the editor both do: load a knowledge base, choose objects, solve, explain,
//! and put the results into words or JSON. It starts only the worker that its caller names.

pub mod diff;
mod error;
mod evaluable;
pub mod files;
pub mod git;
pub mod graph;
pub mod highlights;
mod inquiry;
pub mod json;
mod narrator;
pub mod parallel;
mod phrase;
mod solved;
mod story;
pub mod testing;

pub use dlpi_solver::{
    Budget, Cancel, Consequences, Ending, Filter, Memo, Options, Reasoning, Rewriting, ShowDirectives,
    SolveError, Solver, WORKER_SUBCOMMAND, WorkerCommand, explain, fits_the_paper, run_worker, translate,
};
pub use error::{ApiError, ReadError, describe};
pub use evaluable::Evaluable;
pub use inquiry::Inquiry;
pub use narrator::Narrator;
pub use phrase::{Fragment, Phrase};
pub use solved::{Explained, Solved, explanations};
pub use story::Line;

/// The memory limit of a command or a request that sets none.
pub const DEFAULT_MEGABYTES: usize = 4096;
