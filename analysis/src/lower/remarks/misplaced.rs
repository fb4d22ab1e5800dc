//! An expectation outside a test, or a query or a declaration in one.

use dlpi_model::Span;
use dlpi_syntax::{SyntaxKind, SyntaxNode, ast};

use crate::messages::code::Code;
use crate::messages::remark::Remark;

/// For a statement that belongs only inside a test, or only outside.
pub(crate) fn placement(statement: &SyntaxNode) -> Option<Remark> {
    let (code, message, only_in_test) = match statement.kind() {
        SyntaxKind::Expectation => {
            (Code::Syntax, "an expectation stands only in a test: `#test \"name\" : parent { … }`", false)
        }
        SyntaxKind::Quantifier => {
            (Code::Syntax, "this stands only in a test: `#test \"name\" : parent { … }`", false)
        }
        SyntaxKind::Declaration | SyntaxKind::Impossible => {
            (Code::Syntax, "this holds throughout the knowledge base, so it cannot stand in a test", true)
        }
        SyntaxKind::Query => (
            Code::IdleTest,
            "queries do not apply to a test; write `#always`, `#never` or `#sometimes` before the conditions, and end them with `.`",
            true,
        ),
        _ => return None,
    };
    Some(Remark {
        if_in_test: Some(only_in_test),
        ..Remark::new(Span(ast::trimmed_range(statement)), code, message)
    })
}
