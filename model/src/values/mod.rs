//! Ground terms: how they are stored, who keeps them alive, and how they compare and print.
//!
//! A `Value` is a number, and is only borrowed: it is valid while a `Term`, a `Relation` or a `Held` has it, and on a thread
//! that has made or dropped it, until that thread's `scope` ends. What outlives a scope keeps no bare `Value`.

pub mod date;
pub mod holders;
pub mod number;
pub mod spelling;
pub mod store;
pub mod value;
