//! The text of one file: tokens, a lossless tree, typed views of it, reparsing and formatting.
//!
//! Parsing never fails; it returns a tree and errors. Nothing here does I/O.

pub mod ast;
mod crossing;
mod dialect;
pub mod encoding;
mod format;
mod grammar;
mod kind;
mod lexer;
mod node;
mod parser;
mod recovery;
mod reparse;
mod scan;
mod tree;

pub use crossing::{blame_block_comments, dropped_code, needs_asp};
pub use dialect::Dialect;
pub use format::{FormatOptions, format};
pub use kind::SyntaxKind;
pub use lexer::{
    is_constant_name, is_object_name, is_predicate_name, is_variable_name, looks_like_a_constant, radix,
};
pub use node::{Dlpi, SyntaxNode, SyntaxToken};
pub use parser::{MAX_NESTING, SyntaxError};
pub use reparse::{Level, Reparse};
pub use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};
pub use scan::{PlainFact, Scanned, scan, statement_at};
pub use tree::Parse;

/// A byte range. Files are far smaller than 4 GB, so the offsets fit.
pub fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
