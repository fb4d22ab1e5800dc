//! Why an evaluation gave no complete result. No variant speaks of the translated program.

use dlpi_model::{
    Fault, Held, Literal, Member, Operand, Program, Rule, Signature, StatementId, Unprintable, Value,
};
use itertools::Itertools;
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
    #[error("{}{}", .0.cause, .0.instance)]
    Fault(Box<Mishap>),
    #[error("the solver process failed: {0}")]
    Worker(String),
    #[error("{}", .0.cause)]
    BadInput(Box<Rejection>),
    #[error("stopped at the limit on the cases into which the inputs are split")]
    TooManyCases,
}

/// Rows that no real input has.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rejection {
    /// It reads on with "by" and the rule.
    pub(crate) cause: String,
    /// The `#impossible`, or the `#input`.
    pub(crate) rule: usize,
    /// Those that it rules out together.
    pub rows: Vec<Literal>,
}

/// An operation without a result, in a knowledge base with the `dlpi` dialect.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Mishap {
    /// It names the operation and its values.
    pub(crate) cause: String,
    /// As [`instance_text`] gives it, once the rule is known.
    pub(crate) instance: String,
    pub(crate) rule: Option<usize>,
    /// Those of the rule's variables, until then.
    pub(crate) values: Vec<Option<Held>>,
}

/// " (with P = ann, Hours = 0)", or nothing.
pub(crate) fn instance_text<'a>(values: impl Iterator<Item = (&'a str, Value)>) -> String {
    let text = values.map(|(name, value)| format!("{name} = {}", Operand::from(value))).join(", ");
    if text.is_empty() { text } else { format!(" (with {text})") }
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
    #[error("a `#sum` over guessed literals cannot be scaled into the engine's integers, which end at")]
    ScaledSum,
    #[error("the costs of one level cannot be scaled into the engine's integers, which end at")]
    ScaledCosts,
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
    #[cold]
    pub(crate) fn of_fault(fault: &Fault, values: &[Option<Value>]) -> SolveError {
        let values = values.iter().map(|it| it.map(Held::from)).collect();
        SolveError::Fault(Box::new(Mishap { cause: fault.to_string(), values, ..Mishap::default() }))
    }

    /// Tells a fault which rule it came about in.
    #[cold]
    pub(crate) fn in_rule(mut self, index: Option<usize>, rule: &Rule) -> SolveError {
        if let SolveError::Fault(mishap) = &mut self {
            let values = std::mem::take(&mut mishap.values);
            let named = rule.variables.iter().zip(&values).filter(|(it, _)| !it.is_implied && it.name != "_");
            mishap.instance =
                instance_text(named.filter_map(|(it, value)| Some((it.name.as_str(), **value.as_ref()?))));
            mishap.rule = index;
        }
        self
    }

    pub(crate) fn in_member(self, member: Member) -> SolveError {
        self.in_rule(Some(member.index), member.rule)
    }

    /// Whether a rule computes what has no value, or none that fits.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, SolveError::Overflow(..) | SolveError::Fault(_))
    }

    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            SolveError::TimeLimit(_)
                | SolveError::MemoryLimit(_)
                | SolveError::TooLong(..)
                | SolveError::TooManyCases
        )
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
            SolveError::Fault(mishap) => mishap.rule,
            SolveError::BadInput(rejection) => Some(rejection.rule),
            SolveError::Cancelled | SolveError::Worker(_) | SolveError::TooManyCases => None,
        }
    }

    /// For one that has come about in a program that was made from `written`: the same, about the rule of that.
    pub(crate) fn traced(mut self, derived: &Program, written: &Program) -> SolveError {
        let id = self
            .rule()
            .and_then(|it| derived.member(it))
            .map(|it| it.id)
            .filter(|it| *it != StatementId::NOWHERE);
        let rule = written
            .rules()
            .chain(written.queries())
            .chain(written.expectations())
            .find(|it| Some(it.id) == id)
            .map(|it| it.index);
        match &mut self {
            SolveError::TimeLimit(growth) | SolveError::MemoryLimit(growth) => {
                let head = rule.and_then(|it| written.member(it)?.rule.heads().first());
                *growth = head.map(|it| Growth { predicate: it.signature(), rule });
            }
            SolveError::TooLong(_, growth) => growth.rule = rule,
            SolveError::Overflow(_, own) => *own = rule.unwrap_or(usize::MAX),
            SolveError::Fault(mishap) => mishap.rule = rule,
            SolveError::Cancelled
            | SolveError::Worker(_)
            | SolveError::BadInput(_)
            | SolveError::TooManyCases => {}
        }
        self
    }
}
