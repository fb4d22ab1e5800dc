//! An answer set as relations. It becomes text only when it is shown.

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use itertools::{Either, Itertools};

use crate::rows::relation::Relation;
use crate::rows::table::Table;
use crate::rules::literal::{Literal, Signature, SignatureKey, behind_super};
use crate::rules::term::Term;
use crate::values::number::Number;
use crate::values::value::Value;

/// Terms share their parts, so a few rules can make one whose text would fill any memory.
pub const TERM_BYTES: usize = 16 << 20;
const ANSWER_SET_BYTES: usize = 1 << 30;
/// Each of them is printed several times.
pub const DERIVATION_BYTES: usize = 64 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unprintable {
    Term,
    AnswerSet,
    Derivation,
}

impl Display for Unprintable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unprintable::Derivation => {
                write!(f, "{} MB for the literals of one derivation", DERIVATION_BYTES >> 20)
            }
            Unprintable::Term => write!(f, "{} MB for the text of one term", TERM_BYTES >> 20),
            Unprintable::AnswerSet => {
                write!(f, "{} GB for the text of one answer set", ANSWER_SET_BYTES >> 30)
            }
        }
    }
}

/// Sorted by signature, with no empty relation. The helpers of `#super` may follow. They are found when they are asked
/// for, and are never listed, counted or compared.
#[derive(Debug, Clone, Default)]
pub struct AnswerSet {
    all: Arc<[(Signature, Relation)]>,
    listed: usize,
}

impl PartialEq for AnswerSet {
    fn eq(&self, other: &AnswerSet) -> bool {
        self.relations() == other.relations()
    }
}

fn sorting_key(signature: SignatureKey) -> (bool, SignatureKey) {
    (behind_super(signature.0).is_some(), signature)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroundLiteral<'a> {
    pub signature: &'a Signature,
    pub arguments: &'a [Value],
}

impl FromIterator<(Signature, Relation)> for AnswerSet {
    fn from_iter<I: IntoIterator<Item = (Signature, Relation)>>(relations: I) -> AnswerSet {
        let filled = relations.into_iter().filter(|(_, relation)| !relation.is_empty());
        let all: Arc<[_]> = filled
            .sorted_unstable_by(|left, right| sorting_key(left.0.key()).cmp(&sorting_key(right.0.key())))
            .collect();
        AnswerSet { listed: all.partition_point(|(it, _)| !it.is_super_helper()), all }
    }
}

fn literals_of((signature, relation): &(Signature, Relation)) -> impl Iterator<Item = GroundLiteral<'_>> {
    relation.sorted().map(move |arguments| GroundLiteral { signature, arguments })
}

impl AnswerSet {
    pub fn relations(&self) -> &[(Signature, Relation)] {
        &self.all[..self.listed]
    }

    /// With the helpers of `#super`.
    pub fn all_relations(&self) -> &[(Signature, Relation)] {
        &self.all
    }

    /// Among [`AnswerSet::all_relations`].
    pub fn position(&self, signature: SignatureKey) -> Option<usize> {
        self.all.binary_search_by_key(&sorting_key(signature), |(other, _)| sorting_key(other.key())).ok()
    }

    pub fn relation(&self, signature: &Signature) -> Option<&Relation> {
        self.position(signature.key()).map(|index| &self.all[index].1)
    }

    pub fn contains(&self, signature: &Signature, arguments: &[Value]) -> bool {
        self.relation(signature).is_some_and(|relation| relation.contains(arguments))
    }

    pub fn len(&self) -> usize {
        self.relations().iter().map(|(_, relation)| relation.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.relations().is_empty()
    }

    /// In the order in which they are printed.
    pub fn literals(&self) -> impl Iterator<Item = GroundLiteral<'_>> {
        let namesakes = self.relations().chunk_by(|left, right| left.0.name == right.0.name);
        namesakes.flat_map(|group| group.iter().map(literals_of).kmerge())
    }

    /// The literals that `other` lacks, in no order. What the two share costs nothing.
    pub fn beyond<'a>(&'a self, other: &'a AnswerSet) -> impl Iterator<Item = GroundLiteral<'a>> {
        self.relations().iter().flat_map(|(signature, relation)| {
            let rows = other
                .relation(signature)
                .map_or_else(|| Either::Left(relation.rows()), |it| Either::Right(relation.beyond(it)));
            rows.map(move |arguments| GroundLiteral { signature, arguments })
        })
    }

    /// [`AnswerSet::beyond`], as a set.
    pub fn without(&self, other: &AnswerSet) -> AnswerSet {
        let rest = |(signature, rows): &(Signature, Relation)| {
            let rest = other
                .relation(signature)
                .map(|it| Table::of_distinct(signature.arity, rows.beyond(it)).into());
            (signature.clone(), rest.unwrap_or_else(|| rows.clone()))
        };
        self.all.iter().map(rest).collect()
    }

    /// The same for equal sets, however their rows are ordered.
    pub fn fingerprint(&self) -> u64 {
        let hash = |literal: GroundLiteral| BuildHasherDefault::<DefaultHasher>::default().hash_one(literal);
        self.beyond(&AnswerSet::default()).map(hash).fold(0, u64::wrapping_add)
    }

    /// The instances of a literal that hold, in order.
    pub fn matching<'a>(&'a self, pattern: &'a Literal) -> impl Iterator<Item = Literal> {
        let mut variables = 0;
        pattern
            .arguments
            .iter()
            .for_each(|term| term.for_each_variable(&mut |it| variables = variables.max(it + 1)));
        let columns = pattern.arguments.iter().positions(Term::is_ground).collect();
        let key = pattern.arguments.iter().take(64).filter_map(Term::as_value).collect_vec();
        let rows =
            self.relation(&pattern.signature()).map(|relation| relation.sorted_matching(columns, &key));
        let rows = rows
            .into_iter()
            .flatten()
            .filter(move |row| Term::bind_all(&pattern.arguments, row, &mut vec![None; variables]));
        rows.map(|row| pattern.with_values(row))
    }

    /// Appends `{a, b}`.
    pub fn write(&self, text: &mut String) {
        // Growing leaves copies behind, while room that stays untouched costs nothing.
        let _ = text.try_reserve(self.len() * 24);
        text.push('{');
        self.literals().enumerate().for_each(|(index, literal)| {
            text.push_str(if index == 0 { "" } else { ", " });
            literal.write(text);
        });
        text.push('}');
    }

    pub fn size_in_bytes(&self) -> usize {
        self.all.iter().map(|entry| size_of_val(entry) + entry.1.size_in_bytes()).sum()
    }

    /// What it takes to keep it beside `other`, with which it may share relations.
    pub fn size_beside(&self, other: &AnswerSet) -> usize {
        let own = |(signature, rows): &(Signature, Relation)| {
            if other.relation(signature).is_some_and(|it| it.is_copy_of(rows)) {
                0
            } else {
                rows.size_in_bytes()
            }
        };
        self.all.iter().map(|entry| size_of_val(entry) + own(entry)).sum()
    }

    /// The predicate with which it passes a limit on what is printed, if it does.
    pub fn unprintable(&self) -> Option<(&Signature, Unprintable)> {
        let (largest, cells) =
            (Value::largest_printed_size(), self.relations().iter().map(|(it, rows)| it.arity * rows.len()));
        if largest <= TERM_BYTES && cells.sum::<usize>().saturating_mul(largest) <= ANSWER_SET_BYTES {
            return None;
        }
        let mut total = 0;
        self.relations().iter().find_map(|(signature, rows)| {
            let excess = rows.rows().flatten().find_map(|value| {
                total += value.printed_size();
                let is_huge =
                    value.printed_size() > TERM_BYTES && !value.open().kind().arguments().is_empty();
                is_huge
                    .then_some(Unprintable::Term)
                    .or((total > ANSWER_SET_BYTES).then_some(Unprintable::AnswerSet))
            });
            Some((signature, excess?))
        })
    }
}

impl Display for AnswerSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        f.write_str(&text)
    }
}

impl GroundLiteral<'_> {
    pub fn write(self, text: &mut String) {
        text.push_str(if self.signature.negative { "-" } else { "" });
        text.push_str(&self.signature.name);
        // Without a name it is a term that `#show` has given.
        let has_parentheses = !self.arguments.is_empty() && !self.signature.name.is_empty();
        if has_parentheses {
            text.push('(');
        }
        Value::write_list(text, self.arguments, Value::write_start);
        if has_parentheses {
            text.push(')');
        }
    }
}

/// By name, then by arguments, and by sign last.
impl Ord for GroundLiteral<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.signature.name.cmp(&other.signature.name))
            .then_with(|| Value::cmp_printed(self.arguments, other.arguments))
            .then(self.signature.negative.cmp(&other.signature.negative))
    }
}

impl PartialOrd for GroundLiteral<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Display for GroundLiteral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        f.write_str(&text)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cost {
    /// Pairs of a level and the weight at it, by rising level.
    pub levels: Vec<(i32, Number)>,
    /// False if a limit came before it was proven the least.
    pub is_optimal: bool,
}

impl Display for Cost {
    /// As DLV does, it lists the unused levels too, unless there are too many.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let highest = self.levels.last().map_or(1, |(level, _)| *level);
        let unused = (1..=highest).filter(|level| self.levels.iter().all(|(used, _)| used != level));
        let unused =
            unused.take(if highest <= 100 { 100 } else { 0 }).map(|level| (level, Number::default()));
        let levels = self.levels.iter().cloned().merge(unused);
        write!(f, "<{}>", levels.map(|(level, weight)| format!("[{weight}:{level}]")).format(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_list_unused_levels() {
        let text = |levels| Cost { levels, is_optimal: true }.to_string();
        assert_eq!(text(vec![(2, 5.into())]), "<[0:1],[5:2]>");
        assert_eq!(text(vec![(0, 1.into()), (i32::MAX, 5.into())]), "<[1:0],[5:2147483647]>");
    }
}
