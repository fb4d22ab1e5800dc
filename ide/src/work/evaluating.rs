//! Evaluation in the background: a run for each saved document, the objects in view first.

use std::collections::{BTreeSet, VecDeque};

use dlpi_engine::load::evaluable::Evaluable;
use dlpi_model::{FileId, ObjectId};
use dlpi_solver::{Cancel, Ending, Solver};

use crate::context::snapshot::{objects_in, whole_file};
use crate::evaluation::evaluated::Evaluated;
use crate::evaluation::job::{Evaluation, Finished};
use crate::state::editor::{Editor, Wake, guarded};
use crate::state::run::{Run, Ticket};
use crate::state::workbench::Workbench;

/// With this many bytes of answer sets kept for a document, only objects in view are still evaluated.
const RESULT_BYTES: usize = 256 << 20;

impl Workbench {
    pub fn start_run(&mut self, file: FileId, total: usize, is_requested: bool) -> &mut Run {
        self.runs_started += 1;
        self.runs.push_mut(Run {
            id: self.runs_started,
            file,
            is_requested,
            cancel: Cancel::default(),
            started: self.host.now(),
            total,
            done: 0,
            pending: BTreeSet::new(),
            urgent: VecDeque::new(),
        })
    }

    pub fn ticket(&self, run: u64) -> Option<Ticket> {
        let run = self.runs.iter().find(|other| other.id == run)?;
        let revision = *self.documents.get(&run.file)?.revisions.first()?;
        Some(Ticket {
            run: run.id,
            file: run.file,
            revision,
            limits: self.settings(run.file).limits,
            cancel: run.cancel.clone(),
        })
    }

    pub fn is_current(&self, ticket: &Ticket) -> bool {
        self.documents
            .get(&ticket.file)
            .is_some_and(|document| document.revisions.first() == Some(&ticket.revision))
    }

    /// Evaluates every open document whose knowledge base holds `saved`, that one first.
    pub fn evaluate_dependents(&mut self, saved: FileId) {
        let mut affected: Vec<FileId> = self.documents.keys().copied().collect();
        affected.retain(|file| self.workspace.view(*file).is_some_and(|view| view.kb.contains(saved)));
        affected.sort_by_key(|file| (*file != saved, *file));
        affected.into_iter().for_each(|file| self.evaluate_unasked(file));
    }

    pub fn evaluate_document(&mut self, file: FileId) {
        let objects = self.workspace.view(file).map(|view| objects_in(&view, whole_file(&view)));
        self.evaluate(file, objects.unwrap_or_default());
    }

    /// Replaces the document's background run. Objects that have a result are left as they are.
    pub fn evaluate(&mut self, file: FileId, objects: Vec<ObjectId>) {
        self.runs.retain(|run| run.file != file || run.is_requested);
        self.follow_edits();
        let (Some(view), Some(document)) = (self.workspace.view(file), self.documents.get_mut(&file)) else {
            return;
        };
        let is_blocked = Evaluable::new(view.sources, view.kb, file).is_err();
        self.refresh.results |= std::mem::replace(&mut document.is_blocked, is_blocked) != is_blocked;
        if is_blocked {
            return;
        }
        document.results.forget_missing_objects(view.kb);
        let pending: BTreeSet<ObjectId> =
            objects.into_iter().filter(|object| !document.results.is_settled(*object)).collect();
        let urgent = document.in_view.iter().copied().filter(|object| pending.contains(object)).collect();
        if !pending.is_empty() {
            let run = self.start_run(file, pending.len(), false);
            (run.pending, run.urgent) = (pending, urgent);
        }
    }

    fn next_job(&mut self) -> Option<(Ticket, Evaluation, bool)> {
        let mut chosen = None;
        for run in &mut self.runs {
            while chosen.is_none()
                && let Some(object) = run.urgent.pop_front()
            {
                chosen = run.pending.remove(&object).then_some((run.id, object, run.urgent.is_empty()));
            }
        }
        for run in self.runs.iter_mut().filter(|_| chosen.is_none()).collect::<Vec<_>>() {
            if self
                .documents
                .get(&run.file)
                .is_some_and(|document| document.results.size_in_bytes() > RESULT_BYTES)
            {
                run.total -= std::mem::take(&mut run.pending).len();
            }
            chosen = chosen.or_else(|| Some((run.id, run.pending.pop_first()?, false)));
        }
        self.runs.retain(|run| run.is_requested || run.done < run.total);
        let (run, object, completes_view) = chosen?;
        let ticket = self.ticket(run)?;
        let job = self.job(ticket.file, object)?;
        Some((ticket, job, completes_view))
    }

    pub fn job(&self, file: FileId, object: ObjectId) -> Option<Evaluation> {
        let view = self.workspace.view(file)?;
        Some(
            self.documents.get(&file)?.results.job(Evaluable::new(view.sources, view.kb, file).ok()?, object),
        )
    }

    pub fn finish(&mut self, ticket: &Ticket, finished: Option<Finished>) {
        let is_current = self.is_current(ticket) && !ticket.cancel.is_cancelled();
        let is_wanted =
            self.documents.contains_key(&ticket.file) && ticket.limits == self.settings(ticket.file).limits;
        if is_current {
            self.follow_edits();
        }
        if let (Some(document), Some(finished)) =
            (self.documents.get_mut(&ticket.file), finished.filter(|_| is_wanted))
        {
            let has_none = |evaluated: &Evaluated| evaluated.outcome.ending == Ok(Ending::NoAnswerSet);
            let concerns_blame =
                has_none(&finished.evaluated) || document.results.get(finished.object).is_some_and(has_none);
            document.needs_diagnostics |= is_current && (!self.presentation.inlay_hints || concerns_blame);
            document.results.accept(finished, is_current.then(|| (self.workspace.sources(), ticket.file)));
            self.refresh.results |= is_current;
        }
        self.runs.retain_mut(|run| {
            run.done += usize::from(run.id == ticket.run);
            run.is_requested || run.done < run.total
        });
    }
}

impl Editor {
    /// Evaluates one object, and returns false if none waits. A thread keeps its `solver` from one call to the next.
    pub fn evaluate_next(&self, solver: &mut Option<Solver>) -> bool {
        let Ok(Some((ticket, job, completes_view))) = guarded(|| self.lock_and_yield(Workbench::next_job))
        else {
            return false;
        };
        solver.take_if(|it| it.resources().memory_limit != ticket.limits.megabytes);
        let solver = solver.get_or_insert_with(|| self.solver(ticket.limits.megabytes));
        let finished = guarded(|| job.run(solver, ticket.limits, &ticket.cancel)).ok();
        let is_over = self.lock_and_yield(|bench| {
            bench.finish(&ticket, finished);
            bench.ticket(ticket.run).is_none()
        });
        // The front end's own timer covers the results in between.
        if completes_view || is_over {
            (self.wake)(Wake::News);
        }
        true
    }
}
