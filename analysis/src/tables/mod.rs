//! Reads the table of an `#import`: first the text of the chosen cells, and then each column as a whole, since how
//! one cell is meant may show only in another.

mod cells;
mod dates;
mod delimited;
mod json;
mod numbers;
mod sheet;

use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use dlpi_model::{Imported, Name, Table, Value};
use dlpi_syntax::Dialect;
use dlpi_syntax::encoding::decode;
use itertools::Itertools;

use crate::wording::{count, shorten};
pub use cells::inferred;
use sheet::Grid;
pub use sheet::{ColumnType, Problem, Wanted};

/// With more rows, the columns are converted side by side.
const ROWS_FOR_THREADS: usize = 20_000;

/// What has come of reading a table.
pub struct Sheet {
    file: Name,
    columns: Arc<[Wanted]>,
    dialect: Dialect,
    /// Absent if a problem is an error. Otherwise all are warnings.
    pub table: Option<Arc<Imported>>,
    pub problems: Vec<Problem>,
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

/// With LF for each line end, and with a warning if the encoding had to be guessed.
fn text_of(file: &str, bytes: &[u8]) -> Result<(String, Option<Problem>), Problem> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Problem::new(format!("`{file}` is a workbook or an archive; save the sheet as CSV")));
    }
    let (mut text, encoding) =
        decode(bytes).map_err(|error| Problem::new(format!("cannot read `{file}`: {error}")))?;
    let mut doubt = None;
    if encoding.is_assumed() {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        let charset = detector.guess(None, Utf8Detection::Deny);
        let guessed = charset.decode_without_bom_handling(bytes).0;
        if let Some((row, (line, _))) =
            guessed.lines().zip(text.lines()).find_position(|(guessed, assumed)| guessed != assumed)
        {
            doubt = Some(Problem::new(format!(
                "`{file}` does not tell its encoding, and is read as {}, so that row {} is `{}`; save it as UTF-8 to be sure",
                charset.name(),
                row + 1,
                shorten(line, 40)
            )));
            text = guessed.into_owned();
        }
    }
    Ok((if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }, doubt))
}

/// The names of the columns, from the start of a file, for completion.
pub fn column_names(file: &str, start: &[u8]) -> Vec<String> {
    // The bytes may end inside a character.
    let text = (0..4)
        .find_map(|cut| text_of(file, &start[..start.len().saturating_sub(cut)]).ok())
        .map(|it| it.0)
        .unwrap_or_default();
    if is_json(file, &text) { json::first_keys(&text) } else { delimited::likeliest_header(&text, &[]) }
}

pub(crate) fn read_sheet(
    file: &Name,
    bytes: Result<Vec<u8>, String>,
    columns: &Arc<[Wanted]>,
    dialect: Dialect,
) -> Sheet {
    let bytes = bytes.map_err(|cause| Problem::new(format!("cannot read `{file}`: {cause}")));
    let (table, problems) = match bytes
        .and_then(|it| text_of(file, &it))
        .map_err(|it| vec![it])
        .and_then(|(text, doubt)| read(file, text, columns, dialect).map(|it| (it, doubt)))
    {
        Ok(((table, skipped), doubt)) => (Some(Arc::new(table)), doubt.into_iter().chain(skipped).collect()),
        Err(errors) => (None, errors),
    };
    Sheet { file: file.clone(), columns: columns.clone(), dialect, table, problems }
}

/// With the warning about rows that give no fact.
fn read(
    file: &Name,
    text: String,
    columns: &[Wanted],
    dialect: Dialect,
) -> Result<(Imported, Option<Problem>), Vec<Problem>> {
    if text.trim_start().is_empty() {
        return Err(vec![Problem::new(format!(
            "`{file}` is empty; a table without rows is a header alone, or `[]` in JSON"
        ))]);
    }
    let mut grid = Grid::new(file, columns);
    if is_json(file, &text) { json::read(&text, &mut grid) } else { delimited::read(&text, &mut grid) }?;
    drop(text);
    let convert = |at: usize| cells::convert(&grid, at, dialect);
    let converted = match grid.numbers.len() < ROWS_FOR_THREADS {
        true => (0..columns.len()).map(convert).collect_vec(),
        false => std::thread::scope(|scope| {
            let threads = (0..columns.len()).map(|at| scope.spawn(move || convert(at))).collect_vec();
            threads
                .into_iter()
                .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        }),
    };
    let (values, errors): (Vec<Vec<Value>>, Vec<Problem>) = converted.into_iter().partition_result();
    if !errors.is_empty() {
        return Err(errors);
    }
    let (mut table, mut numbers, mut row) =
        (Table::with_room(columns.len(), grid.numbers.len()), Vec::new(), Vec::new());
    for (at, number) in grid.numbers.iter().enumerate() {
        row.clear();
        row.extend(values.iter().map(|column| column[at]));
        numbers.extend(table.insert(&row).1.then_some(*number));
    }
    let skipped = grid.first_gap.map(|(number, column)| Problem {
        column: Some(column),
        message: format!(
            "{} of `{file}` {} no fact, for an empty cell; the first is row {number}, column `{}`",
            count(grid.gaps, "row"),
            if grid.gaps == 1 { "gives" } else { "give" },
            columns[column].name
        ),
    });
    Ok((Imported::new(file.clone(), table, numbers), skipped))
}
