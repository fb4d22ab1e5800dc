//! Answer sets and explanations for a program. It knows no text: rules are named by their index.

mod contrast;
mod eval;
pub mod explain;
mod inputs;
mod join;
mod limits;
mod overriding;
mod question;
mod reading;
mod search;
mod solver;
mod stock;
mod testing;

pub use contrast::{Contrast, Contraster};
pub use explain::blame::culprits::{Blame, Reason};
pub use inputs::findings::{Assurance, DEFAULT_ROWS, MOST_ROWS};
pub use inputs::questions::answers::{Collapse, Verification};
pub use inputs::questions::difference::{Divergence, InputContrast};
pub use inputs::questions::expectations::{FailingCase, Sweep};
pub use inputs::questions::what_if::{Alteration, WhatIf, Wish};
pub use limits::budget::{Budget, Cancel};
pub use limits::error::{Excess, Growth, Mishap, Rejection, SolveError};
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
