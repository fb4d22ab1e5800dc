//! The definition of overriding, which the checks, both evaluators and the explanations all read.
//!
//! The *rivals* of a literal are its complement and, for a functional predicate, its other values. An object *asserts* a
//! literal that holds, and that one of its rules with a true body has in the head. An instance of a defeasible rule is
//! overridden if each of its head literals has a rival that an object below its own asserts. With `#except` and `#final`,
//! read "that outranks it" for "below": see [`Order::outranks`](crate::Order::outranks).

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::rules::literal::{Literal, Signature, SignatureKey, behind_super};
use crate::rules::rule::Rule;
use crate::rules::term::{Name, Term};

/// The names and arities that `#functional` declares.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Functional(Arc<BTreeSet<(Name, usize)>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rivalry {
    Complement,
    /// The same but for the last argument.
    OtherValue,
}

impl Rivalry {
    /// How many of a literal's first arguments its rivals share.
    pub fn shared(self, arity: usize) -> usize {
        arity - usize::from(self == Rivalry::OtherValue)
    }
}

/// A pattern for some rivals of a literal. That for other values also matches the literal itself.
pub struct Rivals<'a> {
    pub rivalry: Rivalry,
    pub signature: Signature,
    pub arguments: Cow<'a, [Term]>,
}

impl FromIterator<(Name, usize)> for Functional {
    fn from_iter<I: IntoIterator<Item = (Name, usize)>>(declared: I) -> Functional {
        Functional(Arc::new(declared.into_iter().collect()))
    }
}

impl Rivals<'_> {
    pub fn pattern(self) -> Literal {
        Literal { negative: self.signature.negative, ..Literal::new(self.signature.name, self.arguments) }
    }
}

impl Rule {
    /// Whether an instance may be overridden, given which head literals may have a rival below. Conditions may leave any
    /// part of a head, and any other head is overridden only as a whole.
    pub fn may_be_overridden(&self, is_opposed: impl FnMut(&Literal) -> bool) -> bool {
        let mut heads = self.heads().iter();
        self.is_defeasible()
            && if self.offering().is_some() { heads.any(is_opposed) } else { heads.all(is_opposed) }
    }
}

impl Functional {
    /// Whether two such literals that differ only in their last argument are rivals.
    pub fn governs(&self, (name, arity, negative): SignatureKey) -> bool {
        !negative
            && !self.0.is_empty()
            && self.0.contains(&(behind_super(name).unwrap_or(name).into(), arity))
    }

    pub fn declared(&self) -> impl Iterator<Item = Signature> {
        self.0.iter().map(|(name, arity)| Signature { name: name.clone(), arity: *arity, negative: false })
    }

    /// The predicates in which the literals of one have their rivals. The complement comes first.
    pub fn rivalries(&self, signature: &Signature) -> impl Iterator<Item = (Rivalry, Signature)> + use<> {
        let others = self.governs(signature.key()).then(|| (Rivalry::OtherValue, signature.clone()));
        std::iter::once((Rivalry::Complement, signature.complement())).chain(others)
    }

    pub fn rivals<'a>(&self, literal: &'a Literal) -> impl Iterator<Item = Rivals<'a>> + use<'a> {
        self.rivalries(&literal.signature()).map(|(rivalry, signature)| {
            let shared = &literal.arguments[..rivalry.shared(signature.arity)];
            let arguments = match rivalry {
                Rivalry::Complement => Cow::Borrowed(shared),
                Rivalry::OtherValue => shared.iter().cloned().chain([Term::Anything]).collect(),
            };
            Rivals { rivalry, signature, arguments }
        })
    }

    /// Whether literals of the two predicates can be rivals.
    pub fn opposes(&self, left: SignatureKey, right: SignatureKey) -> bool {
        (left.0, left.1) == (right.0, right.1) && (left.2 != right.2 || self.governs(left))
    }
}
