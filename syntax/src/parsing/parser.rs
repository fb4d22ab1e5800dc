//! The parser's machinery: lookahead, tree building and errors. The grammar is in `grammar`.
//!
//! A statement parses the same wherever it stands, but for `#dialect`. It looks at most [`LOOKAHEAD`] tokens
//! past its end, and from there at most to the next brace or end of a statement. Reparsing relies on both.

use std::collections::VecDeque;

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange};
use rustc_hash::FxHashMap;

use crate::SyntaxKind::{self, *};
use crate::dialect::Dialect;
use crate::lexer::{first_token, is_line_break, radix, starts_with_date};
use crate::text_range;

pub(crate) const LOOKAHEAD: usize = 64;

/// How deeply terms may nest in source text.
pub const MAX_NESTING: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// The text is valid in DLV or a related language, but not here.
    pub unsupported: bool,
    /// The dialect in which it would be valid.
    pub needs: Option<Dialect>,
    /// Text that mends the error when it replaces `range`.
    pub replacement: Option<String>,
}

/// The statement has an error, which is already recorded.
pub(crate) struct Failed;
pub(crate) type Step<T = ()> = Result<T, Failed>;

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub kind: SyntaxKind,
    pub text: &'a str,
    pub start: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn range(&self) -> TextRange {
        text_range(self.start, self.start + self.text.len())
    }
}

/// Where a node that is not yet finished starts.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

pub(crate) struct Parser<'a> {
    text: &'a str,
    /// The end of the text that is in the tree.
    position: usize,
    lexed_to: usize,
    ahead: VecDeque<Token<'a>>,
    pending: Vec<NodeOrToken<GreenNode, GreenToken>>,
    shared_tokens: FxHashMap<(SyntaxKind, &'a str), GreenToken>,
    pub errors: Vec<SyntaxError>,
    /// The kind of the statement's last token so far.
    pub previous: Option<SyntaxKind>,
    pub open_braces: usize,
    pub open_parentheses: usize,
    /// So far the statement could be a query, which a `?` outside all brackets would end.
    pub may_be_query: bool,
    /// In a guard, where a `{` without a function before it opens the object or the block.
    pub in_guard: bool,
    pub dialect: Dialect,
    /// The latest other dialect that the statement needs, and the first part that does.
    pub foreign: Option<(TextRange, Dialect, &'static str)>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, position: usize, dialect: Dialect) -> Self {
        Parser {
            text,
            dialect,
            foreign: None,
            position,
            lexed_to: position,
            ahead: VecDeque::new(),
            pending: Vec::new(),
            shared_tokens: FxHashMap::default(),
            errors: Vec::new(),
            previous: None,
            open_braces: 0,
            open_parentheses: 0,
            may_be_query: false,
            in_guard: false,
        }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// `position` must be the start of a statement.
    pub fn skip_to(&mut self, position: usize) {
        if position != self.position {
            self.ahead.clear();
            (self.position, self.lexed_to) = (position, position);
        }
    }

    pub fn next_statement(&mut self) -> Option<GreenNode> {
        if self.position == self.text.len() {
            return None;
        }
        self.previous = None;
        (self.open_braces, self.open_parentheses, self.may_be_query) = (0, 0, false);
        let kind = if self.at(Eof) {
            self.take_trivia(self.text.len());
            Trailer
        } else {
            let kind = self.statement();
            let foreign = self.foreign.take().filter(|_| self.errors.is_empty());
            self.errors.extend(
                foreign
                    .map(|(range, dialect, constructs)| SyntaxError::of_dialect(range, dialect, constructs)),
            );
            self.take_trailing_comment();
            kind
        };
        Some(GreenNode::new(kind.into(), self.pending.drain(..)))
    }

    #[inline]
    pub fn nth(&mut self, n: usize) -> Token<'a> {
        match self.ahead.get(n) {
            Some(token) => *token,
            None => self.lex_up_to(n),
        }
    }

    fn lex_up_to(&mut self, n: usize) -> Token<'a> {
        let mut starts_line = false;
        while self.ahead.len() <= n {
            let start = self.lexed_to;
            let (kind, length) = first_token(&self.text[start..], self.dialect);
            self.lexed_to += length;
            let text = &self.text[start..self.lexed_to];
            if kind.is_trivia() {
                starts_line |= kind == Whitespace && text.contains(is_line_break);
            } else {
                self.ahead.push_back(Token { kind, text, start, starts_line });
                starts_line = false;
            }
        }
        self.ahead[n]
    }

    pub fn current(&mut self) -> SyntaxKind {
        self.nth(0).kind
    }

    pub fn at(&mut self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    pub fn bump(&mut self) {
        let kind = self.current();
        self.bump_as(kind);
    }

    pub fn bump_as(&mut self, kind: SyntaxKind) {
        let token = self.nth(0);
        if token.kind.is_word() && token.text.contains('\'') {
            self.asp_only("primes in names");
        } else if token.kind == Int && radix(token.text).0 != 10 {
            self.asp_only("hexadecimal, octal and binary numbers");
        } else if token.kind == Int && !self.is_asp() && starts_with_date(&self.text[token.start..]) {
            // In `asp` it is a subtraction.
            self.needs(Dialect::Dlpi, text_range(token.start, token.start + "2026-07-01".len()), "dates");
        }
        self.ahead.pop_front();
        self.take_trivia(token.start);
        self.push(kind, token.text.len());
        self.previous = Some(kind);
        match kind {
            LBrace => self.open_braces += 1,
            RBrace => self.open_braces = self.open_braces.saturating_sub(1),
            LParen => self.open_parentheses += 1,
            RParen => self.open_parentheses = self.open_parentheses.saturating_sub(1),
            _ => {}
        }
    }

    pub fn is_asp(&self) -> bool {
        self.dialect.has_asp()
    }

    /// Notes that the current token, which is part of the statement, starts one of these constructs.
    pub fn asp_only(&mut self, constructs: &'static str) {
        let token = self.nth(0);
        self.asp_only_at(token.range(), constructs);
    }

    pub fn asp_only_at(&mut self, range: TextRange, constructs: &'static str) {
        self.needs(Dialect::Asp, range, constructs);
    }

    pub fn dlpi_only(&mut self, constructs: &'static str) {
        let token = self.nth(0);
        self.needs(Dialect::Dlpi, token.range(), constructs);
    }

    pub fn needs(&mut self, dialect: Dialect, range: TextRange, constructs: &'static str) {
        let goes_first =
            |(first, known, _): (TextRange, Dialect, _)| (known, range.start()) < (dialect, first.start());
        if self.dialect < dialect && self.foreign.is_none_or(goes_first) {
            self.foreign = Some((range, dialect, constructs));
        }
    }

    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn push(&mut self, kind: SyntaxKind, length: usize) {
        let text = &self.text[self.position..self.position + length];
        let token =
            self.shared_tokens.entry((kind, text)).or_insert_with(|| GreenToken::new(kind.into(), text));
        self.pending.push(token.clone().into());
        self.position += length;
    }

    fn take_trivia(&mut self, end: usize) {
        while self.position < end {
            let (kind, length) = first_token(&self.text[self.position..], self.dialect);
            self.push(kind, length);
        }
    }

    fn take_trailing_comment(&mut self) {
        let rest = &self.text[self.position..];
        let gap = match first_token(rest, self.dialect) {
            (Whitespace, length) if !rest[..length].contains(is_line_break) => length,
            _ => 0,
        };
        if rest[gap..].starts_with('%')
            && let (Comment, length) = first_token(&rest[gap..], self.dialect)
        {
            self.take_trivia(self.position + gap + length);
            self.lexed_to = self.lexed_to.max(self.position);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.pending.len())
    }

    /// The index of the first element after `mark` that is not trivia.
    fn first_after(&self, mark: Mark) -> usize {
        mark.0
            + self.pending[mark.0..].iter().take_while(|it| SyntaxKind::from(it.kind()).is_trivia()).count()
    }

    /// Wraps what was parsed since `mark`, if anything, in a node.
    pub fn finish(&mut self, mark: Mark, kind: SyntaxKind) {
        let first = self.first_after(mark);
        if first < self.pending.len() {
            let node = GreenNode::new(kind.into(), self.pending.drain(first..));
            self.pending.push(node.into());
        }
    }

    /// Changes the kind of the first token after `mark`, once what follows has shown its role.
    pub fn relabel(&mut self, mark: Mark, kind: SyntaxKind) {
        let first = self.first_after(mark);
        if let Some(NodeOrToken::Token(token)) = self.pending.get_mut(first) {
            *token = GreenToken::new(kind.into(), token.text());
        }
    }

    /// Runs `parse` and wraps its result in a node even if it fails.
    pub fn node<T>(
        &mut self,
        mark: Mark,
        kind: SyntaxKind,
        parse: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<T> {
        let result = parse(self);
        self.finish(mark, kind);
        result
    }

    fn report(&mut self, range: TextRange, message: String, replacement: Option<String>) -> Failed {
        self.errors.push(SyntaxError { range, message, unsupported: false, needs: None, replacement });
        Failed
    }

    /// The current token, or the end of the statement if the token belongs to another one.
    /// An error thus always lies in its own statement.
    fn error_range(&mut self) -> TextRange {
        let token = self.nth(0);
        if self.previous.is_none() || !self.at_next_statement() {
            if matches!(token.kind, UnclosedComment | Script) {
                text_range(token.start, token.start + if token.kind == Script { "#script".len() } else { 2 })
            } else {
                token.range()
            }
        } else {
            text_range(self.position, self.position)
        }
    }

    pub fn error(&mut self, message: impl Into<String>, replacement: Option<&str>) -> Failed {
        let range = self.error_range();
        self.report(range, message.into(), replacement.filter(|_| !range.is_empty()).map(str::to_owned))
    }

    pub fn unsupported(&mut self, message: impl Into<String>) -> Failed {
        let range = self.error_range();
        self.errors.push(SyntaxError {
            range,
            message: message.into(),
            unsupported: true,
            needs: None,
            replacement: None,
        });
        Failed
    }

    /// Reports that `text` is missing right after the last token; empty if only the user can know what.
    pub fn missing(&mut self, message: impl Into<String>, text: &str) -> Failed {
        self.report(
            text_range(self.position, self.position),
            message.into(),
            (!text.is_empty()).then(|| text.to_owned()),
        )
    }

    pub fn expect(&mut self, kind: SyntaxKind, what: &str) -> Step {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&mut self, what: &str) -> Failed {
        if self.error_range().is_empty() {
            return self.error(format!("expected {what}"), None);
        }
        let token = self.nth(0);
        if !self.is_asp() && self.previous == Some(Str) && self.text[..self.position].ends_with("\\\"") {
            self.errors.push(SyntaxError::of_dialect(
                text_range(self.position - 2, self.position),
                Dialect::Asp,
                "escapes in strings",
            ));
            return Failed;
        }
        match misspelling(token) {
            Some((message, replacement)) => self.error(message, replacement.as_deref()),
            None => {
                let found: String = token.text.chars().take(40).collect();
                self.error(format!("expected {what}, found `{found}`"), None)
            }
        }
    }
}

/// The cause and the cure for a token that is wrong wherever it stands.
fn misspelling(token: Token) -> Option<(String, Option<String>)> {
    let mut characters = token.text.chars();
    let first = characters.next()?;
    Some(match (token.kind, first) {
        (UnclosedComment, _) => {
            ("this comment has no closing `*%`; a `%` inside it hides the rest of its line".into(), None)
        }
        (UnclosedStr, '"') => ("this string has no closing `\"` on its line".into(), None),
        (UnclosedStr | MisquotedStr, _) => {
            let style = if first == '\'' { "single" } else { "curly" };
            characters.next_back();
            let content = characters.as_str();
            let mendable = token.kind == MisquotedStr && !content.contains('"');
            let message = format!("{style} quotes do not make a string; use straight quotes (`\"`)");
            (message, mendable.then(|| format!("\"{content}\"")))
        }
        (Unknown, '–' | '—' | '‐' | '‑') => {
            (format!("`{first}` is a dash, not a minus sign; write `-`"), Some("-".into()))
        }
        (Unknown, '∧') | (Ampersand, _) => {
            (format!("`{first}` does not join literals; write `,`"), Some(",".into()))
        }
        (Unknown, '…') => ("`…` is an ellipsis; a range is written `..`".into(), Some("..".into())),
        (Unknown, '\u{fffd}') => {
            ("a character was lost here when the file was saved in another encoding".into(), None)
        }
        (Unknown, '\u{ff01}'..='\u{ff5e}') => {
            let plain = char::from_u32(u32::from(first) - 0xfee0)?;
            (format!("`{first}` is a full-width character; write `{plain}`"), Some(plain.into()))
        }
        (Unknown, _) if !first.is_ascii_graphic() => {
            (format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), u32::from(first)), None)
        }
        _ => return None,
    })
}
