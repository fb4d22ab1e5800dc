//! A parsed file: statements nested into objects.

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextSize};

use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::dialect::Dialect;
use crate::node::SyntaxNode;
use crate::parsing::braces::Braces;
use crate::parsing::parser::{Parser, SyntaxError};

/// A `File` holds objects and statements; an `Object` holds a `Header`, statements and a `Close`. Among those
/// statements, a block runs from an `Except` to the next `Close`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parse {
    pub(crate) green: GreenNode,
    /// It holds unless the text chooses.
    pub(crate) default: Dialect,
    pub dialect: Dialect,
    /// The errors within statements, each with the offset of its statement, in order.
    pub(crate) errors: Vec<(TextSize, SyntaxError)>,
}

impl Parse {
    pub fn new(text: &str, default: Dialect) -> Parse {
        let dialect = default.unless_declared(text);
        let mut parser = Parser::new(text, 0, dialect);
        let mut errors = Vec::new();
        let statements = std::iter::from_fn(|| next_statement(&mut parser, &mut errors));
        let green = file_node(nest(statements));
        Parse { green, default, dialect, errors }
    }

    pub fn root(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// Every statement in order, headers and closing braces included.
    pub fn statements(&self) -> impl Iterator<Item = &GreenNodeData> {
        child_nodes(&self.green).flat_map(flatten)
    }

    pub fn errors(&self) -> Vec<SyntaxError> {
        let mut errors: Vec<SyntaxError> = self.errors.iter().map(|(_, error)| error.clone()).collect();
        let (mut offset, mut braces) = (TextSize::new(0), Braces::default());
        for child in child_nodes(&self.green) {
            for statement in flatten(child) {
                braces.pass(statement, offset);
                offset += statement.text_len();
            }
        }
        errors.extend(braces.errors());
        errors.sort_by_key(|error| error.range.start());
        errors
    }
}

pub(crate) fn next_statement(
    parser: &mut Parser,
    errors: &mut Vec<(TextSize, SyntaxError)>,
) -> Option<GreenNode> {
    let start = TextSize::new(parser.position() as u32);
    let statement = parser.next_statement()?;
    errors.extend(parser.errors.drain(..).map(|error| (start, error)));
    Some(statement)
}

pub(crate) fn kind_of(node: &GreenNodeData) -> SyntaxKind {
    node.kind().into()
}

pub(crate) fn child_nodes(node: &GreenNodeData) -> impl DoubleEndedIterator<Item = &GreenNodeData> {
    node.children().filter_map(NodeOrToken::into_node)
}

pub(crate) fn is_closed(object: &GreenNodeData) -> bool {
    let mut kinds = child_nodes(object).rev().map(kind_of);
    kinds.next() == Some(Close) && kinds.find(|it| matches!(it, Except | Close)) != Some(Except)
}

/// The statements of a child of the file.
pub(crate) fn flatten(node: &GreenNodeData) -> impl DoubleEndedIterator<Item = &GreenNodeData> {
    let is_object = kind_of(node) == Object;
    is_object.then(|| child_nodes(node)).into_iter().flatten().chain((!is_object).then_some(node))
}

pub(crate) fn file_node(children: Vec<GreenNode>) -> GreenNode {
    GreenNode::new(File.into(), children.into_iter().map(NodeOrToken::Node))
}

/// Groups statements into objects. An object without its `}` ends at the next header, and a block at the next
/// `#except`.
pub(crate) fn nest(statements: impl Iterator<Item = GreenNode>) -> Vec<GreenNode> {
    fn close(open: &mut Vec<GreenNode>, top: &mut Vec<GreenNode>) {
        if !open.is_empty() {
            top.push(GreenNode::new(Object.into(), open.drain(..).map(NodeOrToken::Node)));
        }
    }
    let (mut top, mut open, mut in_block) = (Vec::new(), Vec::new(), false);
    for statement in statements {
        match kind_of(&statement) {
            Header => {
                close(&mut open, &mut top);
                open.push(statement);
                in_block = false;
            }
            _ if open.is_empty() => top.push(statement),
            Except => {
                open.push(statement);
                in_block = true;
            }
            Close if !std::mem::take(&mut in_block) => {
                open.push(statement);
                close(&mut open, &mut top);
            }
            _ => open.push(statement),
        }
    }
    close(&mut open, &mut top);
    top
}
