//! The things that users ask for, each with a typed result.

pub mod admission;
pub mod ask;
pub mod check;
pub mod conclusions;
pub mod decide;
pub mod diff;
pub mod explain;
pub mod graph;
pub mod solve;
pub mod table;
pub mod test;
pub mod verify;
