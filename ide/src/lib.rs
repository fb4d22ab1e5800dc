//! An editor without a protocol: edits in, plain values out.
//!
//! A feature is a function from a snapshot and a position, in the folder of its kind. `state` is all that the editor knows,
//! `views` what it shows of that, and `work` what changes it. A front end holds an [`Editor`].

pub mod annotations;
pub mod completion;
pub mod context;
pub mod editing;
pub mod evaluation;
#[cfg(test)]
mod fixture;
pub mod hover;
pub mod navigation;
pub mod state;
pub mod structure;
pub mod views;
pub mod work;

pub use state::agenda::threads_for;
pub use state::editor::{Editor, Wake};
pub use state::refusal::Refusal;
pub use state::workbench::Workbench;
