//! Running a test, and its result in words.

mod coverage;
mod failure;

use std::time::{Duration, Instant};

use dlpi_analysis::{Code, Diagnostic, Severity, Sources};
use dlpi_model::{Program, StatementId};
use dlpi_solver::{Breach, Budget, SolveError, Solver};

use crate::internal::narrator::Narrator;
pub use coverage::{Coverage, RuleCoverage};
pub use failure::Failure;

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
    pub duration: Duration,
}

impl Trial {
    pub fn new(solver: &mut Solver, test: &Program, budget: &Budget) -> Trial {
        let started = Instant::now();
        Trial { breaches: solver.verify(test, budget), duration: started.elapsed() }
    }
}

#[derive(Debug, Clone)]
pub struct TestResult {
    pub header: StatementId,
    pub failures: Vec<Failure>,
    /// Why it has no verdict.
    pub error: Option<String>,
    pub met_a_limit: bool,
    pub duration: Duration,
}

/// As the author wrote it, without the quotes.
pub fn test_name(sources: &Sources, header: StatementId) -> String {
    let quoted = sources[header.file].header(header.slot).map_or("", |it| it.name.as_str());
    let name = quoted.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(quoted);
    if sources[header.file].dialect() == dlpi_syntax::Dialect::Asp {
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
            failures: trial.breaches.iter().flatten().map(|it| narrator.failure(it)).collect(),
            error: error.map(|it| narrator.error(it)),
            met_a_limit: error.is_some_and(SolveError::is_limit),
            duration: trial.duration,
        }
    }

    pub fn not_run(header: StatementId, reason: String) -> TestResult {
        TestResult {
            header,
            failures: Vec::new(),
            error: Some(reason),
            met_a_limit: false,
            duration: Duration::ZERO,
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
