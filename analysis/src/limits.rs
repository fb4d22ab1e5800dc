//! Sizes beyond which input is refused. docs/limits.md lists them for users.

pub use dlpi_host::FILE_BYTES;

pub const FILES: usize = 10_000;
/// Literals and built-ins in one rule.
pub const RULE_PARTS: usize = 5_000;

/// Statements, summed over the knowledge bases that include an open file and are analysed with it.
pub const DEPENDENT_STATEMENTS: usize = 2_000_000;
/// The same for the knowledge bases whose analysis is kept although nothing needs it, and how many those may be.
pub const IDLE_STATEMENTS: usize = 200_000;
pub const IDLE_BASES: usize = 100;

/// Rules and elements that the pools of one statement stand for.
pub const POOL_ALTERNATIVES: usize = 100_000;
/// The same for a file, beyond one for each of its bytes, and again for all the files that it includes.
pub const POOL_ALTERNATIVES_IN_ALL: usize = 1_000_000;

/// Objects and blocks, each outranking the one before, that read one predicate with `#super`.
pub const SUPERS_IN_A_LINE: usize = 500;
