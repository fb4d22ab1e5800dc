//! A fault that shows in one statement alone. It is found when the statement is lowered.

use std::sync::Arc;

use dlpi_model::{Rule, Span, Term};
use dlpi_syntax::Dialect;

use super::code::{Code, Severity};

#[derive(Debug)]
pub(crate) struct Remark {
    pub span: Span,
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    /// Text that mends it when it replaces the span.
    pub replacement: Option<String>,
    /// The remark stands only if no `#const` makes this an integer.
    pub unless_integer: Option<Term>,
    /// The remark stands only if this variable of this rule is still unsafe once the constants are known.
    pub unless_safe: Option<(Arc<Rule>, usize)>,
    /// The remark stands only inside a test, or with false only outside.
    pub if_in_test: Option<bool>,
    /// The dialect in which it would not be made.
    pub needs: Option<Dialect>,
}

impl Remark {
    pub fn new(span: Span, code: Code, message: impl Into<String>) -> Remark {
        let severity = match code {
            Code::SingletonVariable => Severity::Hint,
            Code::IdleTest => Severity::Information,
            Code::Dialect
            | Code::DoubtfulTable
            | Code::DoubtfulGuard
            | Code::ImpossibleValue
            | Code::DateAsArithmetic
            | Code::UnknownPlaceholder
            | Code::MismatchedKinds => Severity::Warning,
            _ => Severity::Error,
        };
        Remark {
            span,
            code,
            severity,
            message: message.into(),
            replacement: None,
            unless_integer: None,
            unless_safe: None,
            if_in_test: None,
            needs: None,
        }
    }
}
