//! Where a rule stands within its object.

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
