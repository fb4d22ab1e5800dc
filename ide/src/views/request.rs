//! The commands, and their arguments.

use dlpi_model::FileId;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::state::position::TextPosition;
use crate::state::refusal::Refusal;
use crate::state::workbench::Workbench;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EditorCommand {
    Solve,
    Explain,
    Clear,
    Stop,
    Translate,
    Hierarchy,
    Results,
    Test,
    Tests,
    Changes,
    Diff,
}

impl EditorCommand {
    pub const ALL: [EditorCommand; 11] = {
        use EditorCommand::*;
        [Solve, Explain, Clear, Stop, Translate, Hierarchy, Results, Test, Tests, Changes, Diff]
    };

    pub fn name(self) -> &'static str {
        match self {
            EditorCommand::Solve => "dlpi.solve",
            EditorCommand::Explain => "dlpi.explain",
            EditorCommand::Clear => "dlpi.clear",
            EditorCommand::Stop => "dlpi.stop",
            EditorCommand::Translate => "dlpi.translate",
            EditorCommand::Hierarchy => "dlpi.hierarchy",
            EditorCommand::Results => "dlpi.results",
            EditorCommand::Test => "dlpi.test",
            EditorCommand::Tests => "dlpi.tests",
            EditorCommand::Changes => "dlpi.changes",
            EditorCommand::Diff => "dlpi.diff",
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Arguments {
    pub uri: Option<Url>,
    pub object: Option<String>,
    /// Stands for the object and the literal at that place.
    #[serde(skip_serializing)]
    pub position: Option<TextPosition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub literal: Option<String>,
    /// For the hierarchy: also evaluate the objects that have no result.
    #[serde(default, skip_serializing)]
    pub evaluate: bool,
    /// A result in sections in place of its answer sets. If false, neither.
    #[serde(skip_serializing)]
    pub sections: Option<bool>,
    /// An explanation as outlines in place of its JSON.
    #[serde(default, skip_serializing)]
    pub outline: bool,
    /// The ids of the tests to run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tests: Option<Vec<String>>,
    #[serde(default, skip_serializing)]
    pub coverage: bool,
    /// The one of Git to compare with.
    #[serde(skip_serializing)]
    pub revision: Option<String>,
}

impl Workbench {
    pub(crate) fn document(&self, arguments: &Arguments) -> Result<FileId, Refusal> {
        let uri = arguments
            .uri
            .as_ref()
            .ok_or_else(|| Refusal::BadArguments("the command needs a `uri`".to_owned()))?;
        self.file(uri).ok_or_else(|| Refusal::BadArguments(format!("{uri} is not open")))
    }
}
