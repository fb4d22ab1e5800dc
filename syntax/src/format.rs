//! The formatter. It changes only blank space, so every token and comment stays as it was typed.

use std::iter::successors;

use crate::SyntaxKind::*;
use crate::ast::{self, line_breaks};
use crate::lexer::starts_with_date;
use crate::parsing::tree::Parse;
use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

const INDENT: &str = "  ";

#[derive(Debug, Clone)]
pub struct FormatOptions {
    pub width: usize,
}

impl Default for FormatOptions {
    fn default() -> Self {
        FormatOptions { width: 100 }
    }
}

/// The formatted text, or nothing if the text has syntax errors.
pub fn format(parse: &Parse, options: &FormatOptions) -> Option<String> {
    if !parse.errors().is_empty() {
        return None;
    }
    let root = parse.root();
    let mut printer =
        Printer { options, line_end: line_end(&root), text: String::new(), column: 0, last: None };
    for child in root.children() {
        if child.kind() == Object {
            let mut depth = 0;
            for statement in child.children() {
                depth -= usize::from(statement.kind() == Close);
                printer.statement(&statement, depth);
                depth += usize::from(matches!(statement.kind(), Header | Except));
            }
        } else {
            printer.statement(&child, 0);
        }
    }
    if !printer.text.is_empty() {
        printer.text.push_str(printer.line_end);
    }
    Some(printer.text)
}

fn line_end(root: &SyntaxNode) -> &'static str {
    let first_break =
        ast::tokens(root).find(|token| token.kind() == Whitespace && line_breaks(token.text()) > 0);
    match first_break {
        Some(token) if token.text().contains("\r\n") => "\r\n",
        Some(token) if !token.text().contains('\n') => "\r",
        _ => "\n",
    }
}

/// What goes before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    None,
    Space,
    /// Between arguments: nothing, or a line break if the next does not fit. With how deeply it is nested.
    Tight(usize),
    /// The same with a space.
    Loose(usize),
    /// Before a body literal: a line break if the rule does not fit on one line.
    Body,
}

struct Piece {
    token: SyntaxToken,
    gap: Gap,
    breaks_before: usize,
}

impl Piece {
    fn text(&self) -> &str {
        if self.token.kind() == Comment { self.token.text().trim_end() } else { self.token.text() }
    }

    fn width(&self) -> usize {
        self.text().chars().count() + usize::from(!matches!(self.gap, Gap::None | Gap::Tight(_)))
    }

    fn is_comment(&self) -> bool {
        self.token.kind() == Comment
    }
}

fn pieces(statement: &SyntaxNode) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut breaks_before = 0;
    let mut previous: Option<SyntaxToken> = None;
    for token in ast::tokens(statement) {
        if token.kind() == Whitespace {
            breaks_before = line_breaks(token.text());
            continue;
        }
        let mut gap = Gap::Space;
        if token.kind() != Comment {
            gap =
                previous.replace(token.clone()).map_or(Gap::None, |previous| gap_between(&previous, &token));
        }
        pieces.push(Piece { token, gap, breaks_before: std::mem::take(&mut breaks_before) });
    }
    pieces
}

/// Operators are spaced, as in `Z = X + 1`, except inside brackets and intervals, as in `p(X+1)`.
fn is_unspaced_operator(token: &SyntaxToken) -> bool {
    let is_infix = token.kind().is_arithmetic()
        && token.parent().is_some_and(|it| matches!(it.kind(), Arithmetic | Indicator));
    let outer = || token.parent_ancestors().map(|it| it.kind()).find(|it| *it != Arithmetic);
    matches!(token.kind(), DotDot | At)
        || (is_infix
            && !matches!(outer(), Some(Comparison | Aggregate | Const))
            && !would_start_a_date(token))
}

/// Whether it is the first `-` of `2026 - 10 - 10`, written with a space somewhere.
fn would_start_a_date(minus: &SyntaxToken) -> bool {
    let is_code = |it: &SyntaxToken| !it.kind().is_trivia();
    let year = || successors(minus.prev_token(), SyntaxToken::prev_token).find(is_code);
    (minus.kind() == Minus).then(year).flatten().is_some_and(|year| {
        let onwards = successors(Some(year), SyntaxToken::next_token);
        let joined = |tokens: &mut dyn Iterator<Item = SyntaxToken>| {
            tokens.take(5).map(|it| it.to_string()).collect::<String>()
        };
        starts_with_date(&joined(&mut onwards.clone().filter(is_code)))
            && !starts_with_date(&joined(&mut onwards.clone()))
    })
}

/// Whether no other token of its node comes before it.
fn opens_its_node(token: &SyntaxToken) -> bool {
    token.parent().is_some_and(|node| ast::trimmed_range(&node).start() == token.text_range().start())
}

fn gap_between(left: &SyntaxToken, right: &SyntaxToken) -> Gap {
    let parent = |token: &SyntaxToken| token.parent().map(|node| node.kind());
    let in_rule_body =
        || left.parent().and_then(|body| body.parent()).is_some_and(|it| it.kind().is_statement());
    let nesting = || left.parent_ancestors().count();
    let is_choice = |brace: &SyntaxToken| {
        brace
            .parent()
            .is_some_and(|it| it.kind() == AggregateSet && ast::child_token(&it, HashWord).is_none())
    };
    match (left.kind(), right.kind()) {
        (If | WeakIf, Dot | Bang) | (Colon, Minus | Tilde | Neg) if parent(left) != Some(Element) => {
            Gap::Space
        }
        (_, Comma | Semicolon | Dot | Bang | Question | RParen | RBracket) => Gap::None,
        (_, Or) if right.text() == "," => Gap::None,
        (Keyword, _) if parent(left) == Some(When) => Gap::Space,
        (_, LBrace) if matches!(parent(right), Some(Header | Except)) => Gap::Space,
        (_, Keyword) if parent(right) == Some(When) && opens_its_node(right) => Gap::Loose(0),
        (_, LParen) if parent(right) != Some(Tuple) => Gap::None,
        (LParen | LBracket | Neg | Tilde, _) => Gap::None,
        (Minus | Bar, _) if opens_its_node(left) => Gap::None,
        (_, Bar) if !opens_its_node(right) => Gap::None,
        _ if is_unspaced_operator(left) || (is_unspaced_operator(right) && !opens_its_node(right)) => {
            Gap::None
        }
        (Colon, _) if parent(left) == Some(Cost) => Gap::None,
        (_, Colon) if matches!(parent(right), Some(Cost | Column)) => Gap::None,
        (LBrace, _) if is_choice(left) => Gap::Space,
        (_, RBrace) if is_choice(right) => Gap::Space,
        (HashWord, LBrace) if !is_choice(right) => Gap::None,
        (LBrace, _) | (_, RBrace) => Gap::None,
        (If | WeakIf, _) if opens_its_node(left) => Gap::Space,
        (If, _) => Gap::Body,
        (Comma | Semicolon, _) => match parent(left) {
            Some(Body) if in_rule_body() => Gap::Body,
            Some(Body | Header | When | ImportHead | AggregateSet | Optimize) => Gap::Loose(nesting()),
            _ => Gap::Tight(nesting() + 1),
        },
        // The conditions after it are one level down.
        (Colon, _) if parent(left).is_some_and(SyntaxKind::is_scope) => Gap::Loose(nesting() + 1),
        (Or, _) => Gap::Loose(nesting()),
        _ => Gap::Space,
    }
}

/// What the last line ends with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Header,
    Fact,
    Other,
}

struct Printer<'a> {
    options: &'a FormatOptions,
    line_end: &'static str,
    text: String,
    column: usize,
    last: Option<Last>,
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += text.chars().count();
    }

    fn new_line(&mut self, depth: usize, blank_before: bool) {
        if !self.text.is_empty() {
            self.text.push_str(&self.line_end.repeat(1 + usize::from(blank_before)));
        }
        self.column = 0;
        self.write(&INDENT.repeat(depth));
    }

    fn start_line(&mut self, piece: &Piece, depth: usize) {
        let after_header = self.last == Some(Last::Header) && self.text.ends_with('{');
        self.new_line(depth, piece.breaks_before > 1 && !after_header && piece.token.kind() != RBrace);
        self.last = Some(Last::Other);
    }

    fn statement(&mut self, statement: &SyntaxNode, depth: usize) {
        let kind: SyntaxKind = statement.kind();
        let pieces = pieces(statement);
        let (above, rest) = pieces.split_at(pieces.iter().take_while(|piece| piece.is_comment()).count());
        for comment in above {
            self.start_line(comment, depth + usize::from(kind == Close));
            self.write(comment.text());
        }
        let Some((first, _)) = rest.split_first() else { return };
        let (code, trailing) = match rest.split_last() {
            Some((last, code)) if last.is_comment() => (code, Some(last)),
            _ => (rest, None),
        };
        let width: usize = code.iter().map(Piece::width).sum();
        let is_plain = !code.iter().any(Piece::is_comment);
        let is_fact =
            kind == Rule && is_plain && code.iter().all(|piece| !matches!(piece.token.kind(), If | Or));

        // Facts that the author put in a row stay in it, and an empty object stays on its line.
        let joins_row = is_fact && self.last == Some(Last::Fact) && first.breaks_before == 0;
        if (joins_row && self.column + width < self.options.width)
            || (kind == Close && self.last == Some(Last::Header))
        {
            self.write(" ");
        } else {
            self.start_line(first, depth);
        }
        let fits = is_plain && self.column + width <= self.options.width;
        self.code(code, depth, fits);
        self.last = Some(match kind {
            _ if trailing.is_some() => Last::Other,
            Header | Except => Last::Header,
            _ if is_fact && fits => Last::Fact,
            _ => Last::Other,
        });
        if let Some(comment) = trailing {
            self.write(" ");
            self.write(comment.text());
        }
    }

    fn code(&mut self, code: &[Piece], depth: usize, fits: bool) {
        let mut after_comment = false;
        for (index, piece) in code.iter().enumerate() {
            let overflows = |nesting: usize| {
                let is_inside = |it: &&Piece| match it.gap {
                    Gap::Tight(inner) | Gap::Loose(inner) => inner > nesting,
                    other => other != Gap::Body && !it.is_comment(),
                };
                let width: usize = code[index + 1..]
                    .iter()
                    .take_while(is_inside)
                    .take(self.options.width)
                    .map(Piece::width)
                    .sum();
                self.column + piece.width() + width > self.options.width
            };
            let own_line = piece.is_comment() && piece.breaks_before > 0;
            match piece.gap {
                _ if after_comment || own_line => self.new_line(depth + 1, false),
                Gap::Body if !fits => self.new_line(depth + 1, false),
                Gap::Tight(nesting) | Gap::Loose(nesting) if !fits && overflows(nesting) => {
                    self.new_line(depth + 2, false)
                }
                Gap::None | Gap::Tight(_) => {}
                Gap::Space | Gap::Loose(_) | Gap::Body => self.write(" "),
            }
            self.write(piece.text());
            after_comment = piece.is_comment();
        }
    }
}
