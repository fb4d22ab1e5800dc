//! Explanations in words. One walk over an explanation gives its lines, in the voice of the terminal, of an outline, or of
//! the author.

pub mod blame;
pub mod explanation;
pub mod highlights;
pub mod inputs;
pub mod narrator;
pub mod overridden;
pub mod phrase;
pub mod reasons;
pub mod story;
pub mod what_if;
pub mod why;
pub mod why_not;
