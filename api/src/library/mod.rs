//! The public library. Nothing here exposes a type of another crate, so that those stay free to change.

pub mod error;
pub mod explanation;
pub mod knowledge_base;
pub mod literal;
mod loaded;
pub mod request;
pub mod results;
