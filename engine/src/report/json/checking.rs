//! Diagnostics.

use std::borrow::Cow;

use dlpi_analysis::{Diagnostic, Location, Sources};
use serde::Serialize;

#[derive(Serialize)]
pub struct DiagnosticJson<'a> {
    code: &'static str,
    severity: &'static str,
    #[serde(flatten)]
    place: PlaceJson<'a>,
    related: Vec<PlaceJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PlaceJson<'a> {
    file: Cow<'a, str>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    message: &'a str,
}

impl<'a> DiagnosticJson<'a> {
    pub fn new(sources: &'a Sources, diagnostic: &'a Diagnostic) -> Self {
        let place = |Location { file, range }, message| {
            let [(line, column), (end_line, end_column)] =
                [range.start(), range.end()].map(|it| sources[file].line_and_column(it));
            PlaceJson {
                file: sources[file].path.to_string_lossy(),
                line,
                column,
                end_line,
                end_column,
                message,
            }
        };
        DiagnosticJson {
            code: diagnostic.code.name(),
            severity: diagnostic.severity.name(),
            place: place(diagnostic.location, &diagnostic.message),
            related: diagnostic.related.iter().map(|(location, label)| place(*location, label)).collect(),
        }
    }
}
