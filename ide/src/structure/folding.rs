//! Folds for objects, blocks, long rules and runs of comments.

use dlpi_analysis::{Item, SourceFile, TextSize};
use dlpi_syntax::{SyntaxKind, ast};

use crate::context::snapshot::LARGE_FILE;

/// Lines count from 0, and both are part of the fold.
#[derive(Debug, PartialEq, Eq)]
pub struct Fold {
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

pub fn folds(source: &SourceFile) -> Vec<Fold> {
    let line = |offset: TextSize| source.rope().byte_to_line(offset.into());
    let detailed = source.slots().len() <= LARGE_FILE;
    let mut folds: Vec<Fold> = Vec::new();
    for &slot in source.slots() {
        if detailed {
            let above = ast::tokens(&source.node(slot)).take_while(|token| token.kind().is_trivia());
            for comment in above.filter(|token| token.kind() == SyntaxKind::Comment) {
                let (at, last) = (line(comment.text_range().start()), line(comment.text_range().end()));
                match folds.last_mut() {
                    Some(run) if run.is_comment && run.last + 1 == at => run.last = last,
                    _ => folds.push(Fold { first: at, last, is_comment: true }),
                }
            }
        }
        let (range, kept) = match source.item(slot) {
            // The closing brace stays in view.
            Item::Header(_) | Item::Except(..) => (source.object_range(slot), 1),
            item if let Some(rule) = item.rules().first().filter(|_| detailed) => {
                (source.range(slot, rule.span), 0)
            }
            _ => continue,
        };
        folds.push(Fold {
            first: line(range.start()),
            last: line(range.end()).saturating_sub(kept),
            is_comment: false,
        });
    }
    folds.retain(|fold| fold.first < fold.last);
    folds
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn objects_rules_and_comments() {
        let fixture = Fixture::new("% a\n% b\no {\n  p :-\n    q. % c\n  % d\n  r.\n}\nshort { }");
        let folds = super::folds(fixture.view().source());
        assert!(
            folds.iter().map(|it| (it.first, it.last, it.is_comment)).eq([
                (0, 1, true),
                (2, 6, false),
                (3, 4, false)
            ]),
            "{folds:?}"
        );
    }

    #[test]
    fn blocks() {
        let fixture = Fixture::new("o {\n  #except {\n    p.\n  }\n  q.\n}");
        assert!(
            super::folds(fixture.view().source()).iter().map(|it| (it.first, it.last)).eq([(0, 4), (1, 2)])
        );
    }
}
