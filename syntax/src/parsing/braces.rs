//! The errors in how objects and blocks are opened and closed, which no statement shows alone.

use rowan::{GreenNodeData, TextSize};

use super::parser::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::ast;
use crate::node::SyntaxNode;

/// A statement with its offset.
type Placed<'a> = (&'a GreenNodeData, TextSize);

#[derive(Default)]
pub(super) struct Braces<'a> {
    object: Option<Placed<'a>>,
    block: Option<Placed<'a>>,
    /// The errors of those that have ended without their `}`, each with what to add if a stray one follows.
    unclosed: Vec<(SyntaxError, &'static str)>,
    errors: Vec<SyntaxError>,
}

/// Nothing if the statement lacks that token, for which it has its own error.
fn error_at((statement, offset): Placed, kind: SyntaxKind, message: String) -> Option<SyntaxError> {
    let token = ast::child_token(&SyntaxNode::new_root(statement.to_owned()), kind)?;
    Some(SyntaxError {
        range: token.text_range() + offset,
        message,
        unsupported: false,
        needs: None,
        replacement: None,
    })
}

impl<'a> Braces<'a> {
    pub fn pass(&mut self, statement: &'a GreenNodeData, offset: TextSize) {
        let placed = (statement, offset);
        match statement.kind().into() {
            Header => {
                self.end_object();
                self.object = Some(placed);
            }
            Except if self.object.is_none() => {
                let message = "`#except` stands only in an object; put it, and the rules before it, in one";
                self.errors.extend(error_at(placed, HashWord, message.to_owned()));
                self.block = Some(placed);
            }
            Except => {
                self.end_block();
                self.block = Some(placed);
            }
            Close if self.block.take().is_some() || self.object.take().is_some() => {}
            // It was meant to close one that holds what lies between.
            Close if let Some((error, cause)) = self.unclosed.pop() => {
                self.errors.push(SyntaxError { message: format!("{}; {cause}", error.message), ..error })
            }
            Close => self.errors.extend(error_at(placed, RBrace, "this `}` closes no object".to_owned())),
            _ => {}
        }
    }

    fn end_block(&mut self) {
        let block = self.block.take().filter(|_| self.object.is_some());
        let error = block.and_then(|it| error_at(it, LBrace, "expected `}` to close the block".to_owned()));
        self.unclosed.extend(error.map(|it| (it, "a block cannot hold another block, or an object")));
    }

    fn end_object(&mut self) {
        let known = self.unclosed.len();
        self.end_block();
        let Some(header) = self.object.take() else { return };
        let message = match ast::child_token(&SyntaxNode::new_root(header.0.to_owned()), ObjectName) {
            Some(name) => format!("expected `}}` to close the object `{}`", name.text()),
            None => "expected `}` to close the test".to_owned(),
        };
        if let Some(error) = error_at(header, LBrace, message) {
            self.unclosed.insert(known, (error, "an object or a test cannot stand inside another"));
        }
    }

    pub fn errors(mut self) -> impl Iterator<Item = SyntaxError> {
        self.end_object();
        self.errors.into_iter().chain(self.unclosed.into_iter().map(|(error, _)| error))
    }
}
