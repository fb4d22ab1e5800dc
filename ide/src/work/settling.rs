//! Brings all that rests on the text up to date after a change, or marks it as out of date.

use std::hash::BuildHasher;

use dlpi_analysis::{BaseId, KnowledgeBase, Sources, Workspace};
use dlpi_model::FileId;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::state::base::BaseState;
use crate::state::workbench::Workbench;

/// A hash of all its programs and tests.
pub(super) fn meaning(sources: &Sources, kb: &KnowledgeBase) -> u64 {
    let all = kb.hierarchy.solvable().chain(kb.hierarchy.tests()).collect_vec();
    FxBuildHasher.hash_one(kb.fingerprints(sources, &all))
}

impl Workbench {
    /// Must follow every change to the workspace.
    pub fn settle(&mut self) {
        self.seat_documents();
        for base in self.in_use() {
            self.workspace.build(base);
        }
        self.free_what_is_idle();
        self.take_in_changes();
        self.plan_what_is_shown();
    }

    /// The knowledge bases that hold an open document, or that a view shows.
    pub(super) fn in_use(&self) -> FxHashSet<BaseId> {
        let holders = self.documents.keys().flat_map(|file| self.workspace.affordable_holders(*file));
        holders.copied().chain(self.shown()).collect()
    }

    /// Those whose results the user sees.
    pub(super) fn shown(&self) -> impl Iterator<Item = BaseId> {
        let seen = self.documents.values().filter_map(|document| document.seen_in);
        seen.chain(self.watches.iter().map(|watch| watch.base))
    }

    pub(super) fn free_what_is_idle(&mut self) {
        let mut needed = self.in_use();
        needed.extend(self.agenda.runs.iter().map(|run| run.base));
        self.workspace.keep(&needed);
    }

    pub(super) fn take_in_changes(&mut self) {
        let changed = self.workspace.take_changed();
        if changed.is_empty() {
            return;
        }
        self.agenda.runs.retain(|run| run.is_requested() || !changed.contains(&run.base));
        let dated = self.pinboards.iter_mut().filter(|it| it.bases.iter().any(|base| changed.contains(base)));
        let pinned = dated.update(|it| it.is_out_of_date = true).flat_map(|it| it.files()).collect_vec();
        pinned.into_iter().for_each(|file| self.mark(file));
        let mut has_lost_one = false;
        for &base in &changed {
            if self.project().get(base).is_none() {
                has_lost_one = true;
                self.forget(base);
                continue;
            }
            let state = self.state_mut(base);
            state.results.note_edit();
            state.covered.iter_mut().for_each(|(_, is_old)| *is_old = true);
            self.board.note_edit(base);
            self.lagging.insert(base);
            self.agenda.unsurveyed.insert(base);
        }
        for (file, document) in &mut self.documents {
            if has_lost_one || self.workspace.project().resting_on(*file).any(|base| changed.contains(&base))
            {
                self.refresh.tokens |= self.last_edited != Some(*file) && document.published.is_some();
                document.needs_diagnostics = true;
            }
        }
    }

    fn forget(&mut self, base: BaseId) {
        self.unpin(&[base]);
        self.mark_tests_in(base);
        self.board.remove(base);
        self.agenda.due.remove(&base);
        self.agenda.unsurveyed.remove(&base);
        let Some(state) = self.bases.remove(&base) else { return };
        self.refresh.results = true;
        self.told.doubtful.extend(state.markers.iter().flat_map(|markers| markers.keys()));
        if let Some((meaning, _)) = state.covered {
            self.bases.insert(base, BaseState { covered: Some((meaning, true)), ..BaseState::default() });
            self.refresh.tests = true;
        }
    }

    /// Whether some results have not been compared with the text since an edit.
    pub fn results_lag(&self) -> bool {
        !self.lagging.is_empty()
    }

    /// Must come before results are read. It is put off until then, so that it costs a keystroke nothing.
    pub fn follow_edits(&mut self) {
        std::mem::take(&mut self.lagging).into_iter().for_each(|base| self.follow(base));
    }

    /// Does nothing unless the knowledge base is built. Until then, all of it counts as out of date.
    pub(super) fn follow(&mut self, base: BaseId) {
        self.lagging.remove(&base);
        let (label, sources, tested) = (self.label(base), self.workspace.sources(), self.board.files(base));
        let Some(kb) = self.workspace.built(base) else { return };
        let state = self.bases.entry(base).or_default();
        self.refresh.results |= state.results.follow(sources, kb);
        if let Some((then, is_old)) = &mut state.covered {
            *is_old = *then != meaning(sources, kb);
            self.refresh.tests = true;
        }
        if self.board.follow(base, label, sources, kb) {
            tested.into_iter().for_each(|file| self.mark_tests_of(file));
            self.mark_tests_in(base);
        }
        // Once the errors are mended, new ones have prevented nothing yet.
        if self.board.blocked(base).is_some() {
            self.block(base, self.obstacle(base));
        }
    }

    pub(super) fn block(&mut self, base: BaseId, reason: Option<String>) {
        if self.board.block(base, reason) {
            self.refresh.results = true;
            self.mark_tests_in(base);
        }
    }

    /// Takes down what `dlpi.verify` has found in these.
    pub(super) fn unpin(&mut self, bases: &[BaseId]) {
        let gone = self.pinboards.extract_if(.., |it| it.bases.iter().any(|base| bases.contains(base)));
        gone.flat_map(|it| it.files()).collect_vec().into_iter().for_each(|file| self.mark(file));
    }

    pub(super) fn mark_tests_in(&mut self, base: BaseId) {
        self.board.files(base).into_iter().for_each(|file| self.mark_tests_of(file));
    }

    pub(super) fn mark_tests_of(&mut self, file: FileId) {
        self.refresh.tests = true;
        self.mark(file);
    }

    /// Its diagnostics may have changed.
    pub(super) fn mark(&mut self, file: FileId) {
        match self.documents.get_mut(&file) {
            Some(document) => document.needs_diagnostics = true,
            None => drop(self.told.doubtful.insert(file)),
        }
    }

    pub(crate) fn rebuild(&mut self) {
        let texts = self.sources().ids().map(|file| &self.sources()[file]);
        let texts = texts.map(|source| (source.path.clone(), source.text().to_owned())).collect_vec();
        let files = texts.into_iter().map(|(path, text)| {
            let dialect = self.dialect_of(&path);
            Workspace::parse(path, text, dialect)
        });
        let files = files.collect();
        self.workspace.replace(files, &[], &*self.disk);
    }
}
