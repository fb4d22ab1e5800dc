//! Asks for the evaluation of knowledge bases, and lists what that takes.

use std::collections::{BTreeSet, VecDeque};

use dlpi_analysis::BaseId;
use dlpi_engine::tasks::test::trial::TestStatus;
use dlpi_model::{FileId, ObjectId};
use dlpi_solver::Cancel;
use itertools::Itertools;

use crate::context::snapshot::{anchor, objects_in_view};
use crate::evaluation::test_board::{TestKey, tests_of};
use crate::state::run::{Chore, Motive, Run, Ticket};
use crate::state::settings::Occasion;
use crate::state::workbench::Workbench;

/// Of one document. Some clients say that a whole file is in view.
const MOST_IN_VIEW: usize = 100;

impl Workbench {
    /// Whether the settings let it be evaluated without a command.
    pub(super) fn is_automatic(&self, base: BaseId) -> bool {
        !self.configuration.is_awaited && self.settings_of(base).trigger != Occasion::Off
    }

    pub(super) fn request(&mut self, base: BaseId, motive: Motive) {
        let due = self.agenda.due.entry(base).or_insert(motive);
        *due = motive.max(*due);
    }

    /// Unless the settings leave that to the user.
    pub(super) fn evaluate_unasked(&mut self, base: BaseId, motive: Motive) {
        if self.is_automatic(base) {
            self.request(base, motive);
        }
    }

    /// Every knowledge base that holds an open document.
    pub(super) fn evaluate_holders(&mut self, file: FileId, motive: Motive) {
        self.seat_soundly(file);
        let seat = self.seat_of(file);
        for base in self.project().holders(file).iter().copied().chain([seat]).collect_vec() {
            self.evaluate_unasked(base, motive);
        }
    }

    /// What the user sees does not wait for the background to get to it.
    pub(super) fn plan_what_is_shown(&mut self) {
        let shown =
            self.shown().filter(|base| self.agenda.due.contains_key(base) && !self.awaits_table(*base));
        shown.unique().collect_vec().into_iter().for_each(|base| self.plan(base));
    }

    /// Starts a run for the objects and the tests that lack a current result, unless one goes on.
    pub(super) fn plan(&mut self, base: BaseId) {
        let Some(motive) = self.agenda.due.remove(&base) else { return };
        let mut runs = self.agenda.runs.iter_mut();
        if let Some(run) = runs.find(|run| run.base == base && run.motive >= Motive::Opening) {
            run.motive = run.motive.max(motive);
            return;
        }
        self.workspace.build(base);
        self.follow(base);
        self.block(base, self.obstacle(base));
        let Some(kb) = self.workspace.built(base).filter(|_| self.board.blocked(base).is_none()) else {
            return;
        };
        self.board.prune(base);
        let state = self.bases.entry(base).or_default();
        state.results.forget_missing_objects(kb);
        state.skipped = 0;
        let objects: BTreeSet<_> =
            kb.hierarchy.solvable().filter(|it| !state.results.is_settled(*it)).collect();
        let is_part = self.project().get(base).is_some_and(|blueprint| blueprint.is_part);
        let tests = tests_of(self.sources(), kb).into_iter().filter(|_| !is_part).collect_vec();
        let tests = tests.into_iter().filter(|(test, _)| !self.adopt_verdict(base, test));
        let tests: VecDeque<_> = tests.map(|(test, header)| Chore::Test(test, header)).collect();
        if !objects.is_empty() || !tests.is_empty() {
            self.agenda.runs.retain(|run| run.base != base || run.is_requested());
            let run = self.start_run(base, objects.len() + tests.len(), motive);
            (run.objects, run.tests) = (objects, tests);
            self.put_view_first(base);
        }
    }

    /// Returns whether a verdict is there already. A failure must be worded again once its lines may have moved.
    pub(super) fn adopt_verdict(&mut self, base: BaseId, test: &TestKey) -> bool {
        let (project, revision) = (self.workspace.project(), self.workspace.revision(base));
        let known = self.board.current(project, base, test);
        let known =
            known.filter(|judged| judged.status == TestStatus::Pass || judged.worded_at >= revision).cloned();
        known.inspect(|judged| self.board.insert(project, test, judged)).is_some()
    }

    pub(super) fn put_view_first(&mut self, base: BaseId) {
        if self.agenda.background().all(|run| run.base != base || run.objects.is_empty()) {
            return;
        }
        let in_view = self.objects_in_view(base);
        for run in self.agenda.runs.iter_mut().filter(|run| run.base == base) {
            run.in_view = in_view.iter().copied().filter(|object| run.objects.contains(object)).collect();
        }
    }

    fn objects_in_view(&self, base: BaseId) -> Vec<ObjectId> {
        let Some(hierarchy) = self.workspace.built(base).map(|kb| &kb.hierarchy) else { return Vec::new() };
        let documents = self.documents.iter().filter(|(_, document)| document.seen_in == Some(base));
        let documents = documents.sorted_by_key(|(file, _)| (Some(**file) != self.last_edited, **file));
        let in_documents = documents.filter_map(|(file, document)| {
            let view = self.workspace.view_in(base, *file)?;
            let mut objects = objects_in_view(&view, document.in_view);
            if !document.reports_view {
                // Some clients ask for the whole file. What was edited last is then likely in view.
                objects.sort_by_cached_key(|object| {
                    u32::from(anchor(&view, *object).start()).abs_diff(document.last_edit.into())
                });
            }
            Some(objects.into_iter().take(MOST_IN_VIEW))
        });
        let watched = self
            .watched_objects(base)
            .filter_map(|name| name.map_or(Some(ObjectId::TOP), |it| hierarchy.find(it)));
        in_documents.flatten().chain(watched).unique().collect()
    }

    pub(super) fn start_run(&mut self, base: BaseId, total: usize, motive: Motive) -> &mut Run {
        let id = self.agenda.new_id();
        self.agenda.runs.push_mut(Run {
            id,
            base,
            motive,
            cancel: Cancel::default(),
            started: self.host.now(),
            total,
            done: 0,
            objects: BTreeSet::new(),
            in_view: VecDeque::new(),
            tests: VecDeque::new(),
            slow: VecDeque::new(),
        })
    }

    pub(super) fn ticket(&self, run: u64, base: BaseId, cancel: Cancel) -> Ticket {
        Ticket {
            run,
            base,
            revision: self.workspace.revision(base),
            limits: self.settings_of(base).limits,
            cancel,
        }
    }

    pub(super) fn is_current(&self, ticket: &Ticket) -> bool {
        self.workspace.revision(ticket.base) == ticket.revision
    }

    /// Ends a command's run, or with the id of the background work all of that.
    pub fn end_run(&mut self, id: u64) {
        if self.agenda.spell.is_some_and(|(spell, ..)| spell == id) {
            self.stop_background(|_| true);
        }
        self.agenda.runs.retain(|run| run.id != id);
    }

    /// The work for the knowledge bases of one file, or for all.
    pub fn stop(&mut self, only: Option<FileId>) {
        let only = only.map(|file| self.project().resting_on(file).collect_vec());
        let is_meant = |base: BaseId| only.as_ref().is_none_or(|only| only.contains(&base));
        self.agenda.runs.retain(|run| !is_meant(run.base));
        self.stop_background(is_meant);
    }

    fn stop_background(&mut self, is_meant: impl Fn(BaseId) -> bool) {
        self.agenda.runs.retain(|run| run.is_requested() || !is_meant(run.base));
        self.agenda.due.retain(|base, _| !is_meant(*base));
        self.stop_comparing(is_meant);
    }

    /// Of the knowledge bases of one file, or of all.
    pub(super) fn clear_results(&mut self, only: Option<FileId>) {
        self.stop(only);
        let bases = only.map_or_else(
            || self.bases.keys().copied().collect(),
            |it| self.project().resting_on(it).collect_vec(),
        );
        bases.into_iter().for_each(|base| self.clear(base));
    }

    pub(super) fn clear(&mut self, base: BaseId) {
        self.agenda.runs.retain(|run| run.base != base);
        let state = self.state_mut(base);
        (state.results, state.skipped) = Default::default();
        self.board.clear(base);
        self.unpin(&[base]);
        self.mark_tests_in(base);
        self.mark_results_of(base);
        self.refresh.results = true;
    }
}
