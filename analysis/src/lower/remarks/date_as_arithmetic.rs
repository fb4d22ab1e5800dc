//! `date-as-arithmetic`: `12/11/2026` is a division, and outside the `dlpi` dialect `2026-11-12` is a subtraction.

use dlpi_model::{Date, Span};
use dlpi_syntax::{Dialect, SyntaxKind, SyntaxNode, SyntaxToken, ast};
use itertools::Itertools;

use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::tables::{date_of, date_value};

/// Numbers outside these are likelier to be amounts.
const YEARS: std::ops::RangeInclusive<u32> = 1900..=2199;

pub(crate) fn check(statement: &SyntaxNode, dialect: Dialect) -> impl Iterator<Item = Remark> {
    let windows = ast::tokens(statement).tuple_windows();
    windows.filter_map(move |(first, mark, second, other_mark, third)| {
        let numbers = [first, second, third];
        let is_joined = matches!(mark.text(), "-" | "/") && mark.text() == other_mark.text();
        (is_joined && numbers.iter().all(|it| it.kind() == SyntaxKind::Int))
            .then(|| remark(&numbers, mark.text(), dialect))?
    })
}

fn remark(numbers: &[SyntaxToken; 3], mark: &str, dialect: Dialect) -> Option<Remark> {
    let [first, second, third] = numbers.each_ref().map(SyntaxToken::text);
    let is_year = |text: &str| text.parse().is_ok_and(|it| YEARS.contains(&it));
    let is_day = |text: &str| text.len() <= 2 && text.parse().is_ok_and(|it: u32| (1..=31).contains(&it));
    let written = [first, second, third].join(mark);
    let date = date_of(&written);
    let is_date = match is_year(first) {
        true => date.is_some(),
        false => {
            is_year(third)
                && is_day(first)
                && is_day(second)
                && (date.is_some() || first.len() + second.len() == 4)
        }
    };
    let operation = if mark == "-" { "subtraction" } else { "division" };
    let spelled = date.map(|it| date_value(it, dialect).to_string());
    let help = match (&spelled, dialect.is_exact()) {
        (Some(date), true) => format!("write it as `{date}`"),
        (None, true) => "write it as YYYY-MM-DD".to_owned(),
        (spelled, false) => format!(
            "start the file with `#dialect dlpi.`, which has dates such as `2026-07-01`, or write it as the integer {}",
            spelled.as_ref().map_or("YYYYMMDD".to_owned(), |it| format!("`{it}`"))
        ),
    };
    let message = format!("`{written}` is a {operation}, not a date; {help}");
    let span = Span(numbers[0].text_range().cover(numbers[2].text_range()));
    is_date.then(|| Remark {
        replacement: spelled,
        needs: Date::has_iso_form(&written).then_some(Dialect::Dlpi),
        ..Remark::new(span, Code::DateAsArithmetic, message)
    })
}
