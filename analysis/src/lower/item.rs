//! What a statement comes to.

use std::sync::Arc;

use dlpi_model::{Name, Rule, Signature, Span, Term};

#[derive(Debug, Clone)]
pub enum Item {
    Rule(Arc<Rule>),
    /// Two or more, from pools or from the elements of a `#minimize`.
    Rules(Arc<[Arc<Rule>]>),
    Header(Arc<Header>),
    /// The opening of a block, with its span.
    Except(Guards, Span),
    Close,
    /// With the span of its first operand.
    Directive(Arc<Directive>, Span),
    Other,
}

/// The rules with a [`Head::Guard`](dlpi_model::Head::Guard) that a `when` stands for. Only a pool makes several.
pub type Guards = Arc<[Arc<Rule>]>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// That of a test keeps its quotes, so it is never that of an object.
    pub name: Name,
    pub name_span: Span,
    pub parents: Box<[(Name, Span)]>,
    pub is_test: bool,
    pub guards: Guards,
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
    /// Of a header or an `#except`, its guards.
    pub fn rules(&self) -> &[Arc<Rule>] {
        match self {
            Item::Rule(rule) => std::slice::from_ref(rule),
            Item::Rules(rules) | Item::Except(rules, _) => rules,
            Item::Header(header) => &header.guards,
            _ => &[],
        }
    }
}

/// What the object and the block around a statement make of its rules.
#[derive(Default, Clone)]
pub(crate) struct Enclosure {
    /// That of the object, then that of the block, as far as they have one.
    pub guards: Vec<Guards>,
    /// The number of the block, or else 0.
    pub block: usize,
}

impl Enclosure {
    pub fn is_plain(&self) -> bool {
        self.guards.is_empty() && self.block == 0
    }

    pub(super) fn shared_names(&self) -> impl Iterator<Item = Name> {
        self.guards.iter().flat_map(|it| it[0].shared_variables()).map(|(_, it)| it.name.clone())
    }
}
