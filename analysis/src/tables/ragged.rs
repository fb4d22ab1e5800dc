//! Rows with more or fewer cells than the header. Some programs leave out the empty cells at the end of a row, or end each
//! row with a separator. A cell that is lost or split moves the later ones into other columns.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::sheet::trim;
use super::{dates, numbers};

/// Full rows from which the kinds of the columns are learnt.
const SAMPLE: usize = 1_000;

const NUMBER: u8 = 1;
const DATE: u8 = 2;
const TEXT: u8 = 4;

/// 0 for an empty cell.
fn kind(cell: &str) -> u8 {
    match trim(cell) {
        "" => 0,
        cell if numbers::read(cell, Some(0), false).iter().any(Result::is_ok) => NUMBER,
        cell if dates::read(cell).iter().any(Result::is_ok) => DATE,
        _ => TEXT,
    }
}

/// Its length if it ends in a digit, and else 0.
fn digit_end(cell: &str) -> usize {
    Some(trim(cell)).filter(|it| it.ends_with(|c: char| c.is_ascii_digit())).map_or(0, str::len)
}

pub(super) struct Widths {
    header: usize,
    /// Up to the last column that has a name.
    named: usize,
    /// How many rows have each number of cells.
    counts: BTreeMap<usize, usize>,
    /// A row spells out an empty cell at its end, so the writer does not leave those out.
    spells_empty_ends: bool,
    /// For each column, the kinds of its cells in full rows.
    kinds: Vec<u8>,
    /// For each column, the length of its longest cell that ends in a digit.
    digit_ends: Vec<usize>,
    sampled: usize,
}

impl Widths {
    pub fn new(header: &StringRecord) -> Widths {
        let named = header.len() - header.iter().rev().take_while(|it| trim(it).is_empty()).count();
        let (header, counts) = (header.len(), BTreeMap::new());
        Widths {
            header,
            named,
            counts,
            spells_empty_ends: false,
            kinds: vec![0; header + 1],
            digit_ends: vec![0; header],
            sampled: 0,
        }
    }

    pub fn count(&mut self, row: &StringRecord) {
        *self.counts.entry(row.len()).or_default() += 1;
        self.spells_empty_ends |=
            row.len() <= self.header && row.iter().next_back().is_some_and(str::is_empty);
    }

    /// The width of a full row. It is less than the header's if no row reaches the last columns.
    fn full(&self) -> usize {
        self.counts.last_key_value().map_or(0, |(widest, _)| self.named.min(*widest))
    }

    pub fn are_all_plain(&self) -> bool {
        self.counts.keys().all(|it| (self.full()..=self.header).contains(it))
    }

    /// Once all rows are counted.
    pub fn learn(&mut self, row: &StringRecord) {
        if row.len() >= self.full() && self.sampled < SAMPLE {
            self.sampled += 1;
            self.kinds.iter_mut().zip(row).for_each(|(kinds, cell)| *kinds |= kind(cell));
            self.digit_ends
                .iter_mut()
                .zip(row)
                .for_each(|(longest, cell)| *longest = digit_end(cell).max(*longest));
        }
    }

    /// Whether values may have moved in a row, up to the last wanted column. Once all rows are counted and learnt.
    pub fn is_doubtful(&self, row: &StringRecord, last_wanted: usize) -> bool {
        if row.len() > self.header {
            let spaced = row.iter().skip(1).take(self.header - 1).filter(|it| it.starts_with(' ')).count();
            return self.counts.len() > 1 || (1..self.header - 1).contains(&spaced);
        } else if row.len() >= self.full() {
            return false;
        }
        // Without the separator between them, two quoted cells read as one with a quote in it.
        if row
            .iter()
            .take(last_wanted + 1)
            .any(|it| it.contains('"') && !it.ends_with('"') && !it.contains("\" "))
        {
            return true;
        }
        let own: Vec<u8> = row.iter().map(kind).collect();
        let misfits = |from: usize, shift: usize| {
            let fits = |at: usize| own[at] == 0 || own[at] & self.kinds[at + shift] != 0;
            (from..own.len()).filter(|at| !fits(*at)).count()
        };
        // If the cell that is lost stood at `gap`, the later ones belong one column further on.
        let gaps = 0..own.iter().rposition(|it| *it != 0).map_or(0, |it| it.min(last_wanted) + 1);
        let gains = gaps.take(SAMPLE).map(|gap| misfits(gap, 0).cmp(&misfits(gap, 1)));
        let [short, full] = [self.counts.range(..self.full()), self.counts.range(self.full()..)]
            .map(|rows| rows.map(|(_, count)| count).sum::<usize>());
        let stands_out = self.spells_empty_ends || short < full;
        // Its last cell may have run together with the number that belongs behind it.
        let last = row.len() - 1;
        let is_odd = digit_end(&row[last]) > self.digit_ends[last]
            && (self.digit_ends[last] == 0 || own[last] == DATE);
        (stands_out && is_odd && last <= last_wanted && self.kinds[last + 1] & TEXT == 0)
            || gains
                .max()
                .is_some_and(|best| best.is_gt() || (best.is_eq() && stands_out && last_wanted < row.len()))
    }
}
