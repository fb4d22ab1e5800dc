//! The names and severities of diagnostics, and the comment that silences them.

macro_rules! codes {
    ($($variant:ident $name:literal $summary:literal,)*) => {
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

            /// One sentence, for tools that list the kinds of findings.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Code::$variant => $summary,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" "The text is not well formed.",
    Unsupported "unsupported" "A construct is outside the language, or beyond a limit.",
    UnresolvedInclude "unresolved-include" "An included file cannot be read.",
    DuplicateObject "duplicate-object" "Two objects have the same name.",
    UndefinedParent "undefined-parent" "A parent is no object.",
    HierarchyCycle "hierarchy-cycle" "An object inherits from itself.",
    MissingMaxint "missing-maxint" "Integers are enumerated without a bound.",
    UnsafeVariable "unsafe-variable" "Nothing gives a variable its values.",
    UnsharedVariable "unshared-variable" "A guard and a rule under it have a variable of one name, and `for` does not list it.",
    DoubtfulGuard "doubtful-guard" "A rule does not use what its guard shares.",
    OverriddenByFinal "overridden-by-final" "A final rule overrides a rule wherever that applies.",
    UnoverridableStrict "unoverridable-strict" "A more specific rule contradicts a strict one.",
    UnoverridablePartial "unoverridable-partial" "Only a part of a disjunction is contradicted.",
    UnresolvedConflict "unresolved-conflict" "Two facts contradict each other, and neither is more specific.",
    EndlessRecursion "endless-recursion" "Rules make ever larger values.",
    NoAnswerSet "no-answer-set" "An object has no answer set.",
    UndefinedPredicate "undefined-predicate" "No rule derives a predicate that is read.",
    ArityMismatch "arity-mismatch" "A predicate is read with another number of arguments than it has.",
    LikelyMisspelling "likely-misspelling" "A name is close to one that is used more often.",
    RedundantParent "redundant-parent" "A parent is inherited through another already.",
    SingletonVariable "singleton-variable" "A variable occurs only once.",
    Dialect "dialect" "The text reads otherwise in another dialect.",
    OverridesOwnInput "overrides-own-input" "A rule replaces the very value that it reads.",
    IdleTest "idle-test" "A test expects nothing.",
    TestFailed "test-failed" "An expectation is not met.",
    BadTable "bad-table" "A table cannot be read as the import asks.",
    DoubtfulTable "doubtful-table" "A table, or a rule that reads it, may not mean what it seems to.",
    DateAsArithmetic "date-as-arithmetic" "A date is written as a subtraction or a division.",
    MismatchedKinds "mismatched-kinds" "A comparison or an operation gets values of kinds that do not go together.",
    FailingOperation "failing-operation" "An operation has no result for the values that are written out.",
    UnknownPlaceholder "unknown-placeholder" "Nothing fills a name in braces in a sentence.",
    BadInput "bad-input" "An input is given what its declaration does not allow.",
    ImpossibleValue "impossible-value" "A rule looks for a value that an input never has.",
    NotProven "not-proven" "Not all inputs of an object were tried.",
    DeadRule "dead-rule" "A rule applies for no input.",
    IdleException "idle-exception" "An exception overrides nothing, whatever the input.",
    DoubtfulTest "doubtful-test" "A test may pass without checking what it seems to.",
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
