//! Recent results, from which the next one starts.

use std::collections::VecDeque;
use std::sync::Arc;

use dlpi_model::{Layer, Name, Program};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::state::{Computed, marks};

/// Beyond this, the oldest results are forgotten, but never the last two.
const MOST_BYTES: usize = 24 << 20;
/// A branch serves one diff or one request, beside the history that it came from.
const MOST_BYTES_OF_A_BRANCH: usize = 4 << 20;
const ANCESTORS_TRIED: usize = 8;
/// The objects whose results go last, and how much more than the others they may take together.
const MOST_FAVOURED: usize = 16;
const FAVOUR: usize = 3;
/// The steps that a whole evaluation may take at first, where one on demand could stand in for it.
const PATIENCE: u64 = 100_000;

#[derive(Default)]
struct Recent {
    /// Each object's latest result, with its size.
    by_object: FxHashMap<Option<Name>, (Arc<Computed>, usize)>,
    order: VecDeque<Option<Name>>,
    last: Option<Name>,
    favoured: VecDeque<Option<Name>>,
    bytes: usize,
    /// Nothing for [`PATIENCE`].
    patience: Option<u64>,
    answers_on_demand: usize,
}

#[derive(Clone, Default)]
pub(crate) struct History {
    recent: Arc<Mutex<Recent>>,
    /// It is asked for as long as this one is empty.
    before: Option<Box<History>>,
}

impl History {
    pub fn branch(&self) -> History {
        History { recent: Arc::default(), before: Some(Box::new(self.clone())) }
    }

    pub fn impatient() -> History {
        History {
            recent: Arc::new(Mutex::new(Recent { patience: Some(0), ..Recent::default() })),
            before: None,
        }
    }

    pub fn patience(&self) -> u64 {
        self.recent.lock().patience.unwrap_or(PATIENCE)
    }

    pub fn note_demand(&self, steps: u64, is_answered: bool) {
        let (patience, recent) = (self.patience(), &mut *self.recent.lock());
        recent.patience =
            Some(if patience == 0 { 0 } else { patience.saturating_mul(2).saturating_add(steps) });
        recent.answers_on_demand += usize::from(is_answered);
    }

    pub fn answers_on_demand(&self) -> usize {
        self.recent.lock().answers_on_demand
    }

    /// Keeps the results of this object while those of others come and go.
    pub fn favour(&self, name: Option<&Name>) {
        let favoured = &mut self.recent.lock().favoured;
        favoured.retain(|it| it.as_ref() != name);
        favoured.truncate(MOST_FAVOURED - 1);
        favoured.push_front(name.cloned());
    }

    /// Of the results for the object itself, for its nearest ancestors and for the last object, the one
    /// that has the most of its rules and the fewest others. The object's own goes before a descendant's, which has
    /// all the rules: undoing what it overrides costs more than following an edit.
    pub(super) fn nearest(&self, program: &Program) -> Option<Arc<Computed>> {
        let candidates: Vec<Arc<Computed>> = {
            let recent = self.recent.lock();
            let relatives = program.names().rev().take(1 + ANCESTORS_TRIED).map(Option::<&Name>::cloned);
            relatives
                .chain([recent.last.clone()])
                .filter_map(|name| Some(recent.by_object.get(&name)?.0.clone()))
                .collect()
        };
        let has_own = self.recent.lock().by_object.contains_key(&program.name().cloned());
        let rule_count: usize = program.layers().map(|it| it.rule_count()).sum();
        let worth = |earlier: &Arc<Computed>| {
            let is_shared =
                |layer: &Layer| marks(layer).any(|mark| earlier.layers.binary_search(&mark).is_ok());
            let shared: usize = program.layers().filter(|it| is_shared(it)).map(|it| it.rule_count()).sum();
            let is_below = shared == rule_count && earlier.rule_count > shared;
            (
                is_below && has_own,
                std::cmp::Reverse(shared),
                earlier.rule_count.abs_diff(program.rule_count()),
            )
        };
        candidates.into_iter().min_by_key(worth).or_else(|| self.before.as_ref()?.nearest(program))
    }

    /// `bytes` are those of the rows that it added.
    pub(super) fn record(&self, program: &Program, result: Arc<Computed>, bytes: usize) {
        let (name, bytes) = (program.name().cloned(), bytes + result.overhead_in_bytes());
        // They are freed after the lock is.
        let mut forgotten = Vec::new();
        let recent = &mut *self.recent.lock();
        recent.last.clone_from(&name);
        recent.bytes += bytes;
        match recent.by_object.insert(name.clone(), (result, bytes)) {
            Some(replaced) => recent.bytes -= forgotten.push_mut(replaced).1,
            None => recent.order.push_back(name),
        }
        let most = if self.before.is_some() { MOST_BYTES_OF_A_BRANCH } else { MOST_BYTES };
        while recent.by_object.len() > 2 && recent.bytes > most {
            let favoured: usize =
                recent.favoured.iter().filter_map(|it| recent.by_object.get(it)).map(|it| it.1).sum();
            let spares_favoured = favoured <= FAVOUR * most;
            if spares_favoured && recent.bytes - favoured <= most {
                break;
            }
            let is_spared = |name: &Option<Name>| {
                *name == recent.last || (spares_favoured && recent.favoured.contains(name))
            };
            let Some(oldest) = recent.order.iter().position(|name| !is_spared(name)) else { break };
            let entry = recent.order.remove(oldest).and_then(|name| recent.by_object.remove(&name));
            recent.bytes -= entry.map_or(0, |it| forgotten.push_mut(it).1);
        }
    }
}
