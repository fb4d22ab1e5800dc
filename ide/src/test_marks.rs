//! The verdicts of tests beside the code: a lens on each test, and a diagnostic on what failed.

use dlpi_analysis::{Diagnostic, Severity, Sources, TextRange, View};
use dlpi_api::internal::testing::{TestStatus, test_failed};
use dlpi_model::{FileId, StatementId};
use itertools::Itertools;

use crate::Snapshot;
use crate::test_board::{Judged, TestBoard, TestKey, tests_in};

const MOST_DIAGNOSTICS: usize = 100;

pub struct TestLens {
    pub range: TextRange,
    pub title: String,
    pub test: TestKey,
}

/// For each of these verdicts, whether its test's program has changed since, in each knowledge base that holds it.
pub fn are_out_of_date(view: &View, verdicts: &[(StatementId, &Judged)]) -> Vec<bool> {
    let mut all = vec![true; verdicts.len()];
    for kb in view.dependents.iter().chain([&view.kb]).filter(|_| !verdicts.is_empty()) {
        let tests =
            verdicts.iter().map(|(header, _)| kb.hierarchy.object_of(view.sources, *header)).collect_vec();
        for (at, fingerprint) in kb.fingerprints(view.sources, &tests).into_iter().enumerate() {
            all[at] &= fingerprint != verdicts[at].1.fingerprint;
        }
    }
    all
}

/// Without a view, the verdicts are taken to be current.
pub fn diagnostics(
    sources: &Sources,
    board: &TestBoard,
    file: FileId,
    view: Option<&View>,
) -> Vec<Diagnostic> {
    let tests = if board.is_empty() { Vec::new() } else { tests_in(sources, file) };
    let failing = tests
        .iter()
        .filter_map(|(key, header)| {
            Some((*header, board.get(key).filter(|it| it.status != TestStatus::Pass)?))
        })
        .take(MOST_DIAGNOSTICS)
        .collect_vec();
    let ages = view.map_or(vec![false; failing.len()], |view| are_out_of_date(view, &failing));
    let mut all = Vec::new();
    for ((header, judged), is_old) in failing.into_iter().zip(ages) {
        let (severity, age) =
            if is_old { (Severity::Information, "out of date: ") } else { (Severity::Error, "") };
        let mark = |id, text: &str| test_failed(sources, id, severity, format!("{age}{}", text.trim_end()));
        all.extend(judged.error.iter().map(|error| mark(header, error)));
        all.extend(judged.failures.iter().filter_map(|it| {
            Some(mark(it.find(sources, header)?, &format!("{}\n\n{}", it.message, it.details)))
        }));
    }
    all
}

pub fn lenses(Snapshot { view, tests: board, .. }: &Snapshot) -> Vec<TestLens> {
    let tests = tests_in(view.sources, view.file);
    let judged = tests.iter().filter_map(|(key, header)| Some((*header, board.get(key)?))).collect_vec();
    let mut ages = are_out_of_date(view, &judged).into_iter();
    let lens = |(test, header): (TestKey, StatementId)| {
        let title = match board.get(&test).filter(|_| ages.next() == Some(false)).map(|it| it.status) {
            None => "Run test",
            Some(TestStatus::Pass) => "passed · Run again",
            Some(TestStatus::Fail) => "failed · Run again",
            Some(TestStatus::Error) => "no verdict · Run again",
        };
        TestLens { range: view.sources.location(header).range, title: title.to_owned(), test }
    };
    tests.into_iter().map(lens).collect()
}
