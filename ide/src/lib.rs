//! Editor features, a file each. Each is a function from a snapshot and a position to plain data.

pub mod actions;
mod assists;
pub mod completion;
pub mod cursor;
pub mod definition;
pub mod difference;
pub mod evaluated;
pub mod evaluation;
mod fate;
#[cfg(test)]
mod fix_tests;
#[cfg(test)]
mod fixture;
pub mod folding;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod implementation;
pub mod markup;
pub mod no_answer_set;
pub mod outcome;
pub mod outline;
pub mod references;
pub mod rename;
pub mod results;
pub mod sections;
pub mod selection;
pub mod semantic;
pub mod signature;
mod site;
mod snapshot;
pub mod summary;
pub mod test_board;
mod test_from_result;
pub mod test_marks;
pub mod type_hierarchy;
mod vocabulary;

pub use snapshot::{LARGE_FILE, Snapshot, anchor, objects_in, objects_in_view, whole_file};
