//! Many files under edit, and the knowledge bases that they belong to.

pub mod archive;
pub mod project;
pub mod state;
pub mod view;
