//! After a save, runs the tests and finds what has changed, in every knowledge base that holds the file.

use std::time::Duration;

use dlpi_engine::tasks::test::trial::TestStatus;
use dlpi_model::FileId;
use dlpi_solver::Cancel;

use crate::state::editor::{Editor, guarded};
use crate::state::review::{Review, edition};
use crate::state::settings::Occasion;
use crate::state::workbench::Workbench;

/// The results in view come first, but a review waits for them only so many times so long.
const PATIENCE: (usize, Duration) = (40, Duration::from_millis(5));

/// A comparison goes on only once there has been no keystroke for so long.
const QUIET: Duration = Duration::from_millis(50);

impl Workbench {
    /// Must come before an edit, so that the next save has something to be compared with.
    pub fn note_saved_text(&mut self, file: FileId) {
        let Some(view) = self.workspace.view(file).filter(|_| self.settings(file).trigger != Occasion::Off)
        else {
            return;
        };
        for kb in view.widest() {
            self.reviews.saved.entry(kb.root()).or_insert_with(|| edition(view.sources, kb));
        }
    }

    /// Runs the tests whose verdict may have changed. With `is_saved`, it also compares.
    pub fn review(&mut self, file: FileId, is_saved: bool) {
        let is_wanted = !self.configuration.is_awaited && self.settings(file).trigger != Occasion::Off;
        let Some(view) = self.workspace.view(file).filter(|_| is_wanted) else { return };
        let mut review = Review {
            cancel: Cancel::default(),
            limits: self.settings(file).limits,
            batches: Vec::new(),
            editions: Vec::new(),
        };
        for kb in view.widest().iter().filter(|kb| is_saved || kb.hierarchy.tests().next().is_some()) {
            let Some(new) = edition(view.sources, kb) else { continue };
            let mut batch = self.batch(kb, new.clone(), |_| true);
            // A failure is worded again, since the lines that it names may have moved.
            batch.tests.retain(|(key, _, test)| {
                self.reviews.board.get(key, kb.root()).is_none_or(|it| {
                    it.status != TestStatus::Pass || it.fingerprint != new.fingerprint(*test)
                })
            });
            review.batches.push(batch);
            if is_saved && let Some(Some(old)) = self.reviews.saved.insert(kb.root(), Some(new.clone())) {
                review.editions.push([old, new]);
            }
        }
        if !review.batches.is_empty() {
            self.reviews.stop(Some(file));
            self.reviews.cancels.insert(file, review.cancel.clone());
            self.reviews.waiting.push_back(review);
            self.reviews.typed_at = None;
        }
    }
}

impl Editor {
    /// Carries out one review, and returns false if none waits.
    pub fn review_next(&self) -> bool {
        self.lock(|bench| bench.reviews.waiting.pop_front())
            .map(|review| guarded(|| self.carry_out(&review)))
            .is_some()
    }

    /// Does all that waits, for a front end that has no threads to do it.
    pub fn catch_up(&self) {
        let mut solver = None;
        while self.evaluate_next(&mut solver) || self.review_next() {}
    }

    fn carry_out(&self, review: &Review) {
        (0..PATIENCE.0)
            .take_while(|_| self.lock(|bench| !bench.runs.is_empty()))
            .for_each(|_| self.host.sleep(PATIENCE.1));
        self.run_batches(&review.batches, &review.cancel, None);
        let pairs = review.editions.iter().map(|pair| pair.each_ref().map(|it| Some(&**it)));
        let objects =
            self.compare(pairs, review.limits, &review.cancel, &|| self.give_way_to_typing(&review.cancel));
        if !review.editions.is_empty() && !review.cancel.is_cancelled() {
            self.change(|bench| bench.reviews.changes = Some((objects, true)));
        }
    }

    fn give_way_to_typing(&self, cancel: &Cancel) {
        let is_typing =
            || self.lock(|bench| bench.reviews.typed_at).is_some_and(|it| self.host.since(it) < QUIET);
        while self.host.threads().is_some() && !cancel.is_cancelled() && is_typing() {
            self.host.sleep(QUIET / 2);
        }
    }
}
