//! Edits that several fixes and assists need, in the file's own layout.

use dlpi_model::{FileId, Slot, StatementId};
use dlpi_syntax::{SyntaxKind, TextRange, TextSize, ast};
use itertools::Itertools;

use super::source::SourceFile;
use super::sources::Sources;
use crate::lower::item::Item;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub file: FileId,
    pub range: TextRange,
    pub text: String,
}

pub fn line_end(source: &SourceFile) -> &'static str {
    match source.text().find(['\r', '\n']).map(|at| &source.text()[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

pub fn insert(file: FileId, offset: TextSize, text: String) -> Edit {
    Edit { file, range: TextRange::empty(offset), text }
}

/// The start of the line, and the blank space that the line starts with.
fn line_at(source: &SourceFile, offset: TextSize) -> (TextSize, &str) {
    let start = source.rope().line_to_byte(source.rope().byte_to_line(offset.into()));
    let line = &source.text()[start..];
    (TextSize::new(start as u32), &line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
}

/// Swaps `.` and `!`.
pub fn toggle_strictness(sources: &Sources, rule: StatementId) -> Option<Edit> {
    let end = ast::child_tokens(&sources[rule.file].node(rule.slot))
        .find(|it| matches!(it.kind(), SyntaxKind::Dot | SyntaxKind::Bang))?;
    Some(Edit {
        file: rule.file,
        range: end.text_range(),
        text: if end.kind() == SyntaxKind::Dot { "!" } else { "." }.to_owned(),
    })
}

/// Puts `#final` before a rule, and ends it in `.`.
pub fn make_final(sources: &Sources, rule: StatementId) -> Vec<Edit> {
    let mark = insert(rule.file, sources.location(rule).range.start(), "#final ".to_owned());
    [mark].into_iter().chain(toggle_strictness(sources, rule).filter(|it| it.text == ".")).collect()
}

/// Adds rules, or the lines of a block, at the end of an object.
pub fn append_rules(sources: &Sources, header: StatementId, rules: &[String]) -> Option<Edit> {
    let source = &sources[header.file];
    let slots = source.slots_of_object(header.slot);
    let brace = ast::child_token(&source.node(*slots.last()?), SyntaxKind::RBrace)?.text_range().start();
    let (line_start, margin) = line_at(source, brace);
    if line_start + TextSize::of(margin) < brace {
        let space = if source.text()[..brace.into()].ends_with(' ') { "" } else { " " };
        return Some(insert(
            header.file,
            brace,
            format!("{space}{} ", rules.iter().map(|it| it.trim_start()).join(" ")),
        ));
    }
    let last_rule = slots
        .iter()
        .rev()
        .filter(|it| source.block(**it).is_none())
        .find_map(|slot| Some(source.range(*slot, source.rule(*slot)?.span)));
    let indent = last_rule.map(|range| line_at(source, range.start()).1).filter(|it| it.len() > margin.len());
    let indent = indent.map_or_else(|| format!("{margin}  "), str::to_owned);
    Some(insert(
        header.file,
        line_start,
        rules.iter().map(|rule| format!("{indent}{rule}{}", line_end(source))).collect(),
    ))
}

/// Adds an object after another, or at the end of the file.
pub fn add_object(
    sources: &Sources,
    file: FileId,
    after: Option<StatementId>,
    header: &str,
    rules: &[String],
) -> Edit {
    let source = &sources[file];
    let last = after.and_then(|object| source.slots_of_object(object.slot).last());
    let offset =
        last.map_or(TextSize::of(source.text().trim_end()), |slot| source.node(*slot).text_range().end());
    let end = line_end(source);
    let body: String = rules.iter().map(|rule| format!("  {rule}{end}")).collect();
    insert(file, offset, format!("{end}{end}{header} {{{end}{body}}}"))
}

/// Adds a line above an object and its comments.
pub fn insert_above(sources: &Sources, header: StatementId, text: &str) -> Edit {
    let source = &sources[header.file];
    let first = ast::tokens(&source.node(header.slot)).find(|token| token.kind() != SyntaxKind::Whitespace);
    let offset = first.map_or(source.object_range(header.slot).start(), |token| token.text_range().start());
    insert(header.file, offset, format!("{text}{0}{0}", line_end(source)))
}

/// Adds a directive after those that the file starts with, or else at its top.
pub fn add_directive(sources: &Sources, file: FileId, text: &str) -> Edit {
    let source = &sources[file];
    let leading = source.slots().iter().take_while(|slot| matches!(source.item(**slot), Item::Directive(..)));
    match leading.last() {
        Some(slot) => {
            insert(file, source.node(*slot).text_range().end(), format!("{}{text}", line_end(source)))
        }
        None => insert(file, TextSize::new(0), format!("{text}{0}{0}", line_end(source))),
    }
}

/// Adds an `#input` after the last of the file, or else as a directive.
pub(crate) fn add_declaration(sources: &Sources, file: FileId, text: &str) -> Edit {
    let source = &sources[file];
    let is_declaration = |slot: &&Slot| source.rule(**slot).is_some_and(|it| it.declaration().is_some());
    match source.slots().iter().filter(|it| source.owner(**it).is_none()).rfind(is_declaration) {
        Some(slot) => {
            insert(file, source.node(*slot).text_range().end(), format!("{}{text}", line_end(source)))
        }
        None => add_directive(sources, file, text),
    }
}

/// Removes the name and one separator, and no comment.
pub(crate) fn remove_parent(sources: &Sources, child: StatementId, range: TextRange) -> Option<Vec<Edit>> {
    let tokens = ast::child_tokens(&sources[child.file].node(child.slot)).collect_vec();
    let at = tokens.iter().position(|token| token.text_range() == range)?;
    let after = (at + 1..tokens.len()).find(|index| !tokens[*index].kind().is_trivia())?;
    let before = (0..at).rfind(|index| !tokens[*index].kind().is_trivia())?;
    let removed = match (tokens[before].kind(), tokens[after].kind()) {
        (_, SyntaxKind::Comma) => {
            at..=after + usize::from(tokens.get(after + 1)?.kind() == SyntaxKind::Whitespace)
        }
        (SyntaxKind::Colon, _) => {
            before - usize::from(tokens[before - 1].kind() == SyntaxKind::Whitespace)..=at
        }
        _ => before..=at,
    };
    let has_comment =
        tokens[removed.start() - 1..=*removed.end()].iter().any(|token| token.kind() == SyntaxKind::Comment);
    let removed = tokens[removed].iter().filter(|token| !has_comment || !token.kind().is_trivia());
    let ranges = removed.map(|token| token.text_range()).coalesce(|left, right| {
        if left.end() == right.start() { Ok(left.cover(right)) } else { Err((left, right)) }
    });
    Some(ranges.map(|range| Edit { file: child.file, range, text: String::new() }).collect())
}
