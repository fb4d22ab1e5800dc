//! What contradicts a literal: its complement and, for a functional predicate, any other value.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::literal::{Literal, Signature, SignatureKey};
use crate::term::{Name, Term};

/// The names and arities that `#functional` declares.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Functional(Arc<BTreeSet<(Name, usize)>>);

/// A pattern for some rivals of a literal. That for other values also matches the literal itself.
pub struct Rivals<'a> {
    pub signature: Signature,
    pub arguments: Cow<'a, [Term]>,
}

impl FromIterator<(Name, usize)> for Functional {
    fn from_iter<I: IntoIterator<Item = (Name, usize)>>(declared: I) -> Functional {
        Functional(Arc::new(declared.into_iter().collect()))
    }
}

/// The arguments with any value in place of the last.
pub fn with_any_value(arguments: &[Term]) -> Vec<Term> {
    arguments[..arguments.len() - 1].iter().cloned().chain([Term::Anything]).collect()
}

impl Functional {
    /// Whether two such literals that differ only in their last argument are rivals.
    pub fn governs(&self, (name, arity, negative): SignatureKey) -> bool {
        !negative && !self.0.is_empty() && self.0.contains(&(name.into(), arity))
    }

    pub fn declared(&self) -> impl Iterator<Item = Signature> {
        self.0.iter().map(|(name, arity)| Signature { name: name.clone(), arity: *arity, negative: false })
    }

    /// The complement comes first.
    pub fn rivals<'a>(&self, literal: &'a Literal) -> impl Iterator<Item = Rivals<'a>> + use<'a> {
        let complement = Rivals {
            signature: literal.signature().complement(),
            arguments: Cow::Borrowed(&literal.arguments),
        };
        let others = self.governs(literal.signature_key()).then(|| Rivals {
            signature: literal.signature(),
            arguments: with_any_value(&literal.arguments).into(),
        });
        std::iter::once(complement).chain(others)
    }

    /// Whether literals of the two predicates can be rivals.
    pub fn opposes(&self, left: SignatureKey, right: SignatureKey) -> bool {
        (left.0, left.1) == (right.0, right.1) && (left.2 != right.2 || self.governs(left))
    }
}
