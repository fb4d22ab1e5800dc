//! What the author may have meant by a column, or by a value that meets one.

use dlpi_model::{Backslashes, Date, Name, Value, ValueKind};
use dlpi_syntax::Dialect;
use itertools::Itertools;

use super::cells::{date_value, inferred};
use super::sheet::ColumnType;
use super::{dates, numbers};

/// Cells by which the type of a column is told.
const SAMPLE: usize = 100;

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
        ColumnType::Inferred | ColumnType::Text | ColumnType::Decimal(_) | ColumnType::Number => false,
    }
}

/// As an integer, if the text can be only one date.
pub(crate) fn date_of(text: &str) -> Option<i64> {
    dates::read(text).into_iter().flatten().dedup().exactly_one().ok()
}

/// What a cell that reads like `value` becomes in a column of this type, if that is another value.
pub(crate) fn twin_in(
    kind: ColumnType,
    dialect: Dialect,
    value: Value,
    backslashes: Backslashes,
) -> Option<Value> {
    let number = |number: i64| i32::try_from(number).ok().map(Value::int);
    let exact = |text: &str| Some(Value::from(numbers::read_exactly(text, true)[0].as_ref().ok()?));
    let twin = match (kind, value.open().kind()) {
        (ColumnType::Inferred, ValueKind::Text(text))
            if dialect.is_exact()
                && let Some(twin) = exact(text).or(Date::parse(text).map(Value::from)) =>
        {
            Some(twin)
        }
        (ColumnType::Int | ColumnType::Decimal(_) | ColumnType::Number, ValueKind::Text(text))
            if dialect.is_exact() =>
        {
            exact(text)
        }
        (ColumnType::Date | ColumnType::Inferred, ValueKind::Int(digits @ 10_000_000..))
            if dialect.is_exact() =>
        {
            Some(date_value(digits.into(), dialect))
        }
        (ColumnType::Inferred, ValueKind::Text(text)) if !text.contains('\\') => inferred(text, Dialect::Asp),
        (
            ColumnType::Text,
            ValueKind::Constant(_) | ValueKind::Int(_) | ValueKind::Number(_) | ValueKind::Date(_),
        ) => Some(Value::text(&value.to_string(), backslashes)),
        (ColumnType::Int, ValueKind::Text(text)) => text.parse().ok().map(Value::int),
        (ColumnType::Decimal(places), ValueKind::Text(text)) => {
            number(numbers::read(text, Some(places), false)[0].ok()?)
        }
        (ColumnType::Date, ValueKind::Text(text)) => Some(date_value(date_of(text)?, dialect)),
        _ => None,
    };
    twin.filter(|it| *it != value)
}
