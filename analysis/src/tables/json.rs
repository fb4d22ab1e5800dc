//! A JSON array of objects, or JSON Lines. A value counts as its text would in a CSV file.

use std::borrow::Cow;
use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::sheet::{Grid, Problem, Wanted, key};
use crate::wording::shorten;

/// Objects around a list of rows that are looked into.
const WRAPPERS: usize = 4;

#[derive(Deserialize)]
struct JsonText<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object with its values as they are written, so that no number is rounded.
struct Fields<'a>(Vec<(JsonText<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// The text may be cut off, and so is not parsed as a whole.
pub(super) fn first_keys(text: &str) -> Vec<String> {
    let first = serde_json::Deserializer::from_str(text.trim_start().trim_start_matches('['))
        .into_iter::<Fields>()
        .next();
    first.and_then(Result::ok).into_iter().flat_map(|it| it.0).map(|(name, _)| name.0.into_owned()).collect()
}

fn cell(raw: &str) -> Result<Cow<'_, str>, &'static str> {
    Ok(match raw.as_bytes()[0] {
        b'"' if !raw.contains('\\') => raw[1..raw.len() - 1].into(),
        b'"' => {
            serde_json::from_str::<JsonText>(raw)
                .ok()
                .filter(|it| !it.0.contains('\0'))
                .ok_or("it holds an escape that is no character of a text")?
                .0
        }
        b'n' => "".into(),
        b'[' | b'{' => return Err("it holds a list or an object, and a cell is one value"),
        b'-' | b'0'..=b'9' if raw.contains(['e', 'E']) => {
            raw.parse::<f64>().map_or(raw.into(), |it| it.to_string().into())
        }
        _ => raw.into(),
    })
}

struct RowReader<'g, 'a> {
    grid: &'g mut Grid<'a>,
    /// For each name that was met, the wanted columns that it is.
    places: FxHashMap<String, Vec<usize>>,
}

impl RowReader<'_, '_> {
    fn add(&mut self, number: usize, Fields(fields): &Fields) {
        let mut cells = vec![None; self.grid.wanted.len()];
        for (JsonText(name), value) in fields {
            let columns = match self.places.get(&**name) {
                Some(known) => known,
                None => self
                    .places
                    .entry(name.to_string())
                    .or_insert(self.grid.wanted.iter().positions(|it| key(&it.name) == key(name)).collect()),
            };
            for &column in columns {
                let text = cell(value.get()).and_then(|it| {
                    if cells[column].is_some() { Err("two fields have this name") } else { Ok(it) }
                });
                let text = match text {
                    Ok(text) => text,
                    Err(cause) => return self.grid.report(self.grid.at_cell(number, column, cause)),
                };
                self.grid.columns[column].has_decimal_point |=
                    !value.get().starts_with('"') && text.contains('.');
                cells[column] = Some(text);
            }
        }
        self.grid.push(number, cells.iter().map(|it| it.as_deref().unwrap_or_default()));
    }
}

/// The path to a list of objects with a wanted field, such as `data.rows`.
fn inner_rows(Fields(fields): &Fields, wanted: &[Wanted], depth: usize) -> Option<String> {
    fields.iter().find_map(|(JsonText(name), value)| match value.get().as_bytes()[0] {
        b'[' => {
            let is_wanted = |field: &String| wanted.iter().any(|it| key(&it.name) == key(field));
            first_keys(value.get()).iter().any(is_wanted).then(|| name.to_string())
        }
        b'{' if depth < WRAPPERS => Some(format!(
            "{name}.{}",
            inner_rows(&serde_json::from_str(value.get()).ok()?, wanted, depth + 1)?
        )),
        _ => None,
    })
}

/// Hands over the objects of an array as they are parsed.
struct Elements<'r, 'g, 'a> {
    rows: &'r mut RowReader<'g, 'a>,
    number: usize,
}

impl<'t> Visitor<'t> for &mut Elements<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut elements: A) -> Result<(), A::Error> {
        while let Some(fields) = elements.next_element()? {
            self.rows.add(self.number, &fields);
            self.number += 1;
        }
        Ok(())
    }
}

/// In an array the rows count from 1, and otherwise they are lines.
pub(super) fn read(text: &str, grid: &mut Grid) -> Result<(), Vec<Problem>> {
    let file = grid.file;
    let malformed = |error: serde_json::Error| {
        vec![Problem::new(format!("`{file}` is neither a JSON array of objects nor JSON Lines: {error}"))]
    };
    let (mut rows, mut wrapper) = (RowReader { grid, places: FxHashMap::default() }, None);
    if text.trim_start().starts_with('[') {
        let mut parser = serde_json::Deserializer::from_str(text);
        let mut elements = Elements { rows: &mut rows, number: 1 };
        match parser.deserialize_seq(&mut elements).and_then(|()| parser.end()) {
            Ok(()) => {}

            Err(error) if error.is_data() => {
                return Err(vec![elements.rows.grid.at_row(elements.number, "it is not an object")]);
            }
            Err(error) => return Err(malformed(error)),
        }
    } else {
        let (mut stream, mut counted, mut line) =
            (serde_json::Deserializer::from_str(text).into_iter::<Fields>(), 0, 1);
        loop {
            let start = text.len() - text[stream.byte_offset()..].trim_start().len();
            let Some(fields) = stream.next() else { break };
            line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
            let fields = fields.map_err(malformed)?;
            let is_all =
                text[..start].trim_end().is_empty() && text[stream.byte_offset()..].trim_start().is_empty();
            wrapper = is_all.then(|| inner_rows(&fields, rows.grid.wanted, 0)).flatten().map(|path| {
                let path = shorten(&path.replace(char::is_control, " "), 60);
                Problem::new(format!(
                    "`{file}` is one object, and so one row, but the rows seem to be in its field `{path}`; save that list alone"
                ))
            });
            rows.add(line, &fields);
        }
    }
    let is_whole =
        rows.places.is_empty() || rows.places.values().flatten().unique().count() == rows.grid.wanted.len();
    // A bad cell ends its row before all of its names are met.
    if is_whole || (wrapper.is_none() && !rows.grid.problems.is_empty()) {
        rows.grid.problems.extend(wrapper.map(Problem::into_warning));
        return Ok(());
    }
    Err(wrapper
        .map_or_else(|| rows.grid.missing(&rows.places.into_keys().sorted().collect_vec()), |it| vec![it]))
}
