//! The checks that compare rules. Each looks at one predicate name, so an edit repeats few of them.
//!
//! A check that runs out of budget stays silent: a missed warning is better than a false one.

mod aggregates;
mod conflict;
mod endless;
mod undefined;
mod unoverridable;

pub(crate) use aggregates::recursive_aggregates;

pub(crate) use endless::{endless_recursion, may_grow};

use crate::finding::Found;
use crate::index::Predicate;
use crate::kb::KnowledgeBase;

/// Pairs of rules that one check tries for one predicate.
const PAIR_BUDGET: usize = 500_000;

/// The findings for the predicates that share a name.
pub(crate) fn check_name(kb: &KnowledgeBase, predicates: &[Predicate]) -> Vec<Found> {
    let mut found = Vec::new();
    for predicate in predicates {
        undefined::check(kb, predicate, predicates, &mut found);
        unoverridable::check(kb, predicate, &mut found);
        conflict::check(kb, predicate, &mut found);
    }
    found
}
