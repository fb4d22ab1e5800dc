//! Decides in which of its knowledge bases a file is seen.

use std::cmp::Reverse;

use dlpi_analysis::BaseId;
use dlpi_model::FileId;
use itertools::Itertools;

use crate::state::workbench::Workbench;

impl Workbench {
    /// What the user has chosen, while that holds the file.
    pub(crate) fn choice(&self, file: FileId) -> Option<BaseId> {
        let choice = *self.choices.get(&self.sources()[file].path)?;
        (choice == BaseId::Rooted(file) || self.project().holders(file).contains(&choice)).then_some(choice)
    }

    /// Its holders: the one in which it is seen, and then those that the user has turned to last.
    fn seats(&self, file: FileId) -> Vec<BaseId> {
        let present = self.documents.get(&file).and_then(|document| document.seen_in);
        let holders = self.project().holders(file).iter().copied();
        holders.sorted_by_key(|base| (Some(*base) != present, Reverse(self.attention(*base)))).collect()
    }

    /// Also for a file that is not open.
    pub(super) fn seat_of(&mut self, file: FileId) -> BaseId {
        let present = self.documents.get(&file).and_then(|document| document.seen_in);
        let present = present.filter(|base| self.project().resting_on(file).contains(base));
        let seat = self.choice(file).or(present).or_else(|| self.seats(file).first().copied());
        seat.filter(|base| self.project().get(*base).is_some())
            .unwrap_or_else(|| self.workspace.alone(file, &*self.disk))
    }

    pub(super) fn seat_documents(&mut self) {
        for file in self.documents.keys().copied().collect_vec() {
            let seat = self.seat_of(file);
            self.seat(file, seat);
        }
    }

    pub(super) fn seat(&mut self, file: FileId, base: BaseId) {
        if let Some(document) =
            self.documents.get_mut(&file).filter(|document| document.seen_in != Some(base))
        {
            self.refresh.results |= document.seen_in.replace(base).is_some();
            document.needs_diagnostics = true;
        }
    }

    /// Moves a document to a knowledge base without errors, if need be to its own file alone. This waits for a save or a
    /// command, since half-typed text has errors all the time.
    pub(super) fn seat_soundly(&mut self, file: FileId) {
        if self.choice(file).is_some() || self.project().holders(file) == [BaseId::Rooted(file)] {
            return;
        }
        self.workspace.prepare(file);
        let is_sound =
            |bench: &Self, base| bench.workspace.built(base).is_some() && bench.obstacle(base).is_none();
        let seats = self.seats(file);
        let mut seat = seats.iter().copied().find(|base| is_sound(self, *base));
        // An encoding means little without its instance.
        if seat.is_none() && seats.iter().all(|base| matches!(base, BaseId::Rooted(_))) {
            let alone = self.workspace.alone(file, &*self.disk);
            self.workspace.build(alone);
            seat = is_sound(self, alone).then_some(alone);
        }
        seat.or(seats.first().copied()).into_iter().for_each(|base| self.seat(file, base));
    }
}
