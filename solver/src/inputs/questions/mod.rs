//! The questions about all inputs, a file each.

pub mod answers;
pub mod difference;
pub mod expectations;
mod groundwork;
mod marks;
pub mod what_if;
