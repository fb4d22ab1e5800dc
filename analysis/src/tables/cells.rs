//! The values of one column.

use dlpi_model::{Value, ValueKind};
use dlpi_syntax::{Dialect, is_constant_name};

use super::sheet::{ColumnType, Grid, Problem, Readings};
use super::{dates, numbers};
use crate::wording::name_of;

fn is_written_as_integer(cell: &str) -> bool {
    let digits = cell.strip_prefix(['-', '−']).unwrap_or(cell);
    digits.bytes().all(|it| it.is_ascii_digit()) && (digits.starts_with(|c| c != '0') || cell == "0")
}

fn text(cell: &str, dialect: Dialect) -> Value {
    let make = |content: &str| {
        if dialect == Dialect::Asp {
            Value::text_with_escapes(content)
        } else {
            Value::new(ValueKind::Text(content))
        }
    };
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

fn untyped(grid: &Grid, column: usize, dialect: Dialect) -> Result<Vec<Value>, Problem> {
    let (cells, name) = (grid.columns[column].cells(), &grid.wanted[column].name);
    let count = cells.clone().filter(|it| is_written_as_integer(it)).count();
    if count > 0 && count < grid.numbers.len() {
        let mostly_integers = count * 2 >= grid.numbers.len();
        let [odd, usual] = [false, true].map(|is_usual| {
            cells
                .clone()
                .position(|it| (is_written_as_integer(it) == mostly_integers) == is_usual)
                .unwrap_or(0)
        });
        let kinds = if mostly_integers { ["no integer", "is"] } else { ["an integer", "is not"] };
        let cause = format!(
            "is {}, but {} in row {} {}, and they would not compare as numbers; mend it, or give `{name}` a type such as `int` or `string`",
            kinds[0],
            grid.quote(usual, column),
            grid.numbers[usual],
            kinds[1]
        );
        return Err(grid.fault(odd, column, &cause));
    }
    cells
        .enumerate()
        .map(|(row, cell)| {
            inferred(cell, dialect).ok_or_else(|| {
                grid.fault(
                    row,
                    column,
                    "does not fit in 32 bits; if it is no quantity, give the column the type `string`",
                )
            })
        })
        .collect()
}

/// The numbers under the one convention that every cell admits.
fn by_convention(
    grid: &Grid,
    column: usize,
    read: impl Fn(&str) -> Readings,
    doubt: &str,
) -> Result<Vec<i64>, Problem> {
    let (mut numbers, mut refusals, mut ambiguous) = ([Vec::new(), Vec::new()], [None, None], None);
    for (row, cell) in grid.columns[column].cells().enumerate() {
        let readings = read(cell);
        if let [Err(cause), Err(_)] = readings {
            return Err(grid.fault(row, column, cause));
        }
        ambiguous = ambiguous.or((readings[0] != readings[1]).then_some(row));
        for (at, reading) in readings.into_iter().enumerate() {
            match reading {
                Ok(number) => numbers[at].push(number),
                Err(_) => refusals[at] = refusals[at].or(Some(row)),
            }
        }
    }
    let [first, second] = numbers;
    match (refusals, ambiguous) {
        ([Some(one), Some(other)], _) => {
            let (earlier, later) = (one.min(other), one.max(other));
            Err(grid.fault(
                later,
                column,
                &format!(
                    "is not written like {} in row {}; use one form throughout",
                    grid.quote(earlier, column),
                    grid.numbers[earlier]
                ),
            ))
        }
        ([None, None], Some(row)) => Err(grid.fault(row, column, doubt)),
        ([None, _], _) => Ok(first),
        ([Some(_), None], _) => Ok(second),
    }
}

fn scaled(grid: &Grid, column: usize, places: Option<usize>) -> Result<Vec<Value>, Problem> {
    let (text, digits) = (&grid.columns[column], places.unwrap_or(0));
    let mut currencies =
        text.cells().enumerate().filter_map(|(row, cell)| Some((row, numbers::currency(cell)?)));
    if let Some((_, first)) = currencies.next()
        && let Some((row, _)) = currencies.find(|it| it.1 != first)
    {
        return Err(grid.fault(row, column, &format!("is in another currency than `{first}` above it")));
    }
    let doubt = "could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places";
    let numbers =
        by_convention(grid, column, |cell| numbers::read(cell, places, text.has_decimal_point), doubt)?;
    let value = |(row, number): (usize, i64)| match (number, i32::try_from(number)) {
        (numbers::TOO_PRECISE, _) if places.is_none() => {
            Err(grid.fault(row, column, "is no whole number; use a type such as `decimal(2)`"))
        }
        (numbers::TOO_PRECISE, _) => {
            Err(grid.fault(row, column, &format!("has more decimal places than {digits}")))
        }
        (_, Err(_)) if digits > 0 => Err(grid.fault(
            row,
            column,
            &format!("does not fit in 32 bits once it is multiplied by {}", 10_i64.pow(digits as u32)),
        )),
        (_, fitting) => {
            fitting.map(Value::int).map_err(|_| grid.fault(row, column, "does not fit in 32 bits"))
        }
    };
    numbers.into_iter().enumerate().map(value).collect()
}

pub(super) fn convert(grid: &Grid, column: usize, dialect: Dialect) -> Result<Vec<Value>, Problem> {
    let values = match grid.wanted[column].kind {
        ColumnType::Inferred => untyped(grid, column, dialect)?,
        ColumnType::Text => grid.columns[column].cells().map(|it| text(it, dialect)).collect(),
        ColumnType::Int => scaled(grid, column, None)?,
        ColumnType::Decimal(places) => scaled(grid, column, Some(places))?,
        ColumnType::Date => {
            let doubt = "could start with the day or with the month, and no cell of the column tells which; write dates as 2024-03-01";
            by_convention(grid, column, dates::read, doubt)?
                .into_iter()
                .map(|it| Value::int(it as i32))
                .collect()
        }
    };
    match values.iter().position(|it| dialect == Dialect::Dlv && it.as_int().is_some_and(i32::is_negative)) {
        Some(row) => Err(grid.fault(
            row,
            column,
            "is negative, which needs the `asp` dialect; start the importing file with `#dialect asp.`",
        )),
        None => Ok(values),
    }
}
