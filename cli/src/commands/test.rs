//! `dlpi test`.

use std::io::Write;

use dlpi_engine::report::json::{self, TestsJson};
use dlpi_engine::report::text::remarks::{about, caution};
use dlpi_engine::report::text::{coverage, excerpt, tests};
use dlpi_engine::report::{junit, lcov};
use dlpi_engine::tasks::test::suite::{Blocked, Suite, SuiteOptions};
use dlpi_engine::tasks::test::trial::TestStatus;
use dlpi_host::SharedHost;
use dlpi_host::native::StagedFile;

use crate::arguments::{TestArguments, TestFormat, resources};
use crate::batch::progress_bar;
use crate::exit::{Exit, Status, Stop, remark, verdict};
use crate::input;

pub fn run(host: &SharedHost, arguments: &TestArguments) -> Exit {
    let cannot_write = |error| {
        Stop::Message(format!(
            "cannot write `{}`: {error}",
            arguments.lcov.clone().unwrap_or_default().display()
        ))
    };
    let lcov = arguments.lcov.as_deref().map(StagedFile::new).transpose().map_err(cannot_write)?;
    let reading = &arguments.flags.reading;
    let loaded = reading.gatherer(host).all(&arguments.paths, &reading.bases, false, remark)?;
    let (sources, bases) = &*Box::leak(Box::new(loaded));
    let options = SuiteOptions {
        overrides: arguments.flags.overrides(),
        is_wanted: &|name| arguments.run.as_ref().is_none_or(|pattern| pattern.is_match(name)),
        has_coverage: arguments.coverage || lcov.is_some(),
        checks_all: !reading.bases.is_empty() || !arguments.paths.iter().any(|path| host.is_folder(path)),
    };
    let suite = Box::leak(Box::new(Suite::new(sources, bases, &options)));
    for Blocked { title: name, error, tests, may_hide_tests } in &suite.blocked {
        input::show_errors(sources, error);
        match (tests.is_empty(), may_hide_tests) {
            _ if options.checks_all => return Err(Stop::Message(error.to_string())),
            (true, true) => remark(&excerpt::error(&format!("`{name}` may have tests that its errors hide"))),
            (true, false) => remark(&format!("warning: the coverage leaves out `{name}`: {error}")),
            (false, _) => {}
        }
    }
    let has_unreadable = suite.blocked.iter().any(|it| it.may_hide_tests);
    caution(suite.tested(), remark);

    let bar = progress_bar(suite.test_count(), "tests");
    let results = suite.run(
        &resources(host, arguments.limits.memory_limit),
        (arguments.limits.time_limit, arguments.bound.rows),
        &Default::default(),
        |program, error| {
            error.inspect(|error| {
                bar.suspend(|| remark(&about(program, &format!("its coverage is incomplete: {error}"))))
            });
            bar.inc(1);
        },
    );
    drop(bar);
    for result in &results {
        result
            .doubts
            .iter()
            .for_each(|it| remark(&format!("{}: {}: {}", it.label(), result.title(sources), it.message)));
    }

    let coverage = suite.coverage.take().map(|it| it.rules(sources));
    if let Some((file, rules)) = lcov.zip(coverage.as_ref()) {
        file.commit(lcov::lcov(sources, rules).as_bytes()).map_err(cannot_write)?;
    }
    let shown = coverage.as_deref().filter(|_| arguments.coverage);
    let in_words = shown.map(|rules| coverage::text(sources, rules)).unwrap_or_default();
    let written = match arguments.format {
        TestFormat::Text => write!(anstream::stdout(), "{}{in_words}", tests::report(sources, &results)),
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
    verdict(
        statuses.chain(has_unreadable.then_some(Status::Unusable)).max().unwrap_or(Status::Negative),
        written,
    )
}
