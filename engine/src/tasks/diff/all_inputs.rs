//! What has changed in an object for some input.

use dlpi_analysis::Edition;
use dlpi_model::Program;
use dlpi_solver::{Contrast, Divergence, InputContrast, SolveError};

use super::causes;
use super::object::{ChangeKind, ObjectDiff};
use crate::narration::inputs::the_input;

/// `plain` gives a change about which nothing else is known.
pub(super) fn diff(
    found: Result<InputContrast, SolveError>,
    editions: [&Edition; 2],
    written: [&Program; 2],
    plain: impl Fn(ChangeKind) -> ObjectDiff,
) -> ObjectDiff {
    let undecided = |reason: String, error: Option<&SolveError>| ObjectDiff {
        reason: Some(reason),
        has_failed: error.is_some_and(|it| !it.is_limit() && *it != SolveError::Cancelled),
        ..plain(ChangeKind::Undecided)
    };
    let InputContrast { assurance, divergence, unknown } = match found {
        Ok(found) => found,
        Err(error) if error.rule().is_none() => return undecided(error.to_string(), Some(&error)),
        Err(error) => return undecided(causes::failure(&error, 1, editions, written), Some(&error)),
    };
    let Some(Divergence { input, programs, contrast }) = divergence else {
        return match unknown {
            None => ObjectDiff { assurance: Some(assurance), ..plain(ChangeKind::Same) },
            Some((input, None)) => undecided(
                format!("there are too many answer sets to compare for {}", the_input(&input)),
                None,
            ),
            Some((input, Some(error))) => {
                let cause = causes::failure(&error, 1, editions, written);
                undecided(format!("both versions fail for {}: {cause}", the_input(&input)), Some(&error))
            }
        };
    };
    let (programs, input) = (programs.each_ref(), Some(input.iter().map(ToString::to_string).collect()));
    let changed = ObjectDiff { assurance: Some(assurance), input, ..plain(ChangeKind::Changed) };
    match contrast {
        Ok(contrast) => {
            ObjectDiff { causes: causes::all(editions, programs, &contrast.causes), contrast, ..changed }
        }
        Err((at, error)) => ObjectDiff {
            reason: Some(causes::failure(&error, at, editions, programs)),
            contrast: Contrast { has_answer_set: [at != 0, at != 1], ..Contrast::default() },
            ..changed
        },
    }
}
