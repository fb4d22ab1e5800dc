//! Answer sets and explanations for a program. It knows no text: rules are named by their index.

mod blame;
mod contrast;
mod eval;
pub mod explain;
mod join;
mod limits;
mod overriding;
mod question;
mod reading;
mod search;
mod solver;
mod stock;
mod testing;

pub use blame::culprits::{Blame, Reason};
pub use contrast::{Contrast, Contraster};
pub use limits::budget::{Budget, Cancel};
pub use limits::error::{Excess, Growth, Mishap, SolveError};
pub use question::{Filter, Options, Reasoning, Rewriting, ShowDirectives};
pub use reading::instance::{HeldInstance, Instance};
pub use search::dispatch::WORKER_SUBCOMMAND;
pub use search::resources::Resources;
pub use search::translate::{fits_the_paper, translate};
pub use search::wire::Strategy;
pub use search::worker::run_worker;
pub use solver::{Consequences, Ending, Gathered, Memo, QueryAnswer, Solver};
pub use stock::Unfit;
pub use testing::counterexample::{Counterexample, Evidence};
pub use testing::coverage::Marks;
pub use testing::guesses::{GUESSES_TRIED, Loss, Skipped};
pub use testing::verify::{Breach, Violation};
