//! Ranges for "expand selection".

use dlpi_analysis::{SourceFile, TextRange, TextSize};
use dlpi_syntax::{SyntaxKind, ast};

use crate::context::cursor::token_at;

/// From the innermost outwards; each holds the one before it.
pub fn selection_ranges(source: &SourceFile, offset: TextSize) -> Vec<TextRange> {
    let Some(token) = token_at(source, offset) else { return vec![TextRange::empty(offset)] };
    let enclosing =
        token.parent_ancestors().map(|node| match (node.kind(), node.first_child(), node.last_child()) {
            (SyntaxKind::Object, Some(first), Some(last)) => {
                ast::trimmed_range(&first).cover(ast::trimmed_range(&last))
            }
            (kind, ..) if kind.is_statement() => ast::trimmed_range(&node),
            _ => node.text_range(),
        });
    let mut ranges = vec![token.text_range()];
    ranges.extend(enclosing.filter(|range| range.contains_range(token.text_range())));
    ranges.dedup();
    ranges
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn from_a_term_to_the_file() {
        let fixture = Fixture::new("% doc\no { a :- b, p(f($0X)). }");
        let source = fixture.view().source();
        let texts: Vec<&str> = super::selection_ranges(source, fixture.offset)
            .into_iter()
            .map(|range| &source.text()[range])
            .collect();
        assert_eq!(
            texts,
            [
                "X",
                "f(X)",
                "p(f(X))",
                "b, p(f(X))",
                "a :- b, p(f(X)).",
                "o { a :- b, p(f(X)). }",
                source.text()
            ]
        );
    }
}
