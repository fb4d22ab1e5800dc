//! `dlpi check`.

use std::io::Write;

use dlpi_analysis::wording::count;
use dlpi_analysis::{Diagnostic, KnowledgeBase, Severity, Sources};
use dlpi_api::internal::files;
use dlpi_api::internal::json::{self, DiagnosticJson};
use itertools::Itertools;

use crate::arguments::{CheckArguments, CheckFormat};
use crate::{Exit, Status, Stop, excerpt, remark};

/// Diagnostics that get an excerpt, the most serious first. JSON has them all.
const EXCERPTS: usize = 200;

pub fn run(arguments: &CheckArguments) -> Exit {
    let (sources, bases) =
        files::load_all(&arguments.paths, arguments.flags.reading.dialect, arguments.each, remark)?;
    if bases.is_empty() {
        return Err(Stop::Message("there is no .dlpi, .dlv or .lp file to check".to_owned()));
    }
    let reports = bases.iter().map(|roots| {
        KnowledgeBase::new(&sources, roots, &arguments.flags.overrides()).report(
            &sources,
            Severity::Hint,
            usize::MAX,
        )
    });
    let all = reports
        .flat_map(|report| report.diagnostics)
        .unique_by(|it| (it.location, it.message.clone()))
        .collect_vec();

    let mut output = anstream::stdout();
    match arguments.format {
        CheckFormat::Json => writeln!(
            output,
            "{}",
            json::text(&all.iter().map(|it| DiagnosticJson::new(&sources, it)).collect_vec())
        )?,
        CheckFormat::Sarif => writeln!(output, "{}", json::sarif(&sources, &all))?,
        CheckFormat::Github => {
            all.iter().try_for_each(|it| writeln!(output, "{}", workflow_command(&sources, it)))?
        }
        CheckFormat::Text => {
            for index in (0..all.len()).sorted_by_key(|index| all[*index].severity).take(EXCERPTS).sorted() {
                writeln!(output, "{}", excerpt::render(&sources, &all[index]))?;
            }
            remark(&summary(&all));
        }
    }
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(if all.iter().any(|it| it.severity <= failing) { Status::Negative } else { Status::Done })
}

/// The line by which a GitHub workflow annotates a file.
fn workflow_command(
    sources: &Sources,
    Diagnostic { severity, code, location, message, .. }: &Diagnostic,
) -> String {
    let escape = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let source = &sources[location.file];
    let file = escape(&files::from_repository_root(&source.path).to_string_lossy())
        .replace(':', "%3A")
        .replace(',', "%2C");
    let [(line, column), (end_line, end_column)] =
        [location.range.start(), location.range.end()].map(|it| source.line_and_column(it));
    // GitHub takes columns only within one line.
    let columns =
        if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
    let level = if *severity <= Severity::Warning { severity.name() } else { "notice" };
    format!(
        "::{level} file={file},line={line},endLine={end_line}{columns},title={}::{}",
        code.name(),
        escape(message)
    )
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
