//! The state as front ends show it, with places as their clients count them. docs/protocol.md describes the JSON.

pub mod base_names;
pub(crate) mod changes;
pub(crate) mod closed_files;
pub mod form;
mod hierarchy;
pub mod locator;
pub mod outlines;
pub mod publishing;
pub mod replies;
pub mod request;
pub mod results;
pub mod tests;
