//! What a statement comes to.

use std::sync::Arc;

use dlpi_model::{Name, Rule, Span, Term};

#[derive(Debug, Clone)]
pub enum Item {
    Rule(Arc<Rule>),
    Header(Arc<Header>),
    Close,
    /// With the span of its first operand.
    Directive(Arc<Directive>, Span),
    Other,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    pub name: Name,
    pub name_span: Span,
    pub parents: Box<[(Name, Span)]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Directive {
    Include(Name),
    MaxInt(Term),
    Const(Name, Term),
}
