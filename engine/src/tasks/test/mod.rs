//! Running tests, and their results in words.

pub mod coverage;
pub mod doubt;
pub mod failure;
pub mod suite;
pub mod trial;
