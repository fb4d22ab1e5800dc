//! Which dialect a text chooses, and where a `dlv` text would read differently in `asp`.

use rowan::{GreenNodeData, NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind::*;
use crate::dialect::Dialect;
use crate::lexer::{first_token, is_line_break};
use crate::parsing::parser::SyntaxError;
use crate::{SyntaxKind, SyntaxNode, ast, text_range};

impl Dialect {
    /// What a text's first statement chooses, or else this one.
    pub fn unless_declared(self, text: &str) -> Dialect {
        // The comments above the directive may be of either kind.
        let declared = |reading: Dialect| {
            let mut words = significant_tokens(text, reading).map(|(_, word, _)| word);
            words.next().filter(|first| *first == "#dialect").and_then(|_| Dialect::named(words.next()?))
        };
        declared(Dialect::Asp).or_else(|| declared(Dialect::Dlv)).unwrap_or(self)
    }
}

/// Each with its offset.
fn significant_tokens(text: &str, dialect: Dialect) -> impl Iterator<Item = (SyntaxKind, &str, usize)> {
    let mut end = 0;
    let all = std::iter::from_fn(move || {
        let (start, (kind, length)) = (end, first_token(&text[end..], dialect));
        end += length;
        (kind != Eof).then(|| (kind, &text[start..end], start))
    });
    all.filter(|(kind, ..)| !kind.is_trivia())
}

impl SyntaxError {
    pub(crate) fn of_dialect(range: TextRange, dialect: Dialect, constructs: &str) -> SyntaxError {
        SyntaxError {
            range,
            message: dialect.needed_by(constructs),
            unsupported: true,
            needs: Some(dialect),
            replacement: None,
        }
    }
}

/// In a `dlv` statement, the text behind each `%* … *%`, which is comment here and code to clingo.
pub fn dropped_code(statement: &GreenNodeData) -> Vec<TextRange> {
    fn visit(node: &GreenNodeData, mut offset: TextSize, found: &mut Vec<TextRange>) {
        for child in node.children() {
            match child {
                NodeOrToken::Node(inner) => visit(inner, offset, found),
                NodeOrToken::Token(token) if token.text().starts_with("%*") => {
                    let code: Vec<_> = significant_tokens(token.text(), Dialect::Asp)
                        .filter(|it| it.0 != UnclosedComment)
                        .collect();
                    if let Some((_, last, start)) =
                        code.last().filter(|_| code.iter().any(|it| it.0.is_word()))
                    {
                        found.push(text_range(code[0].2, start + last.len()) + offset);
                    }
                }
                NodeOrToken::Token(_) => {}
            }
            offset += child.text_len();
        }
    }
    let mut found = Vec::new();
    visit(statement, TextSize::new(0), &mut found);
    found
}

/// In `dlv`, the lines of a `%* … *%` are read as code. One error at its start takes the place of theirs.
pub fn blame_block_comments(text: &str, root: &SyntaxNode, errors: &mut Vec<SyntaxError>) {
    let (mut end, last) = (0, errors.last().map_or(0, |it| it.range.end().into()));
    // The search for one character is many times as fast as that for two.
    for (start, _) in text[..last].match_indices('%').filter(|(at, _)| text[*at..last].starts_with("%*")) {
        let opens = || {
            ast::token_after(root, TextSize::new(start as u32))
                .is_some_and(|it| usize::from(it.text_range().start()) == start)
        };
        if start < end || !opens() {
            continue;
        }
        let (kind, length) = first_token(&text[start..], Dialect::Asp);
        end = start + length;
        let [from, to] =
            [start, end].map(|at| errors.partition_point(|it| usize::from(it.range.start()) < at));
        if kind == Comment && from < to && text[start..end].contains(is_line_break) {
            errors.splice(
                from..to,
                [SyntaxError::of_dialect(
                    text_range(start, start + 2),
                    Dialect::Asp,
                    "comments over several lines (`%* … *%`)",
                )],
            );
        }
    }
}
