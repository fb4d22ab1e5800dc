//! The chosen cells of a table as text, whatever its format.

use dlpi_model::Name;
use dlpi_syntax::Dialect;
use itertools::Itertools;

use crate::messages::code::Severity;
use crate::wording::{count, cut_list, name_of, nearest, shorten};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnType {
    Inferred,
    Int,
    Text,
    /// With the number of places.
    Decimal(usize),
    Date,
    Number,
}

impl std::fmt::Display for ColumnType {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            ColumnType::Inferred => Ok(()),
            ColumnType::Int => f.write_str("int"),
            ColumnType::Text => f.write_str("string"),
            ColumnType::Decimal(places) => write!(f, "decimal({places})"),
            ColumnType::Number => f.write_str("number"),
            ColumnType::Date => f.write_str("date"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Wanted {
    pub name: Name,
    pub kind: ColumnType,
}

/// Of each severity, for one table.
pub(super) const MOST_PROBLEMS: usize = 10;

#[derive(Debug)]
pub struct Problem {
    /// With an error the table gives no facts.
    pub severity: Severity,
    /// The wanted column that it is about.
    pub column: Option<usize>,
    pub message: String,
}

impl Problem {
    /// An error.
    pub(super) fn new(message: String) -> Problem {
        Problem { severity: Severity::Error, column: None, message }
    }

    pub(super) fn into_warning(self) -> Problem {
        Problem { severity: Severity::Warning, ..self }
    }
}

/// Without the space around it, seen or unseen.
pub(crate) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
    })
}

/// Equal for names that differ only in letter case and in space.
pub(crate) fn key(name: &str) -> String {
    name_of(trim(name)).split_whitespace().join(" ").to_lowercase()
}

#[derive(Default)]
pub(super) struct ColumnText {
    text: String,
    ends: Vec<u32>,
    /// It has a number of JSON with a decimal point.
    pub has_decimal_point: bool,
}

impl ColumnText {
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        [0].iter()
            .chain(&self.ends)
            .zip(&self.ends)
            .map(|(start, end)| &self.text[*start as usize..*end as usize])
    }
}

pub(super) struct Grid<'a> {
    pub file: &'a str,
    pub wanted: &'a [Wanted],
    pub dialect: Dialect,
    /// Its cells are separated by `;`, as is usual where numbers have a decimal comma.
    pub has_semicolons: bool,
    pub columns: Vec<ColumnText>,
    /// For each row, its number in the file.
    pub numbers: Vec<u32>,
    /// Rows with an empty cell, and the number and the column of the first few.
    gaps: usize,
    first_gaps: Vec<(usize, usize)>,
    /// Those that did not end the reading.
    pub problems: Vec<Problem>,
}

impl<'a> Grid<'a> {
    pub fn new(file: &'a str, wanted: &'a [Wanted], dialect: Dialect) -> Self {
        Grid {
            file,
            wanted,
            dialect,
            has_semicolons: false,
            columns: wanted.iter().map(|_| ColumnText::default()).collect(),
            numbers: Vec::new(),
            gaps: 0,
            first_gaps: Vec::new(),
            problems: Vec::new(),
        }
    }

    pub fn push<'c>(&mut self, number: usize, cells: impl Iterator<Item = &'c str> + Clone) {
        if let Some(column) = cells.clone().position(|cell| trim(cell).is_empty()) {
            self.gaps += 1;
            self.first_gaps.extend((self.gaps <= MOST_PROBLEMS).then_some((number, column)));
            return;
        }
        self.numbers.push(number as u32);
        for (column, cell) in self.columns.iter_mut().zip(cells) {
            column.text.push_str(trim(cell));
            column.ends.push(column.text.len() as u32);
        }
    }

    /// Keeps one more than is shown, which tells that there are more.
    pub fn report(&mut self, problem: Problem) {
        if self.problems.iter().filter(|it| it.severity == problem.severity).count() <= MOST_PROBLEMS {
            self.problems.push(problem);
        }
    }

    /// The warning about rows that give no fact.
    pub fn gaps(&self) -> Option<Problem> {
        let (&(number, column), later) = self.first_gaps.split_first()?;
        let others = cut_list(later.iter().map(|(number, _)| number), self.gaps - 1, MOST_PROBLEMS);
        let message = format!(
            "{} of `{}` {} no fact, for an empty cell; the first is row {number}, column `{}`{}",
            count(self.gaps, "row"),
            self.file,
            if self.gaps == 1 { "gives" } else { "give" },
            self.wanted[column].name,
            match later.len() {
                0 => String::new(),
                1 => format!("; then row {others}"),
                _ => format!("; then rows {others}"),
            }
        );
        Some(Problem { severity: Severity::Warning, column: Some(column), message })
    }

    pub fn at_row(&self, number: usize, cause: &str) -> Problem {
        Problem::new(format!("`{}`, row {number}: {cause}", self.file))
    }

    pub fn at_cell(&self, number: usize, column: usize, cause: &str) -> Problem {
        let message =
            format!("`{}`, row {number}, column `{}`: {cause}", self.file, self.wanted[column].name);
        Problem { column: Some(column), ..Problem::new(message) }
    }

    /// `row` counts the rows that were kept.
    pub fn fault(&self, row: usize, column: usize, cause: &str) -> Problem {
        self.at_cell(self.numbers[row] as usize, column, &format!("{} {cause}", self.quote(row, column)))
    }

    pub fn quote(&self, row: usize, column: usize) -> String {
        format!(
            "`{}`",
            shorten(
                &self.columns[column].cells().nth(row).unwrap_or_default().replace(char::is_control, " "),
                40
            )
        )
    }

    /// For each wanted column that is not among the names.
    pub fn missing(&self, names: &[String]) -> Vec<Problem> {
        let names =
            names.iter().map(|it| Name::new(shorten(&it.replace(char::is_control, " "), 60))).collect_vec();
        let lacking = self
            .wanted
            .iter()
            .enumerate()
            .filter(|(_, it)| names.iter().all(|name| key(name) != key(&shorten(&it.name, 60))));
        let problems = lacking.map(|(at, wanted)| {
            let help = match nearest(&wanted.name, names.iter()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None if names.is_empty() => "it is empty".to_owned(),
                None => {
                    format!("it has {}", cut_list(names.iter().map(|it| format!("`{it}`")), names.len(), 8))
                }
            };
            Problem {
                column: Some(at),
                ..Problem::new(format!("`{}` has no column `{}`; {help}", self.file, wanted.name))
            }
        });
        let problems = problems.collect_vec();
        if problems.is_empty() {
            vec![Problem::new(format!("`{}` has no header with all of these columns", self.file))]
        } else {
            problems
        }
    }
}

/// A cell under the two conventions of its kind, each with what is wrong with it.
pub(super) type Readings<T = i64> = [Result<T, &'static str>; 2];
