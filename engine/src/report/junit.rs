//! The results of tests as JUnit's XML, with a suite for each file.

use std::io::{self, Write};

use dlpi_analysis::Sources;
use itertools::Itertools;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::tasks::test::trial::TestResult;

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

pub fn write(sources: &Sources, results: &[TestResult], mut output: impl Write) -> io::Result<()> {
    let mut report = Report::new("dlpi");
    for (file, results) in results
        .iter()
        .into_group_map_by(|it| &sources[it.header.file].path)
        .into_iter()
        .sorted_by_key(|it| it.0)
    {
        let file = file.display().to_string();
        let mut suite = TestSuite::new(&file);
        let titles = results.iter().map(|it| it.title(sources)).collect_vec();
        let namesakes = titles.iter().counts();
        for (result, title) in results.iter().zip(&titles) {
            // Hosts know a test by its name alone.
            let line = if namesakes[title] > 1 {
                format!(" (line {})", sources.line(result.header))
            } else {
                String::new()
            };
            let mut case = TestCase::new(format!("{title}{line}"), status(sources, result));
            if !result.doubts.is_empty() {
                case.set_system_err(
                    result.doubts.iter().map(|it| format!("{}: {}", it.label(), it.message)).join("\n"),
                );
            }
            if let Some(assurance) = &result.assurance {
                case.add_property(("scope", assurance.name()));
                result.reservation().into_iter().for_each(|it| _ = case.set_system_out(it));
            }
            case.set_classname(&file).set_time(result.duration);
            case.extra.extend([
                ("file".into(), (&file).into()),
                ("line".into(), sources.line(result.header).to_string().into()),
            ]);
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    // XML has no way to write these two, and the library lets them through.
    let xml = report.to_string().map_err(io::Error::other)?.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    output.write_all(xml.as_bytes())
}
