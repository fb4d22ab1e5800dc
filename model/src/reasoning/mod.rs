//! What can be told of rules without evaluating them.

pub mod bounds;
pub mod dependencies;
mod fractions;
pub mod premises;
pub mod satisfiable;
pub mod settle;
pub mod stated;
pub mod unify;
