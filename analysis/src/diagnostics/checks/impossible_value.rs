//! `impossible-value`: a rule looks for a row of an input with a value that the column does not take.

use dlpi_model::{Expected, Term};
use itertools::Itertools;

use super::bad_input::{DECLARED, Misfit, likely_meant};
use crate::diagnostics::finding::Found;
use crate::files::sources::Sources;
use crate::index::Index;
use crate::messages::code::Code;

pub(crate) fn check(sources: &Sources, index: &Index) -> Vec<Found> {
    let mut found = Vec::new();
    for (declared, input) in index.inputs(sources) {
        let is_sound = sources[declared.file].rule(declared.slot).is_some_and(|it| !it.broken);
        let uses = index.predicate(&input.name, input.columns.len()).into_iter().flat_map(|it| &it.uses);
        let readers =
            uses.filter(|_| is_sound).map(|it| it.id).dedup().flat_map(|id| index.rules(sources, id));
        // A test may well state that there is no such row.
        for placed in readers.filter(|it| it.rule.expected() != Some(Expected::Never)) {
            for literal in placed.rule.body_literals().filter(|it| input.is_of(it) && !it.span.is_elsewhere())
            {
                let values = literal.arguments.iter().map(Term::as_value).enumerate();
                let mut misfits = values.filter_map(|(at, it)| {
                    Some((at, it.filter(|it| !input.columns[at].domain.admits(*it))?))
                });
                found.extend(misfits.next().map(|(at, value)| {
                    let misfit = Misfit {
                        code: Code::ImpossibleValue,
                        message: format!("no input has such a row: {}", input.refusal(at, value)),
                        other: (declared, DECLARED),
                        correction: likely_meant(&input.columns[at].domain, value).map(|it| (at, it)),
                    };
                    Found::new(placed.id, literal.span, misfit)
                }));
            }
        }
    }
    found
}
