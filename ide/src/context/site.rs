//! Where the user is typing, worked out from tokens alone, so that it holds in half-typed rules.

use dlpi_analysis::{KnowledgeBase, Predicate, TextRange, TextSize, View, argument_names, name_of};
use dlpi_model::{HeadEntry, Name, ObjectId, StatementId};
use dlpi_syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};
use itertools::Itertools;

#[derive(Debug, PartialEq, Eq)]
pub enum Place {
    /// In a comment or a string, or where nothing can be offered.
    Nowhere,
    /// In the quotes of an `#include` or an `#import`.
    Path,
    /// Where an `#import` names a column.
    Column,
    ColumnType,
    /// After `#import`.
    Imported,
    Parent,
    /// After the parents, or after `#except`.
    Guard,
    /// Where a statement starts.
    Start,
    HeadEntry,
    Body,
    /// After a comparison or an operator, or in a weight.
    Term,
    Argument(Call),
    /// Where a directive takes `p/2`.
    Indicator,
    Dialect,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Call {
    pub name: Name,
    pub index: usize,
}

pub struct Site {
    pub place: Place,
    /// The word at the cursor, which a completion replaces.
    pub word: TextRange,
    /// The statement that is being continued.
    pub statement: Option<SyntaxNode>,
    /// The statement at the cursor, for finding its object.
    pub id: Option<StatementId>,
    pub after_negation: bool,
}

fn is_word(token: &SyntaxToken) -> bool {
    token.text().starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '#')
}

/// Whether it is an `@` that follows no term.
fn starts_a_call(token: &SyntaxToken) -> bool {
    let previous = || {
        std::iter::successors(token.prev_token(), SyntaxToken::prev_token).find(|it| !it.kind().is_trivia())
    };
    let ends_a_term = |it: SyntaxToken| {
        (is_word(&it) && !matches!(it.kind(), Kind::Not | Kind::HashWord))
            || matches!(it.kind(), Kind::RParen | Kind::Str)
    };
    token.kind() == Kind::At && !previous().is_some_and(ends_a_term)
}

/// With the `@` of a function.
pub fn called_name(token: &SyntaxToken) -> Name {
    match token.prev_token().filter(starts_a_call) {
        Some(_) => format!("@{}", token.text()).into(),
        None => name_of(token.text()),
    }
}

impl Site {
    pub fn new(view: &View, offset: TextSize) -> Site {
        let root = view.source().parse().root();
        let touching = ast::token_before(&root, offset);
        let word = touching
            .as_ref()
            .filter(|token| is_word(token))
            .map_or(TextRange::empty(offset), SyntaxToken::text_range);
        // The `@` of a function is a part of its name, unlike that of `weight@level`.
        let at_sign = ast::token_before(&root, word.start()).filter(starts_a_call);
        let word = at_sign.map_or(word, |it| it.text_range().cover(word));
        let mut before = std::iter::successors(ast::token_before(&root, word.start()), |it| {
            ast::token_before(&root, it.text_range().start())
        });
        let previous = before.find(|token| !token.kind().is_trivia());
        let statement = previous.as_ref().and_then(ast::statement_of);
        let place = match (&touching, &previous, &statement) {
            (Some(token), ..)
                if matches!(token.kind(), Kind::UnclosedComment | Kind::Script)
                    || (token.kind() == Kind::Comment
                        && (offset < token.text_range().end()
                            || !(token.text().starts_with("%*") && token.text().ends_with("*%")))) =>
            {
                Place::Nowhere
            }
            (Some(token), _, Some(statement))
                if token.kind() == Kind::UnclosedStr
                    || (matches!(token.kind(), Kind::Str | Kind::TestName | Kind::ColumnName)
                        && token.text().starts_with('"')
                        && offset < token.text_range().end()) =>
            {
                match statement.kind() {
                    Kind::Include => Place::Path,
                    Kind::Import if table_path(statement).as_ref() == Some(token) => Place::Path,
                    Kind::Import => Place::Column,
                    _ => Place::Nowhere,
                }
            }
            (_, Some(previous), Some(statement)) => place_after(previous, statement),
            _ => Place::Start,
        };
        let slot = view.source().slots_in(TextRange::empty(offset)).last();
        let anchor = previous
            .as_ref()
            .filter(|_| place != Place::Start)
            .and_then(|it| view.source().slots_in(TextRange::empty(it.text_range().start())).last());
        Site {
            word: touching
                .filter(|it| place == Place::Path || (place == Place::Column && it.text().starts_with('"')))
                .map_or(word, |string| string.text_range()),
            statement: statement.filter(|_| place != Place::Start),
            id: anchor.or(slot).map(|&slot| StatementId { file: view.file, slot }),
            after_negation: previous.is_some_and(|token| matches!(token.kind(), Kind::Neg | Kind::Minus)),
            place,
        }
    }

    pub fn object(&self, view: &View, kb: &KnowledgeBase) -> ObjectId {
        let inside =
            |id: &StatementId| self.place == Place::Parent || view.source().header(id.slot).is_none();
        self.id.filter(inside).map_or(ObjectId::TOP, |id| kb.hierarchy.object_of(view.sources, id))
    }

    /// Whether it is in an object or a test, and in no block.
    pub fn may_open_block(&self, view: &View) -> bool {
        let source = view.source();
        self.id.is_some_and(|it| {
            source.owner(it.slot).is_some() && source.block(it.slot).is_none_or(|block| block == it.slot)
        })
    }

    pub fn is_in_test(&self, view: &View) -> bool {
        view.kb.hierarchy.is_test(self.object(view, view.kb))
    }

    /// The heads of a predicate that share a program with this place, but for the word being typed.
    pub fn visible<'a>(
        &self,
        view: &View,
        kb: &'a KnowledgeBase,
        predicate: &'a Predicate,
    ) -> impl Iterator<Item = &'a HeadEntry> {
        let object = self.object(view, kb);
        predicate.all_heads().filter(move |head| {
            let location = || view.sources.locate(head.placed.id, head.literal().span);
            kb.hierarchy.order.share_a_program(head.object(), object)
                && !(head.placed.id.file == view.file && location().range.contains_inclusive(self.word.end()))
        })
    }
}

/// The string after the last `from` of an `#import`.
pub fn table_path(statement: &SyntaxNode) -> Option<SyntaxToken> {
    let pairs = ast::tokens(statement).filter(|it| !it.kind().is_trivia()).tuple_windows();
    pairs
        .filter(|(from, path)| from.text() == "from" && path.text().starts_with('"'))
        .last()
        .map(|(_, path)| path)
}

fn place_after(previous: &SyntaxToken, statement: &SyntaxNode) -> Place {
    let end = previous.text_range().end();
    let (mut calls, mut in_body, mut in_tuple) =
        (Vec::new(), matches!(statement.kind(), Kind::Query | Kind::Expectation | Kind::Impossible), false);
    // Whether the elements between the last braces start with terms.
    let mut has_tuples = false;
    let mut last: Option<SyntaxToken> = None;
    for token in ast::tokens(statement)
        .take_while(|token| token.text_range().end() <= end)
        .filter(|token| !token.kind().is_trivia())
    {
        match (token.kind(), calls.last_mut()) {
            (Kind::LParen, _) => {
                calls.push(Call { name: last.as_ref().map(called_name).unwrap_or_default(), index: 0 })
            }
            (Kind::RParen, _) => drop(calls.pop()),
            (Kind::Comma, Some(call)) => call.index += 1,
            (Kind::If | Kind::WeakIf, _) => in_body = true,
            (Kind::Keyword, _) if token.text() == "when" => in_body = true,
            (Kind::Semicolon, Some(call)) => call.index = 0,
            (Kind::Semicolon, None) => in_tuple = has_tuples,
            (Kind::LBracket, _) => in_tuple = true,
            (Kind::LBrace | Kind::RBrace, _) => {
                has_tuples = token.kind() == Kind::LBrace
                    && last.as_ref().is_some_and(|it| it.kind() == Kind::HashWord);
                in_tuple = has_tuples;
            }
            (Kind::Colon, _) => in_tuple = token.parent().is_some_and(|parent| parent.kind() == Kind::Cost),
            _ => {}
        }
        last = Some(token);
    }
    let is_opening = matches!(statement.kind(), Kind::Header | Kind::Except);
    match (previous.kind(), calls.pop()) {
        (Kind::LBrace, _) if previous.parent().as_ref() == Some(statement) && is_opening => Place::Start,
        (Kind::Keyword, _) if previous.text() == "when" => Place::Body,
        _ if previous.parent().is_some_and(|it| it.kind() == Kind::When) => Place::Nowhere,
        (Kind::Colon | Kind::Comma, _) if statement.kind() == Kind::Header && !in_body => Place::Parent,
        (Kind::ParentName, _) if ast::child_token(statement, Kind::ObjectName).is_some() => Place::Guard,
        (Kind::HashWord, _) if previous.text() == "#except" => Place::Guard,
        (Kind::HashWord, _) if matches!(previous.text(), "#final" | "#super") => Place::HeadEntry,
        (Kind::RBracket | Kind::Dot | Kind::Bang | Kind::Question, _) => Place::Start,
        _ if (is_opening && !in_body) || statement.kind() == Kind::Close => Place::Start,
        (Kind::LParen | Kind::Comma, Some(_)) if statement.kind() == Kind::Import && calls.is_empty() => {
            Place::Column
        }
        (Kind::Colon, Some(_)) if matches!(statement.kind(), Kind::Import | Kind::Declaration) => {
            Place::ColumnType
        }
        (Kind::HashWord, None) if statement.kind() == Kind::Import => Place::Imported,
        _ if matches!(statement.kind(), Kind::Import | Kind::Declaration | Kind::Quantifier) => {
            Place::Nowhere
        }
        (Kind::HashWord, None) if previous.text() == "#impossible" => Place::Body,
        (Kind::HashWord, _) if statement.kind() == Kind::DialectChoice => Place::Dialect,
        (Kind::HashWord | Kind::Neg | Kind::Minus, None)
            if matches!(statement.kind(), Kind::Functional | Kind::Defined)
                || (statement.kind() == Kind::Show && ast::child_token(statement, Kind::Colon).is_none()) =>
        {
            Place::Indicator
        }
        (Kind::HashWord, None) if statement.kind() == Kind::Expectation && previous.text() != "#answers" => {
            Place::Body
        }
        (Kind::Minus, None) if matches!(statement.kind(), Kind::Expectation | Kind::Impossible) => {
            Place::Body
        }
        (_, Some(call)) if statement.kind() == Kind::Const && call.name.starts_with('@') => {
            Place::Argument(call)
        }
        (kind, _) if statement.kind() == Kind::Const && (kind == Kind::Eq || kind.is_arithmetic()) => {
            Place::Term
        }
        _ if statement.kind().is_directive() => Place::Nowhere,
        (_, Some(call)) => Place::Argument(call),
        _ if in_tuple => Place::Term,
        (Kind::If | Kind::WeakIf | Kind::Comma | Kind::Not | Kind::Colon, _) => Place::Body,
        (Kind::Neg | Kind::Or | Kind::Semicolon | Kind::LBrace, _) => {
            if in_body {
                Place::Body
            } else {
                Place::HeadEntry
            }
        }
        (kind, _)
            if kind.is_comparison()
                || kind.is_arithmetic()
                || matches!(kind, Kind::DotDot | Kind::Bar | Kind::RBrace) =>
        {
            Place::Term
        }
        _ => Place::Start,
    }
}

/// Names for a predicate's arguments, which are numbered if no declaration and no head names them.
pub fn parameter_names(predicate: &Predicate, heads: &[&HeadEntry]) -> Vec<String> {
    if let Some(input) = predicate.declaration() {
        return input.columns.iter().map(|it| it.name.to_string()).collect();
    }
    argument_names(heads)
        .into_iter()
        .zip(1..)
        .map(|(name, number)| name.map_or_else(|| format!("X{number}"), |it| it.to_string()))
        .collect()
}

/// The comments above its declaration, or else above the first of these rules that has any.
pub fn documentation(view: &View, predicate: &Predicate, heads: &[&HeadEntry]) -> Vec<String> {
    let statements = predicate.declaring.iter().chain(heads.iter().map(|it| &it.placed));
    let mut all = statements.map(|it| view.sources[it.id.file].documentation(it.id.slot));
    all.find(|lines| !lines.is_empty()).unwrap_or_default()
}

/// Heads that are consulted for the parameters and the documentation of a predicate.
pub const CONSULTED: usize = 4;
