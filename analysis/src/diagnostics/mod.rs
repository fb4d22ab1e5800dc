//! From the index to what users are told.

pub mod checks;
pub mod declaring;
pub mod finding;
pub mod findings;
pub mod report;
pub mod settling;
