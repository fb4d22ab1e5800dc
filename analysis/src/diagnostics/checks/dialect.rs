//! Text of a later dialect than its file has: one error for all of it.

use std::cmp::Reverse;
use std::sync::Arc;

use dlpi_syntax::Dialect;
use itertools::Itertools;

use crate::diagnostics::finding::{Candidate, Finding, Fix, Notes, Scene};
use crate::files::sources::Location;
use crate::messages::code::{Code, Severity};

/// Further places that the error points at.
const RELATED: usize = 3;

/// The first construct of the latest dialect that a file needs, which speaks for the others.
#[derive(Debug)]
struct FirstOfMany {
    first: Arc<dyn Finding>,
    others: Vec<Location>,
}

/// Leaves one such error in a file, and nothing less than an error, which would be about a misread program.
pub(crate) fn collapse(candidates: &mut Vec<Candidate>) {
    let is_foreign =
        |it: &mut Candidate| it.finding.needs().is_some() && it.finding.classify().1 == Severity::Error;
    let by_file = candidates.extract_if(.., is_foreign).into_group_map_by(|it| it.location.file);
    if by_file.is_empty() {
        return;
    }
    candidates
        .retain(|it| it.finding.classify().1 == Severity::Error || !by_file.contains_key(&it.location.file));
    for all in by_file.into_values() {
        let mut all = all
            .into_iter()
            .sorted_by_key(|it| {
                (Reverse(it.finding.needs()), it.location.range.start(), it.location.range.end())
            })
            .dedup_by(|left, right| left.location == right.location);
        candidates.extend(all.next().map(|it| Candidate {
            finding: Arc::new(FirstOfMany { first: it.finding, others: all.map(|it| it.location).collect() }),
            ..it
        }));
    }
}

impl Finding for FirstOfMany {
    fn classify(&self) -> (Code, Severity) {
        self.first.classify()
    }

    fn needs(&self) -> Option<Dialect> {
        self.first.needs()
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes
            .related
            .extend(self.others.iter().take(RELATED).map(|it| (*it, "this needs it too".to_owned())));
        let more = if self.others.len() > RELATED {
            format!(" ({} more places need it)", self.others.len())
        } else {
            String::new()
        };
        self.first.message(scene, notes) + &more
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        Vec::from_iter(self.needs().map(|it| scene.choose(it)))
    }
}
