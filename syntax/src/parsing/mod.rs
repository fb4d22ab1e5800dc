//! From tokens to a tree, at once or after an edit.

pub mod braces;
mod grammar;
pub mod parser;
pub mod recovery;
pub mod reparse;
pub mod scan;
pub mod tree;
