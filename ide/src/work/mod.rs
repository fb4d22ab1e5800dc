//! What changes the bench: edits, settings, the disk, evaluation and commands.

pub mod changes;
pub mod commands;
pub mod configuring;
pub mod documents;
pub mod errand;
pub mod evaluating;
pub mod indexing;
pub mod reviewing;
pub mod testing;
pub mod viewport;
