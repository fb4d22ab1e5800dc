//! The results of tests as JUnit's XML, with a suite for each file.

use std::io::{self, Write};

use dlpi_analysis::Sources;
use dlpi_api::internal::testing::{TestResult, test_name};
use itertools::Itertools;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

fn status(sources: &Sources, result: &TestResult) -> TestCaseStatus {
    let (kind, message) = match (&result.error, result.failures.first()) {
        (Some(error), _) => (NonSuccessKind::Error, error),
        (None, Some(first)) => (NonSuccessKind::Failure, &first.message),
        (None, None) => return TestCaseStatus::success(),
    };
    let mut failures = result.failures.iter().map(|it| {
        format!(
            "{}: `{}`: {}\n\n{}",
            sources.file_and_line(sources.location(it.expectation)),
            sources.quote(it.expectation),
            it.message,
            it.details()
        )
    });
    let mut status = TestCaseStatus::non_success(kind);
    status.set_message(message).set_description(failures.join("\n\n"));
    status
}

pub(super) fn write(sources: &Sources, results: &[TestResult], mut output: impl Write) -> io::Result<()> {
    let mut report = Report::new("dlpi");
    for (file, results) in results
        .iter()
        .into_group_map_by(|it| &sources[it.header.file].path)
        .into_iter()
        .sorted_by_key(|it| it.0)
    {
        let file = file.display().to_string();
        let mut suite = TestSuite::new(&file);
        for result in results {
            let mut case = TestCase::new(test_name(sources, result.header), status(sources, result));
            case.set_classname(&file).set_time(result.duration);
            case.extra.extend([
                ("file".into(), (&file).into()),
                ("line".into(), sources.line(result.header).to_string().into()),
            ]);
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    output.write_all(report.to_string().map_err(io::Error::other)?.as_bytes())
}
