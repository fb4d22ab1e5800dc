//! `dlpi solve --format csv`: one predicate, or one query, as a table.
//!
//! The columns depend on what the answer sets hold, so the first of each object are found before anything is printed.
//! Where those are all, they are kept. Otherwise they are found again, and printed as they come.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use dlpi_host::parallel;
use dlpi_model::{Name, ObjectId, Program, Value, ValueKind};
use dlpi_solver::{Budget, Ending, SolveError, Solver};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::load::evaluable::Evaluable;
use crate::narration::narrator::asked_name;
use crate::tasks::table::{Block, CsvQuestion};

const SURVEYED_SETS: usize = 1_000;
/// For the answer sets of all objects. The first of each shares most of its rows, and does not count.
const KEPT_BYTES: usize = 64 << 20;

#[derive(Default)]
struct Survey {
    /// Nothing if there are too many.
    whole: Option<(Vec<Block>, Result<Ending, SolveError>)>,
    count: usize,
    has_false_row: bool,
    duration: Duration,
}

pub struct CsvReport {
    question: CsvQuestion,
    surveys: FxHashMap<ObjectId, Survey>,
    /// Whether there are columns for the object, for the number of the answer set and for the truth.
    has_columns: [bool; 3],
}

/// With `'` before what a spreadsheet would run as a formula.
fn inert(text: &str) -> String {
    let is_active = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_active { format!("'{text}") } else { text.to_owned() }
}

fn cell(value: &Value) -> String {
    match value.open().kind() {
        ValueKind::Int(number) => number.to_string(),
        ValueKind::Number(number) => number.to_string(),
        ValueKind::Text(text) => inert(text),
        _ => inert(&value.to_string()),
    }
}

fn survey(
    question: &CsvQuestion,
    solver: &mut Solver,
    program: &Program,
    budget: &Budget,
    kept: &AtomicUsize,
) -> Survey {
    let (started, wanted) = (budget.now(), question.options.most);
    let most = if wanted == 0 { SURVEYED_SETS } else { wanted.min(SURVEYED_SETS) };
    let (mut survey, mut blocks) = (Survey::default(), Some(Vec::new()));
    let ending = question.solve(solver, program, most, budget, |block| {
        (survey.count, survey.has_false_row) =
            (survey.count + 1, survey.has_false_row || block.has_false_row());
        blocks.take_if(|_| {
            survey.count > 1 && kept.fetch_add(block.size_in_bytes(), Ordering::Relaxed) > KEPT_BYTES
        });
        if let Some(blocks) = &mut blocks {
            blocks.push(block);
        }
    });
    let has_more = ending == Ok(Ending::Truncated) && most != wanted;
    Survey {
        has_false_row: survey.has_false_row || (has_more && question.can_be_false(solver, program, budget)),
        whole: blocks.filter(|_| !has_more).map(|blocks| (blocks, ending)),
        duration: budget.now() - started,
        ..survey
    }
}

fn csv_text(records: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    records.into_iter().try_for_each(|it| writer.write_record(it)).expect("all records are of one length");
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

impl CsvReport {
    /// Settles the columns, and gives the line with their names.
    pub fn start(
        question: CsvQuestion,
        evaluable: Evaluable,
        objects: &[ObjectId],
        solver: impl Fn() -> Solver + Sync,
        budget: &Budget,
    ) -> (CsvReport, String) {
        let (kept, arguments) = (AtomicUsize::new(0), question.argument_columns(evaluable));
        let surveys =
            parallel::map(&evaluable.sources.host, objects, usize::MAX, solver, |solver, object| {
                survey(&question, solver, &evaluable.program(*object), budget, &kept)
            });
        let has_truth = arguments.is_empty() || surveys.iter().any(|it| it.has_false_row);
        let has_columns = [objects.len() > 1, surveys.iter().any(|it| it.count > 1), has_truth];
        let report =
            CsvReport { question, surveys: objects.iter().copied().zip(surveys).collect(), has_columns };
        let mut header =
            report.record(["object", "answer_set", "holds"], arguments.iter().map(|it| inert(it)));
        // Readers find columns by name, so no two may share one.
        for at in 1..header.len() {
            while header[..at].iter().any(|it| it.eq_ignore_ascii_case(&header[at])) {
                header[at].push('_');
            }
        }
        (report, csv_text([header]))
    }

    fn record(&self, optional: [&str; 3], cells: impl Iterator<Item = String>) -> Vec<String> {
        let [object, number, truth] = [0, 1, 2].map(|at| self.has_columns[at].then(|| inert(optional[at])));
        object.into_iter().chain(number).chain(cells).chain(truth).collect()
    }

    pub fn time_spent_on(&self, object: ObjectId) -> Duration {
        self.surveys[&object].duration
    }

    pub fn print(
        &self,
        solver: &mut Solver,
        object: ObjectId,
        program: &Program,
        budget: &Budget,
        write: impl Fn(String),
    ) -> Result<Ending, SolveError> {
        const ROWS_AT_ONCE: usize = 2_000;
        let (name, mut count) = (asked_name(program).map_or("", Name::as_str), 0);
        let mut print = |block: &Block| {
            count += 1;
            let number = count.to_string();
            let records = block.rows().map(|(values, holds)| {
                self.record([name, &number, &holds.to_string()], values.iter().map(cell))
            });
            records.chunks(ROWS_AT_ONCE).into_iter().for_each(|part| write(csv_text(part)));
        };
        match &self.surveys[&object].whole {
            Some((blocks, ending)) => {
                blocks.iter().for_each(print);
                ending.clone()
            }
            None => self.question.solve(solver, program, self.question.options.most, budget, |it| print(&it)),
        }
    }
}
