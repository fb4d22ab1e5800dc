//! A hash of an object's program that is blind to layout and comments, built from those of its parents.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::layer::Layer;
use super::overriding::Functional;
use crate::rules::builtin::Integers;
use crate::rules::rule::Rule;
use crate::rules::term::Name;

/// Of what an object passes on to its children.
pub fn inherited(name: Option<&Name>, layer: &Layer, parents: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = DefaultHasher::new();
    (name, layer.fingerprint()).hash(&mut hasher);
    parents.for_each(|parent| hasher.write_u64(parent));
    hasher.finish()
}

/// Of what a test rests on, with the objects that stand in for its parent.
pub fn with_stand_ins(inherited: u64, stand_ins: impl Iterator<Item = u64>) -> u64 {
    stand_ins.fold(inherited, |all, next| {
        let mut hasher = DefaultHasher::new();
        (all, next).hash(&mut hasher);
        hasher.finish()
    })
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
