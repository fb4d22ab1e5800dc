//! `idle-test`: a test that expects nothing, or a query in one. An expectation outside a test is a syntax error.

use dlpi_model::{ObjectId, Span, StatementId};
use dlpi_syntax::{SyntaxKind, SyntaxNode, ast};

use super::code::Code;
use super::remark::Remark;
use crate::files::sources::Sources;
use crate::index::Index;

/// For a statement that belongs only inside a test, or only outside.
pub(crate) fn placement(statement: &SyntaxNode) -> Option<Remark> {
    let (code, message, only_in_test) = match statement.kind() {
        SyntaxKind::Expectation => {
            (Code::Syntax, "an expectation stands only in a test: `#test \"name\" : parent { … }`", false)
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

pub(crate) fn check(sources: &Sources, index: &Index, test: ObjectId) -> Option<(StatementId, Remark)> {
    let named = index.hierarchy.object(test)?;
    let source = &sources[named.id.file];
    let mut rules = source.slots_of_object(named.id.slot).iter().rev().filter_map(|slot| source.rule(*slot));
    let message =
        "this test expects nothing, so it cannot fail; add `#always`, `#never`, `#sometimes` or `#answers`";
    rules
        .all(|rule| rule.expected().is_none())
        .then(|| (named.id, Remark::new(named.header.name_span, Code::IdleTest, message)))
}
