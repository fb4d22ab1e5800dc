//! After a save, runs the tests and finds what has changed, in every knowledge base that holds the file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use dlpi_api::internal::Cancel;
use dlpi_api::internal::testing::TestStatus;
use dlpi_model::FileId;

use crate::changes::compare;
use crate::review::{Review, edition};
use crate::settings::Occasion;
use crate::state::{Shared, State};
use crate::testing::run_batches;

/// The results in view come first, but a review waits for them only so many times so long.
const PATIENCE: (usize, Duration) = (40, Duration::from_millis(5));

/// A comparison goes on only once there has been no keystroke for so long.
const QUIET: Duration = Duration::from_millis(50);

impl State {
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

fn give_way_to_typing(shared: &Shared, cancel: &Cancel) {
    while !cancel.is_cancelled()
        && shared.state.lock().reviews.typed_at.is_some_and(|it| it.elapsed() < QUIET)
    {
        std::thread::sleep(QUIET / 2);
    }
}

fn carry_out(shared: &Shared, review: &Review) {
    for _ in 0..PATIENCE.0 {
        if shared.state.lock().runs.is_empty() {
            break;
        }
        std::thread::sleep(PATIENCE.1);
    }
    run_batches(shared, &review.batches, &review.cancel, None);
    let objects = compare(
        review.editions.iter().map(|pair| pair.each_ref().map(|it| Some(&**it))),
        review.limits,
        &review.cancel,
        &|| give_way_to_typing(shared, &review.cancel),
    );
    if !review.editions.is_empty() && !review.cancel.is_cancelled() {
        shared.change(|state| state.reviews.changes = Some((objects, true)));
    }
}

/// The thread that reviews.
pub fn work(shared: &Shared) -> ! {
    loop {
        let mut state = shared.state.lock();
        let Some(review) = state.reviews.waiting.pop_front() else {
            shared.work.wait(&mut state);
            continue;
        };
        drop(state);
        let _ = catch_unwind(AssertUnwindSafe(|| carry_out(shared, &review)));
    }
}
