//! Diagnostics as users see them, and the comment that silences them.

use crate::finding::Finding;
use crate::sources::{Location, Sources, StatementId};

macro_rules! codes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax",
    Unsupported "unsupported",
    UnresolvedInclude "unresolved-include",
    DuplicateObject "duplicate-object",
    UndefinedParent "undefined-parent",
    HierarchyCycle "hierarchy-cycle",
    MissingMaxint "missing-maxint",
    UnsafeVariable "unsafe-variable",
    UnoverridableStrict "unoverridable-strict",
    UnoverridablePartial "unoverridable-partial",
    UnresolvedConflict "unresolved-conflict",
    EndlessRecursion "endless-recursion",
    NoAnswerSet "no-answer-set",
    UndefinedPredicate "undefined-predicate",
    ArityMismatch "arity-mismatch",
    RedundantParent "redundant-parent",
    SingletonVariable "singleton-variable",
}

/// Ordered from the most serious.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub location: Location,
    pub message: String,
    /// The other places involved.
    pub related: Vec<(Location, String)>,
    /// Absent for syntax errors.
    pub statement: Option<StatementId>,
    pub finding: Finding,
}

/// The most serious diagnostics, in the order of the text.
#[derive(Debug, Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    pub omitted: usize,
}

/// The codes that `% dlpi: allow(code, code)` silences.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Allowed(u32);

impl Allowed {
    pub fn from_comments(lines: &[String]) -> Allowed {
        let lists = lines.iter().filter_map(|line| {
            let rest = line
                .strip_prefix("dlpi:")?
                .trim_start()
                .strip_prefix("allow")?
                .trim_start()
                .strip_prefix('(')?;
            rest.split(')').next()
        });
        let names = lists.flat_map(|list| list.split(','));
        let codes = names.filter_map(|name| Code::ALL.iter().find(|code| code.name() == name.trim()));
        Allowed(codes.fold(0, |bits, code| bits | 1 << *code as u32))
    }

    pub fn union(self, other: Allowed) -> Allowed {
        Allowed(self.0 | other.0)
    }
}

impl Sources {
    /// Whether a comment above the statement, or above its object, silences a code.
    pub fn allows(&self, id: StatementId, code: Code) -> bool {
        self[id.file].allowed(id.slot).0 & 1 << code as u32 != 0
    }
}
