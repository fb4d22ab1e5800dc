//! A set of inputs, as the choices that are left for each row and each cell.

use std::rc::Rc;

use dlpi_model::{AnswerSet, Declaration, Literal, Table, Value};
use itertools::Itertools;

pub(super) type Row = Vec<Value>;

/// One input of a space: for each predicate, what has become of each of its rows.
pub(super) type Picks = Vec<Vec<Option<Row>>>;

#[derive(Clone)]
pub(super) struct RowChoice {
    /// Nothing if it may be there or not.
    pub is_there: Option<bool>,
    /// The values that each cell may have.
    pub cells: Vec<Rc<[Value]>>,
    /// The row of which it is a changed form.
    pub original: Option<Row>,
}

#[derive(Clone)]
pub(super) struct Varied {
    pub input: Rc<Declaration>,
    /// They are in every input.
    pub fixed: Rc<[Row]>,
    pub rows: Vec<RowChoice>,
}

/// A cell, or with no column whether its row is there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Decision {
    pub input: usize,
    pub row: usize,
    pub column: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Space(pub Vec<Varied>);

impl Space {
    pub fn choices(&self) -> impl Iterator<Item = (usize, usize, &RowChoice)> {
        let all = self.0.iter().enumerate();
        all.flat_map(|(input, it)| it.rows.iter().enumerate().map(move |(row, choice)| (input, row, choice)))
    }

    /// Those that are still open, each with the number of its options.
    pub fn decisions(&self) -> impl Iterator<Item = (Decision, usize)> {
        self.choices().filter(|it| it.2.is_there != Some(false)).flat_map(|(input, row, choice)| {
            let cells = choice.cells.iter().enumerate().map(|(column, values)| (Some(column), values.len()));
            let all = cells.chain(choice.is_there.is_none().then_some((None, 2)));
            all.filter(|it| it.1 > 1).map(move |(column, count)| (Decision { input, row, column }, count))
        })
    }

    /// Its input, if it has only one.
    pub fn only(&self) -> Option<Picks> {
        let pick =
            |it: &RowChoice| (it.is_there == Some(true)).then(|| it.cells.iter().map(|it| it[0]).collect());
        self.decisions()
            .next()
            .is_none()
            .then(|| self.0.iter().map(|it| it.rows.iter().map(pick).collect()).collect())
    }

    /// The half with the row, or with the later values, and then the other.
    pub fn halves(&self, Decision { input, row, column }: Decision) -> [Space; 2] {
        [true, false].map(|is_upper| {
            let mut half = self.clone();
            let choice = &mut half.0[input].rows[row];
            match column.map(|it| &mut choice.cells[it]) {
                None => choice.is_there = Some(is_upper),
                Some(values) => {
                    let (lower, upper) = values.split_at(values.len() / 2);
                    *values = if is_upper { upper } else { lower }.into();
                }
            }
            half
        })
    }

    /// Whether each `one` has its row, and no two rows agree in their key.
    pub fn keeps_keys(&self, picks: &Picks) -> bool {
        self.0.iter().zip(picks).all(|(Varied { input, fixed, .. }, picked)| {
            let rows = picked.iter().flatten().chain(fixed.iter());
            (!input.is_one || rows.clone().count() == 1) && input.check(rows.map(Vec::as_slice)).is_ok()
        })
    }

    /// In the order of an answer set, and with the fixed rows.
    pub fn facts(&self, picks: &Picks) -> Vec<Literal> {
        let relations = self.0.iter().zip(picks).map(|(Varied { input, fixed, .. }, picked)| {
            let mut table = Table::new(input.columns.len());
            picked.iter().flatten().chain(fixed.iter()).for_each(|row| _ = table.insert(row));
            (input.signature(), table.into())
        });
        let set: AnswerSet = relations.collect();
        set.literals().map(|it| it.signature.open_literal().with_values(it.arguments)).collect_vec()
    }
}

pub(super) fn row_count(picks: &Picks) -> usize {
    picks.iter().flatten().flatten().count()
}
