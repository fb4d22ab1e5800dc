//! A hash of an object's program that is blind to layout and comments, built from those of its parents.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::builtin::Integers;
use crate::layer::Layer;
use crate::rivals::Functional;
use crate::rule::Rule;
use crate::term::Name;

/// Of what an object passes on to its children.
pub fn inherited(name: Option<&Name>, layer: &Layer, parents: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = DefaultHasher::new();
    (name, layer.fingerprint()).hash(&mut hasher);
    parents.for_each(|parent| hasher.write_u64(parent));
    hasher.finish()
}

/// Of its whole program.
pub fn whole<'a>(
    inherited: u64,
    integers: Integers,
    functional: &Functional,
    queries: impl Iterator<Item = &'a Rule>,
) -> u64 {
    let mut hasher = DefaultHasher::new();
    (inherited, integers, functional).hash(&mut hasher);
    queries.for_each(|query| query.hash(&mut hasher));
    hasher.finish()
}
