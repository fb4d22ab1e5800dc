//! Predicates and literals.

use super::origin::Span;
use super::term::{Name, Term};
use crate::values::value::Value;

/// `#show t : body.` is a strict rule for this predicate, which no user can write.
pub const SHOWN_TERM: &str = "#show";

/// A predicate with its sign.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    pub name: Name,
    pub arity: usize,
    pub negative: bool,
}

/// A name, an arity, and whether the predicate is strongly negated.
pub type SignatureKey<'a> = (&'a str, usize, bool);

impl Signature {
    pub fn key(&self) -> SignatureKey<'_> {
        (&self.name, self.arity, self.negative)
    }

    /// One that matches every literal of the predicate.
    pub fn open_literal(&self) -> Literal {
        Literal {
            negative: self.negative,
            name: self.name.clone(),
            arguments: vec![Term::Anything; self.arity].into(),
            span: Span::default(),
        }
    }

    pub fn complement(&self) -> Signature {
        Signature { negative: !self.negative, ..self.clone() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Literal {
    pub negative: bool,
    /// A quoted predicate keeps its quotes.
    pub name: Name,
    pub arguments: Box<[Term]>,
    pub span: Span,
}

impl Literal {
    /// Without `-`.
    pub fn new(name: impl Into<Name>, arguments: impl Into<Box<[Term]>>) -> Literal {
        Literal { negative: false, name: name.into(), arguments: arguments.into(), span: Span::default() }
    }

    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.arguments.len(), negative: self.negative }
    }

    /// The signature without a copy of the name, for use as a node of a graph.
    pub fn signature_key(&self) -> SignatureKey<'_> {
        (&self.name, self.arguments.len(), self.negative)
    }

    pub fn is_ground(&self) -> bool {
        self.arguments.iter().all(Term::is_ground)
    }

    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Literal {
        Literal { name: self.name.clone(), arguments: self.arguments.iter().map(change).collect(), ..*self }
    }

    /// Its arguments, if the variables in them have values.
    pub fn values(&self, variables: &[Option<Value>]) -> Option<Vec<Value>> {
        self.arguments.iter().map(|term| term.value(variables)).collect()
    }

    pub fn with_values(&self, values: &[Value]) -> Literal {
        let arguments = values.iter().copied().map(Term::from).collect();
        Literal { negative: self.negative, name: self.name.clone(), arguments, span: Span::default() }
    }

    pub fn complement(&self) -> Literal {
        Literal { negative: !self.negative, ..self.clone() }
    }
}
