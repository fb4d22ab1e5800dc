//! `dlpi.toml`, which gives a folder its dialect and names knowledge bases of several files.

pub mod edits;
pub mod nearest;
pub mod reading;

pub const MANIFEST: &str = "dlpi.toml";
