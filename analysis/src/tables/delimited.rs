//! CSV and its like. The header is the row that has the wanted names, and tells the separator.

use std::borrow::Cow;

use csv::{Reader, ReaderBuilder, StringRecord};
use itertools::Itertools;

use super::sheet::{Grid, Problem, key, trim};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// For a table of one column, in which a comma is part of the cell. No text has it.
const NO_SEPARATOR: u8 = 0;
/// Rows of a title, and bytes, in which the header is looked for.
const TITLE_ROWS: usize = 50;
const TITLE_BYTES: usize = 1 << 20;

fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// Drops the spaces before an opening quote, after which the reader would take it for text. Also gives the offset of a
/// quote that is never closed, which the reader would pass over.
fn mend_quotes(text: &str, separator: u8) -> (Cow<'_, str>, Option<usize>) {
    let (mut mended, mut copied, mut at, mut unclosed) = (String::new(), 0, 0, None);
    while let Some(quote) = text[at..].find('"').map(|it| at + it) {
        let before = text[..quote].trim_end_matches([' ', '\u{a0}']);
        at = quote + 1;
        if before.bytes().next_back().is_some_and(|it| it != separator && it != b'\n') {
            continue;
        }
        if before.len() < quote {
            mended.push_str(&text[copied..before.len()]);
            copied = quote;
        }
        unclosed = Some(quote);
        while unclosed.is_some()
            && let Some(next) = text[at..].find('"').map(|it| at + it + 1)
        {
            at = next + usize::from(text[next..].starts_with('"'));
            unclosed = unclosed.filter(|_| at > next);
        }
    }
    (if copied == 0 { text.into() } else { (mended + &text[copied..]).into() }, unclosed)
}

fn filled(record: &StringRecord) -> usize {
    record.iter().filter(|it| !trim(it).is_empty()).count()
}

/// The separator, how many records come before the header, and the header. It has the most wanted names. Of several
/// such, it is the first, unless that is a title of one cell; and its separator is the one that parts it most.
fn find_header(text: &str, wanted: &[String]) -> Option<(u8, usize, StringRecord)> {
    let start = &text[..text.floor_char_boundary(TITLE_BYTES)];
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let mended = mend_quotes(start, separator).0;
        let records = reader(&mended, separator).into_records().take(TITLE_ROWS).flatten().enumerate();
        records.filter(|(_, it)| filled(it) > 0).map(|(at, record)| (separator, at, record)).collect_vec()
    });
    let best = candidates.max_by_key(|(_, at, record)| {
        let found = record.iter().map(key).unique().filter(|it| wanted.contains(it)).count();
        (found, filled(record) > 1, std::cmp::Reverse(*at), record.len())
    });
    best.map(|(separator, at, record)| (if record.len() == 1 { NO_SEPARATOR } else { separator }, at, record))
}

pub(super) fn likeliest_header(text: &str, wanted: &[String]) -> Vec<String> {
    find_header(text, wanted)
        .map(|(.., header)| header.iter().map(trim).filter(|it| !it.is_empty()).map(str::to_owned).collect())
        .unwrap_or_default()
}

pub(super) fn read(text: &str, grid: &mut Grid) -> Result<(), Vec<Problem>> {
    let wanted = grid.wanted.iter().map(|it| key(&it.name)).collect_vec();
    let (separator, skipped, header) = find_header(text, &wanted).ok_or_else(|| grid.missing(&[]))?;
    let names = header.iter().map(key).collect_vec();
    let places: Option<Vec<usize>> =
        wanted.iter().map(|it| names.iter().position(|name| name == it)).collect();
    let places = places.ok_or_else(|| grid.missing(&likeliest_header(text, &wanted)))?;
    let (mended, unclosed) = mend_quotes(text, separator);
    if let Some(quote) = unclosed {
        return Err(grid.at_row(text[..quote].matches('\n').count() + 1, "this quote is never closed"));
    }
    let (mut reader, mut record) = (reader(&mended, separator), StringRecord::new());
    for at in 0.. {
        if !reader
            .read_record(&mut record)
            .map_err(|error| vec![Problem::new(format!("cannot read `{}`: {error}", grid.file))])?
        {
            break;
        }
        // A position is that of the empty lines before its record.
        let number = record.position().map_or(0, |it| {
            it.line() as usize
                + mended.as_bytes()[it.byte() as usize..].iter().take_while(|it| **it == b'\n').count()
        });
        if at == skipped
            && let Some(column) =
                wanted.iter().position(|it| names.iter().filter(|name| *name == it).count() > 1)
        {
            return Err(vec![grid.at_cell(number, column, "two columns have this name")]);
        }
        if at <= skipped
            || record.iter().all(|it| trim(it).is_empty())
            || (header.len() > 1 && record == header)
        {
            continue;
        }
        if record.iter().skip(header.len()).any(|it| !trim(it).is_empty()) {
            let cause = format!(
                "it has {} cells and the header {}; a cell with `{}` in it needs quotes",
                record.len(),
                header.len(),
                char::from(separator).escape_default()
            );
            return Err(grid.at_row(number, &cause));
        }
        grid.push(number, places.iter().map(|it| record.get(*it).unwrap_or_default()));
    }
    Ok(())
}
