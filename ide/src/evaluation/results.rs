//! The results of one knowledge base. They stay through edits, and are marked once out of date.

use std::sync::Arc;

use dlpi_analysis::{KnowledgeBase, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_model::{FileId, Name, ObjectId};
use dlpi_solver::SolveError;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evaluated::{Account, Citation, Evaluated, Likeness};
use super::job::{Effort, Evaluation, Finished, Parent};
use super::outcome::Outcome;

const MOST_PARENTS: usize = 8;

struct Kept {
    /// Absent while the text has no object of its name.
    object: Option<ObjectId>,
    evaluated: Evaluated,
    /// How many edits the results had seen when it came.
    edits: u64,
    bytes: usize,
}

/// That a rule is overridden in one object.
#[derive(Clone, Copy)]
pub struct Defeat {
    /// The rule's index in the object's program.
    pub index: usize,
    pub likeness: Likeness,
}

/// They are filed by the names of objects, which edits elsewhere leave alone.
#[derive(Default)]
pub struct Results {
    kept: FxHashMap<Option<Name>, Kept>,
    names: FxHashMap<ObjectId, Option<Name>>,
    defeats: FxHashMap<Citation, FxHashMap<Option<Name>, Defeat>>,
    /// They keep outcomes on the shelf that may serve again.
    earlier: FxHashMap<Option<Name>, Arc<Outcome>>,
    /// Of the answer sets that came since the last edit.
    bytes: usize,
    edits: u64,
    edits_followed: u64,
}

impl Results {
    fn kept(&self, object: ObjectId) -> Option<&Kept> {
        self.kept.get(self.names.get(&object)?)
    }

    pub fn get(&self, object: ObjectId) -> Option<&Evaluated> {
        self.kept(object).map(|it| &it.evaluated)
    }

    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, &Evaluated)> {
        self.kept.values().filter_map(|it| Some((it.object?, &it.evaluated)))
    }

    /// Whether the object has a result from this very text, which another try would not improve.
    pub fn is_settled(&self, object: ObjectId) -> bool {
        self.kept(object).is_some_and(|it| {
            it.edits == self.edits && it.evaluated.outcome.is_repeatable() && !it.evaluated.lacks_account()
        })
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn size_in_bytes(&self) -> usize {
        self.bytes
    }

    /// The objects in which a rule is overridden, in no order.
    pub fn defeats(&self, rule: Citation) -> impl Iterator<Item = (ObjectId, Defeat)> {
        let all = self.defeats.get(&rule).into_iter().flatten();
        all.filter_map(|(name, defeat)| Some((self.kept.get(name)?.object?, *defeat)))
    }

    pub fn defeat(&self, rule: Citation, object: ObjectId) -> Option<Defeat> {
        self.defeats.get(&rule)?.get(self.names.get(&object)?).copied()
    }

    /// Must be called for every change to the knowledge base. It is cheap; [`Results::follow`] does the work.
    pub fn note_edit(&mut self) {
        (self.edits, self.bytes) = (self.edits + 1, 0);
    }

    /// Until [`Results::follow`] has been called, nothing may be read.
    pub fn lags(&self) -> bool {
        self.edits != self.edits_followed
    }

    /// Finds each result's object again, and marks those whose program has changed. Returns whether a mark changed.
    pub fn follow(&mut self, sources: &Sources, kb: &KnowledgeBase) -> bool {
        if std::mem::replace(&mut self.edits_followed, self.edits) == self.edits {
            return false;
        }
        let (mut has_changed, hierarchy) = (false, &kb.hierarchy);
        for (name, kept) in &mut self.kept {
            let top = hierarchy.is_leaf(ObjectId::TOP) || kb.loose_count() > 0;
            let object = name.as_ref().map_or(top.then_some(ObjectId::TOP), |name| hierarchy.find(name));
            has_changed |= std::mem::replace(&mut kept.object, object).is_some() != object.is_some();
        }
        self.names = self.kept.iter().filter_map(|(name, it)| Some((it.object?, name.clone()))).collect();
        let fingerprints =
            kb.fingerprints(sources, &self.kept.values().filter_map(|it| it.object).collect_vec());
        for (kept, fingerprint) in self.kept.values_mut().filter(|it| it.object.is_some()).zip(fingerprints) {
            let is_out_of_date = fingerprint != kept.evaluated.outcome.fingerprint;
            has_changed |=
                std::mem::replace(&mut kept.evaluated.is_out_of_date, is_out_of_date) != is_out_of_date;
        }
        has_changed
    }

    pub fn has_marks(&self) -> bool {
        self.kept.values().any(|it| it.evaluated.is_marked())
    }

    pub fn forget_missing_objects(&mut self, kb: &KnowledgeBase) {
        let exists = |name: &Option<Name>| name.as_ref().is_none_or(|name| kb.hierarchy.find(name).is_some());
        self.earlier.retain(|name, _| exists(name));
        self.kept
            .keys()
            .filter(|name| !exists(name))
            .cloned()
            .collect_vec()
            .iter()
            .for_each(|name| self.forget(name));
    }

    fn forget(&mut self, name: &Option<Name>) {
        let Some(Kept { evaluated, .. }) = self.kept.remove(name) else { return };
        for id in evaluated.outcome.traces().map(|trace| evaluated.citation(trace.rule)) {
            if self.defeats.get_mut(&id).is_some_and(|all| all.remove(name).is_some() && all.is_empty()) {
                self.defeats.remove(&id);
            }
        }
    }

    pub fn job(&self, evaluable: Evaluable, object: ObjectId, effort: Effort) -> Evaluation {
        let hierarchy = &evaluable.kb.hierarchy;
        let parents = hierarchy.order.parents(object);
        let compared =
            parents.iter().filter(|parent| **parent != ObjectId::TOP && parents.len() <= MOST_PARENTS);
        let parents =
            compared.map(|&parent| match self.get(parent).filter(|it| !self.lags() && !it.is_out_of_date) {
                Some(known) => Parent::Known(known.outcome.clone()),
                None => Parent::Unknown(Box::new(evaluable.program(parent))),
            });
        Evaluation { object, program: evaluable.program(object), parents: parents.collect(), effort }
    }

    /// `current` is the text, if that is still what the job was made from. Only then is the result shown;
    /// either way it may save work later.
    pub fn accept(&mut self, finished: Finished, current: Option<(&Sources, FileId)>) {
        let Finished { object, program, mut evaluated, likenesses, reusable, bytes } = finished;
        self.earlier.extend(reusable);
        let Some((sources, reader)) =
            current.filter(|_| evaluated.outcome.ending != Err(SolveError::Cancelled))
        else {
            return;
        };
        evaluated.account =
            Account::new(&evaluated.outcome, &Narrator { sources, program: &program, reader });
        let name = program.name().cloned();
        self.bytes += bytes;
        self.bytes -= self.kept.get(&name).filter(|it| it.edits == self.edits).map_or(0, |it| it.bytes);
        self.forget(&name);
        for (trace, likeness) in evaluated.outcome.traces().zip(likenesses) {
            self.defeats
                .entry(evaluated.citation(trace.rule))
                .or_default()
                .insert(name.clone(), Defeat { index: trace.rule, likeness });
        }
        self.names.insert(object, name.clone());
        self.kept.insert(name, Kept { object: Some(object), evaluated, edits: self.edits, bytes });
    }
}
