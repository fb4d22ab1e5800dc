//! Requests and their answers, each one line of JSON.

use std::borrow::Cow;
use std::io::Write;

use dlpi_analysis::FactReader;
use dlpi_model::{Held, Literal, ObjectId, ValueKind, scope};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Budget, Cancel, Circumstances, Memo, Solver};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::load::error::EngineError;
use crate::load::evaluable::Evaluable;
use crate::narration::story::Voice;
use crate::tasks::decide::{Decider, Query, Rulings, Undecided};
use crate::tasks::explain::{Backdrop, explanations};

const BAD_INPUT: &str = "bad-input";

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `ask`")]
struct RequestLine<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    object: Option<String>,
    #[serde(borrow)]
    facts: Option<&'a RawValue>,
    #[serde(borrow)]
    ask: Cow<'a, str>,
    #[serde(default)]
    explain: bool,
}

/// What can still be read of a request that is refused.
#[derive(Deserialize)]
struct OnlyId<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
}

/// A code and a message.
type Complaint = (&'static str, String);

/// Serves the requests to one knowledge base, one after the other.
pub struct Counter<'a> {
    evaluable: Evaluable<'a>,
    reader: FactReader,
    /// For a request that names none.
    usual_object: Result<ObjectId, Complaint>,
    deciders: FxHashMap<ObjectId, Decider>,
    memo: Memo,
    spare: Option<Solver>,
    seconds: f64,
    megabytes: usize,
    cancel: Cancel,
}

impl<'a> Counter<'a> {
    /// The limits are those of each request, and 0 for none.
    pub fn new(evaluable: Evaluable<'a>, object: Option<ObjectId>, seconds: f64, megabytes: usize) -> Self {
        Counter {
            evaluable,
            reader: FactReader::new(evaluable.sources, evaluable.kb),
            usual_object: object.map_or_else(|| evaluable.only_leaf().map_err(no_object), Ok),
            deciders: FxHashMap::default(),
            memo: Memo::default(),
            spare: None,
            seconds,
            megabytes,
            cancel: Cancel::default(),
        }
    }

    /// Adds the answer to `output`, without a line break.
    pub fn serve(&mut self, line: &[u8], output: &mut Vec<u8>) {
        let (id, request) = match read(line) {
            Ok(request) => (request.id, Ok(request)),
            Err(cause) => {
                (serde_json::from_slice(line).ok().and_then(|it: OnlyId| it.id), Err((BAD_INPUT, cause)))
            }
        };
        output.push(b'{');
        // A carriage return in a list would end the line for some readers.
        let written = id.into_iter().flat_map(|it| ["\"id\":", it.get(), ","]).flat_map(str::bytes);
        output.extend(written.filter(|it| *it != b'\r'));
        if let Err((code, message)) = request.and_then(|it| scope(|| self.answer(&it, output))) {
            write_error(code, &message, output);
        }
        output.push(b'}');
    }

    /// The answer to a line that cannot be read at all.
    pub fn refuse(message: &str, output: &mut Vec<u8>) {
        output.push(b'{');
        write_error(BAD_INPUT, message, output);
        output.push(b'}');
    }

    /// It writes nothing unless it succeeds.
    fn answer(&mut self, request: &RequestLine, output: &mut Vec<u8>) -> Result<(), Complaint> {
        let (evaluable, bad) = (self.evaluable, |message| (BAD_INPUT, message));
        let object = match &request.object {
            Some(name) => evaluable.object(name).map_err(no_object)?,
            None => self.usual_object.clone()?,
        };
        let facts = request
            .facts
            .map_or(Ok(Vec::new()), |it| self.reader.read(evaluable.kb, it.get()))
            .map_err(bad)?;
        let query = Query::read(evaluable.kb, &request.ask).map_err(bad)?;
        let decider = self
            .deciders
            .entry(object)
            .or_insert_with(|| Decider::new(evaluable.program(object), &self.memo));
        let budget = &Budget::new(&evaluable.sources.host, self.seconds, self.cancel.clone());
        let circumstances = Circumstances { facts: &facts, budget, megabytes: self.megabytes };
        let Rulings { always, sometimes } =
            decider.ask(evaluable, &query, circumstances, &mut self.spare).map_err(complaint)?;
        let explanation =
            request.explain.then(|| explain(decider, evaluable, &query, circumstances, &mut self.spare));
        let explanation = explanation.transpose().map_err(complaint)?;

        let holds = [(&always, "always"), (&sometimes, "sometimes")].into_iter().find(|it| !it.0.is_empty());
        output.extend(
            ["\"holds\":\"", holds.map_or("never", |it| it.1), "\""].into_iter().flat_map(str::bytes),
        );
        for (field, rows) in [(",\"answers\":[", &always), (",\"possible\":[", &sometimes)] {
            output.extend_from_slice(field.as_bytes());
            write_rows(&query, rows, output);
            output.push(b']');
        }
        if let Some(text) = explanation {
            output.extend_from_slice(b",\"explanation\":");
            write_text(&text, output);
        }
        Ok(())
    }
}

fn read(line: &[u8]) -> Result<RequestLine<'_>, String> {
    let text = str::from_utf8(line)
        .map_err(|it| format!("the request is not UTF-8, from byte {} on", it.valid_up_to() + 1))?;
    if !text.trim_start().starts_with('{') {
        return Err("a request is an object on one line, such as `{\"ask\": \"approved(P)\"}`".to_owned());
    }
    serde_json::from_str(text).map_err(|error| {
        let cause = error.to_string().replace(" at line 1 column ", ", at column ");
        format!("the request {}: {cause}", if error.is_data() { "is malformed" } else { "is not JSON" })
    })
}

/// Of each literal of the query, as `dlpi explain` words it.
fn explain(
    decider: &Decider,
    evaluable: Evaluable,
    query: &Query,
    circumstances: Circumstances,
    spare: &mut Option<Solver>,
) -> Result<String, Undecided> {
    let rules = query.rules();
    let literals: Vec<&Literal> =
        rules.iter().flat_map(|it| &it.body).filter_map(|it| it.literal()).unique().collect();
    decider.explain(evaluable, circumstances, spare, |solver, program, budget| {
        let mut all: Vec<Explanation> = Vec::new();
        for literal in literals {
            all.extend(explanations(solver, program, Some(literal), 1, Backdrop::Relevant, budget)?.all);
        }
        Ok(Some(all.iter().map(|it| evaluable.narrator(program).text(it, Voice::Terminal)).join("\n")))
    })
}

fn no_object(error: EngineError) -> Complaint {
    let message = match &error {
        EngineError::UnknownObject { help, .. } => format!("{error}; {help}"),
        _ => format!("choose an object with the field `object`; {error}"),
    };
    ("unknown-object", message)
}

fn complaint(undecided: Undecided) -> Complaint {
    (undecided.code(), undecided.message)
}

fn write_error(code: &str, message: &str, output: &mut Vec<u8>) {
    output.extend(["\"error\":{\"code\":\"", code, "\",\"message\":"].into_iter().flat_map(str::bytes));
    write_text(message, output);
    output.push(b'}');
}

fn write_text(text: &str, output: &mut Vec<u8>) {
    serde_json::to_writer(output, text).expect("a list of bytes takes any text");
}

fn write_rows(query: &Query, rows: &[Vec<Held>], output: &mut Vec<u8>) {
    for (number, row) in rows.iter().enumerate() {
        output.extend_from_slice(if number == 0 { b"{" } else { b",{" });
        for (at, (name, value)) in query.variables.iter().zip(row).enumerate() {
            output.extend((at > 0).then_some(b','));
            write_text(name, output);
            output.push(b':');
            match value.open().kind() {
                ValueKind::Int(number) => _ = write!(output, "{number}"),
                ValueKind::Number(number) if number.places().is_some() => _ = write!(output, "{number}"),
                ValueKind::Constant(text) | ValueKind::Text(text) => write_text(text, output),
                _ => write_text(&value.to_string(), output),
            }
        }
        output.push(b'}');
    }
}
