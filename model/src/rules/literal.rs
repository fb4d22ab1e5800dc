//! Predicates and literals.

use super::origin::Span;
use super::term::{Name, Term};
use crate::values::value::Value;

/// `#show t : body.` is a strict rule for this predicate, which no user can write.
pub const SHOWN_TERM: &str = "#show";

/// The helper that a `#super` reads is named with this, 8 digits, and the name of its predicate.
const SUPER: &str = "#super";

/// Literals of such a predicate may be rivals without a conflict. No `#super` reads one with the number 0.
pub fn super_helper(name: &str, number: u32) -> Name {
    format!("{SUPER}{number:08x}{name}").into()
}

/// For the name of such a helper, that of its predicate.
#[inline]
pub fn behind_super(name: &str) -> Option<&str> {
    name.strip_prefix(SUPER)?.get(8..)
}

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

    /// Whether it is a helper that a `#super` reads. Its literals may be rivals without a conflict.
    pub fn is_super_helper(&self) -> bool {
        behind_super(&self.name).is_some()
    }

    /// One that matches every literal of the predicate.
    pub fn open_literal(&self) -> Literal {
        Literal {
            negative: self.negative,
            ..Literal::new(self.name.clone(), vec![Term::Anything; self.arity])
        }
    }

    pub fn complement(&self) -> Signature {
        Signature { negative: !self.negative, ..self.clone() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Literal {
    pub negative: bool,
    /// It is written after `#super`. In a [`Program`](crate::Program) it names a helper instead.
    pub is_super: bool,
    /// A quoted predicate keeps its quotes.
    pub name: Name,
    pub arguments: Box<[Term]>,
    pub span: Span,
}

impl Literal {
    /// Without `-`.
    pub fn new(name: impl Into<Name>, arguments: impl Into<Box<[Term]>>) -> Literal {
        Literal {
            negative: false,
            is_super: false,
            name: name.into(),
            arguments: arguments.into(),
            span: Span::default(),
        }
    }

    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.arguments.len(), negative: self.negative }
    }

    /// The signature without a copy of the name, for use as a node of a graph.
    pub fn signature_key(&self) -> SignatureKey<'_> {
        (&self.name, self.arguments.len(), self.negative)
    }

    /// If it stands after `#super`, or is of the helper for that, the literal without.
    pub fn without_super(&self) -> Option<Literal> {
        let name = behind_super(&self.name).or(self.is_super.then_some(&self.name))?;
        Some(Literal { is_super: false, name: name.into(), ..self.clone() })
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
        Literal { name: self.name.clone(), arguments, span: Span::default(), ..*self }
    }

    pub fn complement(&self) -> Literal {
        Literal { negative: !self.negative, ..self.clone() }
    }
}
