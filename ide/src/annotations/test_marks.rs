//! The verdicts of tests beside the code: a lens on each test, and a diagnostic on what failed.

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Code, Diagnostic, Project, Severity, Sources, TextRange};
use dlpi_engine::tasks::test::doubt::Doubt;
use dlpi_engine::tasks::test::trial::{TestStatus, test_failed};
use dlpi_model::{FileId, StatementId};
use dlpi_solver::Assurance;

use crate::context::snapshot::Snapshot;
use crate::evaluation::test_board::{Standing, TestBoard, TestKey, TestState, tests_in};

const MOST_DIAGNOSTICS: usize = 100;

pub struct TestLens {
    pub range: TextRange,
    pub title: String,
    pub test: TestKey,
}

pub fn diagnostics(sources: &Sources, project: &Project, board: &TestBoard, file: FileId) -> Vec<Diagnostic> {
    let tests = if board.has_marks(project, file) { tests_in(sources, file) } else { Vec::new() };
    let standings = tests
        .iter()
        .flat_map(|(key, header)| board.standings(project, key).into_iter().map(|it| (*header, it)));
    let marked = standings
        .filter_map(|(header, it)| Some((header, it.state.judged().filter(|it| it.has_marks())?, it)));
    let mut all = Vec::new();
    for (header, judged, Standing { state, place, .. }) in marked.take(MOST_DIAGNOSTICS) {
        let is_old = matches!(state, TestState::OutOfDate(_));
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

fn verdict(Standing { state, place, .. }: &Standing) -> String {
    let verdict = match state {
        TestState::NotRun => "not run",
        TestState::Blocked(_) => "not run for errors",
        TestState::OutOfDate(_) => "out of date",
        TestState::Current(judged) => match judged.status {
            TestStatus::Pass if judged.doubts.iter().any(|it| it.1.severity == Severity::Warning) => {
                "passed with a warning"
            }
            TestStatus::Pass => match judged.assurance {
                None => "passed",
                Some(Assurance::All) => "passed for all inputs",
                Some(_) => "passed for sampled inputs",
            },
            TestStatus::Fail => "failed",
            TestStatus::Error => "no verdict",
        },
    };
    place.map_or(verdict.to_owned(), |place| format!("{verdict} in {place}"))
}

pub fn lenses(Snapshot { view, tests: board, .. }: &Snapshot) -> Vec<TestLens> {
    let lens = |(test, header): (TestKey, StatementId)| {
        let mut all = board.standings(view.project, &test);
        all.sort_by_key(
            |it| matches!(it.state, TestState::Current(judged) if judged.status == TestStatus::Pass),
        );
        let title = match all.iter().all(|it| matches!(it.state, TestState::NotRun | TestState::OutOfDate(_)))
        {
            true => "Run test".to_owned(),
            false => format!("{} · Run again", cut_list(all.iter().map(verdict), all.len(), 3)),
        };
        TestLens { range: view.sources.location(header).range, title, test }
    };
    tests_in(view.sources, view.file).into_iter().map(lens).collect()
}
