//! Rules without their syntax, and what their built-ins mean.

pub mod arithmetic;
pub mod binding;
pub mod builtin;
pub mod condition;
pub mod display;
mod guard;
pub mod imported;
pub mod inputs;
pub mod literal;
pub mod origin;
pub mod rule;
pub mod term;
pub mod totals;
