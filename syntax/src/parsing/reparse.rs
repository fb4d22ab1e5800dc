//! Updates a tree after an edit: one token if that is enough, else the statements around the edit.

use rowan::{GreenNode, GreenNodeData, GreenToken, NodeOrToken, TextRange, TextSize};

use super::parser::{LOOKAHEAD, Parser};
use super::tree::{Parse, child_nodes, file_node, flatten, is_closed, kind_of, nest, next_statement};
use crate::SyntaxKind::*;
use crate::lexer::first_token;
use crate::{SyntaxKind, SyntaxNode, ast};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Token,
    Rule,
    /// A header or a closing brace changed. The rules inside are regrouped, not parsed again.
    Object,
}

/// The statements in `old_range` of the old text gave way to `statements`.
#[derive(Debug)]
pub struct Reparse {
    pub level: Level,
    pub old_range: TextRange,
    pub statements: Vec<GreenNode>,
    /// How much text the parser went over.
    pub parsed_bytes: usize,
}

#[derive(Clone, Copy)]
struct Splice {
    deleted: TextRange,
    inserted: TextSize,
}

impl Splice {
    /// Where an offset behind the edit is afterwards.
    fn shift(self, offset: TextSize) -> TextSize {
        offset + self.inserted - self.deleted.len()
    }

    fn shift_range(self, range: TextRange) -> TextRange {
        TextRange::at(self.shift(range.start()), range.len())
    }
}

impl Parse {
    /// `text` is the whole new text, in which `inserted` bytes have replaced the range `deleted`.
    pub fn edit(&mut self, text: &str, deleted: TextRange, inserted: TextSize) -> Reparse {
        if self.default.unless_declared(text) != self.dialect {
            let old_range = self.root().text_range();
            *self = Parse::new(text, self.default);
            let statements = self.statements().map(ToOwned::to_owned).collect();
            return Reparse { level: Level::Object, old_range, statements, parsed_bytes: text.len() };
        }
        let edit = Splice { deleted, inserted };
        self.reparse_token(text, edit).unwrap_or_else(|| self.reparse_statements(text, edit))
    }

    /// Whether the parser found an error in the statement that starts at `offset`.
    pub fn has_error_in_statement(&self, offset: TextSize) -> bool {
        self.errors.binary_search_by_key(&offset, |(statement, _)| *statement).is_ok()
    }

    fn reparse_token(&mut self, text: &str, edit: Splice) -> Option<Reparse> {
        let token = ast::token_before(&self.root(), edit.deleted.start())?;
        let statement = ast::statement_of(&token)?;
        let (old, old_range) = (token.text_range(), statement.text_range());
        if edit.deleted.end() > old.end() || self.has_error_in_statement(old_range.start()) {
            return None;
        }
        let rest = &text[usize::from(old.start())..];
        let new_text = rest.get(..usize::from(edit.shift(old.end()) - old.start()))?;
        let lexed = first_token(token.text(), self.dialect).0;
        // The grammar reads the text of these names, and only the kind of all others.
        let is_keyword = |word: &str| {
            matches!(word, "v" | "non" | "for" | "when")
                || (lexed != Comment && (word.starts_with('_') || word.contains(['\'', '\\'])))
        };
        if !matches!(lexed, Name | Variable | Str | Int | Comment)
            // It may become a part of a date.
            || (lexed == Int && self.dialect.is_exact())
            || statement.kind().is_directive()
            || matches!(statement.kind(), Import | Declaration)
            || first_token(rest, self.dialect) != (lexed, new_text.len())
            || is_keyword(token.text())
            || is_keyword(new_text)
        {
            return None;
        }
        let new_token = GreenToken::new(token.kind().into(), new_text);
        let detached = SyntaxNode::new_root(statement.green().into_owned());
        let new_statement =
            ast::token_before(&detached, old.end() - old_range.start())?.replace_with(new_token);
        self.green = statement.replace_with(new_statement.clone());
        self.replace_errors(old_range, Vec::new(), edit);
        let statements = vec![new_statement];
        Some(Reparse { level: Level::Token, old_range, statements, parsed_bytes: new_text.len() })
    }

    fn reparse_statements(&mut self, text: &str, edit: Splice) -> Reparse {
        let top: Vec<&GreenNodeData> = child_nodes(&self.green).collect();
        let (first_top, skipped, start) = restart_point(&top, edit.deleted.start());
        let mut old = top[first_top..].iter().flat_map(|child| flatten(child)).skip(skipped);

        // Parse until a new statement ends where an old one behind the edit did.
        let mut parser = Parser::new(text, start.into(), self.dialect);
        let (mut removed, mut added, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        let mut old_end = start;
        loop {
            let new_end = TextSize::new(parser.position() as u32);
            if old_end < edit.deleted.end() || edit.shift(old_end) < new_end {
                let Some(statement) = old.next() else { break };
                old_end += statement.text_len();
                removed.push(statement);
            } else if edit.shift(old_end) == new_end && old_end > edit.deleted.end() {
                break;
            } else if let Some(statement) = next_statement(&mut parser, &mut errors) {
                added.push(statement);
            } else {
                break;
            }
        }
        drop(old);
        let parsed_bytes = parser.position() - usize::from(start);

        // Statements before the edit that came out the same are no change.
        let reparsed = TextRange::new(start, old_end);
        let had_error = |offset| self.has_error_in_statement(offset);
        let mut old_range = reparsed;
        let mut same = 0;
        while let (Some(old), Some(new)) = (removed.get(same), added.get(same)) {
            let offset = old_range.start();
            let has_error = errors.iter().any(|(statement, _)| *statement == offset);
            if (*old).to_owned() != *new || had_error(offset) != has_error {
                break;
            }
            old_range = TextRange::new(offset + old.text_len(), old_end);
            same += 1;
        }
        let statements = added.split_off(same);
        let is_brace = |node: &GreenNodeData| matches!(kind_of(node), Header | Except | Close);
        let regroups =
            removed[same..].iter().any(|it| is_brace(it)) || statements.iter().any(|it| is_brace(it));

        self.green = splice(&top, first_top, skipped + same..skipped + removed.len(), &statements);
        self.replace_errors(reparsed, errors, edit);
        Reparse {
            level: if regroups { Level::Object } else { Level::Rule },
            old_range,
            statements,
            parsed_bytes,
        }
    }

    fn replace_errors(&mut self, range: TextRange, new: Vec<(TextSize, crate::SyntaxError)>, edit: Splice) {
        let from = self.errors.partition_point(|(statement, _)| *statement < range.start());
        let to = self.errors.partition_point(|(statement, _)| *statement < range.end());
        for (statement, error) in &mut self.errors[to..] {
            *statement = edit.shift(*statement);
            error.range = edit.shift_range(error.range);
        }
        self.errors.splice(from..to, new);
    }
}

/// The first statement whose lookahead may reach `offset`: the index of its top-level node, how
/// many statements of that node come before it, and its offset.
fn restart_point(top: &[&GreenNodeData], offset: TextSize) -> (usize, usize, TextSize) {
    let mut end = TextSize::new(0);
    let mut index = 0;
    while index < top.len() && end < offset {
        end += top[index].text_len();
        index += 1;
    }
    // Counting starts behind the last `{` or end of a statement, which a look may have passed up to.
    let mut tokens = None;
    for index in (0..index).rev() {
        let count = if kind_of(top[index]) == Object { top[index].children().len() } else { 1 };
        for (from_end, statement) in flatten(top[index]).rev().enumerate() {
            if end < offset {
                let (count, ends_a_look) = significant_tokens(statement);
                tokens = tokens.map(|it| it + count).or(ends_a_look.then_some(0));
            }
            end -= statement.text_len();
            if tokens > Some(LOOKAHEAD) {
                return (index, count - from_end - 1, end);
            }
        }
    }
    (0, 0, TextSize::new(0))
}

/// How many there are, and whether one of them ends a look ahead. That goes on a little past a `}`, and may pass a `?`.
fn significant_tokens(node: &GreenNodeData) -> (usize, bool) {
    let count = |child: NodeOrToken<&GreenNodeData, &rowan::GreenTokenData>| match child {
        NodeOrToken::Node(node) => significant_tokens(node),
        NodeOrToken::Token(token) => {
            let kind = SyntaxKind::from(token.kind());
            (usize::from(!kind.is_trivia()), kind.ends_a_look() && !matches!(kind, RBrace | Question))
        }
    };
    node.children().map(count).fold((0, false), |all, part| (all.0 + part.0, all.1 || part.1))
}

/// A new root, in which `added` replaces the statements `removed`, counted from `top[first]`.
fn splice(
    top: &[&GreenNodeData],
    first: usize,
    removed: std::ops::Range<usize>,
    added: &[GreenNode],
) -> GreenNode {
    let mut statements: Vec<GreenNode> = Vec::new();
    let mut next = first;
    while next < top.len() && statements.len() <= removed.end {
        statements.extend(flatten(top[next]).map(ToOwned::to_owned));
        next += 1;
    }
    statements.splice(removed, added.iter().cloned());
    let mut middle = nest(statements.into_iter());

    // An object that lost its `}` takes in the statements up to the next object.
    if let Some(open) = middle.pop_if(|last| kind_of(last) == Object && !is_closed(last)) {
        let loose = top[next..].iter().take_while(|child| kind_of(child) != Object).count();
        middle.extend(nest(
            flatten(&open).chain(top[next..next + loose].iter().copied()).map(ToOwned::to_owned),
        ));
        next += loose;
    }
    let owned = |child: &&GreenNodeData| (*child).to_owned();
    file_node(top[..first].iter().map(owned).chain(middle).chain(top[next..].iter().map(owned)).collect())
}
