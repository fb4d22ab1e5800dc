//! How far a verdict about all inputs reaches.

/// The most rows of each input, unless the user says otherwise.
pub const DEFAULT_ROWS: usize = 2;

/// Rows are compared in pairs.
pub const MOST_ROWS: u64 = 100;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub enum Assurance {
    /// It is true of every input within the bound.
    #[default]
    All,
    /// Only some values of these columns were tried. Each reads `staff.pay`, or `staff` if only some of its rows were changed.
    Sampled(Vec<String>),
    /// A limit or an error came first.
    Undecided,
}

impl Assurance {
    pub fn name(&self) -> &'static str {
        match self {
            Assurance::All => "all",
            Assurance::Sampled(_) => "sampled",
            Assurance::Undecided => "undecided",
        }
    }

    pub fn sampled(&self) -> &[String] {
        if let Assurance::Sampled(columns) = self { columns } else { &[] }
    }

    /// Of a verdict that rests on both.
    pub fn and(self, other: &Assurance) -> Assurance {
        let mut columns = [self.sampled(), other.sampled()].concat();
        columns.sort();
        columns.dedup();
        match [&self, other].contains(&&Assurance::Undecided) {
            true => Assurance::Undecided,
            false if columns.is_empty() => Assurance::All,
            false => Assurance::Sampled(columns),
        }
    }
}
