//! What solving gives.

pub mod answer_set;
pub mod shown;
