//! A set of rows of values. Its indexes are built on first use, and then kept up as it grows.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxHasher;

use crate::values::value::Value;

const NONE: u32 = u32::MAX;
/// So few are sorted sooner than their keys are made.
const FEW_ROWS: usize = 8;

/// A set of columns. Those from the 64th on are never in it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Columns(u64);

impl FromIterator<usize> for Columns {
    fn from_iter<I: IntoIterator<Item = usize>>(columns: I) -> Columns {
        Columns(columns.into_iter().filter(|column| *column < 64).fold(0, |bits, column| bits | 1 << column))
    }
}

impl Columns {
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, column: usize) -> bool {
        column < 64 && self.0 >> column & 1 == 1
    }

    #[inline]
    pub fn of<T>(self, row: &[T]) -> impl Iterator<Item = &T> + Clone {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|rest| *rest != 0).map(|rest| &row[rest.trailing_zeros() as usize])
    }
}

#[inline]
fn hash<'a>(values: impl IntoIterator<Item = &'a Value>) -> u64 {
    let mut hasher = FxHasher::default();
    values.into_iter().for_each(|value| value.hash(&mut hasher));
    hasher.finish()
}

#[derive(Debug, Clone, Default)]
struct Cells {
    arity: usize,
    rows: u32,
    values: Vec<Value>,
}

impl Cells {
    #[inline]
    fn row(&self, number: u32) -> &[Value] {
        &self.values[number as usize * self.arity..][..self.arity]
    }

    /// The numbers of all rows, with room for so many.
    fn hashed(&self, room: usize) -> HashTable<u32> {
        let (mut members, hash) = (HashTable::with_capacity(room), |row: &u32| hash(self.row(*row)));
        for row in 0..self.rows {
            members.insert_unique(hash(&row), row, hash);
        }
        members
    }
}

/// Chains the rows that agree in some columns.
#[derive(Debug)]
struct ColumnIndex {
    columns: Columns,
    last: HashTable<u32>,
    earlier: Vec<u32>,
    /// The table's other indexes hang from here, so that reading needs no lock.
    other: OnceLock<Box<ColumnIndex>>,
}

impl ColumnIndex {
    fn add(&mut self, cells: &Cells, number: u32) {
        let key = |row: u32| self.columns.of(cells.row(row));
        self.earlier.push(
            match self.last.entry(hash(key(number)), |it| key(*it).eq(key(number)), |it| hash(key(*it))) {
                Entry::Occupied(mut known) => std::mem::replace(known.get_mut(), number),
                Entry::Vacant(vacant) => {
                    vacant.insert(number);
                    NONE
                }
            },
        );
    }
}

/// The numbers of some rows, from the last to the first.
#[derive(Clone, Default)]
pub(crate) struct Chain<'a> {
    next: Option<u32>,
    /// Without it, the chain is all rows down to `lowest`.
    earlier: Option<&'a [u32]>,
    lowest: u32,
}

impl Chain<'_> {
    pub fn is_empty(&self) -> bool {
        self.next.is_none()
    }
}

impl Iterator for Chain<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        let number = self.next?;
        self.next = match self.earlier {
            Some(earlier) => Some(earlier[number as usize]).filter(|row| *row != NONE),
            None => (number > self.lowest).then(|| number - 1),
        };
        Some(number)
    }
}

#[derive(Debug, Default)]
pub struct Table {
    cells: Cells,
    members: OnceLock<HashTable<u32>>,
    indexes: OnceLock<Box<ColumnIndex>>,
    sorted: OnceLock<Vec<u32>>,
}

/// Without its indexes.
impl Clone for Table {
    fn clone(&self) -> Table {
        Table { cells: self.cells.clone(), ..Table::default() }
    }
}

impl Table {
    pub fn new(arity: usize) -> Table {
        Table { cells: Cells { arity, ..Cells::default() }, ..Table::default() }
    }

    /// For so many calls of [`Table::insert`].
    pub fn with_room(arity: usize, rows: usize) -> Table {
        Table {
            cells: Cells { arity, rows: 0, values: Vec::with_capacity(arity * rows) },
            members: HashTable::with_capacity(rows).into(),
            ..Table::default()
        }
    }

    pub fn of_distinct<'a>(arity: usize, rows: impl Iterator<Item = &'a [Value]>) -> Table {
        let mut table = Table::new(arity);
        for row in rows {
            table.push(row);
        }
        table
    }

    pub(crate) fn values(&self) -> &[Value] {
        &self.cells.values
    }

    /// Of its rows in their order. It stays valid when their values are gone.
    pub(crate) fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        let mut bytes = Vec::new();
        for values in self.values().chunks(512) {
            bytes.clear();
            bytes.extend(values.iter().flat_map(|it| it.digest().to_le_bytes()));
            hasher.write(&bytes);
        }
        hasher.finish()
    }

    pub fn arity(&self) -> usize {
        self.cells.arity
    }

    pub fn len(&self) -> usize {
        self.cells.rows as usize
    }

    pub fn is_empty(&self) -> bool {
        self.cells.rows == 0
    }

    #[inline]
    pub fn row(&self, number: u32) -> &[Value] {
        self.cells.row(number)
    }

    /// In the order in which they came.
    pub fn rows(&self) -> impl Iterator<Item = &[Value]> + Clone {
        (0..self.cells.rows).map(|number| self.row(number))
    }

    #[inline]
    fn members(&self) -> &HashTable<u32> {
        self.members.get_or_init(|| self.cells.hashed(self.len()))
    }

    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        self.members().find(hash(row), |it| self.row(*it).iter().eq(row)).copied()
    }

    /// Returns the row's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> (u32, bool) {
        self.find(row).map_or_else(|| (self.push(row), true), |number| (number, false))
    }

    /// Adds a row that it does not have.
    pub fn push(&mut self, row: &[Value]) -> u32 {
        let (number, cells) = (self.cells.rows, &mut self.cells);
        cells.values.extend(row.iter().copied());
        cells.rows += 1;
        match self.members.get_mut() {
            // Left to grow by itself, it would read the rows in no order.
            Some(full) if full.len() == full.capacity() => {
                *full = HashTable::new();
                *full = cells.hashed(2 * number as usize);
            }
            Some(members) => _ = members.insert_unique(hash(row), number, |it| hash(cells.row(*it))),
            None => {}
        }
        let mut indexes = &mut self.indexes;
        while let Some(index) = indexes.get_mut() {
            index.add(cells, number);
            indexes = &mut index.other;
        }
        self.sorted.take();
        number
    }

    /// The rows that have `key` in these columns.
    #[inline]
    pub(crate) fn chain(&self, columns: Columns, key: &[Value]) -> Chain<'_> {
        if columns.is_empty() || self.is_empty() {
            return Chain { next: self.cells.rows.checked_sub(1), ..Chain::default() };
        } else if columns.len() == self.arity() {
            return self.find(key).map_or(Chain::default(), |row| Chain {
                next: Some(row),
                earlier: None,
                lowest: row,
            });
        }
        let index = self.index(columns);
        let next = index.last.find(hash(key), |it| columns.of(self.row(*it)).eq(key)).copied();
        Chain { next, earlier: Some(&index.earlier), lowest: 0 }
    }

    #[inline]
    fn index(&self, columns: Columns) -> &ColumnIndex {
        let mut slot = &self.indexes;
        loop {
            let index = slot.get_or_init(|| {
                let mut index = ColumnIndex {
                    columns,
                    last: HashTable::new(),
                    earlier: Vec::new(),
                    other: OnceLock::new(),
                };
                (0..self.cells.rows).for_each(|number| index.add(&self.cells, number));
                Box::new(index)
            });
            if index.columns == columns {
                return index;
            }
            slot = &index.other;
        }
    }

    /// The numbers of its rows in the order in which they are printed.
    pub(crate) fn sorted(&self) -> &[u32] {
        self.sorted.get_or_init(|| {
            let prefix = |row: &[Value]| row.first().map_or(0, |value| value.printed_prefix());
            let mut keyed: Vec<(u64, u32)> = self.rows().map(prefix).zip(0..).collect();
            keyed.sort_unstable_by_key(|(prefix, _)| *prefix);
            for tied in keyed.chunk_by_mut(|left, right| left.0 == right.0).filter(|tied| tied.len() > 1) {
                // With one value in the first column, the second decides.
                let first = self.row(tied[0].1)[0];
                if tied.iter().all(|(_, row)| self.row(*row)[0] == first) {
                    tied.iter_mut().for_each(|(key, row)| *key = prefix(&self.row(*row)[1..]));
                }
                tied.sort_unstable_by_key(|(prefix, _)| *prefix);
                tied.chunk_by_mut(|left, right| left.0 == right.0).for_each(|it| self.sort_alike(it));
            }
            keyed.into_iter().map(|(_, number)| number).collect()
        })
    }

    /// For rows that start alike.
    fn sort_alike(&self, rows: &mut [(u64, u32)]) {
        let exactly = |left: u32, right: u32| Value::cmp_printed(self.row(left), self.row(right));
        if rows.len() <= FEW_ROWS {
            return rows.sort_unstable_by(|left, right| exactly(left.1, right.1));
        }
        let mut keyed: Vec<_> =
            rows.iter().map(|(_, number)| (Value::printed_key(self.row(*number)), *number)).collect();
        keyed.sort_unstable_by(|left, right| left.0.cmp(&right.0).then_with(|| exactly(left.1, right.1)));
        rows.iter_mut().zip(keyed).for_each(|(row, (_, number))| row.1 = number);
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of::<Table>() + size_of_val(&self.cells.values[..])
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::values::date::Date;
    use crate::values::number::Number;
    use crate::values::value::ValueKind;

    fn value(random: &mut SmallRng, depth: usize) -> Value {
        let pieces = ["a", "\"", "!", "é", "\u{1}", "a_long_shared_start"];
        let text: String =
            (0..random.random_range(0..4)).map(|_| pieces[random.random_range(0..pieces.len())]).collect();
        let arguments: Vec<Value> =
            (0..random.random_range(0..=depth)).map(|_| value(random, depth - 1)).collect();
        let above =
            [-(1 << 40), i128::from(i32::MIN) * 2 + 1, -1, 1, 2, 511, 1 << 40][random.random_range(0..7)];
        let number = Number::fraction(above, random.random_range(1..4)).unwrap();
        Value::new(match random.random_range(0..12) {
            9 | 10 => ValueKind::Number(&number),
            11 => ValueKind::Date(Date::numbered(random.random_range(254..258)).unwrap()),
            0 => ValueKind::Int([i32::MIN, -1, 0, 255, 256, i32::MAX][random.random_range(0..6)]),
            1 => [ValueKind::Infimum, ValueKind::Supremum][random.random_range(0..2)],
            2 | 3 => ValueKind::Text(&text),
            4 | 5 => ValueKind::Function(&text, &arguments),
            _ => ValueKind::Function("f", &arguments),
        })
    }

    #[test]
    fn the_keys_of_a_sort_agree_with_the_order() {
        let (mut random, mut table) = (SmallRng::seed_from_u64(0), Table::new(2));
        for _ in 0..20_000 {
            table.insert(&[value(&mut random, 3), value(&mut random, 3)]);
        }
        assert!(
            table.sorted().is_sorted_by(|left, right| Value::cmp_printed(
                table.row(*left),
                table.row(*right)
            )
            .is_lt())
        );
    }
}
