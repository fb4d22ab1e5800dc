//! What goes wrong, on its way to an exception.

use dlpi_analysis::{Diagnostic, Location, Sources};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::tasks::decide::Undecided;
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub struct DiagnosticData {
    code: &'static str,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
}

impl DiagnosticData {
    fn new(code: &'static str, message: String, place: Option<(&Sources, Location)>) -> DiagnosticData {
        let file = place.map(|(sources, it)| sources[it.file].path.to_string_lossy().into_owned());
        let (line, column) =
            place.map(|(sources, it)| sources[it.file].line_and_column(it.range.start())).unzip();
        DiagnosticData { code, message, file, line, column }
    }

    pub fn of(sources: &Sources, found: &Diagnostic) -> DiagnosticData {
        DiagnosticData::new(found.code.name(), found.message.clone(), Some((sources, found.location)))
    }
}

pub struct Trouble {
    /// The name of the exception in `dlpi._errors`.
    class: &'static str,
    findings: Vec<DiagnosticData>,
}

impl Trouble {
    fn at(code: &'static str, message: String, place: Option<(&Sources, Location)>) -> Trouble {
        let class = match code {
            "unreadable" => "LoadError",
            "bad-input" => "InputError",
            "unknown-object" => "UnknownObjectError",
            "no-answer-set" => "NoAnswerSetError",
            "time-limit" | "memory-limit" => "LimitError",
            _ => "EvaluationError",
        };
        Trouble { class, findings: vec![DiagnosticData::new(code, message, place)] }
    }

    pub fn new(code: &'static str, message: impl Into<String>) -> Trouble {
        Trouble::at(code, message.into(), None)
    }

    pub fn bad_input(message: impl Into<String>) -> Trouble {
        Trouble::new("bad-input", message)
    }

    pub fn undecided(sources: &Sources, found: Undecided) -> Trouble {
        Trouble::at(found.code(), found.message, found.rule.map(|id| (sources, sources.location(id))))
    }

    pub fn of(sources: &Sources, error: EngineError) -> Trouble {
        match &error {
            EngineError::Invalid(report) => {
                let findings = report.diagnostics.iter().map(|it| DiagnosticData::of(sources, it)).collect();
                Trouble { class: "LoadError", findings }
            }
            EngineError::UnknownObject { help, .. } => {
                Trouble::new("unknown-object", format!("{error}; {help}"))
            }
            EngineError::SeveralLeaves(_) => {
                Trouble::new("unknown-object", format!("choose an object by name; {error}"))
            }
            EngineError::NotALiteral(_) => Trouble::bad_input(error.to_string()),
            EngineError::Unreadable { .. } | EngineError::Project(_) | EngineError::Revision { .. } => {
                Trouble::new("unreadable", error.to_string())
            }
        }
    }
}

impl From<Trouble> for PyErr {
    fn from(Trouble { class, findings }: Trouble) -> PyErr {
        Python::attach(|py| {
            let made =
                py.import("dlpi._errors").and_then(|it| it.call_method1("exception", (class, findings)));
            made.map_or_else(|error| error, PyErr::from_value)
        })
    }
}
