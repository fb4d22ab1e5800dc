//! The errors in the rows of inputs that only evaluation shows.

use dlpi_analysis::{Checked, Code, Diagnostic, Severity};
use dlpi_model::{Member, ObjectId, Program, Quantifier, Rule};
use dlpi_solver::{Budget, SolveError, Solver};

use crate::narration::narrator::Narrator;

/// The last fact or table that gives one of the rows.
pub fn giving<'a>(program: &'a Program, error: &SolveError) -> Option<Member<'a>> {
    let SolveError::BadInput(rejection) = error else { return None };
    let gives = |rule: &Rule| {
        rejection.rows.iter().any(|row| {
            let is_meant = rule.heads().first().is_some_and(|it| it.signature_key() == row.signature_key());
            is_meant
                && row
                    .values(&[])
                    .zip(rule.stated_rows(program.integers))
                    .is_some_and(|(row, all)| all.contains(&row))
        })
    };
    program.rules().rfind(|it| gives(it.rule))
}

/// Rows that an `#impossible` rules out, and tests that leave a `one` without its row.
pub fn diagnostics(checked: Checked, solver: &mut Solver, budget: &Budget) -> Vec<Diagnostic> {
    let Checked { sources, kb, .. } = checked;
    let top = checked.program(ObjectId::TOP);
    let has_rulings = top.about_inputs().any(|it| it.rule.declaration().is_none());
    let objects = kb.hierarchy.solvable().filter(|_| has_rulings).chain(kb.hierarchy.tests());
    let rejected = objects.filter(|_| top.about_inputs().next().is_some()).filter_map(|object| {
        // A test of all inputs takes the valid ones, in place of the rows that are stored.
        let program =
            Some(checked.program(object)).filter(|it| it.quantifier(Quantifier::AllInputs).is_none())?;
        let error =
            solver.admit(&program, budget).err().filter(|it| matches!(it, SolveError::BadInput(_)))?;
        let ruling = program.member(error.rule()?)?.id;
        let place = giving(&program, &error)
            .map(|it| it.id)
            .or(kb.hierarchy.object(object).map(|it| it.id))
            .unwrap_or(ruling);
        let message = Narrator { sources, program: &program, reader: place.file }.error(&error);
        Some(Diagnostic::evaluated(
            Code::BadInput,
            Severity::Error,
            sources.location(place),
            message,
            Vec::new(),
        ))
    });
    rejected.collect()
}
