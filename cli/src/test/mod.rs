//! `dlpi test`.

mod coverage;
mod junit;
mod text;

use std::io::Write;

use dlpi_analysis::{Code, Sources};
use dlpi_api::internal::json::{self, TestsJson};
use dlpi_api::internal::testing::{Coverage, TestResult, TestStatus, Trial, test_name};
use dlpi_api::internal::{Budget, Evaluable, Memo, Solver, WorkerCommand, files, parallel};
use dlpi_model::{FileId, Literal, ObjectId, Program, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::arguments::{TestArguments, TestFormat};
use crate::parallel::progress_bar;
use crate::{Exit, Status, Stop, input, remark};

/// The tests to run, and those that errors keep from running.
#[derive(Default)]
struct Selection<'a> {
    tests: Vec<(Evaluable<'a>, ObjectId, StatementId)>,
    blocked: Vec<TestResult>,
    coverage: Option<Coverage>,
}

fn select<'a>(
    sources: &'a Sources,
    bases: &[Vec<FileId>],
    arguments: &TestArguments,
) -> Result<Selection<'a>, Stop> {
    let mut selection = Selection {
        coverage: (arguments.coverage || arguments.lcov.is_some()).then(Coverage::default),
        ..Selection::default()
    };
    let (is_one_base, mut seen) = (!arguments.paths.iter().any(|path| path.is_dir()), FxHashSet::default());
    for roots in bases {
        let headers = sources
            .closure(roots)
            .into_iter()
            .flat_map(|file| sources[file].headers().iter().map(move |&slot| StatementId { file, slot }));
        let tests = headers.filter(|it| sources[it.file].is_in_test(it.slot));
        let tests = tests
            .filter(|it| {
                arguments.run.as_ref().is_none_or(|pattern| pattern.is_match(&test_name(sources, *it)))
            })
            .collect_vec();
        if tests.is_empty() && !is_one_base {
            continue;
        }
        let evaluable = match input::checked(sources, roots, &arguments.flags) {
            Ok(evaluable) => evaluable,
            Err(error) if is_one_base => return Err(error.into()),
            Err(error) => {
                selection.blocked.extend(tests.iter().map(|it| TestResult::not_run(*it, error.to_string())));
                continue;
            }
        };
        selection.coverage.iter_mut().for_each(|it| it.include(*evaluable));
        let objects = tests.iter().map(|it| evaluable.kb.hierarchy.object_of(sources, *it)).collect_vec();
        // A test that several knowledge bases include runs once for each meaning that it has.
        let meanings = if bases.len() > 1 {
            evaluable.kb.fingerprints(sources, &objects)
        } else {
            vec![0; objects.len()]
        };
        let new = objects
            .into_iter()
            .zip(tests)
            .zip(meanings)
            .filter(|((_, header), meaning)| seen.insert((*header, *meaning)));
        selection.tests.extend(new.map(|((object, header), _)| (evaluable, object, header)));
    }
    Ok(selection)
}

/// With a misspelt predicate, `#never` passes whatever the rules say.
fn doubts(evaluable: Evaluable, test: &Program, header: StatementId) -> Vec<String> {
    let sources = evaluable.sources;
    let heeded = test.expectations().filter(|it| !sources.allows(it.id, Code::UndefinedPredicate));
    let named = heeded.flat_map(|it| it.rule.body_literals()).map(Literal::signature).unique();
    named
        .filter(|it| !evaluable.kb.is_defined(it))
        .map(|it| format!("note: {}: no rule derives `{it}`, so it never holds", test_name(sources, header)))
        .collect()
}

pub fn run(arguments: &TestArguments) -> Exit {
    let (sources, bases) =
        &*Box::leak(Box::new(files::load_all(&arguments.paths, arguments.flags.reading.dialect, false)?));
    let Selection { tests, blocked, coverage } = select(sources, bases, arguments)?;
    let bases_tested = tests.iter().map(|(it, ..)| it.kb).dedup_by(|left, right| std::ptr::eq(*left, *right));
    input::remark_on_tables(sources, &bases_tested.flat_map(|kb| kb.files()).copied().unique().collect_vec());
    let (bar, memo) = (progress_bar(tests.len(), "tests"), Memo::default());
    let solver =
        || Solver::new(WorkerCommand::this_executable(arguments.limits.memory_limit, false), memo.branch());
    let budget = || Budget::new(arguments.limits.time_limit, Default::default());
    let outcomes = parallel::map(&tests, parallel::cores(), solver, |solver, &(evaluable, test, header)| {
        let program = evaluable.program(test);
        let narrator = dlpi_api::internal::Narrator { sources, program: &program, reader: header.file };
        let result = TestResult::new(header, &Trial::new(solver, &program, &budget()), &narrator);
        if let Some(Err(error)) =
            coverage.as_ref().filter(|_| result.error.is_none()).map(|it| it.add(solver, &program, &budget()))
        {
            bar.suspend(|| remark(&input::about(&program, &format!("its coverage is incomplete: {error}"))));
        }
        bar.inc(1);
        (result, doubts(evaluable, &program, header))
    });
    drop(bar);
    let (mut results, doubts): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
    doubts.iter().flatten().for_each(|it| remark(it));
    results.extend(blocked);
    let coverage = coverage.map(|it| it.rules(sources));
    if let Some((path, rules)) = arguments.lcov.as_ref().zip(coverage.as_ref()) {
        std::fs::write(path, coverage::lcov(sources, rules))
            .map_err(|error| Stop::Message(format!("cannot write `{}`: {error}", path.display())))?;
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
    crate::verdict(statuses.max().unwrap_or(Status::Negative), written)
}
