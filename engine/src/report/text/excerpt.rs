//! Diagnostics with source excerpts. The colours are stripped when the stream is not a terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use dlpi_analysis::wording::count;
use dlpi_analysis::{Diagnostic, Location, Severity, Sources};
use itertools::Itertools;

/// Places that are at most this many lines apart share an excerpt.
const NEARBY: usize = 12;

pub fn error(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(message))])
}

pub fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let line = |location: &Location| sources[location.file].line_and_column(location.range.start()).0;
    let primary = &diagnostic.location;
    let related = diagnostic.related.iter().map(|(location, label)| (location, Some(label.as_str())));
    let (mut near, far): (Vec<_>, Vec<_>) =
        related.partition(|(it, _)| it.file == primary.file && line(it).abs_diff(line(primary)) <= NEARBY);
    near.insert(0, (primary, None));
    let excerpts = std::iter::once(near)
        .chain(far.into_iter().map(|place| vec![place]))
        .map(|places| excerpt(sources, &places));
    let group = level.primary_title(&diagnostic.message).id(diagnostic.code.name()).elements(excerpts);
    Renderer::styled().render(&[group]) + "\n"
}

/// The lines that hold `places`, which are in one file. The place without a label is the primary one.
fn excerpt<'a>(
    sources: &'a Sources,
    places: &[(&Location, Option<&'a str>)],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let source = &sources[places[0].0.file];
    let all = places.iter().fold(places[0].0.range, |all, (location, _)| all.cover(location.range));
    let rope = source.rope();
    let first_line = rope.byte_to_line(all.start().into());
    let start = rope.line_to_byte(first_line);
    let end = rope.line_to_byte(rope.byte_to_line(all.end().into()) + 1);
    // The renderer knows no line that ends in a lone CR.
    let text = source.text()[start..end].split("\r\n").map(|part| part.replace('\r', "\n")).join("\r\n");
    let annotations = places.iter().map(|(location, label)| {
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        kind.span(usize::from(location.range.start()) - start..usize::from(location.range.end()) - start)
            .label(*label)
    });
    Snippet::source(text)
        .line_start(first_line + 1)
        .path(source.path.to_string_lossy())
        .annotations(annotations)
}

/// Diagnostics that get an excerpt, the most serious first. JSON has them all.
const EXCERPTS: usize = 200;

/// In the order of the text.
pub fn most_serious(sources: &Sources, all: &[Diagnostic]) -> impl Iterator<Item = String> {
    let chosen = (0..all.len()).sorted_by_key(|index| all[*index].severity).take(EXCERPTS);
    chosen.sorted().map(|index| render(sources, &all[index]))
}

pub fn summary(all: &[Diagnostic]) -> String {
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
