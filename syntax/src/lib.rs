//! The text of one file: tokens, a lossless tree, typed views of it, reparsing and formatting.
//!
//! Parsing never fails; it returns a tree and errors. Nothing here does I/O.

mod asp_constructs;
pub mod ast;
mod dialect;
pub mod encoding;
mod format;
mod kind;
mod lexer;
mod node;
mod parsing;

pub use asp_constructs::{blame_block_comments, dropped_code};
pub use dialect::{Dialect, FUNCTION_NAMES};
pub use format::{FormatOptions, format};
pub use kind::SyntaxKind;
pub use lexer::{
    is_constant_name, is_object_name, is_predicate_name, is_variable_name, looks_like_a_constant, radix,
};
pub use node::{Dlpi, SyntaxNode, SyntaxToken};
pub use parsing::parser::{MAX_NESTING, SyntaxError};
pub use parsing::reparse::{Level, Reparse};
pub use parsing::scan::{PlainFact, Scanned, scan, statement_at};
pub use parsing::tree::Parse;
pub use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};

/// A byte range. Files are far smaller than 4 GB, so the offsets fit.
pub fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
