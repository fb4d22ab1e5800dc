//! For a terminal, and for the outlines that editors show.

pub mod coverage;
pub mod diff;
#[cfg(feature = "command-line")]
pub mod excerpt;
pub mod profile;
pub mod remarks;
pub mod solving;
#[cfg(feature = "command-line")]
pub mod tests;
#[cfg(feature = "command-line")]
pub mod verifying;
