//! The rows of one predicate. A copy shares them.

use std::sync::Arc;

use itertools::Itertools;

use crate::table::{Chain, Columns, Table};
use crate::value::Value;

#[derive(Debug, Clone, Default)]
pub struct Relation(Arc<Table>);

impl From<Table> for Relation {
    fn from(table: Table) -> Relation {
        Relation(Arc::new(table))
    }
}

pub struct Matches<'a>(&'a Table, Chain<'a>);

impl<'a> Iterator for Matches<'a> {
    type Item = &'a [Value];

    fn next(&mut self) -> Option<&'a [Value]> {
        self.1.next().map(|number| self.0.row(number))
    }
}

impl Relation {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn contains(&self, row: &[Value]) -> bool {
        self.0.find(row).is_some()
    }

    /// The rows that have `key` in these columns, in no order.
    pub fn matching(&self, columns: Columns, key: &[Value]) -> Matches<'_> {
        Matches(&self.0, self.0.chain(columns, key))
    }

    /// In no order.
    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        self.0.rows()
    }

    /// In the order in which they are printed.
    pub fn sorted(&self) -> impl Iterator<Item = &[Value]> {
        self.0.sorted().iter().map(|number| self.0.row(*number))
    }

    /// [`Relation::matching`], in the order of [`Relation::sorted`].
    pub fn sorted_matching(
        &self,
        columns: Columns,
        key: &[Value],
    ) -> Box<dyn Iterator<Item = &[Value]> + '_> {
        if columns.is_empty() {
            return Box::new(self.sorted());
        }
        Box::new(
            self.matching(columns, key).sorted_unstable_by(|left, right| Value::cmp_printed(left, right)),
        )
    }

    /// The rows that `other` lacks, in no order.
    pub fn beyond<'a>(&'a self, other: &'a Relation) -> impl Iterator<Item = &'a [Value]> {
        self.0
            .rows()
            .take(if Arc::ptr_eq(&self.0, &other.0) { 0 } else { usize::MAX })
            .filter(|row| !other.contains(row))
    }

    pub fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Relation) -> bool {
        self.len() == other.len() && self.beyond(other).next().is_none()
    }
}
