//! Reads the table of an `#import`: first the text of the chosen cells, and then each column as a whole, since how
//! one cell is meant may show only in another.

mod cells;
mod charset;
mod dates;
mod delimited;
mod guesses;
mod json;
mod numbers;
mod quotes;
mod ragged;
mod sheet;

use std::sync::Arc;

use dlpi_host::{ReadError, SharedHost, parallel};
use dlpi_model::{Imported, Name, Table};
use dlpi_syntax::Dialect;
use itertools::Itertools;

use crate::messages::code::Severity;
use charset::text_of;
use sheet::{Grid, MOST_PROBLEMS};

pub use cells::inferred;
pub(crate) use cells::{date_value, lone_cell};
pub(crate) use guesses::{date_of, likely_type, sorts_as_text, twin_in};
pub(crate) use json::fields::{Fields, cell};
pub use sheet::{ColumnType, Problem, Wanted};
pub(crate) use sheet::{key, trim};

/// With more rows, the columns are converted side by side.
const ROWS_FOR_THREADS: usize = 20_000;

/// What has come of reading a table.
pub struct Sheet {
    file: Name,
    columns: Arc<[Wanted]>,
    pub(crate) dialect: Dialect,
    /// Absent if a problem is an error.
    pub table: Option<Arc<Imported>>,
    pub problems: Vec<Problem>,
    pub(crate) repeats: Option<Repeats>,
}

/// The rows that give the same fact as an earlier one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Repeats {
    pub count: usize,
    /// The numbers of the earlier row, and of the first to repeat one.
    pub first: [u32; 2],
}

impl Sheet {
    pub(crate) fn answers(&self, file: &str, columns: &[Wanted], dialect: Dialect) -> bool {
        (self.file.as_str(), &*self.columns, self.dialect) == (file, columns, dialect)
    }
}

pub fn is_table(name: &str) -> bool {
    matches!(extension(name).as_str(), "csv" | "tsv" | "tab" | "txt" | "json" | "jsonl" | "ndjson")
}

fn extension(name: &str) -> String {
    name.rsplit_once('.').map_or("", |it| it.1).to_ascii_lowercase()
}

fn is_json(file: &str, text: &str) -> bool {
    match extension(file).as_str() {
        "csv" | "tsv" => false,
        "json" | "jsonl" | "ndjson" => true,
        _ => text.trim_start().starts_with(['[', '{']),
    }
}

/// The names of the columns, from the start of a file, for completion.
pub fn column_names(file: &str, start: &[u8]) -> Vec<String> {
    // The bytes may end inside a character.
    let text = (0..4)
        .find_map(|cut| text_of(file, &start[..start.len().saturating_sub(cut)]).ok())
        .map(|it| it.0)
        .unwrap_or_default();
    if is_json(file, &text) { json::paths(&text) } else { delimited::likeliest_header(&text, &[]) }
}

pub fn read_sheet(
    host: &SharedHost,
    file: &Name,
    bytes: Result<Vec<u8>, ReadError>,
    columns: &Arc<[Wanted]>,
    dialect: Dialect,
) -> Sheet {
    let _span = tracing::info_span!("table", %file).entered();
    let mut sheet = Sheet {
        file: file.clone(),
        columns: columns.clone(),
        dialect,
        table: None,
        problems: Vec::new(),
        repeats: None,
    };
    let bytes = bytes.map_err(|cause| Problem::new(format!("cannot read `{file}`: {cause}")));
    match bytes.and_then(|it| text_of(file, &it)) {
        Ok((text, doubt)) => {
            sheet.problems.extend(doubt);
            sheet.read(host, text);
        }
        Err(error) => sheet.problems.push(error),
    }
    let by_severity = std::mem::take(&mut sheet.problems).into_iter().into_group_map_by(|it| it.severity);
    for (_, mut alike) in by_severity.into_iter().sorted_by_key(|(severity, _)| *severity) {
        if alike.len() > MOST_PROBLEMS {
            alike.truncate(MOST_PROBLEMS);
            alike[MOST_PROBLEMS - 1].message += " (there are more)";
        }
        sheet.problems.append(&mut alike);
    }
    sheet
}

impl Sheet {
    fn read(&mut self, host: &SharedHost, text: String) {
        let (file, columns, dialect) = (&self.file, &*self.columns, self.dialect);
        if text.trim_start().is_empty() {
            let empty = format!("`{file}` is empty; a table without rows is a header alone, or `[]` in JSON");
            return self.problems.push(Problem::new(empty));
        }
        let mut grid = Grid::new(file, columns, dialect);
        let read = if is_json(file, &text) { json::read } else { delimited::read };
        if let Err(errors) = read(&text, &mut grid) {
            return self.problems.extend(errors);
        }
        drop(text);
        let threads = if grid.numbers.len() < ROWS_FOR_THREADS { 1 } else { usize::MAX };
        let convert = |(): &mut (), at: &usize| cells::convert(&grid, *at);
        let converted = parallel::map(host, &(0..columns.len()).collect_vec(), threads, || (), convert);
        let (values, problems): (Vec<_>, Vec<_>) = converted.into_iter().unzip();
        // A row whose cells have moved is the likelier cause of a cell that does not fit, so it is named with the errors.
        if problems.iter().flatten().any(|it| it.severity == Severity::Error) {
            grid.problems.iter_mut().for_each(|it| it.severity = Severity::Error);
        }
        self.problems.extend(grid.gaps());
        self.problems.extend(grid.problems.into_iter().chain(problems.into_iter().flatten()));
        if self.problems.iter().any(|it| it.severity == Severity::Error) {
            return;
        }
        let (mut table, mut numbers, mut row) =
            (Table::with_room(columns.len(), grid.numbers.len()), Vec::new(), Vec::new());
        for (at, &number) in grid.numbers.iter().enumerate() {
            row.clear();
            row.extend(values.iter().map(|column| column[at]));
            match table.insert(&row) {
                (_, true) => numbers.push(number),
                (earlier, false) => {
                    let first = [numbers[earlier as usize], number];
                    self.repeats.get_or_insert(Repeats { count: 0, first }).count += 1;
                }
            }
        }
        self.table = Some(Arc::new(Imported::new(file.clone(), table, numbers)));
    }
}
