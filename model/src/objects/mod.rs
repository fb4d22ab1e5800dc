//! The hierarchy, the program for an object, and what overrides what in it.

pub mod fingerprint;
pub mod heads;
pub mod layer;
pub mod order;
pub mod overriding;
pub mod program;
pub mod rank;
pub mod region;
pub mod section;
mod stored;
mod supers;
