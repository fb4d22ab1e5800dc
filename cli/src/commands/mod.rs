//! A file for each subcommand.

pub mod check;
pub mod decide;
pub mod diff;
pub mod explain;
pub mod fmt;
pub mod graph;
pub mod solve;
pub mod test;
pub mod translate;
pub mod verify;
pub mod what_if;
