//! What `#input` declares.

pub mod declaration;
pub mod domain;
