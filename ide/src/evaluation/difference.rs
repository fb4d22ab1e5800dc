//! How an object's answer sets differ from its parents'.

use dlpi_engine::tasks::solve::Solved;
use dlpi_model::{AnswerSet, Relation, Signature, Table, Value};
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

/// The rows of one predicate in each answer set of an object.
struct Across(Vec<Relation>);

impl Across {
    fn new(solved: &Solved, signature: &Signature) -> Across {
        Across(solved.sets.iter().map(|set| set.relation(signature).cloned().unwrap_or_default()).collect())
    }

    fn is_certain(&self, row: &[Value]) -> bool {
        self.0.iter().all(|rows| rows.contains(row))
    }

    fn is_possible(&self, row: &[Value]) -> bool {
        self.0.iter().any(|rows| rows.contains(row))
    }

    /// The rows of all its answer sets that `other` lacks in one of its own. Some may come several times.
    fn certain_beyond<'a>(&'a self, other: &'a Across) -> impl Iterator<Item = &'a [Value]> {
        let missing = other.0.iter().flat_map(|rows| self.0[0].beyond(rows));
        missing.filter(|row| self.0[1..].iter().all(|rows| rows.contains(row)))
    }
}

impl Difference {
    /// Nothing unless all the answer sets of each are known.
    pub fn new(own: &Solved, parents: &[&Solved]) -> Option<Difference> {
        if parents.is_empty() || !own.is_complete() || !parents.iter().all(|parent| parent.is_complete()) {
            return None;
        }
        let all = parents.iter().chain([&own]).flat_map(|solved| solved.sets[0].relations());
        let by_predicate = all.map(|(signature, _)| signature).unique().map(|signature| {
            let both_signs =
                |solved| [signature, &signature.complement()].map(|sign| Across::new(solved, sign));
            let ([here, opposite], above) =
                (both_signs(own), parents.iter().map(|it| both_signs(it)).collect_vec());
            let [mut reversed, mut gained, mut lost] = [(); 3].map(|()| Table::new(signature.arity));
            for row in here.certain_beyond(&above[0][0]) {
                if !above[1..].iter().any(|[same, _]| same.is_certain(row)) {
                    let is_reversed = above.iter().any(|[_, opposite]| opposite.is_certain(row));
                    (if is_reversed { &mut reversed } else { &mut gained }).insert(row);
                }
            }
            for row in above.iter().flat_map(|[same, _]| same.certain_beyond(&here)) {
                if !(here.0.len() > 1 && here.is_possible(row) || opposite.is_possible(row)) {
                    lost.insert(row);
                }
            }
            [reversed, gained, lost].map(|rows| (signature.clone(), Relation::from(rows)))
        });
        let by_predicate = by_predicate.collect_vec();
        let [reversed, gained, lost] = [0, 1, 2].map(|kind| {
            by_predicate
                .iter()
                .map(|kinds| kinds[kind].clone())
                .filter(|(_, rows)| !rows.is_empty())
                .collect()
        });
        let has_all = |one: &Solved, other: &Solved| one.sets.iter().all(|set| other.sets.contains(set));
        let is_same = matches!(parents, [parent] if parent.sets.len() == own.sets.len() && has_all(own, parent) && has_all(parent, own));
        Some(Difference { reversed, gained, lost, is_same })
    }
}
