//! What all layers need to word a fault: its code, and common phrases.

pub mod code;
pub mod remark;
pub mod wording;
