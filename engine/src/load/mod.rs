//! From paths or texts to a knowledge base that can be evaluated.

pub mod error;
pub mod evaluable;
pub mod files;
pub mod git;
pub mod past;
pub mod project;
