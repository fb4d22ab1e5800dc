//! From one place in the text to others.

pub mod definition;
pub mod implementation;
pub mod outline;
pub mod references;
pub mod type_hierarchy;
