//! `dlpi test`.

mod coverage;
mod junit;
mod selection;
mod text;

use std::io::Write;

use dlpi_api::internal::json::{self, TestsJson};
use dlpi_api::internal::testing::{Doubt, TestResult, TestStatus, Trial};
use dlpi_api::internal::{Budget, Memo, Narrator, Solver, WorkerCommand, files, parallel};
use itertools::Itertools;

use crate::arguments::{TestArguments, TestFormat};
use crate::parallel::progress_bar;
use crate::staging::StagedFile;
use crate::{Exit, Status, Stop, input, remark};
use selection::{Chosen, Selection};

pub fn run(arguments: &TestArguments) -> Exit {
    let cannot_write = |error| {
        Stop::Message(format!(
            "cannot write `{}`: {error}",
            arguments.lcov.clone().unwrap_or_default().display()
        ))
    };
    let lcov = arguments.lcov.as_deref().map(StagedFile::new).transpose().map_err(cannot_write)?;
    let loaded = files::load_all(&arguments.paths, arguments.flags.reading.dialect, false, remark)?;
    let (sources, bases) = &*Box::leak(Box::new(loaded));
    let Selection { tests, blocked, coverage, has_unreadable } = Selection::new(sources, bases, arguments)?;
    input::caution(
        tests.iter().map(|it| it.evaluable).dedup_by(|left, right| std::ptr::eq(left.kb, right.kb)),
    );
    let (bar, memo) = (progress_bar(tests.len(), "tests"), Memo::default());
    let solver =
        || Solver::new(WorkerCommand::this_executable(arguments.limits.memory_limit, false), memo.branch());
    let budget = || Budget::new(arguments.limits.time_limit, Default::default());
    let mut results = parallel::map(
        &tests,
        parallel::cores(),
        solver,
        |solver, Chosen { evaluable, test, header, roots }| {
            let program = evaluable.program(*test);
            let narrator = Narrator { sources, program: &program, reader: header.file };
            let mut result = TestResult::new(*header, &Trial::new(solver, &program, &budget()), &narrator);
            if let Some(Err(error)) = coverage
                .as_ref()
                .filter(|_| result.error.is_none())
                .map(|it| it.add(solver, &program, &budget()))
            {
                bar.suspend(|| {
                    remark(&input::about(&program, &format!("its coverage is incomplete: {error}")))
                });
            }
            bar.inc(1);
            result.doubts.extend(Doubt::in_text(**evaluable, *test, &program));
            TestResult { roots: roots.clone(), ..result }
        },
    );
    drop(bar);
    results.extend(blocked);
    let meanings = results.iter().counts_by(|it| it.header);
    for result in &mut results {
        result.has_twin = meanings[&result.header] > 1;
        result
            .doubts
            .iter()
            .for_each(|it| remark(&format!("{}: {}: {}", it.label(), result.title(sources), it.message)));
    }
    let coverage = coverage.map(|it| it.rules(sources));
    if let Some((file, rules)) = lcov.zip(coverage.as_ref()) {
        file.commit(coverage::lcov(sources, rules).as_bytes()).map_err(cannot_write)?;
    }
    let shown = coverage.as_deref().filter(|_| arguments.coverage);
    let in_words = shown.map(|rules| coverage::text(sources, rules)).unwrap_or_default();
    let written = match arguments.format {
        TestFormat::Text => write!(anstream::stdout(), "{}{in_words}", text::report(sources, &results)),
        TestFormat::Json => {
            writeln!(std::io::stdout(), "{}", json::text(&TestsJson::new(sources, &results, shown)))
        }
        TestFormat::Junit => {
            shown.inspect(|_| remark(in_words.trim()));
            junit::write(sources, &results, std::io::stdout())
        }
    };
    if results.is_empty() {
        remark(if arguments.run.is_some() {
            "no test has a name that matches `--run`"
        } else {
            "there are no tests; one starts with `#test \"name\" : parent {`"
        });
    }
    let statuses = results.iter().map(|it| match it.status() {
        TestStatus::Pass => Status::Done,
        TestStatus::Fail => Status::Negative,
        TestStatus::Error => {
            if it.met_a_limit {
                Status::Limit
            } else {
                Status::Unusable
            }
        }
    });
    crate::verdict(
        statuses.chain(has_unreadable.then_some(Status::Unusable)).max().unwrap_or(Status::Negative),
        written,
    )
}
