//! clingo 5.8.2 behind safe types. This is the only crate with unsafe blocks.
#![allow(unsafe_code)]

mod atoms;
mod control;
mod error;
mod ffi;
mod oversight;
pub mod process;
mod solve;
mod symbol;

pub use atoms::{Atoms, Census, GroundAtom, SolverLiteral};
pub use control::{Backend, Control, Emit};
pub use error::ClingoError;
pub use oversight::Oversight;
pub use solve::{Model, SearchEnd, SolveHandle};
pub use symbol::{Symbol, SymbolKind, SymbolSignature};
