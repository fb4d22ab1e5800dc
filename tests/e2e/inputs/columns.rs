//! Declarations with so few values that every input can be listed.

use itertools::Itertools;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Flag,
    One,
    Keyed,
    Many,
}

#[derive(Clone)]
pub struct Declared {
    pub name: &'static str,
    pub text: &'static str,
    pub size: Size,
    /// The values of each column, in order.
    pub columns: Vec<Vec<String>>,
    /// It has more values, which no rule can tell from these.
    pub is_open: bool,
}

/// Facts, in order.
pub type Input = Vec<String>;

fn numbers(values: impl IntoIterator<Item = i32>) -> Vec<String> {
    values.into_iter().map(|it| it.to_string()).collect()
}

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(str::to_owned).collect()
}

/// The last three need the `dlpi` dialect.
pub fn declarations() -> Vec<Declared> {
    let declared = |name, text, size, columns| Declared { name, text, size, columns, is_open: false };
    let days = words("2024-01-27 2024-01-28 2024-01-29 2024-01-30 2024-01-31 2024-02-01 2024-02-02");
    vec![
        declared("f", "f", Size::Flag, vec![]),
        declared("g", "g", Size::Flag, vec![]),
        declared("age", "one age(years: 0..11)", Size::One, vec![numbers(0..=11)]),
        declared("kind", "one kind(it: a | b | c)", Size::One, vec![words("a b c")]),
        declared(
            "staff",
            "staff(key id: 1..3, pay: 0..4)",
            Size::Keyed,
            vec![numbers(1..=3), numbers(0..=4)],
        ),
        declared("box", "one box(wide: 1..6, tall: 2..7)", Size::One, vec![numbers(1..=6), numbers(2..=7)]),
        declared("mark", "mark(points: 0..7)", Size::Many, vec![numbers(0..=7)]),
        Declared { is_open: true, ..declared("tag", "tag(word)", Size::Many, vec![words("a b c x y")]) },
        declared("due", "one due(day: 2024-01-27..2024-02-02)", Size::One, vec![days.clone()]),
        declared("paid", "paid(day: date 2024-01-27..2024-02-02)", Size::Many, vec![days]),
        declared(
            "price",
            "one price(euros: decimal(1) 0..1.2)",
            Size::One,
            vec![words("0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1 1.1 1.2")],
        ),
    ]
}

pub fn cells(fact: &str) -> Vec<&str> {
    fact.split_once('(').map_or(Vec::new(), |it| it.1.trim_end_matches(')').split(',').collect())
}

impl Declared {
    pub fn rows_in<'a>(&self, input: &'a [String]) -> Vec<&'a String> {
        input.iter().filter(|it| it.split('(').next() == Some(self.name)).collect()
    }

    /// With at most two rows.
    pub fn allows(&self, input: &[String]) -> bool {
        let rows = self.rows_in(input).into_iter().map(|it| cells(it)).collect_vec();
        let fits = |row: &Vec<&str>| {
            row.len() == self.columns.len()
                && row
                    .iter()
                    .zip(&self.columns)
                    .all(|(cell, all)| self.is_open || all.iter().any(|it| it == cell))
        };
        rows.iter().all(fits)
            && match self.size {
                Size::Flag | Size::Many => rows.len() <= 2,
                Size::One => rows.len() == 1,
                Size::Keyed => rows.len() <= 2 && rows.iter().map(|it| it[0]).all_unique(),
            }
    }

    pub fn choices(&self) -> Vec<Input> {
        let fact = |row: Vec<&String>| {
            if row.is_empty() {
                self.name.to_owned()
            } else {
                format!("{}({})", self.name, row.iter().join(","))
            }
        };
        let rows = self.columns.iter().multi_cartesian_product().map(fact).collect_vec();
        (0..=2)
            .flat_map(|count| rows.iter().cloned().combinations(count))
            .filter(|it| self.allows(it))
            .collect()
    }

    /// From at most one row, if at most one may be added. Nothing if that is not enough.
    pub fn distance(&self, from: &[String], to: &[String]) -> Option<usize> {
        let (from, to) = (self.rows_in(from), self.rows_in(to));
        let changed = from.iter().cartesian_product(&to).map(|(old, new)| {
            cells(old).iter().zip(cells(new)).filter(|(old, new)| *old != new).count() + to.len() - 1
        });
        changed.chain((to.len() <= 1).then_some(from.len() + to.len())).min()
    }
}
