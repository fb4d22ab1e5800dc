//! What the shape of a file tells.

pub mod folding;
pub mod selection;
pub mod semantic;
