//! One test, from what the solver makes of it to its result.

use std::time::Duration;

use dlpi_analysis::{Code, Diagnostic, Severity, Sources};
use dlpi_model::{Program, StatementId};
use dlpi_solver::{Breach, Budget, Skipped, SolveError, Solver};

use super::doubt::Doubt;
use super::failure::Failure;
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
    pub duration: Duration,
}

impl Trial {
    pub fn new(solver: &mut Solver, test: &Program, budget: &Budget) -> Trial {
        let started = budget.now();
        let breaches = solver.verify(test, budget);
        let passes = breaches.as_ref().is_ok_and(Vec::is_empty);
        let skipped =
            if passes { solver.skipped_guess(test, &budget.within(SECONDS_FOR_GUESSES)) } else { Ok(None) };
        Trial { breaches, skipped, duration: budget.now() - started }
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
        let error = trial.breaches.as_ref().err();
        TestResult {
            header,
            bases: Vec::new(),
            has_twin: false,
            doubts: Vec::from_iter(narrator.skipped(header, &trial.skipped)),
            failures: trial.breaches.iter().flatten().map(|it| narrator.failure(it)).collect(),
            error: error.map(|it| narrator.error(it)),
            met_a_limit: error.is_some_and(SolveError::is_limit),
            duration: trial.duration,
        }
    }

    pub fn not_run(header: StatementId, reason: String) -> TestResult {
        TestResult {
            header,
            bases: Vec::new(),
            has_twin: false,
            doubts: Vec::new(),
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
