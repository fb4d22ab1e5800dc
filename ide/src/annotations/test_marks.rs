//! The verdicts of tests beside the code: a lens on each test, and a diagnostic on what failed.

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Code, Diagnostic, Severity, Sources, TextRange, View};
use dlpi_engine::tasks::test::doubt::Doubt;
use dlpi_engine::tasks::test::trial::{TestStatus, test_failed};
use dlpi_model::{FileId, StatementId};
use itertools::Itertools;

use crate::context::snapshot::Snapshot;
use crate::evaluation::test_board::{Judged, Standing, TestBoard, TestKey, tests_in};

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
    let standings = tests
        .iter()
        .flat_map(|(key, header)| board.standings(sources, key).into_iter().map(|it| (*header, it)));
    let marked =
        standings.filter(|(_, it)| it.judged.status != TestStatus::Pass || !it.judged.doubts.is_empty());
    let marked = marked.take(MOST_DIAGNOSTICS).collect_vec();
    let verdicts = marked.iter().map(|(header, it)| (*header, it.judged)).collect_vec();
    let ages = view.map_or(vec![false; marked.len()], |view| are_out_of_date(view, &verdicts));
    let mut all = Vec::new();
    for ((header, Standing { judged, place, .. }), is_old) in marked.into_iter().zip(ages) {
        let (severity, age) =
            if is_old { (Severity::Information, "out of date: ") } else { (Severity::Error, "") };
        let opening = format!("{age}{}", place.map(|it| format!("in {it}: ")).unwrap_or_default());
        let mark =
            |id, text: &str| test_failed(sources, id, severity, format!("{opening}{}", text.trim_end()));
        all.extend(judged.error.iter().map(|error| mark(header, error)));
        all.extend(judged.failures.iter().filter_map(|it| {
            Some(mark(it.expectation.find(sources, header)?, &format!("{}\n\n{}", it.message, it.details)))
        }));
        all.extend(judged.doubts.iter().filter(|_| !is_old).filter_map(|(anchor, doubt)| {
            let statement =
                anchor.find(sources, header).filter(|it| !sources.allows(*it, Code::DoubtfulTest))?;
            Some(
                Doubt { statement, message: format!("{opening}{}", doubt.message), ..*doubt }
                    .diagnostic(sources),
            )
        }));
    }
    all
}

fn verdict(Standing { judged, place, .. }: &Standing) -> String {
    let verdict = match judged.status {
        TestStatus::Pass if judged.doubts.iter().any(|it| it.1.severity == Severity::Warning) => {
            "passed with a warning"
        }
        TestStatus::Pass => "passed",
        TestStatus::Fail => "failed",
        TestStatus::Error => "no verdict",
    };
    place.as_ref().map_or(verdict.to_owned(), |place| format!("{verdict} in {place}"))
}

pub fn lenses(Snapshot { view, tests: board, .. }: &Snapshot) -> Vec<TestLens> {
    let tests = tests_in(view.sources, view.file);
    let standings = tests.iter().map(|(key, _)| board.standings(view.sources, key)).collect_vec();
    let judged =
        tests.iter().zip(&standings).flat_map(|((_, header), all)| all.iter().map(|it| (*header, it.judged)));
    let mut ages = are_out_of_date(view, &judged.collect_vec()).into_iter();
    let lens = |((test, header), mut all): ((TestKey, StatementId), Vec<Standing>)| {
        let is_old = ages.by_ref().take(all.len()).filter(|is_old| *is_old).count() > 0;
        all.sort_by_key(|it| it.judged.status == TestStatus::Pass);
        let title = match is_old || all.is_empty() {
            true => "Run test".to_owned(),
            false => format!("{} · Run again", cut_list(all.iter().map(verdict), all.len(), 3)),
        };
        TestLens { range: view.sources.location(header).range, title, test }
    };
    tests.into_iter().zip(standings).map(lens).collect()
}
