//! A file for each fault that shows in one statement alone.

pub mod date_as_arithmetic;
pub mod failing_operation;
pub mod misplaced;
pub mod missing_maxint;
pub mod other_dialect;
pub mod singleton_variable;
pub mod syntax;
pub mod unknown_placeholder;
pub mod unsafe_variable;
pub mod unshared_variable;
