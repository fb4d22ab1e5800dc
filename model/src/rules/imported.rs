//! The rows that an `#import` has read. It is one rule, whose body looks a row up, and never a rule for each.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::term::{Name, Term};
use crate::rows::relation::Relation;
use crate::rows::table::Table;
use crate::values::value::{Backslashes, Value};

#[derive(Debug, Default)]
pub struct Imported {
    /// The path as it is written.
    pub file: Name,
    pub rows: Relation,
    /// For each row, its number in the file.
    numbers: Vec<u32>,
    hash: u64,
    /// The same with [`Backslashes::Doubled`], if that differs.
    doubled: OnceLock<Option<Arc<Imported>>>,
}

/// Where a fact stands in a table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowPlace {
    pub file: Name,
    pub number: u32,
}

impl std::fmt::Display for RowPlace {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}, row {}", self.file, self.number)
    }
}

impl Imported {
    pub fn new(file: Name, rows: Table, numbers: Vec<u32>) -> Imported {
        Imported { file, hash: rows.digest(), rows: rows.into(), numbers, doubled: OnceLock::new() }
    }

    /// For a `dlv` file's table in a knowledge base that also has `asp`. Nothing if it serves as it is.
    pub fn with_doubled_backslashes(&self) -> Option<&Arc<Imported>> {
        let respell = || {
            let old = self.rows.top()?;
            old.values().iter().find(|it| it.backslashes() == Some(Backslashes::Single))?;
            let values: Vec<Value> =
                old.values().iter().map(|it| it.respelled(Backslashes::Doubled)).collect();
            let rows = Table::of_distinct(old.arity(), values.chunks(old.arity()));
            Some(Arc::new(Imported::new(self.file.clone(), rows, self.numbers.clone())))
        };
        self.doubled.get_or_init(respell).as_ref()
    }

    /// With only the rows that are kept.
    pub(crate) fn filtered(&self, arity: usize, keep: impl Fn(&[Value]) -> bool) -> Imported {
        let kept = || self.rows.rows().zip(&self.numbers).filter(|(row, _)| keep(row));
        let rows = Table::of_distinct(arity, kept().map(|it| it.0));
        Imported::new(self.file.clone(), rows, kept().map(|it| *it.1).collect())
    }

    pub fn place_of(&self, row: &[Value]) -> Option<RowPlace> {
        Some(RowPlace { file: self.file.clone(), number: self.numbers[self.rows.top()?.find(row)? as usize] })
    }
}

/// Tables with the same rows count as the same, wherever they come from.
impl PartialEq for Imported {
    fn eq(&self, other: &Imported) -> bool {
        self.hash == other.hash
    }
}

impl Eq for Imported {}

impl Hash for Imported {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

/// It holds if the arguments are a row of the table.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Lookup {
    pub table: Arc<Imported>,
    pub arguments: Box<[Term]>,
}
