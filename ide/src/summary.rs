//! An object's result in a few words, for its hint, its lens and its hover.

use dlpi_analysis::Sources;
use dlpi_analysis::wording::{abridged, abridged_set, count};
use dlpi_api::{Ending, SolveError, describe};
use dlpi_model::{AnswerSet, FileId};

use crate::evaluation::Evaluated;

const LINE_WIDTH: usize = 90;

/// "2 answer sets", or why there is no such count.
pub fn verdict(evaluated: &Evaluated, sources: &Sources, reader: FileId) -> String {
    let outcome = &evaluated.outcome;
    let describe =
        |error: &SolveError| describe(error, error.rule().map(|it| evaluated.rule(it)), sources, reader);
    let sets =
        count(outcome.sets.len(), if outcome.cost.is_some() { "optimal answer set" } else { "answer set" });
    let cost = outcome.cost.as_ref().map(|cost| format!(", cost {cost}")).unwrap_or_default();
    match &outcome.ending {
        Ok(Ending::Complete) => sets + &cost,
        Ok(Ending::Truncated) => format!("stopped at the limit of {sets}{cost}"),
        Ok(Ending::NoAnswerSet) => "no answer set".to_owned(),
        Ok(Ending::QueryFails) => "has answer sets, but none satisfies the query".to_owned(),
        Err(error) if outcome.sets.is_empty() => describe(error),
        Err(error) if outcome.cost.as_ref().is_some_and(|cost| !cost.is_optimal) => {
            format!("{}; best so far, not proven optimal{cost}", describe(error))
        }
        Err(error) => format!("{} after {sets}", describe(error)),
    }
}

fn fits(set: &AnswerSet, width: usize) -> bool {
    set.len() <= width && set.literals().map(|it| it.to_string().len() + ", ".len()).sum::<usize>() <= width
}

/// As many sets as fit in `width`, each on its own with `separator` between them.
pub fn sets(sets: &[AnswerSet], separator: &str, width: usize) -> String {
    let mut text = String::new();
    for (index, set) in sets.iter().enumerate() {
        if index > 0 && !fits(set, width.saturating_sub(text.len())) {
            return format!("{text}{separator}… {} more", sets.len() - index);
        }
        text += if index > 0 { separator } else { "" };
        text += &abridged_set(set, width);
    }
    text
}

/// The line at an object's header. What differs from the parents leads: the object was written for that.
pub fn headline(evaluated: &Evaluated, sources: &Sources, reader: FileId) -> String {
    let outcome = &evaluated.outcome;
    let mut parts = Vec::new();
    if let Some(difference) = &evaluated.difference {
        for (label, (examples, total)) in [("now", &difference.gained), ("no longer", &difference.lost)] {
            parts.extend((*total > 0).then(|| {
                format!("{label} {}", abridged(examples.iter().map(String::as_str), *total, LINE_WIDTH / 2))
            }));
        }
        parts.extend(difference.is_same.then(|| "same as its parent".to_owned()));
    }
    let mut last = verdict(evaluated, sources, reader);
    let room = LINE_WIDTH.saturating_sub(parts.iter().map(String::len).sum::<usize>() + last.len());
    if outcome.sets.first().is_some_and(|first| parts.is_empty() || fits(first, room)) {
        last += &format!(": {}", sets(&outcome.sets, " ", room.max(30)));
    }
    parts.push(last);
    parts.join(" · ")
}
