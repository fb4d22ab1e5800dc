//! The rows of one predicate, as a stack of changes. A changed copy shares all but its own patch.

use std::sync::Arc;

use itertools::{Either, Itertools};

use super::table::{Chain, Columns, Table};
use crate::values::holders::Holding;
use crate::values::value::Value;

/// Up to this many patches are never merged. Above, each is under half of the next, so there are few.
const FREE_PATCHES: usize = 4;

#[derive(Debug, Clone, Default)]
pub struct Relation(Option<Arc<Patch>>);

/// Takes `removed` out of what is below, and then puts `added` in.
#[derive(Debug)]
struct Patch {
    below: Relation,
    removed: Table,
    added: Table,
    inherited: usize,
    /// Of the values in `added`.
    holding: Holding,
}

impl From<Table> for Relation {
    fn from(table: Table) -> Relation {
        Relation::default().changed(Table::new(table.arity()), table)
    }
}

pub struct Matches<'a> {
    relation: &'a Relation,
    patch: Option<&'a Patch>,
    chain: Chain<'a>,
    /// The rest of the matches, in each lower patch that has any.
    lower: Vec<(&'a Patch, Chain<'a>)>,
    /// Whether a higher patch may have removed what this one has.
    is_covered: bool,
}

impl<'a> Iterator for Matches<'a> {
    type Item = &'a [Value];

    #[inline]
    fn next(&mut self) -> Option<&'a [Value]> {
        loop {
            let patch = self.patch?;
            if let Some(row) = self.chain.next().map(|number| patch.added.row(number)) {
                if !self.is_covered || self.relation.keeps(patch, row) {
                    return Some(row);
                }
            } else {
                let (patch, chain) = self.lower.pop()?;
                (self.patch, self.chain, self.is_covered) = (Some(patch), chain, true);
            }
        }
    }
}

pub struct FlatMatches<'a> {
    table: &'a Table,
    chain: Chain<'a>,
}

impl<'a> Iterator for FlatMatches<'a> {
    type Item = &'a [Value];

    #[inline]
    fn next(&mut self) -> Option<&'a [Value]> {
        self.chain.next().map(|number| self.table.row(number))
    }
}

impl Relation {
    /// `removed` must be among its rows, and `added` not among those that remain.
    pub fn changed(&self, removed: Table, added: Table) -> Relation {
        if removed.is_empty() && added.is_empty() {
            return self.clone();
        }
        let inherited = self.len() - removed.len();
        let (below, removed) = if inherited == 0 { Default::default() } else { (self.clone(), removed) };
        let mut holding = Holding::default();
        holding.add(added.values());
        Relation(
            (inherited + added.len() > 0)
                .then(|| Arc::new(Patch { below, removed, added, inherited, holding })),
        )
    }

    /// From the top down.
    #[inline]
    fn patches(&self) -> impl Iterator<Item = &Patch> + Clone {
        std::iter::successors(self.0.as_deref(), |patch| patch.below.0.as_deref())
    }

    /// Whether no patch above `patch` removes one of its rows.
    fn keeps(&self, patch: &Patch, row: &[Value]) -> bool {
        self.patches().take_while(|it| !std::ptr::eq(*it, patch)).all(|it| it.removed.find(row).is_none())
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.inherited + top.added.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn contains(&self, row: &[Value]) -> bool {
        let verdict =
            |it: &Patch| it.added.find(row).map(|_| true).or_else(|| it.removed.find(row).map(|_| false));
        self.patches().find_map(verdict).unwrap_or(false)
    }

    /// Adds rows, in place if nothing shares the top patch, and shows `accepted` each one that is new.
    pub fn extend<'r>(
        &mut self,
        arity: usize,
        rows: impl Iterator<Item = &'r [Value]>,
        mut accepted: impl FnMut(&[Value]),
    ) {
        let mut rows = rows.peekable();
        if self.0.as_mut().and_then(Arc::get_mut).is_none() {
            while rows.next_if(|row| self.contains(row)).is_some() {}
            if rows.peek().is_none() {
                return;
            }
            let patch = Patch {
                below: self.clone(),
                removed: Table::default(),
                added: Table::new(arity),
                inherited: self.len(),
                holding: Holding::default(),
            };
            self.0 = Some(Arc::new(patch));
        }
        let Some(Patch { below, removed, added, holding, .. }) = self.0.as_mut().and_then(Arc::get_mut)
        else {
            return;
        };
        for row in rows {
            if (!below.contains(row) || removed.find(row).is_some()) && added.insert(row).1 {
                holding.add(row);
                accepted(row);
            }
        }
    }

    /// The rows that have `key` in these columns. Those that [`Relation::extend`] added last come first.
    #[inline]
    pub fn matching(&self, columns: Columns, key: &[Value]) -> Matches<'_> {
        let patch = self.0.as_deref();
        let chain = patch.map_or(Chain::default(), |it| it.added.chain(columns, key));
        let lower = if patch.is_some_and(|top| top.inherited > 0) {
            self.lower_matches(columns, key)
        } else {
            Vec::new()
        };
        Matches { relation: self, patch, chain, lower, is_covered: false }
    }

    /// From the bottom up.
    #[inline(never)]
    fn lower_matches(&self, columns: Columns, key: &[Value]) -> Vec<(&Patch, Chain<'_>)> {
        let all = self.patches().skip(1).map(|it| (it, it.added.chain(columns, key)));
        let mut lower = all.filter(|it| !it.1.is_empty()).collect_vec();
        lower.reverse();
        lower
    }

    /// The same at less cost, if it is one table.
    #[inline]
    pub fn matching_flatly(&self, columns: Columns, key: &[Value]) -> Option<FlatMatches<'_>> {
        let table = &self.0.as_deref().filter(|top| top.inherited == 0)?.added;
        Some(FlatMatches { table, chain: table.chain(columns, key) })
    }

    /// In no order.
    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        self.patches().flat_map(move |patch| patch.added.rows().filter(move |row| self.keeps(patch, row)))
    }

    /// In the order in which they are printed.
    pub fn sorted(&self) -> impl Iterator<Item = &[Value]> {
        let rows = self.patches().map(|it| {
            it.added
                .sorted()
                .iter()
                .map(|number| it.added.row(*number))
                .filter(move |row| self.keeps(it, row))
        });
        match rows.exactly_one() {
            Ok(only) => Either::Left(only),
            Err(several) => {
                Either::Right(several.kmerge_by(|left, right| Value::cmp_printed(left, right).is_lt()))
            }
        }
    }

    /// [`Relation::matching`], in the order of [`Relation::sorted`].
    pub fn sorted_matching(
        &self,
        columns: Columns,
        key: &[Value],
    ) -> Box<dyn Iterator<Item = &[Value]> + '_> {
        // So many are cheaper to pick from the sorted rows, of which the reader often wants only the first.
        let many = 256 + self.len() / 256;
        let mut rows =
            if columns.is_empty() { Vec::new() } else { self.matching(columns, key).take(many).collect() };
        if columns.is_empty() || rows.len() == many {
            let key = key.to_vec();
            return Box::new(self.sorted().filter(move |row| columns.of(row).eq(&key)));
        }
        rows.sort_unstable_by(|left, right| Value::cmp_printed(left, right));
        Box::new(rows.into_iter())
    }

    /// The rows that `other` lacks, in no order. The patches that the two share cost nothing.
    pub fn beyond<'a>(&'a self, other: &'a Relation) -> impl Iterator<Item = &'a [Value]> {
        let shared = self.patches().find(|own| other.patches().any(|it| std::ptr::eq(it, *own)));
        let above = move |it: &&Patch| shared.is_none_or(|shared| !std::ptr::eq(*it, shared));
        let own = self
            .patches()
            .take_while(above)
            .flat_map(move |patch| patch.added.rows().filter(move |row| self.keeps(patch, row)));
        // A shared row may be removed more than once, so only the lowest removal counts.
        let dropped = shared.into_iter().flat_map(move |shared| {
            other.patches().take_while(above).flat_map(move |patch| {
                let is_lowest = move |row: &[Value]| patch.below.keeps(shared, row);
                let is_shared = move |row: &[Value]| {
                    self.patches().find(|it| it.added.find(row).is_some()).is_some_and(|it| {
                        self.keeps(it, row)
                            && !self.patches().take_while(above).any(|own| std::ptr::eq(own, it))
                    })
                };
                let was_shared = move |row: &[Value]| {
                    patch.below.patches().take_while(above).all(|it| it.added.find(row).is_none())
                };
                patch.removed.rows().filter(move |row| is_lowest(row) && was_shared(row) && is_shared(row))
            })
        });
        own.chain(dropped).filter(|row| !other.contains(row))
    }

    /// The rows that `other` has too. It goes through the smaller of the two.
    pub fn common<'a>(&'a self, other: &'a Relation) -> impl Iterator<Item = &'a [Value]> {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.rows().filter(|row| large.contains(row))
    }

    /// What `old` has and it lacks, and then the reverse.
    pub fn changes_since(&self, old: &Relation, arity: usize) -> [Table; 2] {
        [old.beyond(self), self.beyond(old)].map(|rows| Table::of_distinct(arity, rows))
    }

    /// The same rows in fewer patches, if there are too many.
    pub fn settled(mut self, arity: usize) -> Relation {
        let weight = |patch: &Patch| patch.added.len() + patch.removed.len();
        while self.patches().count() > FREE_PATCHES {
            let heavy = self.patches().next_tuple().filter(|(top, next)| weight(top) * 2 >= weight(next));
            let Some(base) = heavy.map(|(_, next)| next.below.clone()) else { break };
            let [removed, added] = self.changes_since(&base, arity);
            self = base.changed(removed, added);
        }
        self
    }

    /// Whether one is a copy of the other, which takes no look at the rows.
    pub fn is_copy_of(&self, other: &Relation) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    /// The rows of its top patch.
    pub(crate) fn top(&self) -> Option<&Table> {
        self.0.as_ref().map(|top| &top.added)
    }

    /// Of its top patch, since the others are shared.
    pub fn size_in_bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.added.size_in_bytes() + top.removed.size_in_bytes())
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Relation) -> bool {
        self.len() == other.len() && self.beyond(other).next().is_none()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    type Pairs = Vec<[i32; 2]>;

    fn table<'a>(pairs: impl Iterator<Item = &'a [i32; 2]>) -> Table {
        Table::of_distinct(2, pairs.map(|pair| pair.map(Value::int)).collect_vec().iter().map(|row| &row[..]))
    }

    fn pairs<'a>(rows: impl Iterator<Item = &'a [Value]>) -> Pairs {
        rows.map(|row| [0, 1].map(|at| row[at].as_int().unwrap())).collect()
    }

    #[test]
    fn changed_copies_agree_with_plain_sets() {
        let mut random = SmallRng::seed_from_u64(1);
        let mut versions = vec![(Relation::default(), BTreeSet::new())];
        for _ in 0..3_000 {
            let (old, mut set) =
                versions[random.random_range(versions.len().saturating_sub(4)..versions.len())].clone();
            let removed: BTreeSet<[i32; 2]> =
                set.iter().copied().filter(|_| random.random_bool(0.15)).collect();
            let added: Pairs =
                (0..random.random_range(0..6)).map(|_| [0; 2].map(|_| random.random_range(0..5))).collect();
            set = (&set - &removed).into_iter().chain(added.iter().copied()).collect();
            let mut relation = old.changed(table(removed.iter()), Table::new(2));
            relation.extend(
                2,
                added.iter().map(|it| it.map(Value::int)).collect_vec().iter().map(|row| &row[..]),
                |_| {},
            );
            let relation = relation.settled(2);

            assert_eq!(
                (pairs(relation.sorted()), relation.len()),
                (set.iter().copied().collect(), set.len())
            );
            let column = pairs(relation.sorted_matching([1].into_iter().collect(), &[Value::int(2)]));
            assert_eq!(column, set.iter().copied().filter(|pair| pair[1] == 2).collect_vec());
            for (other, others) in versions.iter().rev().take(8) {
                assert_eq!(
                    pairs(relation.beyond(other)).into_iter().sorted().collect_vec(),
                    Vec::from_iter(&set - others)
                );
                assert_eq!(
                    pairs(other.beyond(&relation)).into_iter().sorted().collect_vec(),
                    Vec::from_iter(others - &set)
                );
            }
            assert!(relation.patches().count() < 12);
            versions.push((relation, set));
        }
    }
}
