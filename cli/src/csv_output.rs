//! `dlpi solve --format csv`: one predicate, or one query, as a table.

use std::collections::BTreeSet;
use std::io;

use dlpi_analysis::argument_names;
use dlpi_analysis::wording::cut_list;
use dlpi_api::internal::{Budget, Ending, Evaluable, Inquiry, Options, Reasoning, SolveError, Solver};
use dlpi_model::{AnswerSet, Name, ObjectId, Program, SHOWN_TERM, Value, ValueKind};
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::Stop;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Predicate(Name, usize),
    /// With its variables.
    Query(Vec<Name>),
}

/// The rows of one answer set, or the consequences, each with whether it is true or false.
type Block = Vec<(Vec<Value>, bool)>;

/// It is printed at the end, since its columns depend on how many answer sets there are.
pub struct CsvReport {
    subject: Subject,
    blocks: Mutex<FxHashMap<ObjectId, Vec<Block>>>,
}

fn subjects(
    program: &Program,
    options: &Options,
    reasoning: Option<Reasoning>,
) -> Result<Vec<Subject>, Stop> {
    let is_filtered = !options.filter.both_signs.is_empty() || !options.filter.positive.is_empty();
    if program.queries().next().is_none() || (is_filtered && reasoning.is_none()) {
        return Ok(options
            .filter
            .signatures(program)
            .into_iter()
            .map(|it| Subject::Predicate(it.name, it.arity))
            .collect());
    }
    match program.queries().exactly_one() {
        Ok(query) => Ok(vec![Subject::Query(Inquiry::new([&**query.rule]).variables)]),
        Err(_) => Err(Stop::Message("`--format csv` prints one query, but there are several".to_owned())),
    }
}

/// With `'` before what a spreadsheet would run as a formula.
fn inert(text: &str) -> String {
    let is_active = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_active { format!("'{text}") } else { text.to_owned() }
}

fn cell(value: &Value) -> String {
    match value.kind() {
        ValueKind::Int(number) => number.to_string(),
        ValueKind::Text(text) => inert(text),
        _ => inert(&value.to_string()),
    }
}

impl CsvReport {
    pub fn new(
        evaluable: Evaluable,
        objects: &[ObjectId],
        options: &Options,
        reasoning: Option<Reasoning>,
    ) -> Result<CsvReport, Stop> {
        let mut all = BTreeSet::new();
        for object in objects {
            all.extend(subjects(&evaluable.program(*object), options, reasoning)?);
        }
        if all.is_empty() {
            let named = options.filter.both_signs.iter().chain(&options.filter.positive);
            all.extend(named.flat_map(|name| {
                evaluable.kb.namesakes(name).iter().map(move |it| Subject::Predicate(name.into(), it.arity))
            }));
        }
        let names = all.iter().map(|it| match it {
            Subject::Predicate(name, _) if name == SHOWN_TERM => "the terms of `#show`".to_owned(),
            Subject::Predicate(name, arity) => format!("`{name}/{arity}`"),
            Subject::Query(variables) => format!("a query for `{}`", variables.join(",")),
        });
        let found = if all.is_empty() { "nothing".to_owned() } else { cut_list(names, all.len(), 5) };
        match all.into_iter().exactly_one() {
            Ok(subject) if subject != Subject::Predicate(SHOWN_TERM.into(), 1) => {
                Ok(CsvReport { subject, blocks: Mutex::default() })
            }
            _ => Err(Stop::Message(format!(
                "`--format csv` prints one predicate or one query, but would have to print {found}; choose with `--filter NAME`, or write a query"
            ))),
        }
    }

    pub fn solve(
        &self,
        solver: &mut Solver,
        object: ObjectId,
        program: &Program,
        options: &Options,
        reasoning: Option<Reasoning>,
        budget: &Budget,
    ) -> Result<Ending, SolveError> {
        let rows = |set: &AnswerSet| -> Block {
            set.literals().map(|it| (it.arguments.to_vec(), !it.signature.negative)).collect()
        };
        let mut blocks = Vec::new();
        let ending = match (reasoning, &self.subject) {
            (Some(reasoning), _) => solver.consequences(program, reasoning, options, budget).map(|found| {
                blocks.extend(found.literals.as_ref().map(rows));
                blocks.extend(found.queries.iter().filter(|_| found.has_answer_set).map(|it| {
                    match it.variables.is_empty() {
                        true => vec![(Vec::new(), it.holds)],
                        false => it.substitutions.iter().map(|row| (row.clone(), true)).collect(),
                    }
                }));
                found.ending()
            }),
            (None, Subject::Predicate(..)) => {
                solver.enumerate(program, options, budget, |set, _| blocks.push(rows(&set)))
            }
            (None, Subject::Query(_)) => {
                let inquiry = Inquiry::new(program.queries().map(|it| &**it.rule));
                let options = Options { filter: Inquiry::filter(), ..options.clone() };
                solver.enumerate(&inquiry.put_to(program, Vec::new()), &options, budget, |set, _| {
                    blocks.push(rows(&set))
                })
            }
        };
        self.blocks.lock().insert(object, blocks);
        ending
    }

    fn argument_columns(&self, evaluable: Evaluable) -> Vec<String> {
        match &self.subject {
            Subject::Query(variables) => variables.iter().map(ToString::to_string).collect(),
            Subject::Predicate(name, arity) => {
                let heads = evaluable.kb.predicate(name, *arity).into_iter().flat_map(|it| it.all_heads());
                let names = argument_names(&heads.filter(|it| !it.literal().is_ground()).collect_vec());
                (0..*arity)
                    .map(|at| {
                        names
                            .get(at)
                            .cloned()
                            .flatten()
                            .map_or_else(|| format!("arg{}", at + 1), |it| it.to_string())
                    })
                    .collect()
            }
        }
    }

    pub fn print(&self, evaluable: Evaluable, objects: &[ObjectId]) -> io::Result<()> {
        let (blocks, arguments) = (self.blocks.lock(), self.argument_columns(evaluable));
        let (has_object, has_number) = (objects.len() > 1, blocks.values().any(|it| it.len() > 1));
        let has_truth = arguments.is_empty() || blocks.values().flatten().flatten().any(|(_, holds)| !holds);
        let record = |object: &str, number: &str, cells: Vec<String>, truth: &str| {
            let [object, number, truth] = [(has_object, object), (has_number, number), (has_truth, truth)]
                .map(|(is_there, text)| is_there.then(|| inert(text)));
            object.into_iter().chain(number).chain(cells).chain(truth).collect_vec()
        };
        let mut header =
            record("object", "answer_set", arguments.iter().map(|it| inert(it)).collect(), "holds");
        // Readers find columns by name, so no two may share one.
        for at in 1..header.len() {
            while header[..at].iter().any(|it| it.eq_ignore_ascii_case(&header[at])) {
                header[at].push('_');
            }
        }
        let mut writer = csv::Writer::from_writer(io::stdout().lock());
        let mut write = |record: Vec<String>| {
            writer.write_record(record).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
        };
        write(header)?;
        for object in objects {
            let name = evaluable.kb.hierarchy.name(*object).map_or("", Name::as_str);
            for (block, number) in blocks.get(object).into_iter().flatten().zip(1_usize..) {
                for (values, holds) in block {
                    write(record(
                        name,
                        &number.to_string(),
                        values.iter().map(cell).collect(),
                        &holds.to_string(),
                    ))?;
                }
            }
        }
        writer.flush()
    }
}
