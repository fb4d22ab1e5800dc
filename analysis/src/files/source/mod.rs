//! One file: its text, its tree and its lowered statements.

pub mod change;
mod editing;
mod imports;
mod situation;
pub mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use dlpi_model::{FileId, Name, Rule, Slot, Span, Term};
use dlpi_syntax::{Dialect, Parse, PlainFact, Scanned, SyntaxError, SyntaxNode, TextRange, TextSize, ast};
use itertools::Itertools;
use ropey::Rope;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lower::item::{Directive, Enclosure, Header, Item};
use crate::lower::template::Template;
use crate::lower::{Lowered, Pooled, lower, lower_fact};
use crate::messages::code::Code;
use crate::messages::remark::Remark;

use situation::Situation;
use table::Import;

struct Slotted {
    item: Item,
    situation: Situation,
    /// A Bloom filter of the constants in a rule, which spares a search the visit to most rules.
    constants: u64,
}

fn filter_bit(term: &Term) -> u64 {
    if matches!(term, Term::Variable(_)) { 0 } else { 1 << (FxBuildHasher.hash_one(term) % 64) }
}

#[derive(Default)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The one that holds unless the text chooses.
    pub(crate) default_dialect: Dialect,
    dialect: Dialect,
    /// The lexer reads the string; the rope converts between offsets and lines.
    text: String,
    rope: OnceLock<Rope>,
    parse: OnceLock<Parse>,
    /// It was read without a tree, and has no syntax error.
    is_known_sound: bool,
    statements: Vec<Slotted>,
    /// By slot, and apart from the rest, so that shifting them after an edit is one tight loop.
    offsets: Vec<TextSize>,
    order: Vec<Slot>,
    headers: Vec<Slot>,
    free: Vec<Slot>,
    pub(crate) remarks: FxHashMap<Slot, Vec<Arc<Remark>>>,
    /// The codes that a comment above a statement silences.
    allowed: FxHashMap<Slot, Vec<Code>>,
    pub(crate) sayings: FxHashMap<Slot, Box<str>>,
    /// What each included path leads to, or why it does not.
    pub(crate) targets: FxHashMap<Name, Result<FileId, String>>,
    pub(crate) includes: Vec<FileId>,
    pub(crate) imports: BTreeMap<Slot, Import>,
    /// Its `#input` statements.
    declaring: BTreeSet<Slot>,
    /// Only for the few statements whose pools count towards the limit for all.
    pooled: FxHashMap<Slot, Pooled>,
    /// The sum of those.
    pub(crate) pool_alternatives: usize,
}

impl SourceFile {
    /// Its tree is built only if something asks for it.
    pub(crate) fn new(path: PathBuf, text: String, default_dialect: Dialect) -> SourceFile {
        SourceFile::after(0, path, text, default_dialect)
    }

    /// `spent` are the alternatives of pools in the files that were included before it.
    pub(crate) fn after(spent: usize, path: PathBuf, text: String, default_dialect: Dialect) -> SourceFile {
        let _span = tracing::info_span!("parse", path = %path.display()).entered();
        let dialect = default_dialect.unless_declared(&text);
        let mut file = SourceFile { path, default_dialect, dialect, ..SourceFile::default() };
        // Growing leaves copies behind, while room that stays untouched costs nothing.
        let _ = file.statements.try_reserve(text.bytes().filter(|byte| *byte == b'.').count() + 64);
        file.is_known_sound = dlpi_syntax::scan(&text, dialect, |offset, statement| {
            let (situation, spent) =
                (file.situation_before(file.order.len()), spent + file.pool_alternatives);
            let lowered = match statement {
                Scanned::Fact(fact) => match situation
                    .is_enclosed()
                    .then(|| dlpi_syntax::statement_at(&text, offset, dialect))
                    .flatten()
                {
                    Some(node) => lower(node, false, dialect, spent, file.enclosure(situation)),
                    None => lower_fact(fact),
                },
                Scanned::Statement { node, has_error } => {
                    lower(node, has_error, dialect, spent, file.enclosure(situation))
                }
            };
            file.append(TextSize::new(offset as u32), lowered, situation);
        });
        SourceFile { text, ..file }
    }

    /// With its tree, so that the first edit is as quick as any.
    pub(crate) fn for_editing(path: PathBuf, text: String, default_dialect: Dialect) -> SourceFile {
        let _span = tracing::info_span!("parse", path = %path.display()).entered();
        let dialect = default_dialect.unless_declared(&text);
        let mut file = SourceFile { path, default_dialect, dialect, ..SourceFile::default() };
        let parse = Parse::new(&text, default_dialect);
        let (mut fact, mut offset) = (PlainFact::default(), TextSize::new(0));
        for node in parse.statements() {
            let situation = file.situation_before(file.order.len());
            let is_plain = !situation.is_enclosed() && fact.read(&text[offset.into()..], dialect).is_some();
            file.append(
                offset,
                if is_plain {
                    lower_fact(&fact)
                } else {
                    lower(
                        node.to_owned(),
                        parse.has_error_in_statement(offset),
                        dialect,
                        file.pool_alternatives,
                        file.enclosure(situation),
                    )
                },
                situation,
            );
            offset += node.text_len();
        }
        (file.text, file.parse) = (text, parse.into());
        file.rope();
        file
    }

    /// The file read anew, if it was read with another default.
    pub(crate) fn read_as(&self, default_dialect: Dialect) -> Option<SourceFile> {
        (default_dialect != self.default_dialect)
            .then(|| SourceFile::new(self.path.clone(), self.text.clone(), default_dialect))
    }

    fn append(&mut self, offset: TextSize, lowered: Lowered, before: Situation) {
        let slot = self.allocate();
        self.headers.extend(matches!(lowered.item, Item::Header(_)).then_some(slot));
        self.store(slot, offset, lowered, before);
        self.order.push(slot);
    }

    fn store(
        &mut self,
        slot: Slot,
        offset: TextSize,
        Lowered { item, allowed, saying, remarks, import, pooled }: Lowered,
        before: Situation,
    ) {
        let mut constants = 0;
        for rule in item.rules() {
            rule.for_each_term(&mut |term| term.for_each_leaf(&mut |leaf| constants |= filter_bit(leaf)));
        }
        self.declaring.extend(item.rules().iter().filter_map(|it| it.declaration()).map(|_| slot));
        self.statements[slot.0 as usize] = Slotted { situation: before.at(slot, &item), item, constants };
        self.offsets[slot.0 as usize] = offset;
        if !remarks.is_empty() {
            self.remarks.insert(slot, remarks.into_iter().map(Arc::new).collect());
        }
        self.allowed.extend((!allowed.is_empty()).then_some((slot, allowed)));
        self.imports.extend(import.map(|request| (slot, Import { request: *request, source: None })));
        self.pooled.extend((pooled != Pooled::default()).then_some((slot, pooled)));
        self.pool_alternatives += pooled.alternatives;
        self.sayings.extend(saying.map(|it| (slot, it)));
    }

    fn situation_behind(&self, slot: Slot) -> Situation {
        let Slotted { item, situation, .. } = &self.statements[slot.0 as usize];
        situation.behind(item)
    }

    /// By the position of a statement.
    fn situation_before(&self, position: usize) -> Situation {
        position.checked_sub(1).map(|it| self.situation_behind(self.order[it])).unwrap_or_default()
    }

    fn enclosure(&self, Situation { owner, block, blocks, .. }: Situation) -> Enclosure {
        let guards = owner.into_iter().chain(block).filter_map(|slot| match self.item(slot) {
            Item::Header(header) => Some(&header.guards),
            Item::Except(guards, _) => Some(guards),
            _ => None,
        });
        Enclosure {
            guards: guards.filter(|it| !it.is_empty()).cloned().collect(),
            block: block.map_or(0, |_| blocks as usize),
        }
    }

    fn allocate(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| {
            self.statements.push(Slotted {
                item: Item::Other,
                situation: Situation::default(),
                constants: 0,
            });
            self.offsets.push(TextSize::new(0));
            Slot(self.statements.len() as u32 - 1)
        })
    }

    fn count_before(&self, offset: TextSize) -> usize {
        self.order.partition_point(|slot| self.offset(*slot) < offset)
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| Rope::from_str(&self.text))
    }

    pub fn parse(&self) -> &Parse {
        self.parse.get_or_init(|| Parse::new(&self.text, self.default_dialect))
    }

    pub(crate) fn syntax_errors(&self) -> Vec<SyntaxError> {
        let mut errors = if self.is_known_sound { Vec::new() } else { self.parse().errors() };
        if self.dialect == Dialect::Dlv && !errors.is_empty() {
            dlpi_syntax::blame_block_comments(&self.text, &self.parse().root(), &mut errors);
        }
        errors
    }

    /// Whether it has no syntax error, and all that it includes was found.
    pub fn is_whole(&self) -> bool {
        self.syntax_errors().is_empty() && self.targets.values().all(Result::is_ok)
    }

    /// The line and the column, in characters, both from 1.
    pub fn line_and_column(&self, offset: TextSize) -> (usize, usize) {
        let character = self.rope().byte_to_char(offset.into());
        let line = self.rope().char_to_line(character);
        (line + 1, character - self.rope().line_to_char(line) + 1)
    }

    /// All statements, in order.
    pub fn slots(&self) -> &[Slot] {
        &self.order
    }

    /// The headers of its objects, in order.
    pub fn headers(&self) -> &[Slot] {
        &self.headers
    }

    /// The statements that touch a range.
    pub fn slots_in(&self, range: TextRange) -> &[Slot] {
        let end = self.order.partition_point(|slot| self.offset(*slot) <= range.end());
        &self.order[self.count_before(range.start()).saturating_sub(1)..end]
    }

    /// The opening, the statements and the closing brace of an object or a block.
    pub fn slots_of_object(&self, header: Slot) -> &[Slot] {
        let rest = &self.order[self.count_before(self.offset(header))..];
        &rest[..rest.partition_point(|slot| [self.owner(*slot), self.block(*slot)].contains(&Some(header)))]
    }

    /// From its name, or its `#except`, to its closing brace.
    pub fn object_range(&self, header: Slot) -> TextRange {
        let last = self.slots_of_object(header).last().unwrap_or(&header);
        ast::trimmed_range(&self.node(header)).cover(ast::trimmed_range(&self.node(*last)))
    }

    pub fn item(&self, slot: Slot) -> &Item {
        // A result may name a slot of an earlier text.
        self.statements.get(slot.0 as usize).map_or(&Item::Other, |it| &it.item)
    }

    /// The first that a statement stands for.
    pub fn rule(&self, slot: Slot) -> Option<&Arc<Rule>> {
        self.item(slot).rules().first()
    }

    pub fn header(&self, slot: Slot) -> Option<&Arc<Header>> {
        if let Item::Header(header) = self.item(slot) { Some(header) } else { None }
    }

    pub fn is_in_test(&self, slot: Slot) -> bool {
        self.owner(slot).and_then(|it| self.header(it)).is_some_and(|it| it.is_test)
    }

    /// The header of the statement's object. A header owns itself, and a slot of an earlier text may have no owner.
    pub fn owner(&self, slot: Slot) -> Option<Slot> {
        self.statements.get(slot.0 as usize)?.situation.owner
    }

    /// The `#except` of the statement's block, which has its own opening and its closing brace in it.
    pub fn block(&self, slot: Slot) -> Option<Slot> {
        self.statements.get(slot.0 as usize)?.situation.block
    }

    /// The header and the `#except` around a statement, as far as they have a guard.
    pub fn guarding(&self, slot: Slot) -> impl Iterator<Item = (Slot, &Arc<Rule>)> {
        self.owner(slot).into_iter().chain(self.block(slot)).filter_map(|it| Some((it, self.rule(it)?)))
    }

    pub(crate) fn offsets(&self) -> &[TextSize] {
        &self.offsets
    }

    /// Where the statement starts, with the blank space and comments before it.
    pub fn offset(&self, slot: Slot) -> TextSize {
        self.offsets[slot.0 as usize]
    }

    pub fn range(&self, slot: Slot, span: Span) -> TextRange {
        span.0 + self.offset(slot)
    }

    pub fn node(&self, slot: Slot) -> SyntaxNode {
        let root = self.parse().root();
        let token = ast::token_after(&root, self.offset(slot));
        token.and_then(|token| ast::statement_of(&token)).unwrap_or(root)
    }

    /// The statement on its own, which takes no tree of the file. Its ranges count from its offset.
    pub(crate) fn detached(&self, slot: Slot) -> Option<SyntaxNode> {
        dlpi_syntax::statement_at(&self.text, self.offset(slot).into(), self.dialect)
            .map(SyntaxNode::new_root)
    }

    /// The comments directly above a statement, without the `dlpi:` and `says:` ones.
    pub fn documentation(&self, slot: Slot) -> Vec<String> {
        let mut lines = self.detached(slot).as_ref().map(ast::comments_above).unwrap_or_default();
        lines.retain(|line| !line.starts_with("dlpi:") && !line.starts_with("says:"));
        lines
    }

    /// What a `says:` comment above a statement has to say.
    pub fn saying(&self, slot: Slot) -> Option<&str> {
        self.sayings.get(&slot).map(|it| &**it)
    }

    /// The names in braces in that comment, each with whether it stands for a variable of the rule.
    pub fn placeholders(&self, slot: Slot) -> Vec<(&str, bool)> {
        let rule = self.rule(slot).filter(|rule| !rule.heads().is_empty());
        let Some(template) = rule.zip(self.saying(slot)).map(|(rule, text)| Template::new(rule, text)) else {
            return Vec::new();
        };
        template.names().map(|name| (name, template.reads_variable(name))).collect()
    }

    pub(in crate::files) fn allows(&self, slot: Slot, code: Code) -> bool {
        [slot]
            .into_iter()
            .chain(self.owner(slot))
            .chain(self.block(slot))
            .filter_map(|it| self.allowed.get(&it))
            .flatten()
            .contains(&code)
    }

    pub fn directives(&self) -> impl Iterator<Item = (Slot, &Directive, Span)> {
        self.order.iter().filter_map(|slot| match self.item(*slot) {
            Item::Directive(directive, span) => Some((*slot, &**directive, *span)),
            _ => None,
        })
    }

    /// The rules that have one of these terms, at any depth.
    pub(crate) fn mentioning<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = Slot> {
        let mentions = |rule: &Arc<Rule>| {
            let mut found = false;
            rule.for_each_term(&mut |term| term.for_each_leaf(&mut |leaf| found |= terms.contains(leaf)));
            found
        };
        let bits = terms.iter().fold(0, |bits, term| bits | filter_bit(term));
        let likely =
            self.order.iter().filter(move |slot| self.statements[slot.0 as usize].constants & bits != 0);
        likely.copied().filter(move |slot| self.item(*slot).rules().iter().any(mentions))
    }

    pub fn includes(&self) -> &[FileId] {
        &self.includes
    }

    /// The file that `#include "path"` names here.
    pub fn include_target(&self, path: &str) -> Option<FileId> {
        self.targets.get(path)?.as_ref().ok().copied()
    }
}
