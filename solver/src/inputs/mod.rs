//! What holds for every input.
//!
//! `classes` picks the values that stand for all others, and `space` is the inputs that they make. A `sketch` is the
//! program with its input left open, in which the `explorer` has clingo look for a candidate. The ordinary solver then
//! judges that. Each file of `questions` puts these together for one command.

mod classes;
mod dependence;
mod explorer;
mod factoring;
pub mod findings;
mod guessing;
pub mod questions;
mod sketch;
mod space;
mod terms;
