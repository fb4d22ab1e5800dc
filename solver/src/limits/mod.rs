//! When work is given up, and how that is told.

pub mod budget;
pub mod error;
pub mod meter;
pub mod profile;
