//! Why an evaluation gave no complete result. No variant speaks of the translated program.

use dlpi_model::{Literal, Program, Signature, Unprintable};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    #[error("stopped at the time limit{}", growing(.0))]
    TimeLimit(Option<Growth>),
    #[error("stopped at the memory limit{}", growing(.0))]
    MemoryLimit(Option<Growth>),
    #[error("stopped at the limit of {0}, which `{predicate}` passes", predicate = .1.predicate)]
    TooLong(Unprintable, Growth),
    #[error("cancelled")]
    Cancelled,
    #[error("integer overflow: {0} {max}", max = i32::MAX)]
    Overflow(Excess, usize),

    #[error("the solver process failed: {0}")]
    Worker(String),
}

/// What does not fit in 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Excess {
    #[error("a result would exceed")]
    Result,
    #[error("a result would be below -2147483648 or above")]
    SignedResult,
    #[error("a `#sum` could exceed")]
    Sum,
    #[error("the size of a weight would exceed")]
    Weights,
}

/// The predicate that was gaining the most literals when a limit was reached.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Growth {
    pub predicate: Signature,
    /// The rule that most likely derives them.
    pub rule: Option<usize>,
}

impl Growth {
    /// Of the rules for the predicate, it suspects a recursive one, and then the one with the most variables.
    pub(crate) fn of(program: &Program, predicate: Signature) -> Growth {
        let is_it = |literal: &Literal| literal.signature() == predicate;
        let deriving =
            program.untabled().filter(|it| it.rule.heads().iter().any(|it| !it.is_ground() && is_it(it)));
        let suspect = deriving.max_by_key(|it| (it.rule.body_literals().any(is_it), it.rule.variables.len()));
        Growth { rule: suspect.map(|it| it.index), predicate }
    }
}

fn growing(growth: &Option<Growth>) -> String {
    growth.as_ref().map(|it| format!(" while `{}` was growing", it.predicate)).unwrap_or_default()
}

impl SolveError {
    pub fn is_limit(&self) -> bool {
        matches!(self, SolveError::TimeLimit(_) | SolveError::MemoryLimit(_) | SolveError::TooLong(..))
    }

    pub(crate) fn while_growing(self, growth: Option<Growth>) -> SolveError {
        match self {
            SolveError::TimeLimit(_) => SolveError::TimeLimit(growth),
            SolveError::MemoryLimit(_) => SolveError::MemoryLimit(growth),
            other => other,
        }
    }

    /// The index of the rule or the query at fault.
    pub fn rule(&self) -> Option<usize> {
        match self {
            SolveError::TimeLimit(growth) | SolveError::MemoryLimit(growth) => growth.as_ref()?.rule,
            SolveError::TooLong(_, growth) => growth.rule,
            SolveError::Overflow(_, rule) => Some(*rule),
            SolveError::Cancelled | SolveError::Worker(_) => None,
        }
    }
}
