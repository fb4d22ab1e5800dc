//! Answer sets and explanations for a program. It knows no text: rules are named by their index.

mod budget;
mod contrast;
mod error;
mod eval;
pub mod explain;
mod join;
mod meter;
mod plan;
mod question;
mod search;
mod solver;
mod verify;

pub use budget::{Budget, Cancel};
pub use contrast::{Contrast, Contraster};
pub use error::{Excess, Growth, SolveError};
pub use question::{Filter, Options, Reasoning, Rewriting, ShowDirectives};
pub use search::process::{WORKER_SUBCOMMAND, WorkerCommand};
pub use search::translate::{fits_the_paper, translate};
pub use search::wire::Strategy;
pub use search::worker::run_worker;
pub use solver::{Consequences, Ending, Gathered, Memo, QueryAnswer, Solver};
pub use verify::{Breach, Violation};
