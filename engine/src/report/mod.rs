//! Results in words, with a file for each format.

pub mod changes;
pub mod csv;
pub mod dot;
pub mod findings;
pub mod github;
pub mod json;
#[cfg(feature = "command-line")]
pub mod junit;
pub mod lcov;
pub mod markdown;
pub mod mermaid;
pub mod sarif;
pub mod text;
