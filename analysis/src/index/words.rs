//! How often each constant that reads like a word occurs, so that a slip stands out.

use std::sync::Arc;

use dlpi_model::{FileId, Held, Rule, Slot, StatementId, Term, Value, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;

/// Names with digits are mostly numbered, and short ones are all alike.
pub(crate) fn is_word(name: &str) -> bool {
    name.len() >= 3 && !name.bytes().any(|byte| byte.is_ascii_digit())
}

#[derive(Debug, Default)]
pub(crate) struct Occurrences {
    pub count: u32,
    /// Of these, the ones that are not in a fact without `-`.
    pub outside_data: u32,
    /// The exclusive or of their files and of their slots, which is the place of a single one.
    places: (u32, u32),
}

impl Occurrences {
    pub fn only(&self) -> Option<StatementId> {
        (self.count == 1).then_some(StatementId { file: FileId(self.places.0), slot: Slot(self.places.1) })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Words {
    pub in_objects: FxHashMap<Held, Occurrences>,
    pub in_tests: FxHashMap<Held, Occurrences>,
    test_statements: FxHashSet<StatementId>,
}

impl Words {
    pub fn count_in(&mut self, sources: &Sources, file: FileId, slots: &[Slot]) {
        for (slot, rule) in
            slots.iter().flat_map(|&slot| sources[file].item(slot).rules().iter().map(move |it| (slot, it)))
        {
            self.test_statements.extend(sources[file].is_in_test(slot).then_some(StatementId { file, slot }));
            self.count(StatementId { file, slot }, rule, 1);
        }
    }

    pub fn discount(&mut self, file: FileId, removed: &[(Slot, Arc<Rule>)]) {
        removed.iter().for_each(|(slot, rule)| self.count(StatementId { file, slot: *slot }, rule, -1));
        for (slot, _) in removed {
            self.test_statements.remove(&StatementId { file, slot: *slot });
        }
    }

    /// `step` is 1 for a rule that comes, and -1 for one that goes.
    fn count(&mut self, id: StatementId, rule: &Rule, step: i32) {
        let words =
            if self.test_statements.contains(&id) { &mut self.in_tests } else { &mut self.in_objects };
        let is_data = rule.plain_fact().is_some_and(|fact| !fact.negative);
        let mut visit = |leaf: &Term| {
            let is_counted =
                |value: &Value| matches!(value.open().kind(), ValueKind::Constant(name) if is_word(name));
            let Some(value) = leaf.as_value().filter(is_counted) else { return };
            let found = words.entry(value.into()).or_default();
            found.count = found.count.wrapping_add_signed(step);
            found.outside_data = found.outside_data.wrapping_add_signed(if is_data { 0 } else { step });
            found.places = (found.places.0 ^ id.file.0, found.places.1 ^ id.slot.0);
            if found.count == 0 {
                words.remove(&value.into());
            }
        };
        rule.for_each_written_term(&mut |term| term.for_each_leaf(&mut visit));
    }
}
