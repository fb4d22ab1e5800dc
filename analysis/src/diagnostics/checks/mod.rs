//! A file for each diagnostic, with its check, its message and its fix.

pub mod arity_mismatch;
pub mod bad_declaration;
pub mod bad_input;
pub mod dialect;
pub mod doubtful_table;
pub mod doubtful_test;
pub mod duplicate_object;
pub mod endless_recursion;
pub mod hierarchy_cycle;
pub mod idle_test;
pub mod impossible_value;
pub mod likely_misspelling;
pub mod mismatched_kinds;
pub mod overridden_by_final;
pub mod overrides_own_input;
pub mod redundant_parent;
pub mod undefined_parent;
pub mod undefined_predicate;
pub mod unoverridable_partial;
pub mod unoverridable_strict;
pub mod unreadable_super;
pub mod unresolved_conflict;
pub mod unresolved_include;
pub mod unsupported;
pub mod unsupported_external;
