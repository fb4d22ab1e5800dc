//! The results of tests, for a terminal.

use dlpi_analysis::wording::count;
use dlpi_analysis::{Severity, Sources};
use itertools::Itertools;

use super::excerpt;
use crate::tasks::test::trial::{TestResult, TestStatus, test_failed};

/// A line for each test, then each failure in full, and then the totals.
pub fn report(sources: &Sources, results: &[TestResult]) -> String {
    let mut text = String::new();
    for result in results {
        let status = match result.status() {
            TestStatus::Pass => "ok",
            TestStatus::Fail => "FAIL",
            TestStatus::Error => "ERROR",
        };
        let proof = (result.status() == TestStatus::Pass && result.assurance.is_some())
            .then(|| "for all inputs".to_owned());
        let reservation = result.reservation().or(proof).map(|it| format!(" ({it})")).unwrap_or_default();
        text += &format!("{status:5} {}{reservation}\n", result.title(sources));
    }
    for result in results {
        let mark = |id, message: &str| {
            excerpt::render(
                sources,
                &test_failed(sources, id, Severity::Error, format!("{}: {message}", result.title(sources))),
            )
        };
        text.extend(result.error.iter().map(|error| format!("\n{}", mark(result.header, error))));
        // Without an answer set, every expectation fails for the same reason.
        for (details, failures) in &result.failures.iter().chunk_by(|it| it.details()) {
            text.extend(failures.map(|it| format!("\n{}", mark(it.expectation, &it.message))));
            text.extend((!details.is_empty()).then(|| format!("\n{details}\n")));
        }
    }
    let kinds = [
        (TestStatus::Pass, "passed"),
        (TestStatus::Fail, "failed"),
        (TestStatus::Error, "without a verdict"),
    ];
    let counts =
        kinds.map(|(status, words)| (results.iter().filter(|it| it.status() == status).count(), words));
    let counts =
        counts.iter().filter(|it| it.0 > 0).map(|(number, words)| format!("{number} {words}")).join(", ");
    let warnings =
        results.iter().flat_map(|it| &it.doubts).filter(|it| it.severity == Severity::Warning).count();
    let warnings =
        if warnings > 0 { format!(", with {}", count(warnings, "warning")) } else { String::new() };
    let sampled =
        results.iter().filter(|it| it.status() == TestStatus::Pass && it.reservation().is_some()).count();
    let warnings = if sampled > 0 { format!("{warnings} ({sampled} only sampled)") } else { warnings };
    if results.is_empty() {
        text
    } else {
        format!("{text}\n{}: {counts}{warnings}\n", count(results.len(), "test"))
    }
}
