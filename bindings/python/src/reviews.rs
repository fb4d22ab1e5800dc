//! Tests, `verify` and diffs. Each gives the JSON and the text of the command line.

use anstream::adapter::strip_str;
use dlpi_analysis::Edition;
use dlpi_engine::report::json::{self, DiffJson, TestsJson, VerifiedJson};
use dlpi_engine::report::text::{diff, tests, verifying};
use dlpi_engine::tasks::diff::{DiffSettings, Editions, MOST_ENUMERATED, ObjectDiff};
use dlpi_engine::tasks::test::suite::{Suite, SuiteOptions};
use dlpi_engine::tasks::verify::{Audit, AuditSettings};
use dlpi_solver::{Cancel, Filter, ShowDirectives};
use itertools::Itertools;

use crate::failure::Trouble;
use crate::loaded::{Allowance, Loaded};

/// The JSON, and the text.
pub type Review = (String, String);

pub fn test(
    loaded: &Loaded,
    names: &[String],
    limits: Allowance,
    cancel: &Cancel,
) -> Result<Review, Trouble> {
    let sources = &loaded.sources;
    let run = |is_wanted: &dyn Fn(&str) -> bool| {
        let options = SuiteOptions {
            overrides: loaded.overrides.clone(),
            is_wanted,
            has_coverage: false,
            checks_all: false,
        };
        Suite::new(sources, std::slice::from_ref(&loaded.selection), &options)
    };
    let unseen = std::cell::RefCell::new(names.to_vec());
    let suite = run(&|name| {
        unseen.borrow_mut().retain(|it| it != name);
        names.is_empty() || names.iter().any(|it| it == name)
    });
    if let Some(name) = unseen.take().first() {
        return Err(Trouble::bad_input(format!("there is no test `{name}`")));
    }
    let results = suite.run(&loaded.resources(limits), (limits.seconds, limits.rows), cancel, |_, _| {});
    Ok((
        json::text(&TestsJson::new(sources, &results, None)),
        strip_str(&tests::report(sources, &results)).to_string(),
    ))
}

pub fn verify(
    loaded: &Loaded,
    names: &[String],
    limits: Allowance,
    cancel: &Cancel,
) -> Result<Review, Trouble> {
    let (sources, evaluable, mut audit) = (&loaded.sources, loaded.evaluable(), Audit::default());
    let named: Vec<_> =
        names.iter().map(|it| evaluable.object(it)).try_collect().map_err(|it| Trouble::of(sources, it))?;
    let objects =
        loaded.kb.hierarchy.solvable().filter(|it| named.is_empty() || named.contains(it)).collect_vec();
    audit.include(evaluable, &loaded.selection.title(sources), &objects);
    let settings = AuditSettings {
        rows: limits.rows,
        seconds: limits.seconds,
        cancel: cancel.clone(),
        resources: loaded.resources(limits),
        most_threads: usize::MAX,
    };
    let found = audit.run(&settings, || {});
    let verified = audit.conclude(sources, found, limits.rows);
    Ok((
        json::text(&VerifiedJson::new(sources, &verified)),
        strip_str(&verifying::report(sources, &verified)).to_string(),
    ))
}

pub fn compare(
    sides: [&Loaded; 2],
    names: &[String],
    all_inputs: bool,
    limits: Allowance,
    cancel: &Cancel,
) -> Result<(Review, Vec<ObjectDiff>), Trouble> {
    let editions = sides.map(|it| Edition::new(*it.evaluable()));
    let editions = Editions(editions.each_ref().map(Some));
    let names = editions.chosen(names).map_err(|it| Trouble::new("unknown-object", it))?;
    let settings = DiffSettings {
        filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
        most: MOST_ENUMERATED,
        seconds: limits.seconds,
        cancel: cancel.clone(),
        resources: sides[1].resources(limits),
        memo: Default::default(),
        most_threads: usize::MAX,
        rows: all_inputs.then_some(limits.rows),
    };
    let objects = editions.diff(&names, &settings, || {});
    Ok(((json::text(&DiffJson::new(&objects)), diff::text(&objects)), objects))
}
