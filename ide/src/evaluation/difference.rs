//! How an object's answer sets differ from its parents'.

use dlpi_engine::narration::highlights::gather;
use dlpi_engine::tasks::solve::Solved;
use dlpi_model::{AnswerSet, GroundLiteral};
use itertools::Itertools;

#[derive(Debug)]
pub struct Difference {
    /// Certain here, with the complement certain in a parent.
    pub reversed: AnswerSet,
    /// The others that are certain here, and in no parent.
    pub gained: AnswerSet,
    /// Certain in a parent, and here neither possible nor reversed.
    pub lost: AnswerSet,
    pub is_same: bool,
}

fn is_certain(solved: &Solved, literal: GroundLiteral) -> bool {
    solved.sets.iter().all(|set| set.contains(literal.signature, literal.arguments))
}

fn is_possible(solved: &Solved, literal: GroundLiteral) -> bool {
    solved.sets.iter().any(|set| set.contains(literal.signature, literal.arguments))
}

/// The literals of every answer set of `own` that `other` lacks in one of its own, in no order.
fn certain_beyond<'a>(own: &'a Solved, other: &'a Solved) -> impl Iterator<Item = GroundLiteral<'a>> {
    other.sets.iter().flat_map(|set| own.sets[0].beyond(set)).unique().filter(|it| is_certain(own, *it))
}

impl Difference {
    /// Nothing unless all the answer sets of each are known.
    pub fn new(own: &Solved, parents: &[&Solved]) -> Option<Difference> {
        if parents.is_empty() || !own.is_complete() || !parents.iter().all(|parent| parent.is_complete()) {
            return None;
        }
        let of_complement = |literal: &GroundLiteral, test: &dyn Fn(GroundLiteral) -> bool| {
            test(GroundLiteral { signature: &literal.signature.complement(), ..*literal })
        };
        let was_certain = |literal: GroundLiteral| parents.iter().any(|parent| is_certain(parent, literal));
        let new = certain_beyond(own, parents[0]).filter(|it| !was_certain(*it));
        let (reversed, gained): (Vec<_>, Vec<_>) = new.partition(|it| of_complement(it, &was_certain));
        let old = parents.iter().flat_map(|parent| certain_beyond(parent, own)).unique();
        let lost = old.filter(|it| !is_possible(own, *it) && !of_complement(it, &|it| is_possible(own, it)));
        let has_all = |one: &Solved, other: &Solved| one.sets.iter().all(|set| other.sets.contains(set));
        let is_same = matches!(parents, [parent] if parent.sets.len() == own.sets.len() && has_all(own, parent) && has_all(parent, own));
        Some(Difference {
            reversed: gather(reversed.into_iter()),
            gained: gather(gained.into_iter()),
            lost: gather(lost),
            is_same,
        })
    }
}
