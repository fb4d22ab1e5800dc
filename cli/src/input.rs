//! Loads the files of a command line, and words the remarks about its objects.

use std::path::Path;

use dlpi_analysis::{FactReader, KnowledgeBase, Sources, name_of};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::files::{display_path, is_standard_input, read};
use dlpi_engine::load::project::Selection;
use dlpi_engine::report::text::excerpt;
use dlpi_engine::report::text::remarks::{about, caution};
use dlpi_host::SharedHost;
use dlpi_model::Program;
use dlpi_solver::{Filter, Rewriting, ShowDirectives, SolveError, fits_the_paper};

use crate::arguments::{Input, InputFlags};
use crate::exit::{Stop, remark};

/// It prints the cautions.
pub fn evaluable(host: &SharedHost, input: &Input) -> Result<Evaluable<'static>, EngineError> {
    loaded(host, input).inspect(|it| caution([*it], remark))
}

/// Prints the errors, if there are any, and refuses. The result is never freed: exiting is faster.
pub fn loaded(host: &SharedHost, input: &Input) -> Result<Evaluable<'static>, EngineError> {
    let reading = &input.flags.reading;
    let (sources, selection) = reading.gatherer(host).one(&input.files, &reading.bases)?;
    checked(Box::leak(Box::new(sources)), &selection, &input.flags)
}

/// The same, for files that are loaded.
pub fn checked<'a>(
    sources: &'a Sources,
    selection: &Selection,
    flags: &InputFlags,
) -> Result<Evaluable<'a>, EngineError> {
    let (roots, overrides) = (&selection.roots, selection.overrides(&flags.overrides()));
    let kb = Box::leak(Box::new(KnowledgeBase::for_evaluation(sources, roots, &overrides)));
    Evaluable::new(sources, kb, roots[0]).inspect_err(|error| show_errors(sources, error))
}

/// With those of `--facts`, if that names a file.
pub fn with_facts(
    evaluable: Evaluable<'static>,
    input: &Input,
    path: Option<&Path>,
) -> Result<Evaluable<'static>, Stop> {
    let Some(path) = path else { return Ok(evaluable) };
    if is_standard_input(path) && input.files.iter().any(|it| is_standard_input(it)) {
        return Err(Stop::Message(
            "standard input cannot give both the knowledge base and the facts".to_owned(),
        ));
    }
    let (text, _) = read(&evaluable.sources.host, path)?;
    let facts = FactReader::new(evaluable.sources, evaluable.kb).read(evaluable.kb, &text);
    let facts = facts.map_err(|cause| format!("{}: {cause}", display_path(path).display()))?;
    Ok(evaluable.with_facts(facts.leak()))
}

pub fn show_errors(sources: &Sources, error: &EngineError) {
    if let EngineError::Invalid(report) = error {
        report.diagnostics.iter().for_each(|diagnostic| remark(&excerpt::render(sources, diagnostic)));
    }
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

/// Refuses the paper's rewriting for a program that it would get wrong in silence.
pub fn check_rewriting(program: &Program, rewriting: Rewriting) -> Result<(), Stop> {
    let refusal = "`--rewriting paper` knows neither choices, nor conditions in a head, nor `#functional`, nor `#super`";
    if rewriting == Rewriting::Paper && !fits_the_paper(program) {
        Err(Stop::Message(refusal.to_owned()))
    } else {
        Ok(())
    }
}

pub fn failure(evaluable: Evaluable, program: &Program, error: &SolveError) -> String {
    let help = match error {
        SolveError::TimeLimit(_) => "; `--time-limit` sets it",
        SolveError::MemoryLimit(_) => "; `--memory-limit` sets it",
        _ => "",
    };
    excerpt::error(&about(program, &(evaluable.narrator(program).error(error) + help)))
}
