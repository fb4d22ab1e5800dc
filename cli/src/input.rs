//! Loads the files of a command line, and words the remarks about its objects.

use dlpi_analysis::wording::count;
use dlpi_analysis::{Checked, KnowledgeBase, Severity, Sources, name_of};
use dlpi_api::internal::{
    ApiError, Evaluable, Filter, Rewriting, ShowDirectives, SolveError, files, fits_the_paper,
};
use dlpi_model::{FileId, ObjectId, Program};
use rustc_hash::FxHashSet;

use crate::arguments::{Input, InputFlags};
use crate::{Stop, excerpt, remark};

const QUERIES_SHOWN: usize = 5;
const CAUTIONS_SHOWN: usize = 50;

/// With its [`caution`]s.
pub fn evaluable(input: &Input) -> Result<Evaluable<'static>, ApiError> {
    loaded(input).inspect(|it| caution([*it]))
}

/// Prints the warnings without which a result could mislead, such as that rows gave no fact.
pub fn caution<'a>(bases: impl IntoIterator<Item = Evaluable<'a>>) {
    let mut told = FxHashSet::default();
    for Checked { sources, kb, .. } in bases.into_iter().map(|it| *it) {
        let report = kb.cautions(sources, CAUTIONS_SHOWN);
        for it in report.diagnostics.iter().filter(|it| told.insert((it.location, it.message.clone()))) {
            // What is wrong with a table names its own place.
            let is_import = it.statement.is_some_and(|id| sources[id.file].import(id.slot).is_some());
            let place =
                if is_import { String::new() } else { format!("{}: ", sources.file_and_line(it.location)) };
            remark(&format!(
                "{}: {place}{}",
                if it.severity == Severity::Warning { "warning" } else { "note" },
                it.message
            ));
        }
        if report.omitted > 0 {
            remark(&format!("`dlpi check` has {}", count(report.omitted, "more warning")));
        }
    }
}

/// Prints the errors, if there are any, and refuses. The result is never freed: exiting is faster.
pub fn loaded(input: &Input) -> Result<Evaluable<'static>, ApiError> {
    let (sources, roots) = &*Box::leak(Box::new(files::load(&input.files, input.flags.reading.dialect)?));
    checked(sources, roots, &input.flags)
}

/// The same, for files that are loaded.
pub fn checked<'a>(
    sources: &'a Sources,
    roots: &[FileId],
    flags: &InputFlags,
) -> Result<Evaluable<'a>, ApiError> {
    let kb = Box::leak(Box::new(KnowledgeBase::for_evaluation(sources, roots, &flags.overrides())));
    Evaluable::new(sources, kb, roots[0]).inspect_err(|error| {
        if let ApiError::Invalid(report) = error {
            report.diagnostics.iter().for_each(|diagnostic| remark(&excerpt::render(sources, diagnostic)));
        }
    })
}

/// Of `--filter` and `--pfilter`. Either takes the place of `#show`.
pub fn filter(both_signs: &[String], positive: &[String]) -> Filter {
    let names = |names: &[String]| names.iter().map(|name| name_of(name.trim()).to_string()).collect();
    let show = if both_signs.is_empty() && positive.is_empty() {
        ShowDirectives::Obeyed
    } else {
        ShowDirectives::Ignored
    };
    Filter { both_signs: names(both_signs), positive: names(positive), hide_facts: false, show }
}

/// Tells of the queries that stand above the objects, but that apply to none of them.
pub fn remark_on_unasked_queries(evaluable: Evaluable, objects: &[ObjectId]) {
    let (unasked, sources, hierarchy) =
        (evaluable.unasked_queries(objects), evaluable.sources, &evaluable.kb.hierarchy);
    for &query in unasked.iter().take(QUERIES_SHOWN) {
        let scope = match hierarchy.name(hierarchy.object_of(sources, query)) {
            Some(name) => format!("only to `{name}`, not to the objects below it; `--object {name}` asks it"),
            None => "only to objects without children".to_owned(),
        };
        let (text, place) = (sources.quote(query), sources.place(query, evaluable.reader));
        remark(&format!("the query `{text}` ({place}) applies {scope}"));
    }
    if unasked.len() > QUERIES_SHOWN {
        remark(&format!("{} more queries do not apply either", unasked.len() - QUERIES_SHOWN));
    }
}

/// Refuses the paper's rewriting for a program that it would get wrong in silence.
pub fn check_rewriting(program: &Program, rewriting: Rewriting) -> Result<(), Stop> {
    let refusal = "`--rewriting paper` knows neither choices, nor conditions in a head, nor `#functional`";
    if rewriting == Rewriting::Paper && !fits_the_paper(program) {
        Err(Stop::Message(refusal.to_owned()))
    } else {
        Ok(())
    }
}

/// A remark about one object.
pub fn about(program: &Program, text: &str) -> String {
    program.name().map_or(text.to_owned(), |name| format!("{name}: {text}"))
}

pub fn failure(evaluable: Evaluable, program: &Program, error: &SolveError) -> String {
    let help = match error {
        SolveError::TimeLimit(_) => "; `--time-limit` sets it",
        SolveError::MemoryLimit(_) => "; `--memory-limit` sets it",
        _ => "",
    };
    excerpt::error(&about(program, &(evaluable.narrator(program).error(error) + help)))
}
