//! The commands, and their arguments.

use std::collections::BTreeMap;

use dlpi_solver::{DEFAULT_ROWS, MOST_ROWS};
use serde::{Deserialize, Serialize};
use url::Url;

use crate::state::position::TextPosition;

macro_rules! commands {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum EditorCommand {
            $($variant,)*
        }

        impl EditorCommand {
            pub const ALL: &[EditorCommand] = &[$(EditorCommand::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(EditorCommand::$variant => $name,)*
                }
            }
        }
    };
}

commands! {
    Solve "dlpi.solve",
    Explain "dlpi.explain",
    Clear "dlpi.clear",
    Stop "dlpi.stop",
    Translate "dlpi.translate",
    Hierarchy "dlpi.hierarchy",
    Results "dlpi.results",
    Test "dlpi.test",
    Tests "dlpi.tests",
    Changes "dlpi.changes",
    Diff "dlpi.diff",
    Follow "dlpi.follow",
    Bases "dlpi.bases",
    SeeIn "dlpi.seeIn",
    Combine "dlpi.combine",
    UseAsp "dlpi.useAsp",
    Verify "dlpi.verify",
    Try "dlpi.try",
    WhatIf "dlpi.whatIf",
}

impl EditorCommand {
    pub(crate) fn evaluates(self) -> bool {
        use EditorCommand::*;
        matches!(self, Solve | Explain | Translate | Test | Diff | Verify | Try | WhatIf)
    }

    /// It is about every knowledge base that holds its file.
    pub(crate) fn reaches_all_holders(self) -> bool {
        matches!(self, EditorCommand::Test | EditorCommand::Diff | EditorCommand::Verify)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Arguments {
    pub uri: Option<Url>,
    /// The id of a knowledge base, in place of the one in which the file is seen.
    #[serde(skip_serializing)]
    pub base: Option<String>,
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
    /// For a diff: only tell what it would compare.
    #[serde(default, skip_serializing)]
    pub only_stamp: bool,
    /// For following: what the last reply gave, by which a moved file is found.
    #[serde(skip_serializing)]
    pub likeness: Option<String>,
    /// Also list the files that one might be solved with.
    #[serde(default, skip_serializing)]
    pub companions: bool,
    /// Those to solve it with.
    #[serde(default, skip_serializing)]
    pub files: Vec<Url>,
    /// Write them into the manifest.
    #[serde(default, skip_serializing)]
    pub remember: bool,
    /// The most rows of each input that are tried.
    #[serde(skip_serializing)]
    pub rows: Option<usize>,
    /// A case as it is written in a scenario.
    #[serde(skip_serializing)]
    pub facts: Option<String>,
    /// A case as a form has it: by the id of each input, the texts in its rows.
    #[serde(skip_serializing)]
    pub cells: Option<BTreeMap<String, Vec<Vec<String>>>>,
    /// For trying: also give the edit that keeps the case as a test.
    #[serde(default, skip_serializing)]
    pub as_test: bool,
}

impl Arguments {
    pub(crate) fn row_bound(&self) -> usize {
        self.rows.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS as usize)
    }
}
