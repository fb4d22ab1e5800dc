//! Diagnostics for a GitHub workflow.

use dlpi_analysis::{Diagnostic, Severity, Sources};
use dlpi_host::with_slashes;

use crate::load::files::from_repository_root;

/// The line by which a GitHub workflow annotates a file.
pub fn workflow_command(
    sources: &Sources,
    Diagnostic { severity, code, location, message, .. }: &Diagnostic,
) -> String {
    let escape = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let source = &sources[location.file];
    let file = escape(&with_slashes(&from_repository_root(&sources.host, &source.path)))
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
