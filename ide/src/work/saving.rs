//! What follows when files are written: their knowledge bases are evaluated, and compared with what they were.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dlpi_analysis::{BaseId, Edition};
use dlpi_engine::tasks::diff::{DiffSettings, MOST_ENUMERATED};
use dlpi_model::FileId;
use dlpi_solver::{Cancel, Filter, ShowDirectives};
use itertools::Itertools;

use crate::evaluation::comparison::{Compared, KnownDiffs};
use crate::evaluation::version::{self, Version};
use crate::state::agenda::Urgency;
use crate::state::editor::{Editor, guarded};
use crate::state::round::Round;
use crate::state::run::{Motive, Ticket};
use crate::state::workbench::Workbench;

/// What is written within this time of something else counts as one save with it.
const TOGETHER: Duration = Duration::from_millis(150);
/// The same while another document has unsaved text, since "Save All" may be on its way to that.
const SAVE_ALL: Duration = Duration::from_millis(600);
/// A comparison goes on only once there has been no keystroke for so long.
const QUIET: Duration = Duration::from_millis(50);

/// One knowledge base before and after, on the sides where it exists.
pub(super) struct VersionPair {
    label: String,
    versions: [Option<Arc<Version>>; 2],
    known: Arc<KnownDiffs>,
    /// That of its round.
    round: Cancel,
}

impl Workbench {
    /// The knowledge base as it is on disk. It must be taken before an edit or a write can change that.
    pub(super) fn capture(&mut self, base: BaseId) -> Option<Arc<Version>> {
        if let Some(saved) = self.bases.get(&base).and_then(|state| state.saved.clone()) {
            return Some(saved);
        }
        let blueprint = self.project().get(base).filter(|it| !it.is_part && self.is_automatic(base))?;
        let is_as_saved = |file: &FileId| !self.is_dirty(*file) && !self.sources()[*file].lacks_table();
        let version = match (&blueprint.fault, self.workspace.built(base)) {
            (Some(fault), _) => Version::Ready(Err(fault.clone())),
            (None, Some(kb)) if blueprint.files.iter().all(is_as_saved) => {
                Version::Ready(version::edition(self.sources(), kb))
            }
            _ => {
                let saved_text = |file| self.documents.get(&file).map(|document| document.saved.clone());
                Version::Archived(self.workspace.archive(base, saved_text)?, OnceLock::new())
            }
        };
        Some(self.state_mut(base).saved.insert(Arc::new(version)).clone())
    }

    pub(super) fn capture_holders(&mut self, file: FileId) {
        for base in self.project().holders(file).to_vec() {
            self.capture(base);
        }
    }

    /// Makes a change that comes from the disk. It counts as a save if files were `written`, and else as a discovery.
    pub(super) fn change_on_disk(&mut self, written: Vec<PathBuf>, apply: impl FnOnce(&mut Self)) {
        self.take_in_changes();
        let before: BTreeSet<BaseId> = self.project().bases().collect();
        // Which of them the change concerns shows only afterwards.
        for base in before.iter().filter(|_| !written.is_empty()) {
            self.capture(*base);
        }
        apply(self);
        let changed = self.workspace.changed().clone();
        if written.is_empty() {
            changed.iter().for_each(|base| self.state_mut(*base).saved = None);
        } else {
            let after: BTreeSet<BaseId> = self.project().bases().collect();
            let concerned = changed.iter().filter(|base| before.contains(base) || after.contains(base));
            self.note_written(written, concerned.map(|base| (*base, before.contains(base))).collect());
        }
        let is_concerned =
            |file: &FileId| self.project().resting_on(*file).any(|base| changed.contains(&base));
        for file in self.documents.keys().copied().filter(is_concerned).collect_vec() {
            self.evaluate_holders(file, Motive::Opening);
        }
        for base in self.shown().filter(|base| changed.contains(base)).collect_vec() {
            self.evaluate_unasked(base, Motive::Opening);
        }
        self.settle();
    }

    /// Each knowledge base comes with whether it was there before.
    pub(super) fn note_written(&mut self, written: Vec<PathBuf>, bases: Vec<(BaseId, bool)>) {
        let now = self.host.now();
        let pause = if self.documents.keys().any(|file| self.is_dirty(*file)) { SAVE_ALL } else { TOGETHER };
        self.typed_at = None;
        for (base, is_known) in bases {
            let (label, is_automatic) = (self.label(base), self.is_automatic(base));
            let state = self.state_mut(base);
            let saved =
                state.saved.take().filter(|it| !it.is_known_to_have_errors() || state.baseline.is_none());
            if !is_automatic {
                state.baseline = None;
                continue;
            }
            let round = match self.round.take().filter(|round| now < round.closes_at && round.told.is_none())
            {
                Some(open) => self.round.insert(open),
                None => self.round.insert(Round::default()),
            };
            round.closes_at = now + pause;
            round.written.extend(written.iter().cloned());
            round.waiting.entry(base).or_insert_with(|| {
                let baseline = &mut self.bases.entry(base).or_default().baseline;
                let unknown = || Arc::new(Version::Ready(Err("it could not be read".to_owned())));
                *baseline = is_known.then(|| saved.or(baseline.take()).unwrap_or_else(unknown));
                (label, baseline.clone())
            });
            self.request(base, Motive::Change);
        }
    }

    pub(super) fn round_closes_in(&self, now: Duration) -> Option<Duration> {
        self.round.as_ref().filter(|round| !round.waiting.is_empty())?.closes_at.checked_sub(now)
    }

    /// The knowledge bases whose comparison may start.
    pub(super) fn comparable(&self, now: Duration) -> impl Iterator<Item = (Urgency, BaseId)> {
        let is_free = |base: &&BaseId| {
            self.agenda.underway.iter().all(|job| !job.is_comparison || job.base != **base)
                && !self.awaits_table(**base)
        };
        self.round.iter().filter(move |round| now > round.closes_at).flat_map(move |round| {
            let quick = round.waiting.keys().filter(|base| !round.slow.contains(base)).find(is_free);
            let slow = round.slow.iter().find(is_free);
            quick
                .map(|base| (Urgency::Comparison, *base))
                .into_iter()
                .chain(slow.map(|base| (Urgency::Slow, *base)))
        })
    }

    pub(super) fn take_comparison(&mut self, base: BaseId) -> Option<VersionPair> {
        let new = self.capture(base);
        let has_become_part =
            new.is_none() && matches!(base, BaseId::Rooted(file) if self.sources().path(file).is_some());
        let round = self.round.as_mut()?;
        round.slow.remove(&base);
        if has_become_part {
            round.waiting.remove(&base);
        }
        let (label, old) = round.waiting.get(&base)?.clone();
        Some(VersionPair {
            label,
            versions: [old, new],
            known: round.known.clone(),
            round: round.cancel.clone(),
        })
    }

    pub(super) fn stop_comparing(&mut self, is_meant: impl Fn(BaseId) -> bool) {
        let Some(round) = &mut self.round else { return };
        let stopped = round.waiting.extract_if(.., |base, _| is_meant(*base));
        round
            .compared
            .extend(stopped.map(|(_, (label, _))| Compared::failed(label, "it was stopped".to_owned())));
        round.slow.retain(|base| !is_meant(*base));
        let jobs = self.agenda.underway.iter().filter(|job| job.is_comparison && is_meant(job.base));
        jobs.for_each(|job| job.cancel.cancel());
    }
}

impl Editor {
    pub(super) fn diff_settings(&self, Ticket { limits, cancel, .. }: &Ticket) -> DiffSettings {
        DiffSettings {
            filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
            most: MOST_ENUMERATED,
            seconds: limits.seconds,
            cancel: cancel.clone(),
            resources: self.resources(limits.megabytes),
            memo: self.memo.clone(),
            most_threads: 1,
            rows: None,
        }
    }

    pub(super) fn compare(
        &self,
        VersionPair { label, versions, known, round }: VersionPair,
        ticket: &Ticket,
    ) {
        let [old, new] =
            versions.each_ref().map(|it| it.as_ref().map(|it| it.edition().as_deref()).transpose());
        let pause = || self.give_way_to_typing(&ticket.cancel);
        let compare = |sides: [Option<&Edition>; 2]| {
            let work = || Compared::new(label.clone(), sides, &self.diff_settings(ticket), &known, &pause);
            guarded(work).unwrap_or_else(|_| {
                Compared::failed(label.clone(), "dlpi failed, which is a fault to report".to_owned())
            })
        };
        let compared = match (old, new) {
            (_, Err(error)) => Compared::failed(label, format!("there is an error at {error}")),
            (Err(error), _) => Compared::failed(label, format!("before, there was an error at {error}")),
            (Ok(old), Ok(new)) => compare([old, new]),
        };
        self.lock_and_yield(|bench| {
            let (base, current) = (ticket.base, bench.round.as_mut().filter(|_| !round.is_cancelled()));
            let Some(round) = current.filter(|round| round.waiting.contains_key(&base)) else { return };
            if ticket.cancel.is_cancelled() {
                round.slow.insert(base);
                return;
            }
            round.waiting.remove(&base);
            round.compared.push(compared);
            if round.waiting.is_empty() {
                round.known = Arc::default();
            }
            if let Some(state) = bench.bases.get_mut(&base).filter(|_| new.is_ok()) {
                state.baseline = None;
            }
        });
    }

    fn give_way_to_typing(&self, cancel: &Cancel) {
        let is_typing = || self.lock(|bench| bench.typed_at).is_some_and(|it| self.host.since(it) < QUIET);
        while self.host.threads().is_some() && !cancel.is_cancelled() && is_typing() {
            self.host.sleep(QUIET / 2);
        }
    }
}
