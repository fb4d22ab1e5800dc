//! Why an evaluation gave no complete result. No variant speaks of the translated program.

use dlpi_analysis::model::Signature;
use dlpi_analysis::{FileId, Sources, StatementId};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("stopped at the time limit{}", growing(.0))]
    TimeLimit(Option<Growth>),
    #[error("stopped at the memory limit{}", growing(.0))]
    MemoryLimit(Option<Growth>),
    #[error("cancelled")]
    Cancelled,
    #[error("integer overflow: {0} {max}", max = i32::MAX)]
    Overflow(Excess, StatementId),
    #[error("an answer set holds a term that is nested too deeply to explain")]
    TooDeep,
    #[error("the solver process failed: {0}")]
    Worker(String),
}

/// What does not fit in 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Excess {
    #[error("a result would exceed")]
    Result,
    #[error("a `#sum` could exceed")]
    Sum,
    #[error("weights that are always paid together would exceed")]
    Weights,
}

/// The predicate that was gaining the most literals when a limit was reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Growth {
    pub predicate: Signature,
    /// The rule that most likely derives them, with its index in the program.
    pub rule: Option<(usize, StatementId)>,
}

fn growing(growth: &Option<Growth>) -> String {
    growth.as_ref().map(|it| format!(" while `{}` was growing", it.predicate)).unwrap_or_default()
}

impl Error {
    pub fn is_limit(&self) -> bool {
        matches!(self, Error::TimeLimit(_) | Error::MemoryLimit(_))
    }

    pub fn growing_rule(&self) -> Option<(usize, StatementId)> {
        let (Error::TimeLimit(growth) | Error::MemoryLimit(growth)) = self else { return None };
        growth.as_ref()?.rule
    }

    /// The message, with the rule at fault if there is one.
    pub fn describe(&self, sources: &Sources, reader: FileId) -> String {
        let (link, rule) = match (self, self.growing_rule()) {
            (Error::Overflow(_, rule), _) => ("in", *rule),
            (_, Some((_, rule))) => ("by", rule),
            _ => return self.to_string(),
        };
        format!("{self} {link} `{}` ({})", sources.quote(rule), sources.place(rule, reader))
    }
}
