//! Keeps a file's statements in step with an edit, and tells what changed.

use std::hash::BuildHasher;
use std::ops::Range;

use dlpi_model::Slot;
use dlpi_syntax::{GreenNode, Parse, SyntaxKind, TextRange, TextSize};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::SourceFile;
use super::change::Change;
use crate::lower::item::Item;
use crate::lower::lower;

impl Item {
    fn is_structural(&self) -> bool {
        matches!(self, Item::Header(_) | Item::Close | Item::Directive(..))
    }

    /// Whether it may replace `old` without anything but its own position changing.
    fn is_same_structure(&self, old: &Item) -> bool {
        match (old, self) {
            (Item::Close, Item::Close) => true,
            (Item::Header(old), Item::Header(new)) => old == new,
            (Item::Directive(old, before), Item::Directive(new, after)) => (old, before) == (new, after),
            _ => false,
        }
    }
}

impl SourceFile {
    pub(crate) fn edit(&mut self, range: TextRange, inserted: &str) -> Change {
        let _span = tracing::info_span!("reparse").entered();
        let mut parse = self.parse.take().unwrap_or_else(|| Parse::new(&self.text, self.default_dialect));
        if let Some(rope) = self.rope.get_mut() {
            let characters = rope.byte_to_char(range.start().into())..rope.byte_to_char(range.end().into());
            rope.remove(characters.clone());
            rope.insert(characters.start, inserted);
        }
        self.text.replace_range(Range::<usize>::from(range), inserted);
        let reparse = parse.edit(&self.text, range, TextSize::of(inserted));
        let is_dialect_new = std::mem::replace(&mut self.dialect, parse.dialect) != parse.dialect;
        (self.parse, self.is_known_sound) = (parse.into(), false);

        let old = reparse.old_range;
        let replaced = self.count_before(old.start())..self.count_before(old.end());
        let growth = u32::from(TextSize::of(inserted)).wrapping_sub(range.len().into());
        for offset in &mut self.offsets {
            *offset = u32::from(*offset).wrapping_add(if *offset >= old.end() { growth } else { 0 }).into();
        }
        // Any edit may have made room for a statement that the limit on pools had refused.
        let change = if self.pooled.values().any(|it| it.is_crowded_out) {
            let all = self.parse().statements().map(ToOwned::to_owned).collect();
            self.replace_statements(0..self.order.len(), 0.into(), all)
        } else {
            self.replace_statements(replaced, old.start(), reparse.statements)
        };
        Change {
            in_directives: change.in_directives || is_dialect_new,
            in_links: change.in_links || is_dialect_new,
            ..change
        }
    }

    fn replace_statements(
        &mut self,
        replaced: Range<usize>,
        mut offset: TextSize,
        nodes: Vec<GreenNode>,
    ) -> Change {
        let mut change = Change::default();
        let (mut structural, mut unchanged) = (Vec::new(), Vec::new());
        for &slot in &self.order[replaced.clone()] {
            self.remarks.remove(&slot);
            self.allowed.remove(&slot);
            self.sayings.remove(&slot);
            self.imports.remove(&slot);
            self.pool_alternatives -= self.pooled.remove(&slot).map_or(0, |it| it.alternatives);
            change.owners.extend(self.rule(slot).map(|_| self.owner(slot)));
            match std::mem::replace(&mut self.statements[slot.0 as usize].item, Item::Other) {
                item if item.is_structural() => structural.push((slot, item)),
                item if item.rules().is_empty() => self.free.push(slot),
                item => {
                    unchanged.push((FxBuildHasher.hash_one(item.rules()), slot));
                    change.removed.extend(item.rules().iter().map(|rule| (slot, rule.clone())));
                }
            }
        }

        // The last header keeps its slot, since the rules that follow the edit refer to it.
        let mut reused = FxHashMap::default();
        for (index, node) in nodes.iter().enumerate().rev() {
            let is_like = |(_, old): &mut (Slot, Item)| match SyntaxKind::from(node.kind()) {
                SyntaxKind::Header => matches!(old, Item::Header(_)),
                SyntaxKind::Close => matches!(old, Item::Close),
                kind if kind.is_directive() => {
                    matches!(old, Item::Directive(..))
                }
                _ => false,
            };
            reused.extend(structural.pop_if(is_like).map(|old| (index, old)));
        }
        // A rule that comes out the same keeps its slot, since results refer to it.
        let mut unchanged = unchanged.into_iter().rev().into_group_map();
        let mut slots = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.into_iter().enumerate() {
            let length = node.text_len();
            let lowered = lower(
                node,
                self.parse().has_error_in_statement(offset),
                self.dialect,
                self.pool_alternatives,
            );
            let predecessor = reused.remove(&index);
            let old = predecessor.as_ref().map(|(_, old)| old);
            if !old.is_some_and(|old| lowered.item.is_same_structure(old)) {
                old.into_iter().chain([&lowered.item]).for_each(|item| change.note(item));
            }
            change.in_links |= lowered.import.is_some();
            let rules = lowered.item.rules();
            let kept = || {
                if unchanged.is_empty() {
                    None
                } else {
                    unchanged.get_mut(&FxBuildHasher.hash_one(rules))?.pop()
                }
            };
            let slot = predecessor.map(|(slot, _)| slot).or_else(kept).unwrap_or_else(|| self.allocate());
            change.added.extend((!rules.is_empty()).then_some(slot));
            self.store(slot, offset, lowered);
            slots.push(slot);
            offset += length;
        }
        self.free.extend(unchanged.into_values().flatten());
        for (slot, gone) in structural {
            change.note(&gone);
            self.free.push(slot);
        }

        if change.in_headers {
            let gone: FxHashSet<&Slot> = self.order[replaced.clone()].iter().collect();
            let new = slots.iter().filter(|slot| self.header(**slot).is_some());
            let mut headers: Vec<Slot> =
                self.headers.iter().filter(|slot| !gone.contains(slot)).chain(new).copied().collect();
            headers.sort_by_key(|slot| self.offset(*slot));
            self.headers = headers;
        }
        let added = replaced.start..replaced.start + slots.len();
        self.order.splice(replaced, slots);
        self.assign_owners(added, &mut change);
        change
    }

    /// Goes on past the new statements for as long as the old ones change their object.
    pub(super) fn assign_owners(&mut self, new: Range<usize>, change: &mut Change) {
        let before = new.start.checked_sub(1).map(|position| self.order[position]);
        let mut open =
            before.filter(|slot| !matches!(self.item(*slot), Item::Close)).and_then(|slot| self.owner(slot));
        for (position, &slot) in self.order.iter().enumerate().skip(new.start) {
            let statement = &mut self.statements[slot.0 as usize];
            if matches!(statement.item, Item::Header(_)) {
                open = Some(slot);
            }
            if position >= new.end {
                if statement.owner == open {
                    break;
                } else if !statement.item.rules().is_empty() {
                    change.removed.extend(statement.item.rules().iter().map(|rule| (slot, rule.clone())));
                    change.added.push(slot);
                    change.owners.insert(statement.owner);
                }
            }
            change.owners.extend((!statement.item.rules().is_empty()).then_some(open));
            statement.owner = open;
            if matches!(statement.item, Item::Close) {
                open = None;
            }
        }
    }
}
