//! The formatter's result as small edits, so that the editor keeps the cursor and its marks in place.

use dlpi_analysis::{TextRange, View};
use dlpi_syntax::{FormatOptions, Parse, SyntaxKind, ast, format, text_range};

use dlpi_analysis::Edit;

/// The stretches of blank space before, between and after the other tokens.
fn gaps(parse: &Parse) -> Vec<TextRange> {
    let root = parse.root();
    let mut gaps = Vec::new();
    let mut from = 0;
    for token in ast::tokens(&root).filter(|token| token.kind() != SyntaxKind::Whitespace) {
        let start = usize::from(token.text_range().start());
        gaps.push(text_range(from, start));
        from = start + token.text().trim_end().len();
    }
    gaps.push(text_range(from, root.text_range().end().into()));
    gaps
}

/// Those that touch a range. None for text with syntax errors.
pub fn formatting(view: &View, options: &FormatOptions, within: TextRange) -> Vec<Edit> {
    let source = view.source();
    let Some(formatted) = format(source.parse(), options) else { return Vec::new() };
    let pairs = gaps(source.parse()).into_iter().zip(gaps(&Parse::new(&formatted, source.dialect())));
    let changed =
        pairs.filter(|(old, new)| source.text()[*old] != formatted[*new] && within.intersect(*old).is_some());
    changed.map(|(range, new)| Edit { file: view.file, range, text: formatted[new].to_owned() }).collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn only_the_gaps_that_change_are_edited() {
        let all = dlpi_syntax::text_range(0, 99);
        let fixture = Fixture::new("o {\n  a:-b. % c  \n}");
        let edits = super::formatting(&fixture.view(), &Default::default(), all);
        assert_eq!((edits.len(), fixture.apply(&edits).as_str()), (4, "o {\n  a :- b. % c\n}\n"));
        assert_eq!(super::formatting(&Fixture::new("o{a").view(), &Default::default(), all), []);
    }
}
