//! An object's result in a few words, for its hint, its lens and its hover.

use dlpi_analysis::View;
use dlpi_analysis::wording::{abridged, count};
use dlpi_engine::narration::narrator::describe;
use dlpi_solver::{Ending, SolveError};

use super::sections::{changes, set_name};
use crate::evaluation::evaluated::Evaluated;

const LINE_WIDTH: usize = 90;

/// The text, with a mark if the result is out of date.
pub fn dated(evaluated: &Evaluated, text: String) -> String {
    if evaluated.is_out_of_date { format!("out of date: {text}") } else { text }
}

/// "2 answer sets", or why there is no such count.
pub fn verdict(evaluated: &Evaluated, view: &View) -> String {
    dated(evaluated, ending(evaluated, view))
}

fn ending(evaluated: &Evaluated, view: &View) -> String {
    let outcome = &evaluated.outcome;
    let describe = |error: &SolveError| {
        let rule = error.rule().and_then(|it| evaluated.citation(it).find(view.sources, view.kb));
        describe(error, rule, view.sources, view.file)
    };
    let sets =
        count(outcome.sets.len(), if outcome.cost.is_some() { "optimal answer set" } else { "answer set" });
    let cost = outcome.cost.as_ref().map(|cost| format!(", cost {cost}")).unwrap_or_default();
    let lacking =
        outcome.lacking.as_ref().map(|it| format!(" ({})", it.replace('`', ""))).unwrap_or_default();
    match &outcome.ending {
        Ok(Ending::Complete) => sets + &cost + &lacking,
        Ok(Ending::Truncated) => format!("stopped at the limit of {sets}{cost}"),
        Ok(Ending::NoAnswerSet) => format!("no answer set{lacking}"),
        Ok(Ending::QueryFails) => "has answer sets, but none satisfies the query".to_owned(),
        Err(error) if outcome.sets.is_empty() => describe(error),
        Err(error) if outcome.cost.as_ref().is_some_and(|cost| !cost.is_optimal) => {
            format!("{}; best so far, not proven optimal{cost}", describe(error))
        }
        Err(error) => format!("{} after {sets}", describe(error)),
    }
}

/// The only answer set, or else the names of as many as fit.
fn sets(evaluated: &Evaluated, width: usize) -> Option<String> {
    let highlights = &evaluated.outcome.highlights;
    match &evaluated.outcome.sets[..] {
        [] => None,
        [only] => Some(format!("{{{}}}", abridged(highlights.ranking.literals(only), only.len(), width))),
        all => {
            let mut text = set_name(highlights, 0);
            for name in (1..all.len()).map(|index| set_name(highlights, index)) {
                if text.len() + name.len() > width {
                    return Some(text + " …");
                }
                text += &format!(" {name}");
            }
            Some(text)
        }
    }
}

/// The line at an object's header. What differs from the parents leads: the object was written for that.
/// With `has_lens`, the count, or why there is none, is left to that; nothing may remain.
pub fn headline(evaluated: &Evaluated, view: &View, has_lens: bool) -> String {
    if has_lens && evaluated.outcome.sets.is_empty() {
        let blamed = evaluated
            .account
            .as_ref()
            .map(|it| abridged(it.rules.iter().map(|(_, text)| text), it.total, LINE_WIDTH));
        return blamed.map(|rules| dated(evaluated, format!("to blame: {rules}"))).unwrap_or_default();
    }
    let changes = changes(evaluated).into_iter();
    let width = LINE_WIDTH / (changes.len() + 1) + 15;
    let mut parts: Vec<String> = changes
        .map(|it| format!("{} {}", it.title.to_lowercase(), abridged(it.literals(), it.size(), width)))
        .collect();
    parts.extend(
        evaluated.difference.as_ref().filter(|it| it.is_same).map(|_| "same as its parent".to_owned()),
    );
    let (all, ending) = (&evaluated.outcome.sets, (!has_lens).then(|| ending(evaluated, view)));
    let room = LINE_WIDTH.saturating_sub(parts.iter().chain(&ending).map(String::len).sum());
    // Beside a difference, a single answer set is worth showing only whole.
    let sets = sets(evaluated, room.max(45))
        .filter(|text| parts.is_empty() || all.len() > 1 || (!has_lens && !text.contains('…')));
    let last: Vec<String> = ending.into_iter().chain(sets).collect();
    parts.extend((!last.is_empty()).then(|| last.join(": ")));
    dated(evaluated, parts.join(" · "))
}
