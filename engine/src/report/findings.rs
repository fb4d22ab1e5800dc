//! What `verify` has found, in a few words.

use dlpi_analysis::wording::count;
use dlpi_solver::Assurance;
use itertools::Itertools;

use crate::narration::inputs::every_input;
use crate::tasks::verify::Verified;

/// "3 objects: 1 with a conflict, 2 with an answer set for every input …; 1 dead rule".
pub fn summary(verified: &Verified) -> String {
    let verdicts = verified.objects.iter().map(|it| match (&it.conflict, &it.assurance) {
        (Some(_), _) => (0, "with a conflict".to_owned()),
        (None, Assurance::Undecided) => (1, "undecided".to_owned()),
        (None, Assurance::Sampled(_)) => (2, "sampled without finding a conflict".to_owned()),
        (None, Assurance::All) => (3, format!("with an answer set for {}", every_input(verified.rows))),
    });
    let objects = verdicts
        .sorted()
        .dedup_with_count()
        .map(|(number, (_, words))| format!("{number} {words}"))
        .join(", ");
    let rules = verified.told().map(|it| match (it.is_certain, it.is_dead) {
        (true, true) => "dead rule",
        (true, false) => "idle exception",
        (false, _) => "unconfirmed finding",
    });
    let rules =
        rules.sorted().dedup_with_count().map(|(number, noun)| format!("; {}", count(number, noun))).join("");
    format!("{}: {objects}{rules}", count(verified.objects.len(), "object"))
}
