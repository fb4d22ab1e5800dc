//! Why a test may pass without having checked what it seems to.

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Checked, Code, Diagnostic, Severity, Sources};
use dlpi_model::{Literal, ObjectId, Program, StatementId};
use dlpi_solver::{GUESSES_TRIED, Loss, Skipped, SolveError};
use itertools::Itertools;

use crate::narration::narrator::Narrator;

const NAMED: usize = 8;

#[derive(Debug, Clone)]
pub struct Doubt {
    pub statement: StatementId,
    /// A warning or information.
    pub severity: Severity,
    pub message: String,
}

impl Doubt {
    pub fn diagnostic(&self, sources: &Sources) -> Diagnostic {
        Diagnostic::evaluated(
            Code::DoubtfulTest,
            self.severity,
            sources.location(self.statement),
            self.message.clone(),
            Vec::new(),
        )
    }

    pub fn label(&self) -> &'static str {
        if self.severity == Severity::Warning { "warning" } else { "note" }
    }

    /// Those that need no evaluation: with a misspelt predicate, `#never` passes whatever the rules say.
    pub fn in_text(Checked { sources, kb, .. }: Checked, test: ObjectId, program: &Program) -> Vec<Doubt> {
        let note = |statement, message| Doubt { statement, severity: Severity::Information, message };
        let heeded = program.expectations().filter(|it| !sources.allows(it.id, Code::UndefinedPredicate));
        let signature = |literal: &Literal| literal.without_super().as_ref().unwrap_or(literal).signature();
        let named =
            heeded.flat_map(|it| it.rule.body_literals().map(move |literal| (it.id, signature(literal))));
        let undefined = named.unique_by(|it| it.1.clone()).filter(|it| !kb.is_defined(&it.1));
        let unread = kb
            .scenario_notes(sources, test, NAMED)
            .diagnostics
            .into_iter()
            .unique_by(|it| it.message.clone());
        undefined
            .map(|(id, it)| note(id, format!("no rule derives `{it}`, so it never holds")))
            .chain(unread.filter_map(|it| Some(note(it.statement?, it.message))))
            .collect()
    }
}

impl Narrator<'_> {
    pub(super) fn skipped(
        &self,
        header: StatementId,
        skipped: &Result<Option<Skipped>, SolveError>,
    ) -> Option<Doubt> {
        let unknown =
            |cause: String| format!("it is not known whether each of its guesses has an answer set: {cause}");
        let (rule, severity, message) = match skipped {
            Ok(None) => return None,
            Err(error) => (None, Severity::Information, unknown(format!("that search {error}"))),
            Ok(Some(Skipped::Unknown { rule })) => {
                (Some(rule), Severity::Information, unknown(format!("there are over {GUESSES_TRIED}")))
            }
            Ok(Some(Skipped::Guess { rule, literals, loss, count })) => {
                let list = |truth: bool| {
                    let all = literals
                        .iter()
                        .filter(|it| it.1 == truth)
                        .map(|it| format!("`{}`", it.0))
                        .collect_vec();
                    (!all.is_empty()).then(|| cut_list(&all, all.len(), NAMED))
                };
                let guess = match (list(true), list(false).unwrap_or_default(), count) {
                    (Some(chosen), _, Some(_)) if literals.iter().filter(|it| it.1).count() == 1 => {
                        format!("the guess {chosen}")
                    }
                    (Some(chosen), _, Some(_)) => format!("the guess of {chosen}"),
                    (None, unchosen, Some(_)) => format!("the guess without {unchosen}"),
                    (Some(chosen), _, None) => format!("every guess with {chosen}"),
                    (None, unchosen, None) => format!("every guess without {unchosen}"),
                };
                let fate =
                    if *loss == Loss::NoAnswerSet { "has no answer set" } else { "costs more than others" };
                let extent = count
                    .filter(|it| it[0] > 1)
                    .map(|[lost, all]| format!(" ({lost} of its {all} guesses are passed over)"));
                (
                    Some(rule),
                    Severity::Warning,
                    format!("{guess} {fate}, so the test does not check it{}", extent.unwrap_or_default()),
                )
            }
        };
        let statement = rule.map_or(header, |it| self.program.rule(*it).id);
        (!self.sources.allows(statement, Code::DoubtfulTest)).then_some(Doubt {
            statement,
            severity,
            message,
        })
    }
}
