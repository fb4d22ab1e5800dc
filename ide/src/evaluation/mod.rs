//! Results, from the job that computes them to the place where they are kept.

pub mod bottleneck;
pub mod comparison;
pub mod difference;
pub mod evaluated;
pub mod findings;
pub mod job;
pub mod outcome;
pub mod results;
pub mod test_board;
pub mod version;
