//! Where a rule comes from. The model only carries these; analysis gives them their meaning.

use std::hash::{Hash, Hasher};

use text_size::{TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// Names a statement of a file for as long as no edit touches that statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StatementId {
    pub file: FileId,
    pub slot: Slot,
}

impl StatementId {
    /// Of a rule that stands in no file.
    pub const NOWHERE: StatementId = StatementId { file: FileId(u32::MAX), slot: Slot(0) };
}

/// A range relative to the start of its statement. It takes no part in hashing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Span(pub TextRange);

impl Span {
    /// Of what a guard adds to a rule, which is written in another statement.
    pub const ELSEWHERE: Span = Span(TextRange::empty(TextSize::new(0)));

    pub fn is_elsewhere(self) -> bool {
        self == Span::ELSEWHERE
    }
}

impl Hash for Span {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
