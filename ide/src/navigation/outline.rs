//! The symbols of a file, and of the workspace.

use dlpi_analysis::wording::shorten;
use dlpi_analysis::{Directive, Item, SourceFile, Sources, TextRange};
use dlpi_model::{FileId, Signature, Slot};
use dlpi_syntax::ast;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::context::snapshot::LARGE_FILE;

const MOST_MATCHES: usize = 500;
const GUARD_WIDTH: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    Object,
    Block,
    Predicate,
    Constant,
    Test,
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
    pub detail: Option<String>,
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<Entry>,
}

pub fn outline(source: &SourceFile) -> Vec<Entry> {
    entries(source, |_, kind| kind != EntryKind::Predicate || source.slots().len() <= LARGE_FILE)
}

/// Objects and their blocks, and in each the first rule for each predicate that it derives.
fn entries(source: &SourceFile, wanted: impl Fn(&str, EntryKind) -> bool) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut seen: FxHashSet<(Option<Slot>, Signature)> = FxHashSet::default();
    for &slot in source.slots() {
        let entry = |name: String, kind, range, name_span| Entry {
            name,
            kind,
            detail: None,
            range,
            name_range: source.range(slot, name_span),
            children: Vec::new(),
        };
        let guard = |slot: Slot| {
            let text = &source.text()[source.range(slot, source.rule(slot)?.span)];
            Some(shorten(&text.split_whitespace().join(" "), GUARD_WIDTH))
        };
        let mut inner = Vec::new();
        match source.item(slot) {
            Item::Header(header) => {
                let parents = (!header.parents.is_empty())
                    .then(|| format!(": {}", header.parents.iter().map(|(name, _)| name).join(", ")));
                let detail = parents
                    .into_iter()
                    .chain(guard(slot))
                    .reduce(|parents, guard| format!("{parents} {guard}"));
                entries.push(Entry {
                    detail,
                    ..entry(
                        header.name.to_string(),
                        if header.is_test { EntryKind::Test } else { EntryKind::Object },
                        source.object_range(slot),
                        header.name_span,
                    )
                });
            }
            Item::Except(_, span) => {
                let block = entry("#except".to_owned(), EntryKind::Block, source.object_range(slot), *span);
                inner.push(Entry { detail: guard(slot), ..block });
            }
            Item::Rule(rule) if let Some(input) = rule.declaration() => {
                let declared = entry(
                    input.signature().to_string(),
                    EntryKind::Predicate,
                    source.range(slot, rule.span),
                    input.span,
                );
                inner.extend(
                    wanted(&input.name, EntryKind::Predicate)
                        .then(|| Entry { detail: Some("input".to_owned()), ..declared }),
                );
            }
            item @ (Item::Rule(_) | Item::Rules(_)) => {
                let rule = &item.rules()[0];
                let heads =
                    item.rules().iter().filter(|it| !it.is_show()).flat_map(|it| it.heads()).filter(|it| {
                        wanted(&it.name, EntryKind::Predicate)
                            && seen.insert((source.block(slot).or(source.owner(slot)), it.signature()))
                    });
                inner.extend(heads.map(|it| {
                    entry(
                        it.signature().to_string(),
                        EntryKind::Predicate,
                        source.range(slot, rule.span),
                        it.span,
                    )
                }));
            }
            Item::Directive(directive, span) => match &**directive {
                Directive::Const(name, ..) if wanted(name, EntryKind::Constant) => {
                    inner.push(entry(
                        name.to_string(),
                        EntryKind::Constant,
                        ast::trimmed_range(&source.node(slot)),
                        *span,
                    ));
                }
                _ => {}
            },
            Item::Close | Item::Other => {}
        }
        let mut level = &mut entries;
        for _ in source.owner(slot).into_iter().chain(source.block(slot)).filter(|it| *it != slot) {
            let last = level.len() - 1;
            level = &mut level[last].children;
        }
        level.extend(inner);
    }
    entries
}

/// Whether the letters of `query` occur in `name` in order, whatever their case.
pub fn is_match(query: &str, name: &str) -> bool {
    if query.is_ascii() && name.is_ascii() {
        let mut letters = name.bytes();
        return query.bytes().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)));
    }
    let mut letters = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}

/// The matches in all files, each with the object that it is in; objects and short names first.
pub fn search(sources: &Sources, query: &str) -> Vec<(FileId, Entry, Option<String>)> {
    let mut found = Vec::new();
    for file in sources.ids() {
        for mut entry in entries(&sources[file], |name, _| is_match(query, name)) {
            let children = std::mem::take(&mut entry.children).into_iter();
            let children =
                children.flat_map(|it| if it.kind == EntryKind::Block { it.children } else { vec![it] });
            found.extend(children.map(|child| (file, child, Some(entry.name.clone()))));
            found.extend(
                (entry.kind != EntryKind::Block && is_match(query, &entry.name))
                    .then_some((file, entry, None)),
            );
        }
    }
    found.sort_by_key(|(_, entry, _)| (entry.kind != EntryKind::Object, entry.name.len()));
    found.truncate(MOST_MATCHES);
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn objects_hold_their_predicates_once_each() {
        let fixture = Fixture::new("#const n = 1. % doc\nb : a, c { p(1). p(2). -p(1) v q. } r.");
        let source = fixture.view().source();
        let lines = outline(source).into_iter().map(|it| {
            format!(
                "{} {:?} «{}» [{}]",
                it.name,
                it.detail,
                &source.text()[it.range],
                it.children.iter().map(|it| &it.name).join(" ")
            )
        });
        assert_eq!(
            lines.collect_vec(),
            [
                "n None «#const n = 1.» []",
                "b Some(\": a, c\") «b : a, c { p(1). p(2). -p(1) v q. }» [p/1 -p/1 q/0]",
                "r/0 None «r.» []"
            ]
        );
    }

    #[test]
    fn the_workspace_is_searched_by_subsequence() {
        let fixture = Fixture::new("%- one\nday { night_rate(1). }\n%- two\nNight { p. }");
        let found = search(fixture.view().sources, "ngt")
            .into_iter()
            .map(|(_, entry, container)| (entry.name, container));
        assert_eq!(
            found.collect_vec(),
            [("Night".to_owned(), None), ("night_rate/1".to_owned(), Some("day".to_owned()))]
        );
    }

    #[test]
    fn a_block_holds_its_own_predicates() {
        let fixture = Fixture::new("b : a for X when d(X) { p(X). #except when off { p(X). } q. }");
        let [object] = &outline(fixture.view().source())[..] else { panic!() };
        let told =
            |it: &Entry| format!("{} {} {}", it.name, it.detail.as_deref().unwrap_or("-"), it.children.len());
        assert_eq!(told(object), "b : a for X when d(X) 3");
        assert_eq!(
            object.children.iter().map(told).collect_vec(),
            ["p/1 - 0", "#except when off 1", "q/0 - 0"]
        );
        assert_eq!(search(fixture.view().sources, "").len(), 4);
    }
}
