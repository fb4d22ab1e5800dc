//! One test, from what the solver makes of it to its result.

use std::time::Duration;

use dlpi_analysis::{Code, Diagnostic, Severity, Sources};
use dlpi_model::{Program, Quantifier, StatementId};
use dlpi_solver::{Assurance, Breach, Budget, Skipped, SolveError, Solver, Sweep};

use super::doubt::Doubt;
use super::failure::Failure;
use crate::narration::inputs::reservation;
use crate::narration::narrator::Narrator;

/// The verdict is known by then, and should not wait long.
const SECONDS_FOR_GUESSES: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TestStatus {
    Pass,
    Fail,
    Error,
}

impl TestStatus {
    pub fn name(self) -> &'static str {
        match self {
            TestStatus::Pass => "pass",
            TestStatus::Fail => "fail",
            TestStatus::Error => "error",
        }
    }
}

/// What the solver made of a test. It names rules by their index.
pub struct Trial {
    pub breaches: Result<Vec<Breach>, SolveError>,
    /// Looked for only in a test that passes.
    pub skipped: Result<Option<Skipped>, SolveError>,
    /// For a test with `#all_inputs` or `#all_descendants`, in place of the breaches.
    pub sweep: Sweep,
    pub duration: Duration,
}

impl Trial {
    /// `rows` bounds the inputs of a test with `#all_inputs`.
    pub fn new(solver: &mut Solver, test: &Program, rows: usize, budget: &Budget) -> Trial {
        let started = budget.now();
        let [has_inputs, has_descendants] =
            [Quantifier::AllInputs, Quantifier::AllDescendants].map(|it| test.quantifier(it).is_some());
        let (breaches, sweep) = match has_inputs || has_descendants {
            true => (Ok(Vec::new()), solver.sweep(test, rows, budget)),
            false => (solver.verify(test, budget), Sweep::default()),
        };
        let passes =
            breaches.as_ref().is_ok_and(Vec::is_empty) && sweep.failing.is_empty() && sweep.error.is_none();
        let skipped = if passes && !has_inputs {
            solver.skipped_guess(test, &budget.within(SECONDS_FOR_GUESSES))
        } else {
            Ok(None)
        };
        Trial { breaches, skipped, sweep, duration: budget.now() - started }
    }

    pub fn has_verdict(&self) -> bool {
        self.breaches.is_ok() && self.sweep.error.is_none()
    }
}

#[derive(Debug, Clone)]
pub struct TestResult {
    pub header: StatementId,
    /// The titles of the knowledge bases in which it has this meaning.
    pub bases: Vec<String>,
    /// It has another meaning in another knowledge base.
    pub has_twin: bool,
    pub failures: Vec<Failure>,
    pub doubts: Vec<Doubt>,
    /// Nothing without `#all_inputs`.
    pub assurance: Option<Assurance>,
    /// Why it has no verdict.
    pub error: Option<String>,
    pub met_a_limit: bool,
    pub duration: Duration,
}

/// As the author wrote it, without the quotes.
pub fn test_name(sources: &Sources, header: StatementId) -> String {
    let quoted = sources[header.file].header(header.slot).map_or("", |it| it.name.as_str());
    let name = quoted.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(quoted);
    if sources[header.file].dialect().has_asp() {
        name.replace("\\\"", "\"").replace("\\\\", "\\")
    } else {
        name.to_owned()
    }
}

impl TestResult {
    pub fn new(header: StatementId, trial: &Trial, narrator: &Narrator) -> TestResult {
        let Sweep { assurance, failing, error: stop, is_vacuous } = &trial.sweep;
        let own = trial.breaches.as_ref().err().map(|it| (it, narrator.error(it)));
        let stop = stop.as_ref().map(|(error, object, program)| {
            let place = object.as_ref().filter(|_| narrator.program.stand_ins().next().is_some());
            let place = place.map(|it| format!("below `{it}`: ")).unwrap_or_default();
            (error, place + &Narrator { program, ..*narrator }.error(error))
        });
        // A failure stands, whatever comes after it.
        let error = own.or(stop.clone().filter(|_| failing.is_empty()));
        let note = |severity, message| Doubt { statement: header, severity, message };
        let vacuous = is_vacuous.then(|| {
            note(
                Severity::Warning,
                "`#impossible` rules out every input, so the test checks nothing".to_owned(),
            )
        });
        let unfinished = stop
            .filter(|_| error.is_none())
            .map(|it| note(Severity::Information, format!("undecided {}", it.1)));
        let failures = trial.breaches.iter().flatten().map(|it| narrator.failure(it));
        TestResult {
            header,
            bases: Vec::new(),
            has_twin: false,
            doubts: narrator
                .skipped(header, &trial.skipped)
                .into_iter()
                .chain(vacuous)
                .chain(unfinished)
                .collect(),
            assurance: assurance.clone(),
            failures: failures.chain(failing.iter().flat_map(|it| narrator.failures_of(it))).collect(),
            met_a_limit: error.as_ref().is_some_and(|it| it.0.is_limit()),
            error: error.map(|it| it.1),
            duration: trial.duration,
        }
    }

    pub fn not_run(header: StatementId, reason: String) -> TestResult {
        TestResult {
            header,
            bases: Vec::new(),
            has_twin: false,
            doubts: Vec::new(),
            assurance: None,
            failures: Vec::new(),
            error: Some(reason),
            met_a_limit: false,
            duration: Duration::ZERO,
        }
    }

    /// Its name, and its knowledge base where that is needed to tell it apart.
    pub fn title(&self, sources: &Sources) -> String {
        let name = test_name(sources, self.header);
        match self.bases.first().filter(|_| self.has_twin) {
            Some(base) => format!("{name} (in {base})"),
            None => name,
        }
    }

    /// What to say beside the verdict of a test with `#all_inputs`, unless that is a proof.
    pub fn reservation(&self) -> Option<String> {
        let assurance = self.assurance.as_ref()?;
        reservation(assurance).or((*assurance == Assurance::Undecided).then(|| "undecided".to_owned()))
    }

    pub fn status(&self) -> TestStatus {
        if self.error.is_some() {
            TestStatus::Error
        } else if self.failures.is_empty() {
            TestStatus::Pass
        } else {
            TestStatus::Fail
        }
    }
}

/// On an expectation, or on the name of a test.
pub fn test_failed(sources: &Sources, id: StatementId, severity: Severity, message: String) -> Diagnostic {
    Diagnostic::evaluated(Code::TestFailed, severity, sources.location(id), message, Vec::new())
}
