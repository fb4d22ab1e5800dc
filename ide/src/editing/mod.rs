//! Features that change the text.

pub mod actions;
pub mod assists;
#[cfg(test)]
mod fix_tests;
pub mod formatting;
pub mod rename;
pub mod test_from_input;
pub mod test_from_result;
