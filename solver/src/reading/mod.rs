//! The user's own rules, read against a finished answer set.

pub mod admission;
pub mod flow;
pub mod instance;
pub mod reader;
pub mod rules;
