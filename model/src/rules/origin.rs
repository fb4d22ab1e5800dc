//! Where a rule comes from: its statement, its place in that, and its tier within its object.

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

/// Of two tiers of one object, the greater outranks the lesser.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tier {
    pub is_final: bool,
    /// The number of its `#except` block, from 1, or else 0.
    pub block: u16,
}

impl Tier {
    /// That of all rules in the language of the paper.
    pub const BASE: Tier = Tier { is_final: false, block: 0 };
}
