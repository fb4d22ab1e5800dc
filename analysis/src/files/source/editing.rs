//! Keeps a file's statements in step with an edit, and tells what changed.

use std::hash::BuildHasher;
use std::ops::Range;

use dlpi_model::Slot;
use dlpi_syntax::{GreenNode, Parse, SyntaxKind, TextRange, TextSize, statement_at};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::SourceFile;
use super::change::Change;
use super::situation::Situation;
use crate::lower::item::{Guards, Item};
use crate::lower::{Lowered, lower};

impl Item {
    fn is_structural(&self) -> bool {
        matches!(self, Item::Header(_) | Item::Except(..) | Item::Close | Item::Directive(..))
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
        let guards = self.enclosure(self.situation_before(replaced.end)).guards;
        for position in replaced.clone() {
            let slot = self.order[position];
            match self.take(slot, &mut change) {
                item if item.is_structural() => structural.push((slot, item)),
                item if item.rules().is_empty() => self.free.push(slot),
                item => unchanged.push((FxBuildHasher.hash_one(item.rules()), slot)),
            }
        }

        // The last header keeps its slot, since the rules that follow the edit refer to it.
        let mut reused = FxHashMap::default();
        for (index, node) in nodes.iter().enumerate().rev() {
            let is_like = |(_, old): &mut (Slot, Item)| match SyntaxKind::from(node.kind()) {
                SyntaxKind::Header => matches!(old, Item::Header(_)),
                SyntaxKind::Except => matches!(old, Item::Except(..)),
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
        let (mut slots, mut situation) =
            (Vec::with_capacity(nodes.len()), self.situation_before(replaced.start));
        for (index, node) in nodes.into_iter().enumerate() {
            let length = node.text_len();
            let lowered = self.lower_at(node, offset, situation);
            let predecessor = reused.remove(&index);
            let old = predecessor.as_ref().map(|(_, old)| old);
            if !old.is_some_and(|old| lowered.item.is_same_structure(old)) {
                old.into_iter().chain([&lowered.item]).for_each(|item| change.note(item));
            }
            let rules = lowered.item.rules();
            let kept = || {
                if unchanged.is_empty() {
                    None
                } else {
                    unchanged.get_mut(&FxBuildHasher.hash_one(rules))?.pop()
                }
            };
            let slot = predecessor.map(|(slot, _)| slot).or_else(kept).unwrap_or_else(|| self.allocate());
            self.put(slot, offset, lowered, situation, &mut change);
            situation = self.situation_behind(slot);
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
        let end = replaced.start + slots.len();
        self.order.splice(replaced, slots);
        let hash = |guards: &[Guards]| FxBuildHasher.hash_one(guards);
        self.follow(end, hash(&guards) != hash(&self.enclosure(situation).guards), &mut change);
        change
    }

    fn lower_at(&self, node: GreenNode, offset: TextSize, before: Situation) -> Lowered {
        let has_error = self.parse().has_error_in_statement(offset);
        lower(node, has_error, self.dialect, self.pool_alternatives, self.enclosure(before))
    }

    /// Empties a slot.
    fn take(&mut self, slot: Slot, change: &mut Change) -> Item {
        self.remarks.remove(&slot);
        self.allowed.remove(&slot);
        self.sayings.remove(&slot);
        self.imports.remove(&slot);
        change.in_links |= self.declaring.remove(&slot);
        self.pool_alternatives -= self.pooled.remove(&slot).map_or(0, |it| it.alternatives);
        self.note_removal(slot, change);
        std::mem::replace(&mut self.statements[slot.0 as usize].item, Item::Other)
    }

    fn put(
        &mut self,
        slot: Slot,
        offset: TextSize,
        lowered: Lowered,
        before: Situation,
        change: &mut Change,
    ) {
        change.in_links |= lowered.import.is_some();
        self.store(slot, offset, lowered, before);
        change.in_links |= self.declaring.contains(&slot);
        self.note_addition(slot, change);
    }

    pub(super) fn note_removal(&self, slot: Slot, change: &mut Change) {
        change.removed.extend(self.item(slot).rules().iter().map(|rule| (slot, rule.clone())));
        change.owners.extend(self.rule(slot).map(|_| self.owner(slot)));
    }

    pub(super) fn note_addition(&self, slot: Slot, change: &mut Change) {
        change.added.extend(self.rule(slot).map(|_| slot));
        change.owners.extend(self.rule(slot).map(|_| self.owner(slot)));
    }

    /// Goes on from a position for as long as the old statements change their object, their block or their guards.
    fn follow(&mut self, start: usize, are_guards_new: bool, change: &mut Change) {
        let edited = self.situation_before(start).owner;
        for position in start..self.order.len() {
            let (slot, before) = (self.order[position], self.situation_before(position));
            let (old, new) = (self.statements[slot.0 as usize].situation, before.at(slot, self.item(slot)));
            if old == new && !(are_guards_new && new.owner == edited) {
                break;
            }
            let is_affected = (old.is_enclosed() || new.is_enclosed()) && self.rule(slot).is_some();
            if let Some(node) = is_affected
                .then(|| statement_at(&self.text, self.offset(slot).into(), self.dialect))
                .flatten()
            {
                self.take(slot, change);
                let lowered = self.lower_at(node, self.offset(slot), before);
                self.put(slot, self.offset(slot), lowered, before, change);
            } else if old.owner != new.owner {
                self.note_removal(slot, change);
                self.statements[slot.0 as usize].situation = new;
                self.note_addition(slot, change);
            } else {
                self.statements[slot.0 as usize].situation = new;
            }
        }
    }
}
