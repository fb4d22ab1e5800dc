//! How far a variable reaches that a guard shares with the rules under it.

use dlpi_analysis::{TextRange, name_of};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, ast};

fn shares(opening: &SyntaxNode, name: &str) -> bool {
    ast::WhenNode::of(opening).is_some_and(|when| when.shared().any(|it| name_of(it.text()) == name))
}

/// The object or the block whose guard shares a variable of this statement.
pub(super) fn sharing_scope(statement: &SyntaxNode, name: &str) -> Option<TextRange> {
    let object = statement.parent().filter(|it| it.kind() == Kind::Object)?;
    let is_apart = match statement.kind() {
        Kind::Query | Kind::Expectation | Kind::Declaration | Kind::Impossible => true,
        Kind::Except => !shares(statement, name),
        _ => false,
    };
    if is_apart {
        return None;
    } else if shares(&object.first_child()?, name) {
        return Some(object.text_range());
    }
    let (opening, range) = ast::block_around(statement)?;
    shares(&opening, name).then_some(range)
}
