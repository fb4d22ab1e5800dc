//! What holds for every input, for a terminal.

use dlpi_analysis::Sources;

use super::excerpt;
use crate::report::findings::summary;
use crate::tasks::verify::Verified;

/// Rules that get an excerpt. JSON has them all.
const EXCERPTS: usize = 100;

/// A line for each object, then each finding in full, and then the totals.
pub fn report(sources: &Sources, verified: &Verified) -> String {
    let mut text = String::new();
    for object in &verified.objects {
        let status = match (&object.conflict, &object.reason) {
            (Some(_), _) => "FAIL",
            (None, Some(_)) => "?",
            (None, None) => "ok",
        };
        let reservation = object.reservation().map(|it| format!(" ({it})")).unwrap_or_default();
        text += &format!("{status:5} {}{reservation}\n", object.title());
    }
    for object in &verified.objects {
        if let Some((mut diagnostic, conflict)) = object.diagnostic(sources).zip(object.conflict.as_ref()) {
            // The explanation names the rules.
            diagnostic.related.clear();
            text += &format!("\n{}\n{}\n", excerpt::render(sources, &diagnostic), conflict.explanation);
        }
    }
    text.extend(
        verified
            .told()
            .take(EXCERPTS)
            .map(|it| format!("\n{}", excerpt::render(sources, &it.diagnostic(sources)))),
    );
    text.extend(
        verified
            .told()
            .nth(EXCERPTS)
            .map(|_| "\nThere are more such rules, and `--format json` lists all.\n"),
    );
    format!("{text}\n{}\n", summary(verified))
}
