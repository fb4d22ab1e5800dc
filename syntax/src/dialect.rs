//! The dialects. One grammar reads all; what only a later one has is an error that names it.

/// Each has the constructs of those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Dialect {
    #[default]
    Dlv,
    Asp,
    Dlpi,
}

/// What may follow `@` in the `dlpi` dialect. Any other name is that of a script's function.
pub const FUNCTION_NAMES: [&str; 17] = [
    "min",
    "max",
    "floor",
    "ceil",
    "round",
    "round_even",
    "date",
    "year",
    "month",
    "day",
    "weekday",
    "add_months",
    "months_between",
    "years_between",
    "concat",
    "lower",
    "length",
];

impl Dialect {
    pub const ALL: [Dialect; 3] = [Dialect::Dlv, Dialect::Asp, Dialect::Dlpi];

    pub fn name(self) -> &'static str {
        ["dlv", "asp", "dlpi"][self as usize]
    }

    pub fn named(name: &str) -> Option<Dialect> {
        Dialect::ALL.into_iter().find(|it| it.name() == name)
    }

    /// Whether it has the constructs of `asp`.
    #[inline]
    pub fn has_asp(self) -> bool {
        self != Dialect::Dlv
    }

    /// Whether it has fractions and dates.
    #[inline]
    pub fn is_exact(self) -> bool {
        self == Dialect::Dlpi
    }

    /// The message for constructs of this dialect in a file of an earlier one.
    pub fn needed_by(self, constructs: &str) -> String {
        let (name, merit) =
            (self.name(), if self.is_exact() { "has exact numbers and dates" } else { "follows clingo" });
        format!(
            "{constructs} need the `{name}` dialect, which {merit}; start the file with `#dialect {name}.`, or pass `--dialect {name}`"
        )
    }
}
