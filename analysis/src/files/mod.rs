//! Texts and their statements, the links between them, and edits to them.

pub mod edits;
mod quoting;
mod roots;
pub mod snippet;
pub mod source;
pub mod sources;
