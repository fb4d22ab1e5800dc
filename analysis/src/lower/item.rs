//! What a statement comes to.

use std::sync::Arc;

use dlpi_model::{Name, Rule, Signature, Span, Term};

#[derive(Debug, Clone)]
pub enum Item {
    Rule(Arc<Rule>),
    /// Two or more, from pools or from the elements of a `#minimize`.
    Rules(Arc<[Arc<Rule>]>),
    Header(Arc<Header>),
    Close,
    /// With the span of its first operand.
    Directive(Arc<Directive>, Span),
    Other,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// That of a test keeps its quotes, so it is never that of an object.
    pub name: Name,
    pub name_span: Span,
    pub parents: Box<[(Name, Span)]>,
    pub is_test: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Directive {
    Include(Name),
    MaxInt(Term),
    /// With whether it says `[override]`.
    Const(Name, Term, bool),
    Dialect,
    /// `#program base.`, which changes nothing.
    BasePart,
    Functional(Signature),
    Defined(Signature),
}

impl FromIterator<Arc<Rule>> for Item {
    fn from_iter<I: IntoIterator<Item = Arc<Rule>>>(rules: I) -> Item {
        let mut rules = rules.into_iter();
        match (rules.next(), rules.next()) {
            (Some(first), Some(second)) => Item::Rules([first, second].into_iter().chain(rules).collect()),
            (only, _) => only.map_or(Item::Other, Item::Rule),
        }
    }
}

impl Item {
    pub fn rules(&self) -> &[Arc<Rule>] {
        match self {
            Item::Rule(rule) => std::slice::from_ref(rule),
            Item::Rules(rules) => rules,
            _ => &[],
        }
    }
}
