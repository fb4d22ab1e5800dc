//! A parsed file: statements nested into objects.

use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextSize};

use crate::SyntaxKind;
use crate::SyntaxKind::*;
use crate::dialect::Dialect;
use crate::node::SyntaxNode;
use crate::parsing::parser::{Parser, SyntaxError};

/// A `File` holds objects and statements; an `Object` holds a `Header`, statements and a `Close`.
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
        let (mut offset, mut unclosed) = (TextSize::new(0), Vec::new());
        for child in child_nodes(&self.green) {
            match (brace_error(child, offset), kind_of(child)) {
                (None, _) => {}
                (Some(error), Object) => unclosed.push(error),
                // A stray `}` after an object that lacks one: it was meant to hold what lies between.
                (Some(stray), _) => {
                    errors.push(unclosed.pop().map_or(stray, |outer: SyntaxError| SyntaxError {
                        message: format!(
                            "{}; an object or a test cannot stand inside another",
                            outer.message
                        ),
                        ..outer
                    }))
                }
            }
            offset += child.text_len();
        }
        errors.extend(unclosed);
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

fn brace_error(node: &GreenNodeData, offset: TextSize) -> Option<SyntaxError> {
    let (statement, token_kind) = match kind_of(node) {
        Close => (node, RBrace),
        Object if !is_closed(node) => (child_nodes(node).next()?, LBrace),
        _ => return None,
    };
    let statement = SyntaxNode::new_root(statement.to_owned());
    // A header without `{` has its own error.
    let brace = crate::ast::child_token(&statement, token_kind)?;
    let message = match crate::ast::child_token(&statement, ObjectName) {
        None if token_kind == LBrace => "expected `}` to close the test".to_owned(),
        Some(name) => format!("expected `}}` to close the object `{}`", name.text()),
        None => "this `}` closes no object".to_owned(),
    };
    Some(SyntaxError {
        range: brace.text_range() + offset,
        message,
        unsupported: false,
        needs: None,
        replacement: None,
    })
}

pub(crate) fn kind_of(node: &GreenNodeData) -> SyntaxKind {
    node.kind().into()
}

pub(crate) fn child_nodes(node: &GreenNodeData) -> impl DoubleEndedIterator<Item = &GreenNodeData> {
    node.children().filter_map(NodeOrToken::into_node)
}

pub(crate) fn is_closed(object: &GreenNodeData) -> bool {
    child_nodes(object).next_back().is_some_and(|last| kind_of(last) == Close)
}

/// The statements of a child of the file.
pub(crate) fn flatten(node: &GreenNodeData) -> impl DoubleEndedIterator<Item = &GreenNodeData> {
    let is_object = kind_of(node) == Object;
    is_object.then(|| child_nodes(node)).into_iter().flatten().chain((!is_object).then_some(node))
}

pub(crate) fn file_node(children: Vec<GreenNode>) -> GreenNode {
    GreenNode::new(File.into(), children.into_iter().map(NodeOrToken::Node))
}

/// Groups statements into objects. An object without its `}` ends at the next header.
pub(crate) fn nest(statements: impl Iterator<Item = GreenNode>) -> Vec<GreenNode> {
    fn close(open: &mut Vec<GreenNode>, top: &mut Vec<GreenNode>) {
        if !open.is_empty() {
            top.push(GreenNode::new(Object.into(), open.drain(..).map(NodeOrToken::Node)));
        }
    }
    let (mut top, mut open) = (Vec::new(), Vec::new());
    for statement in statements {
        match kind_of(&statement) {
            Header => {
                close(&mut open, &mut top);
                open.push(statement);
            }
            _ if open.is_empty() => top.push(statement),
            Close => {
                open.push(statement);
                close(&mut open, &mut top);
            }
            _ => open.push(statement),
        }
    }
    close(&mut open, &mut top);
    top
}
