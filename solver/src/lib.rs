//! Answer sets and explanations: the translation, the clingo worker, and reading a program against a result.

mod answer;
mod engine;
mod error;
pub mod explain;
pub mod json;
mod reasoning;
mod translate;

pub use answer::{AnswerSet, Cost};
pub use engine::{Budget, Cancel, Engine, Memo, Strategy, WORKER_SUBCOMMAND, run_worker};
pub use error::{Error, Excess, Growth};

pub use reasoning::{Consequences, Ending, Options, QueryAnswer, Reasoning};
pub use translate::{Filter, Rewriting, translate};
