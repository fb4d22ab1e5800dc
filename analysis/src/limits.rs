//! Sizes beyond which input is refused. docs/limits.md lists them for users.

pub const FILE_BYTES: usize = 128 << 20;
pub const FILES: usize = 10_000;
/// Literals and built-ins in one rule.
pub const RULE_PARTS: usize = 5_000;

/// Statements, summed over the knowledge bases that include an open file and are analysed with it.
pub const DEPENDENT_STATEMENTS: usize = 2_000_000;

/// Rules and elements that the pools of one statement stand for.
pub const POOL_ALTERNATIVES: usize = 100_000;
