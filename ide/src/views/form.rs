//! The form that the declarations make, and the facts that are filled into it.

use dlpi_analysis::{KnowledgeBase, Said, Sources};
use dlpi_engine::tasks::conclusions::{Conclusion, Frequency};
use dlpi_model::{Declaration, Domain, InputColumn, Literal, Measure, Program, StatementId, Value};
use itertools::Itertools;
use serde::Serialize;

use super::request::Arguments;
use crate::state::position::Address;

/// Of each input.
const STORED_SHOWN: usize = 5;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TriedReply {
    pub base: String,
    pub object: Option<String>,
    pub objects: Vec<Option<String>>,
    pub inputs: Vec<FormInput>,
    pub faults: Vec<FormFault>,
    pub facts: Vec<String>,
    /// Absent if there are faults, or no answer set.
    pub conclusions: Option<Vec<ConclusionJson>>,
    pub omitted: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<Insertion>,
}

#[derive(Serialize)]
pub struct Insertion {
    pub location: Address,
    pub text: String,
}

#[derive(Serialize)]
pub struct ConclusionJson {
    literal: String,
    holds: &'static str,
    /// In the author's words.
    sentence: Option<String>,
    /// The sentence says what the literal denies.
    #[serde(rename = "isOpposite")]
    is_opposite: bool,
    reversal: String,
}

impl ConclusionJson {
    pub fn new(Conclusion { literal, frequency, reversal }: &Conclusion, said: Option<Said>) -> Self {
        // That a denial fails does not make its opposite true.
        let is_opposite =
            said.as_ref().is_some_and(|it| it.is_opposite) && !matches!(frequency, Frequency::Never);
        ConclusionJson {
            literal: literal.to_string(),
            holds: frequency.word(),
            sentence: said.map(|it| if is_opposite { it.words } else { it.statement() }),
            is_opposite,
            reversal: reversal.clone(),
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FormInput {
    id: String,
    name: String,
    is_one: bool,
    documentation: String,
    columns: Vec<FormColumn>,
    /// The first rows that the files give it, as the form would have them.
    stored: Vec<Vec<String>>,
    stored_count: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FormColumn {
    name: String,
    is_key: bool,
    kind: &'static str,
    takes: String,
    /// Those of a list, or the ends of a range.
    values: Vec<String>,
}

#[derive(Default, Serialize)]
pub struct FormFault {
    pub message: String,
    /// The id of the input, the row and the column. Absent if no one field is at fault.
    pub field: Option<(String, usize, usize)>,
}

impl From<String> for FormFault {
    fn from(message: String) -> Self {
        FormFault { message, field: None }
    }
}

fn cell_text(domain: &Domain, value: Value) -> String {
    match (domain, value.as_int()) {
        (Domain::Ordered(it), Some(day)) if it.measure == Measure::Date => {
            format!("{:04}-{:02}-{:02}", day / 10_000, day / 100 % 100, day % 100)
        }
        _ => value.to_string(),
    }
}

impl FormColumn {
    fn new(InputColumn { name, is_key, domain, .. }: &InputColumn) -> Self {
        let kind = match domain {
            Domain::Words | Domain::Strings => "text",
            Domain::List(_) => "list",
            Domain::Ordered(it) if it.measure == Measure::Date => "date",
            Domain::Ordered(_) => "number",
        };
        let values = domain.terms().iter().filter_map(|it| Some(cell_text(domain, it.as_value()?))).collect();
        FormColumn {
            name: name.to_string(),
            is_key: *is_key,
            kind,
            takes: domain.description_with(|it| it),
            values,
        }
    }
}

impl FormInput {
    pub fn new(sources: &Sources, (id, input): (StatementId, &Declaration), program: &Program) -> Self {
        let (stored, stored_count) = program.first_rows(input, STORED_SHOWN);
        let texts = |row: Vec<Value>| {
            input.columns.iter().zip(row).map(|(column, value)| cell_text(&column.domain, value)).collect()
        };
        FormInput {
            id: input.signature().to_string(),
            name: input.name.to_string(),
            is_one: input.is_one,
            documentation: sources[id.file].documentation(id.slot).join(" "),
            columns: input.columns.iter().map(FormColumn::new).collect(),
            stored: stored.into_iter().map(texts).collect(),
            stored_count,
        }
    }
}

fn read_row(
    kb: &KnowledgeBase,
    input: &Declaration,
    at: usize,
    cells: &[String],
) -> Result<Literal, Vec<FormFault>> {
    let read = input.columns.iter().enumerate().map(|(column, it)| {
        let value = cells.get(column).and_then(|text| kb.parse_cell(&it.domain, text));
        value.ok_or_else(|| FormFault {
            message: input.demand(column),
            field: Some((input.signature().to_string(), at, column)),
        })
    });
    let (values, faults): (Vec<_>, Vec<_>) = read.partition_result();
    if faults.is_empty() { Ok(input.fact(&values)) } else { Err(faults) }
}

/// Nothing if the arguments give no case. The cells of what is no input any more count for nothing.
pub fn read_case(
    kb: &KnowledgeBase,
    sources: &Sources,
    arguments: &Arguments,
) -> Option<Result<Vec<Literal>, Vec<FormFault>>> {
    (arguments.cells.is_some() || arguments.facts.is_some()).then_some(())?;
    let rows = kb.inputs(sources).into_iter().flat_map(|(_, input)| {
        let rows = arguments.cells.iter().filter_map(|all| all.get(&input.signature().to_string())).flatten();
        rows.enumerate().map(move |(at, cells)| read_row(kb, input, at, cells).map(|it| vec![it]))
    });
    let written = arguments.facts.iter().map(|text| kb.parse_facts(text).map_err(|it| vec![it.into()]));
    let (facts, faults): (Vec<Vec<_>>, Vec<Vec<FormFault>>) = rows.chain(written).partition_result();
    let facts = facts.into_iter().flatten().unique().collect_vec();
    Some(match faults.is_empty() {
        true => kb.check_facts(&facts).map(|()| facts).map_err(|it| vec![it.into()]),
        false => Err(faults.into_iter().flatten().collect()),
    })
}
