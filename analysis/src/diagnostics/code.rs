//! The names and severities of diagnostics, and the comment that silences them.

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
        LikelyMisspelling "likely-misspelling",
    RedundantParent "redundant-parent",
    SingletonVariable "singleton-variable",
    Dialect "dialect",
    OverridesOwnInput "overrides-own-input",
    IdleTest "idle-test",
    TestFailed "test-failed",
    BadTable "bad-table",
    DoubtfulTable "doubtful-table",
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
    /// A warning, or information if the harm is not certain.
    pub fn warning_if(is_certain: bool) -> Severity {
        if is_certain { Severity::Warning } else { Severity::Information }
    }

    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        }
    }
}

impl Code {
    /// The codes that `% dlpi: allow(code, code)` silences.
    pub(crate) fn allowed_by(lines: &[String]) -> Vec<Code> {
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
        names.filter_map(|name| Code::ALL.iter().copied().find(|code| code.name() == name.trim())).collect()
    }
}
