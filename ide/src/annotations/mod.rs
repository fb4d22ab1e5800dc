//! Results in words, beside the code.

pub mod defeats;
pub mod hints;
pub mod no_answer_set;
pub mod ruled_out;
pub mod sections;
pub mod summary;
pub mod test_marks;
