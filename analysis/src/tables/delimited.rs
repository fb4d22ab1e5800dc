//! CSV and its like. The header is the row that has the wanted names, and tells the separator.

use csv::{Reader, ReaderBuilder, StringRecord};
use itertools::Itertools;

use super::quotes::{self, QuoteFault};
use super::ragged::Widths;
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

fn filled(record: &StringRecord) -> usize {
    record.iter().filter(|it| !trim(it).is_empty()).count()
}

struct HeaderRow {
    separator: u8,
    /// How many records come before it.
    skipped: usize,
    cells: StringRecord,
    /// It, or a row that might have been it, runs past [`TITLE_BYTES`].
    is_cut: bool,
}

/// It has the most wanted names. Of several such, it is the first, unless that is a title of one cell; and its
/// separator is the one that parts it most.
fn find_header(text: &str, wanted: &[String]) -> Option<HeaderRow> {
    let start = &text[..text.floor_char_boundary(TITLE_BYTES)];
    let found =
        |cells: &StringRecord| cells.iter().map(key).unique().filter(|it| wanted.contains(it)).count();
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let mended = quotes::mend(start, separator).text;
        let records = reader(&mended, separator).into_records().take(TITLE_ROWS + 1).flatten().collect_vec();
        let cut = (start.len() < text.len() && records.len() <= TITLE_ROWS)
            .then(|| records.len().saturating_sub(1));
        records.into_iter().take(TITLE_ROWS).enumerate().filter(|(_, it)| filled(it) > 0).map(
            move |(skipped, cells)| {
                let is_cut =
                    cut.is_some_and(|last| last == skipped || found(&cells) < wanted.iter().unique().count());
                HeaderRow {
                    separator: if cells.len() == 1 { NO_SEPARATOR } else { separator },
                    skipped,
                    cells,
                    is_cut,
                }
            },
        )
    });
    candidates.max_by_key(|it| {
        (found(&it.cells), filled(&it.cells) > 1, std::cmp::Reverse(it.skipped), it.cells.len())
    })
}

pub(super) fn likeliest_header(text: &str, wanted: &[String]) -> Vec<String> {
    find_header(text, wanted)
        .map(|header| header.cells.iter().map(trim).filter(|it| !it.is_empty()).map(str::to_owned).collect())
        .unwrap_or_default()
}

/// A row below the header that is not empty, and not the header again.
struct DataRow<'a> {
    /// As a spreadsheet shows it.
    number: usize,
    cells: &'a StringRecord,
    follows_a_gap: bool,
}

impl HeaderRow {
    /// Returns its own number.
    fn for_each_row(&self, text: &str, mut visit: impl FnMut(DataRow)) -> usize {
        let (mut reader, mut cells) = (reader(text, self.separator), StringRecord::new());
        let (mut lines_in_cells, mut own_number, mut last) = (0, 0, 0);
        for at in 0.. {
            // Text that is UTF-8 already cannot fail a flexible reader.
            if !reader.read_record(&mut cells).unwrap_or(false) {
                break;
            }
            // A position is that of the empty lines before its record.
            let line = cells.position().map_or(0, |it| {
                it.line() as usize
                    + text.as_bytes()[it.byte() as usize..].iter().take_while(|it| **it == b'\n').count()
            });
            let number = line - lines_in_cells;
            lines_in_cells += cells.as_slice().bytes().filter(|it| *it == b'\n').count();
            if at <= self.skipped {
                (own_number, last) = (number, number);
            } else if cells.iter().any(|it| !trim(it).is_empty()) && !self.is_repeated_by(&cells) {
                visit(DataRow { number, cells: &cells, follows_a_gap: number > last + 1 });
                last = number;
            }
        }
        own_number
    }

    fn is_repeated_by(&self, row: &StringRecord) -> bool {
        self.cells.len() > 1 && *row == self.cells
    }

    fn separator_in_words(&self) -> String {
        if self.separator == b'\t' { "a tab".to_owned() } else { format!("`{}`", char::from(self.separator)) }
    }
}

/// Whether the reading can go on.
fn report_quotes(grid: &mut Grid, faults: &[(usize, QuoteFault)]) -> bool {
    for &(number, fault) in faults {
        grid.report(match fault {
            QuoteFault::NeverClosed => grid.at_row(number, "this quote is never closed"),
            QuoteFault::Astray => grid.at_row(
                number,
                "a quote opens a cell here, but the next quote does not end one; close it, or write it as `\"\"` between quotes",
            ),
            QuoteFault::ClosesNothing => grid
                .at_row(number, "a quote ends a cell that none has opened, so one before it may be astray; to keep it, write it as `\"\"` between quotes")
                .into_warning(),
            QuoteFault::TextFollows => grid
                .at_row(number, "text follows a closing quote, so the quotes are dropped; to keep one, write it as `\"\"` between quotes")
                .into_warning(),
        });
    }
    !faults.iter().any(|(_, fault)| fault.is_fatal())
}

pub(super) fn read(text: &str, grid: &mut Grid) -> Result<(), Vec<Problem>> {
    let wanted = grid.wanted.iter().map(|it| key(&it.name)).collect_vec();
    let header = find_header(text, &wanted).ok_or_else(|| grid.missing(&[]))?;
    grid.has_semicolons = header.separator == b';';
    let (names, mended) = (header.cells.iter().map(key).collect_vec(), quotes::mend(text, header.separator));
    if !report_quotes(grid, &mended.faults) {
        return Ok(());
    } else if header.is_cut {
        let limit =
            format!("the header of `{}` must end within the limit of {} MB", grid.file, TITLE_BYTES >> 20);
        return Err(vec![Problem::new(limit)]);
    }
    let places: Option<Vec<usize>> =
        wanted.iter().map(|it| names.iter().position(|name| name == it)).collect();
    let places = places.ok_or_else(|| grid.missing(&likeliest_header(text, &wanted)))?;

    let (width, named) = (header.cells.len(), filled(&header.cells));
    let is_spaced = header.cells.iter().skip(1).any(|it| it.starts_with(' '));
    let (mut widths, mut second_header, mut rows) = (Widths::new(&header.cells), None, 0);
    let own_number = header.for_each_row(&mended.text, |DataRow { number, cells, follows_a_gap }| {
        rows += 1;
        let has_names = || wanted.iter().all(|name| cells.iter().any(|it| key(it) == *name));
        if (follows_a_gap || (rows < TITLE_ROWS && filled(cells) > named)) && width > 1 && has_names() {
            second_header.get_or_insert(number);
        } else if rows < TITLE_ROWS
            && width > 1
            && places.iter().all(|at| cells.get(*at).is_some_and(|it| trim(it) == trim(&header.cells[*at])))
        {
            grid.report(
                grid.at_row(number, "it has the names of the columns, but is read as data").into_warning(),
            );
        }
        if cells.iter().skip(width).any(|it| !trim(it).is_empty()) {
            let (count, separator) = (cells.len(), header.separator_in_words());
            let cause = format!(
                "it has {count} cells and the header {width}; a cell with {separator} in it needs quotes"
            );
            return grid.report(grid.at_row(number, &cause));
        }
        if cells.as_slice().contains('\n')
            && let Some(lines) = quotes::swallowed_rows(cells, header.separator, width, is_spaced)
        {
            let cause = format!("its quotes make one row of {lines} lines that each look like a whole row");
            grid.report(grid.at_row(number, &cause).into_warning());
        }
        widths.count(cells);
        grid.push(number, places.iter().map(|it| cells.get(*it).unwrap_or_default()));
    });
    if let Some(second) = second_header {
        return Err(vec![Problem::new(format!(
            "`{}`: rows {own_number} and {second} could both be the header; remove the one that is not, or import a column that only the header has",
            grid.file
        ))]);
    }
    if let Some(column) = wanted.iter().position(|it| names.iter().filter(|name| *name == it).count() > 1) {
        return Err(vec![grid.at_cell(own_number, column, "two columns have this name")]);
    }
    if !widths.are_all_plain() {
        header.for_each_row(&mended.text, |row| widths.learn(row.cells));
        let last_wanted = places.iter().copied().max().unwrap_or(0);
        header.for_each_row(&mended.text, |DataRow { number, cells, .. }| {
            if cells.iter().skip(width).all(|it| trim(it).is_empty())
                && widths.is_doubtful(cells, last_wanted)
            {
                let (count, separator) = (cells.len(), header.separator_in_words());
                let help = match count > width {
                    true => format!("a cell with {separator} in it needs quotes"),
                    false => format!("write {separator} for each empty cell"),
                };
                let cause = format!(
                    "it has {} and the header {width}, so values may stand in the wrong column; {help}",
                    crate::wording::count(count, "cell")
                );
                grid.report(grid.at_row(number, &cause).into_warning());
            }
        });
    }
    Ok(())
}
