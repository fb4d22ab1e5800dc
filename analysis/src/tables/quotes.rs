//! The quotes of a CSV file. The reader takes any quote in its stride, so one that is astray would swallow rows.

use std::borrow::Cow;

use csv::StringRecord;

use super::sheet::{MOST_PROBLEMS, trim};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum QuoteFault {
    NeverClosed,
    /// The next quote ends no cell, and separators or rows lie between the two.
    Astray,
    /// As in `"Big" Jim`.
    TextFollows,
    /// It ends a cell that no quote has opened, and follows no number as in `7"`.
    ClosesNothing,
}

impl QuoteFault {
    /// The rows behind it cannot be told apart.
    pub fn is_fatal(self) -> bool {
        matches!(self, QuoteFault::NeverClosed | QuoteFault::Astray)
    }
}

pub(super) struct Mended<'a> {
    /// Without the spaces before an opening quote, after which the reader would take it for text.
    pub text: Cow<'a, str>,
    /// Each with its row. Only the last can be fatal.
    pub faults: Vec<(usize, QuoteFault)>,
}

fn line_ends(text: &str) -> usize {
    text.bytes().filter(|it| *it == b'\n').count()
}

/// The offset behind the quote that closes the one before `from`.
fn closing(text: &str, mut from: usize) -> Option<usize> {
    loop {
        from += text[from..].find('"')? + 1;
        if !text[from..].starts_with('"') {
            return Some(from);
        }
        from += 1;
    }
}

pub(super) fn mend(text: &str, separator: u8) -> Mended<'_> {
    let (mut mended, mut copied, mut faults) = (String::new(), 0, Vec::new());
    let (mut at, mut row) = (0, 1);
    let ends_a_cell = |byte: u8| byte == separator || byte == b'\n';
    while let Some(quote) = text[at..].find('"').map(|it| at + it) {
        let before = text[..quote].trim_end_matches([' ', '\u{a0}']);
        row += line_ends(&text[at..quote]);
        at = quote + 1;
        if before.bytes().next_back().is_some_and(|it| !ends_a_cell(it)) {
            let is_alone =
                || text[..quote].bytes().rev().take_while(|it| !ends_a_cell(*it)).all(|it| it != b'"');
            if text[at..].bytes().next().is_none_or(ends_a_cell)
                && !before.ends_with(char::is_numeric)
                && is_alone()
            {
                faults.extend((faults.len() <= MOST_PROBLEMS).then_some((row, QuoteFault::ClosesNothing)));
            }
            continue;
        }
        if before.len() < quote {
            mended.push_str(&text[copied..before.len()]);
            copied = quote;
        }
        let Some(end) = closing(text, at) else {
            faults.push((row, QuoteFault::NeverClosed));
            break;
        };
        at = end;
        let rest = text[end..].bytes().position(ends_a_cell).map_or(&text[end..], |it| &text[end..end + it]);
        if trim(rest).is_empty() {
            continue;
        } else if text[quote..end].bytes().any(ends_a_cell) {
            faults.push((row, QuoteFault::Astray));
            break;
        }
        faults.extend((faults.len() <= MOST_PROBLEMS).then_some((row, QuoteFault::TextFollows)));
    }
    Mended { text: if copied == 0 { text.into() } else { (mended + &text[copied..]).into() }, faults }
}

/// How many lines of a record would each be a whole row if two of its quotes were text. In prose a space follows
/// each comma, so that counts for nothing unless the header `is_spaced` too.
pub(super) fn swallowed_rows(
    record: &StringRecord,
    separator: u8,
    width: usize,
    is_spaced: bool,
) -> Option<usize> {
    let separator = char::from(separator);
    record.iter().enumerate().find_map(|(at, cell)| {
        let breaks = line_ends(cell);
        let is_whole = |(number, line): (usize, &str)| {
            let (before, after) =
                (if number == 0 { at } else { 0 }, if number == breaks { record.len() - at - 1 } else { 0 });
            before + line.split(separator).count() + after == width
                || (line.is_empty() && before + after == 0)
        };
        let is_prose = !is_spaced && cell.split(separator).skip(1).all(|it| it.starts_with([' ', '\n']));
        (breaks > 0 && width > 1 && !is_prose && cell.split('\n').enumerate().all(is_whole))
            .then_some(breaks + 1)
    })
}
