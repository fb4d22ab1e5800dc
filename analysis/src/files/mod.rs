//! Texts and their statements, the links between them, and edits to them.

pub mod edits;
mod quoting;
pub mod source;
pub mod sources;
