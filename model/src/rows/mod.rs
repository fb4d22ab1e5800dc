//! Sets of ground literals.

pub mod relation;
pub mod table;
