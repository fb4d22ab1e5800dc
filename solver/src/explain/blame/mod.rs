//! Why there is no answer set.

pub mod culprits;
pub mod recursion_ends;
pub mod totals;
