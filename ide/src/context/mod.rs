//! What a feature is given: a snapshot, and what stands at a position in it.

pub mod cursor;
pub mod markup;
mod sharing;
pub mod site;
pub mod snapshot;
pub mod vocabulary;
