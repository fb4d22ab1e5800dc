//! What matters most in some answer sets: what varies, then what rules derive, and given facts last.

use dlpi_model::{AnswerSet, GroundLiteral, Program, Relation, Signature, Table};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Literals of one answer set that are tried for its name.
const NAME_CANDIDATES: usize = 2_000;

/// Where a predicate's literals come from, with the most telling first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Provenance {
    Chosen,
    Derived,
    Given,
}

#[derive(Debug, Default)]
pub struct Ranking(FxHashMap<Signature, Provenance>);

impl Ranking {
    pub fn new(program: &Program) -> Ranking {
        let mut ranks: FxHashMap<Signature, Provenance> = FxHashMap::default();
        for rule in program.untabled().map(|it| it.rule).filter(|it| !it.is_fact()) {
            for head in rule.heads() {
                // In `a v -a` the choice is whether `a` holds.
                let rank = if rule.is_choice() || (rule.guesses() && !head.negative) {
                    Provenance::Chosen
                } else {
                    Provenance::Derived
                };
                ranks.entry(head.signature()).and_modify(|it| *it = rank.min(*it)).or_insert(rank);
            }
        }
        Ranking(ranks)
    }

    pub fn of(&self, signature: &Signature) -> Provenance {
        self.0.get(signature).copied().unwrap_or(Provenance::Given)
    }

    pub fn relations<'a>(&self, set: &'a AnswerSet) -> std::vec::IntoIter<&'a (Signature, Relation)> {
        set.relations().iter().sorted_by_key(|(signature, _)| self.of(signature))
    }

    pub fn literals<'a>(&self, set: &'a AnswerSet) -> impl Iterator<Item = GroundLiteral<'a>> + use<'a> {
        let relations = self.relations(set);
        relations.flat_map(|(signature, rows)| {
            rows.sorted().map(move |arguments| GroundLiteral { signature, arguments })
        })
    }
}

/// A set of distinct literals.
pub fn gather<'a>(literals: impl Iterator<Item = GroundLiteral<'a>>) -> AnswerSet {
    let mut tables: FxHashMap<&Signature, Table> = FxHashMap::default();
    for GroundLiteral { signature, arguments } in literals {
        tables.entry(signature).or_insert_with(|| Table::new(signature.arity)).push(arguments);
    }
    tables.into_iter().map(|(signature, table)| (signature.clone(), table.into())).collect()
}

#[derive(Debug)]
pub struct Highlights {
    pub ranking: Ranking,
    /// What all the answer sets have.
    pub common: AnswerSet,
    /// For each answer set, the rest of it.
    pub varying: Vec<AnswerSet>,
}

impl Highlights {
    pub fn new(program: &Program, sets: &[AnswerSet]) -> Highlights {
        let shared = |(signature, rows): &(Signature, Relation)| {
            let others: Vec<&Relation> =
                sets.iter().map(|set| set.relation(signature)).collect::<Option<_>>()?;
            let missing = others.iter().flat_map(|other| rows.beyond(other)).unique();
            Some((
                signature.clone(),
                rows.changed(Table::of_distinct(signature.arity, missing), Table::new(signature.arity)),
            ))
        };
        let common: AnswerSet =
            sets.first().into_iter().flat_map(AnswerSet::relations).filter_map(shared).collect();
        let varying = sets.iter().map(|set| gather(set.beyond(&common))).collect();
        Highlights { ranking: Ranking::new(program), common, varying }
    }

    /// A few literals that no other of the answer sets has all of.
    pub fn name(&self, index: usize) -> Vec<GroundLiteral<'_>> {
        let mut alike = self.varying.iter().enumerate().filter(|(other, _)| *other != index).collect_vec();
        let mut name = Vec::new();
        for literal in self.ranking.literals(&self.varying[index]).take(NAME_CANDIDATES) {
            let before = alike.len();
            alike.retain(|(_, other)| other.contains(literal.signature, literal.arguments));
            name.extend((alike.len() < before).then_some(literal));
            if alike.is_empty() {
                break;
            }
        }
        name
    }
}
