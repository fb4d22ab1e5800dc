//! The values of one column.

use dlpi_model::{Backslashes, Name, Value, ValueKind};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;

use super::sheet::{ColumnType, Grid, MOST_PROBLEMS, Problem, Readings};
use super::{dates, numbers};
use crate::wording::name_of;

/// Cells by which the type of a column is told.
const SAMPLE: usize = 100;

fn is_written_as_integer(cell: &str) -> bool {
    let digits = cell.strip_prefix(['-', '−']).unwrap_or(cell);
    digits.bytes().all(|it| it.is_ascii_digit()) && (digits.starts_with(|c| c != '0') || cell == "0")
}

fn text(cell: &str, dialect: Dialect) -> Value {
    let backslashes = if dialect == Dialect::Asp { Backslashes::Doubled } else { Backslashes::Single };
    let make = |content: &str| Value::text(content, backslashes);
    if cell.is_ascii() { make(cell) } else { make(&name_of(cell)) }
}

/// What a cell of a column without a type becomes. Nothing for an integer that does not fit.
pub fn inferred(cell: &str, dialect: Dialect) -> Option<Value> {
    if is_written_as_integer(cell) {
        return cell.parse().or_else(|_| cell.replace('−', "-").parse()).ok().map(Value::int);
    }
    // `_a` and `a'` are constants in only one dialect.
    Some(match is_constant_name(cell, Dialect::Dlv) {
        true if cell.is_ascii() => Value::new(ValueKind::Constant(cell)),
        true => Value::new(ValueKind::Constant(&name_of(cell))),
        false => text(cell, dialect),
    })
}

/// The type that the strings of a column without one seem to need.
pub(crate) fn likely_type(values: impl Iterator<Item = Value>) -> Option<ColumnType> {
    let cells =
        values.take(SAMPLE).map(Value::as_text).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;
    let is_whole = |places: usize, convention: usize| {
        cells.iter().all(|it| {
            numbers::read(it, Some(places), false)[convention].is_ok_and(|it| it != numbers::TOO_PRECISE)
        })
    };
    if cells.iter().all(|it| dates::read(it).iter().any(Result::is_ok)) {
        return Some(ColumnType::Date);
    }
    let written = |cell: &Name| {
        cell.rsplit_once(['.', ',']).map_or(0, |it| it.1.bytes().filter(u8::is_ascii_digit).count())
    };
    let places = cells.iter().map(written).max().unwrap_or(0).min(9);
    match [0, places].map(|places| is_whole(places, 0) || is_whole(places, 1)) {
        [true, _] if places == 0 || places == 3 => Some(ColumnType::Int),
        [_, true] => Some(ColumnType::Decimal(places)),
        _ => None,
    }
}

/// Whether the strings of a column that seems to be of this type are in the right order as they are: codes with leading
/// zeros, or dates that start with their year.
pub(crate) fn sorts_as_text(kind: ColumnType, values: impl Iterator<Item = Value>) -> bool {
    let digits_first = |value: Value, count: usize| matches!(value.open().kind(), ValueKind::Text(text) if text.bytes().take(count).all(|it| it.is_ascii_digit()));
    let mut values = values.take(SAMPLE);
    match kind {
        ColumnType::Int => values.all(|it| digits_first(it, usize::MAX)),
        ColumnType::Date => values.all(|it| digits_first(it, 4)),
        ColumnType::Inferred | ColumnType::Text | ColumnType::Decimal(_) => false,
    }
}

/// As an integer, if the text can be only one date.
pub(crate) fn date_of(text: &str) -> Option<i64> {
    dates::read(text).into_iter().flatten().dedup().exactly_one().ok()
}

/// What a cell that reads like `value` becomes in a column of this type, if that is another value.
pub(crate) fn twin_in(kind: ColumnType, value: Value, backslashes: Backslashes) -> Option<Value> {
    let number = |number: i64| i32::try_from(number).ok().map(Value::int);
    let twin = match (kind, value.open().kind()) {
        (ColumnType::Inferred, ValueKind::Text(text)) if !text.contains('\\') => inferred(text, Dialect::Asp),
        (ColumnType::Text, ValueKind::Constant(_) | ValueKind::Int(_)) => {
            Some(Value::text(&value.to_string(), backslashes))
        }
        (ColumnType::Int, ValueKind::Text(text)) => text.parse().ok().map(Value::int),
        (ColumnType::Decimal(places), ValueKind::Text(text)) => {
            number(numbers::read(text, Some(places), false)[0].ok()?)
        }
        (ColumnType::Date, ValueKind::Text(text)) => number(date_of(text)?),
        _ => None,
    };
    twin.filter(|it| *it != value)
}

/// One column on its way to values. Those are complete only if there is no error.
struct Conversion<'a> {
    grid: &'a Grid<'a>,
    column: usize,
    problems: Vec<Problem>,
}

impl Conversion<'_> {
    fn refuse(&mut self, row: usize, cause: &str) {
        if self.problems.len() <= MOST_PROBLEMS + 1 {
            self.problems.push(self.grid.fault(row, self.column, cause));
        }
    }

    /// "`12` in row 3".
    fn mention(&self, row: usize) -> String {
        format!("{} in row {}", self.grid.quote(row, self.column), self.grid.numbers[row])
    }

    fn untyped(&mut self, dialect: Dialect) -> Vec<(usize, Value)> {
        let grid = self.grid;
        let (cells, name) = (grid.columns[self.column].cells(), &grid.wanted[self.column].name);
        let count = cells.clone().filter(|it| is_written_as_integer(it)).count();
        if count > 0 && count < grid.numbers.len() {
            let mostly_integers = count * 2 >= grid.numbers.len();
            let is_usual = |cell: &str| is_written_as_integer(cell) == mostly_integers;
            let [odd, usual] = if mostly_integers { ["no integer", "is"] } else { ["an integer", "is not"] };
            let cause = format!(
                "is {odd}, but {} {usual}, and they would not compare as numbers; mend it, or give `{name}` a type such as `int` or `string`",
                self.mention(cells.clone().position(is_usual).unwrap_or(0))
            );
            cells.positions(|it| !is_usual(it)).for_each(|row| self.refuse(row, &cause));
            return Vec::new();
        }
        let value = |(row, cell)| {
            let value = inferred(cell, dialect);
            if value.is_none() {
                self.refuse(
                    row,
                    "does not fit in 32 bits; if it is no quantity, give the column the type `string`",
                );
            }
            Some((row, value?))
        };
        cells.enumerate().filter_map(value).collect()
    }

    /// The numbers of the cells that have one, under the convention that they admit. If they admit both, and the two
    /// differ, `choose` gets the first row where they do.
    fn by_convention(
        &mut self,
        read: impl Fn(&str) -> Readings,
        choose: impl FnOnce(&mut Self, usize) -> usize,
    ) -> Vec<(usize, i64)> {
        let (mut numbers, mut refusals, mut ambiguous) =
            ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()], None);
        for (row, cell) in self.grid.columns[self.column].cells().enumerate() {
            let readings = read(cell);
            if let [Err(cause), Err(_)] = readings {
                self.refuse(row, cause);
                continue;
            }
            ambiguous = ambiguous.or((readings[0] != readings[1]).then_some(row));
            for (at, reading) in readings.into_iter().enumerate() {
                match reading {
                    Ok(number) => numbers[at].push((row, number)),
                    Err(_) => refusals[at].extend((refusals[at].len() <= MOST_PROBLEMS).then_some(row)),
                }
            }
        }
        let convention = match (refusals.each_ref().map(|rows| rows.first()), ambiguous) {
            ([Some(one), Some(other)], _) => {
                // The first cell that tells has its way.
                let convention = usize::from(one < other);
                let cause =
                    format!("is not written like {}; use one form throughout", self.mention(*one.min(other)));
                refusals[convention].iter().for_each(|row| self.refuse(*row, &cause));
                convention
            }
            ([None, None], Some(row)) => choose(self, row),
            ([None, _], _) => 0,
            ([Some(_), None], _) => 1,
        };
        std::mem::take(&mut numbers[convention])
    }

    /// Whole numbers are likelier to have thousands than three decimal places.
    fn take_for_thousands(&mut self, row: usize) -> usize {
        let cells = self.grid.columns[self.column].cells();
        let cell = cells.clone().nth(row).unwrap_or_default();
        let (convention, mark, other) =
            if cell.contains('.') { (1, "point", ',') } else { (0, "comma", '.') };
        let cause = format!(
            "is read as {}, since no cell of the column tells whether its {mark} sets off thousands; write it without the {mark}, or use a type such as `decimal(3)`",
            numbers::read(cell, Some(0), false)[convention].unwrap_or(0)
        );
        self.problems.push(self.grid.fault(row, self.column, &cause).into_warning());
        let unlike = format!("is not written like {}; use one form throughout", self.mention(row));
        cells
            .positions(|it| it.contains(other) && !it.contains(['e', 'E']))
            .for_each(|row| self.refuse(row, &unlike));
        convention
    }

    /// `places` is nothing for whole numbers.
    fn scaled(&mut self, places: Option<usize>) -> Vec<(usize, Value)> {
        let (text, digits) = (&self.grid.columns[self.column], places.unwrap_or(0));
        let mut currencies =
            text.cells().enumerate().filter_map(|(row, cell)| Some((row, numbers::currency(cell)?)));
        if let Some((_, first)) = currencies.next() {
            let cause = format!("is in another currency than `{first}` above it");
            currencies.filter(|(_, other)| *other != first).for_each(|(row, _)| self.refuse(row, &cause));
        }
        let numbers = self.by_convention(
            |cell| numbers::read(cell, places, text.has_decimal_point),
            |this, row| {
                if places.is_none() {
                    return this.take_for_thousands(row);
                }
                this.refuse(row, "could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places");
                0
            },
        );
        let value = |(row, number): (usize, i64)| {
            let cause = match (number, i32::try_from(number)) {
                (_, Ok(fitting)) => return Some((row, Value::int(fitting))),
                (numbers::TOO_PRECISE, _) if places.is_none() => {
                    "is no whole number; use a type such as `decimal(2)`".to_owned()
                }
                (numbers::TOO_PRECISE, _) => format!("has more decimal places than {digits}"),
                _ if digits > 0 => {
                    format!("does not fit in 32 bits once it is multiplied by {}", 10_i64.pow(digits as u32))
                }
                _ => "does not fit in 32 bits".to_owned(),
            };
            self.refuse(row, &cause);
            None
        };
        numbers.into_iter().filter_map(value).collect()
    }

    fn dates(&mut self) -> Vec<(usize, Value)> {
        let numbers = self.by_convention(dates::read, |this, row| {
            this.refuse(row, "could start with the day or with the month, and no cell of the column tells which; write dates as 2024-03-01");
            0
        });
        numbers.into_iter().map(|(row, number)| (row, Value::int(number as i32))).collect()
    }
}

/// The values are complete unless a problem is an error.
pub(super) fn convert(grid: &Grid, column: usize, dialect: Dialect) -> (Vec<Value>, Vec<Problem>) {
    let mut conversion = Conversion { grid, column, problems: Vec::new() };
    let values = match grid.wanted[column].kind {
        ColumnType::Inferred => conversion.untyped(dialect),
        ColumnType::Text => {
            return (grid.columns[column].cells().map(|it| text(it, dialect)).collect(), Vec::new());
        }
        ColumnType::Int => conversion.scaled(None),
        ColumnType::Decimal(places) => conversion.scaled(Some(places)),
        ColumnType::Date => conversion.dates(),
    };
    if let Some((row, _)) =
        values.iter().find(|(_, it)| dialect == Dialect::Dlv && it.as_int().is_some_and(i32::is_negative))
    {
        conversion.refuse(
            *row,
            "is negative, which needs the `asp` dialect; start the importing file with `#dialect asp.`",
        );
    }
    (values.into_iter().map(|(_, value)| value).collect(), conversion.problems)
}
