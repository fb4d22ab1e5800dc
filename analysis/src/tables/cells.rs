//! The values of one column.

use dlpi_model::{Backslashes, Date, Name, Number, Value, ValueKind};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;

use super::sheet::{ColumnType, Grid, MOST_PROBLEMS, Problem, Readings, Wanted};
use super::{dates, numbers};
use crate::wording::name_of;

const AMBIGUOUS_MARK: &str = "could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places";

fn is_written_as_integer(cell: &str) -> bool {
    let digits = cell.strip_prefix(['-', '−']).unwrap_or(cell);
    digits.bytes().all(|it| it.is_ascii_digit()) && (digits.starts_with(|c| c != '0') || cell == "0")
}

/// As a rule would have it, so that `007` stays a code.
fn is_written_as_number(cell: &str) -> bool {
    let Some((whole, fraction)) = cell.split_once('.') else { return is_written_as_integer(cell) };
    (is_written_as_integer(whole) || matches!(whole, "-0" | "−0"))
        && !fraction.is_empty()
        && fraction.bytes().all(|it| it.is_ascii_digit())
}

fn text(cell: &str, dialect: Dialect) -> Value {
    let backslashes = if dialect.has_asp() { Backslashes::Doubled } else { Backslashes::Single };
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

/// `date` is the integer YYYYMMDD, and stays that outside the `dlpi` dialect.
pub(crate) fn date_value(date: i64, dialect: Dialect) -> Value {
    let day = dialect
        .is_exact()
        .then(|| Date::new((date / 10_000) as i32, (date / 100 % 100) as u32, (date % 100) as u32));
    day.flatten().map_or(Value::int(date as i32), Value::from)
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
        if dialect.is_exact() && cells.clone().all(is_written_as_number) {
            return self.exact(None);
        } else if dialect.is_exact() && cells.clone().all(Date::has_iso_form) {
            return self.dates();
        }
        if cells.clone().any(is_written_as_integer) && !cells.clone().all(is_written_as_integer) {
            let (is_number, [no_number, a_number, kind]): (fn(&str) -> bool, _) = match dialect.is_exact() {
                true => (is_written_as_number, ["no number", "a number", "number"]),
                false => (is_written_as_integer, ["no integer", "an integer", "int"]),
            };
            let mostly_numbers = cells.clone().filter(|it| is_number(it)).count() * 2 >= grid.numbers.len();
            let is_usual = |cell: &str| is_number(cell) == mostly_numbers;
            let [odd, usual] = if mostly_numbers { [no_number, "is"] } else { [a_number, "is not"] };
            let cause = format!(
                "is {odd}, but {} {usual}, and they would not compare as numbers; mend it, or give `{name}` a type such as `{kind}` or `string`",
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
    fn by_convention<T: PartialEq>(
        &mut self,
        read: impl Fn(&str) -> Readings<T>,
        choose: impl FnOnce(&mut Self, usize) -> usize,
    ) -> Vec<(usize, T)> {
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

    fn check_currencies(&mut self) {
        let text = &self.grid.columns[self.column];
        let mut currencies =
            text.cells().enumerate().filter_map(|(row, cell)| Some((row, numbers::currency(cell)?)));
        if let Some((_, first)) = currencies.next() {
            let cause = format!("is in another currency than `{first}` above it");
            currencies.filter(|(_, other)| *other != first).for_each(|(row, _)| self.refuse(row, &cause));
        }
    }

    /// For the `dlpi` dialect. A number may have so many `places`.
    fn exact(&mut self, places: Option<usize>) -> Vec<(usize, Value)> {
        let (grid, kind) = (self.grid, self.grid.wanted[self.column].kind);
        let text = &grid.columns[self.column];
        let value = |number: Number| {
            places
                .is_none_or(|most| number.places().is_some_and(|it| it <= most))
                .then(|| Value::from(&number))
        };
        let values = self.by_convention(
            |cell| match cell.parse() {
                Ok(integer) => [Ok(Some(Value::int(integer))); 2],
                Err(_) => {
                    let [with_point, with_comma] = numbers::read_exactly(cell, text.has_decimal_point);
                    [with_point.map(value), with_comma.map(value)]
                }
            },
            |this, row| {
                if kind == ColumnType::Int {
                    return this.take_for_thousands(row);
                }
                // `1.035` reads as in a rule, unless the file or the type speaks against that.
                if grid.has_semicolons
                    || places.is_some_and(|it| it < 3)
                    || text.cells().any(|it| it.contains(','))
                {
                    this.refuse(row, AMBIGUOUS_MARK);
                }
                0
            },
        );
        let cause = match kind {
            ColumnType::Int => "is no whole number; use the type `number`".to_owned(),
            _ => format!("has more decimal places than {}", places.unwrap_or(0)),
        };
        values.iter().filter(|it| it.1.is_none()).for_each(|(row, _)| self.refuse(*row, &cause));
        values.into_iter().filter_map(|(row, value)| Some((row, value?))).collect()
    }

    /// For `dlv` and `asp`. `places` is nothing for whole numbers.
    fn scaled(&mut self, places: Option<usize>) -> Vec<(usize, Value)> {
        let (text, digits) = (&self.grid.columns[self.column], places.unwrap_or(0));
        let numbers = self.by_convention(
            |cell| numbers::read(cell, places, text.has_decimal_point),
            |this, row| {
                if places.is_none() {
                    return this.take_for_thousands(row);
                }
                this.refuse(row, AMBIGUOUS_MARK);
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
        let dialect = self.grid.dialect;
        let before_the_first = numbers.iter().filter(|it| dialect.is_exact() && it.1 < 10_000);
        before_the_first.for_each(|(row, _)| self.refuse(*row, "is no day of the calendar"));
        numbers.into_iter().map(|(row, number)| (row, date_value(number, dialect))).collect()
    }
}

/// The values are complete unless a problem is an error.
pub(super) fn convert(grid: &Grid, column: usize) -> (Vec<Value>, Vec<Problem>) {
    let (dialect, kind) = (grid.dialect, grid.wanted[column].kind);
    let mut conversion = Conversion { grid, column, problems: Vec::new() };
    if matches!(kind, ColumnType::Int | ColumnType::Decimal(_) | ColumnType::Number) {
        conversion.check_currencies();
    }
    let values = match kind {
        ColumnType::Inferred => conversion.untyped(dialect),
        ColumnType::Text => {
            return (grid.columns[column].cells().map(|it| text(it, dialect)).collect(), Vec::new());
        }
        ColumnType::Number => conversion.exact(None),
        ColumnType::Int if dialect.is_exact() => conversion.exact(Some(0)),
        ColumnType::Decimal(places) if dialect.is_exact() => conversion.exact(Some(places)),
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

/// A cell that is alone in its column. With `is_number`, it is a number of JSON. What would be a warning is an error.
pub(crate) fn lone_cell(
    text: &str,
    is_number: bool,
    kind: ColumnType,
    dialect: Dialect,
) -> Result<Value, String> {
    let wanted = [Wanted { name: Name::default(), kind }];
    let mut grid = Grid::new("", &wanted, dialect);
    grid.push(1, std::iter::once(text));
    grid.columns[0].has_decimal_point = is_number && text.contains('.');
    let (values, problems) = convert(&grid, 0);
    let place = || grid.at_cell(1, 0, "").message.len();
    problems
        .first()
        .map_or(values.first().copied().ok_or_else(String::new), |it| Err(it.message[place()..].to_owned()))
}
