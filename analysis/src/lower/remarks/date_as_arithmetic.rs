//! `date-as-arithmetic`: `2026-11-12` is a subtraction, and `12/11/2026` a division.

use dlpi_model::Span;
use dlpi_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, ast};
use itertools::Itertools;

use crate::messages::code::Code;
use crate::messages::remark::Remark;
use crate::tables::date_of;

/// Numbers outside these are likelier to be amounts.
const YEARS: std::ops::RangeInclusive<u32> = 1900..=2199;

pub(crate) fn check(statement: &SyntaxNode) -> impl Iterator<Item = Remark> {
    let windows = ast::tokens(statement).tuple_windows();
    windows.filter_map(|(first, mark, second, other_mark, third)| {
        let numbers = [first, second, third];
        let is_joined = matches!(mark.text(), "-" | "/") && mark.text() == other_mark.text();
        (is_joined && numbers.iter().all(|it| it.kind() == SyntaxKind::Int))
            .then(|| remark(&numbers, mark.text()))?
    })
}

fn remark(numbers: &[SyntaxToken; 3], mark: &str) -> Option<Remark> {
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
    let example = date.map_or("YYYYMMDD".to_owned(), |it| format!("`{it}`"));
    let message =
        format!("`{written}` is a {operation}, not a date; write the date as the integer {example}");
    let span = Span(numbers[0].text_range().cover(numbers[2].text_range()));
    is_date.then(|| Remark {
        replacement: date.map(|it| it.to_string()),
        ..Remark::new(span, Code::DateAsArithmetic, message)
    })
}
