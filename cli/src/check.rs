//! `dlpi check`.

use std::io::Write;

use dlpi_analysis::wording::count;
use dlpi_analysis::{Diagnostic, KnowledgeBase, Severity};
use dlpi_api::files;
use dlpi_api::json::{self, DiagnosticJson};
use itertools::Itertools;

use crate::arguments::{CheckArguments, Format};
use crate::{Exit, Status, excerpt, remark};

/// Diagnostics that get an excerpt, the most serious first. JSON has them all.
const EXCERPTS: usize = 200;

pub fn run(arguments: &CheckArguments) -> Exit {
    let (sources, roots) = files::load(&arguments.input.files, arguments.input.reading.dialect)?;
    let bases = roots.chunks(if arguments.each { 1 } else { roots.len() });
    let reports = bases.map(|roots| {
        KnowledgeBase::new(&sources, roots, &arguments.input.overrides()).report(
            &sources,
            Severity::Hint,
            usize::MAX,
        )
    });
    let all = reports
        .flat_map(|report| report.diagnostics)
        .unique_by(|it| (it.location, it.message.clone()))
        .collect_vec();

    if arguments.format == Format::Json {
        writeln!(
            std::io::stdout(),
            "{}",
            json::text(&all.iter().map(|it| DiagnosticJson::new(&sources, it)).collect_vec())
        )?;
    } else {
        let mut output = anstream::stdout();
        for index in (0..all.len()).sorted_by_key(|index| all[*index].severity).take(EXCERPTS).sorted() {
            writeln!(output, "{}", excerpt::render(&sources, &all[index]))?;
        }
        remark(&summary(&all));
    }
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(if all.iter().any(|it| it.severity <= failing) { Status::Negative } else { Status::Done })
}

fn summary(all: &[Diagnostic]) -> String {
    let counts = all.iter().map(|it| it.severity).sorted().dedup_with_count();
    let mut counts = counts.map(|(number, severity)| {
        count(number, if severity == Severity::Information { "note" } else { severity.name() })
    });
    match all.len() {
        0 => "no problems found".to_owned(),
        1..=EXCERPTS => counts.join(", "),
        _ => format!(
            "{}; the {EXCERPTS} most serious are shown, and `--format json` lists all",
            counts.join(", ")
        ),
    }
}
