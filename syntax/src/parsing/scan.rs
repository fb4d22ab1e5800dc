//! Reads a file without keeping its tree. Data is mostly plain facts, and those need no tree at all.

use rowan::{GreenNode, TextRange};

use super::parser::Parser;
use super::tree::kind_of;
use crate::SyntaxKind::*;
use crate::dialect::Dialect;
use crate::lexer::{first_token, is_line_break, radix};
use crate::{SyntaxKind, text_range};

pub enum Scanned<'a> {
    Fact(&'a PlainFact<'a>),
    Statement { node: GreenNode, has_error: bool },
}

/// Such as `-p(a, 1, "b").`, with no comment near it. Its ranges count from the blank space before it.
#[derive(Default)]
pub struct PlainFact<'a> {
    pub negative: bool,
    pub predicate: &'a str,
    /// Each is a name, a string, or an integer that fits.
    pub arguments: Vec<(SyntaxKind, &'a str)>,
    pub strict: bool,
    pub literal: TextRange,
    pub range: TextRange,
}

impl<'a> PlainFact<'a> {
    /// Nothing unless the parser would find just this at the start of `text`.
    pub fn read(&mut self, text: &'a str, dialect: Dialect) -> Option<()> {
        let mut end = 0;
        let mut next = || loop {
            let (kind, length) = first_token(&text[end..], dialect);
            end += length;
            if kind != Whitespace {
                break (kind, &text[end - length..end], end);
            }
        };
        let is_name = |kind, word: &str| kind == Name && !matches!(word, "v" | "non") && !word.contains('\'');
        let mut token = next();
        let start = token.2 - token.1.len();
        self.negative = token.0 == Minus;
        token = if self.negative { next() } else { token };
        self.predicate = is_name(token.0, token.1).then_some(token.1)?;
        self.arguments.clear();
        let mut mark = next();
        while mark.0 == if self.arguments.is_empty() { LParen } else { Comma } {
            let (kind, word, _) = next();
            (is_name(kind, word)
                || (kind == Str && !word.contains('\\'))
                || (kind == Int && word.len() < 10 && radix(word).0 == 10))
                .then_some(())?;
            self.arguments.push((kind, word));
            mark = next();
        }
        if !self.arguments.is_empty() {
            (token, mark) = (mark.0 == RParen).then(|| (mark, next()))?;
        }
        (self.strict, self.literal, self.range) =
            (mark.0 == Bang, text_range(start, token.2), text_range(start, mark.2));
        let following = text[mark.2..].chars().find(|c| c.is_ascii_graphic() || is_line_break(*c));
        (matches!(mark.0, Dot | Bang) && following != Some('%')).then_some(())
    }
}

/// The statement that starts at `offset`, on its own.
pub fn statement_at(text: &str, offset: usize, dialect: Dialect) -> Option<GreenNode> {
    Parser::new(text, offset, dialect).next_statement()
}

/// Visits each statement with its offset. Returns false if the file's tree would have an error.
pub fn scan(text: &str, dialect: Dialect, mut visit: impl FnMut(usize, Scanned)) -> bool {
    let (mut fact, mut parser, mut offset) = (PlainFact::default(), Parser::new(text, 0, dialect), 0);
    let (mut is_sound, mut depth) = (true, 0);
    loop {
        if fact.read(&text[offset..], dialect).is_some() {
            visit(offset, Scanned::Fact(&fact));
            offset += usize::from(fact.range.end());
            continue;
        }
        parser.skip_to(offset);
        let Some(node) = parser.next_statement() else { return is_sound && depth == 0 };
        let (kind, has_error) = (kind_of(&node), !std::mem::take(&mut parser.errors).is_empty());
        match (kind, depth) {
            (Header, 0) | (Except, 1) => depth += 1,
            (Close, 1..) => depth -= 1,
            (Header | Except | Close, _) => is_sound = false,
            _ => {}
        }
        is_sound &= !has_error;
        visit(offset, Scanned::Statement { node, has_error });
        offset = parser.position();
    }
}
