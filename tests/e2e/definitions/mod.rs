//! dlpi against the definitions, on seeded random programs. `DLPI_SEEDS=n` tries n of each shape.
//!
//! `syntax`, `builtins`, `grounding` and `oracle` are the reference, and share no code with dlpi.

mod analysis;
mod answer_sets;
mod builtins;
pub mod case;
mod differences;
mod editing;
mod expectations;
mod explanations;
pub mod generator;
mod grounding;
mod imports;
mod incremental;
mod oracle;
mod requests;
pub mod shapes;
mod syntax;
