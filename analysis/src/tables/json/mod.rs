//! A JSON array of objects, or JSON Lines. A value counts as its text would in a CSV file.

pub(super) mod fields;
mod paths;
mod rows;

use std::fmt;

use itertools::Itertools;
use serde::de::{Deserializer, SeqAccess, Visitor};

use super::sheet::{Grid, Problem, key};
use crate::wording::shorten;
use fields::Fields;
use rows::RowReader;

pub(super) use paths::paths;

/// For a file that is one object: a column that the author may have meant to find in a list of objects.
fn unwrapped(text: &str, Fields(fields): &Fields, rows: &RowReader) -> Option<Problem> {
    let Grid { file, wanted, .. } = &*rows.grid;
    let has_list = |path: &str| {
        let outer =
            fields.iter().find(|(name, _)| path.strip_prefix(&*name.0).is_some_and(|it| it.starts_with('.')));
        outer.is_some_and(|(_, value)| value.get().contains('['))
    };
    let is_meant = |path: &String| {
        path.rsplit_once('.').is_some_and(|(_, last)| wanted.iter().any(|it| key(&it.name) == key(last)))
            && has_list(path)
    };
    let path =
        wanted.iter().all(|it| !it.name.contains('.')).then(|| paths(text).into_iter().find(is_meant))??;
    let path = shorten(&path.replace(char::is_control, " "), 80);
    let (list, _) = path.rsplit_once('.')?;
    Some(Problem::new(format!(
        "`{file}` is one object, and so one row, but the rows seem to be in its field `{list}`; name the columns with their path, as in `\"{path}\"`"
    )))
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
            self.rows.add(Some(self.number), &fields);
            self.number += 1;
        }
        Ok(())
    }
}

/// Rows have the number of their object in an array, or else of its line. Those of a single object count from 1.
pub(super) fn read(text: &str, grid: &mut Grid) -> Result<(), Vec<Problem>> {
    let file = grid.file;
    let malformed = |error: serde_json::Error| {
        vec![Problem::new(format!("`{file}` is neither a JSON array of objects nor JSON Lines: {error}"))]
    };
    let (mut rows, mut wrapper) = (RowReader::new(grid, text.len()), None);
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
            wrapper = is_all.then(|| unwrapped(text, &fields, &rows)).flatten();
            rows.add((!is_all).then_some(line), &fields);
        }
    }
    let is_whole = !rows.has_met_a_field() || !rows.is_found.contains(&false);
    // A bad cell ends its row before all of its names are met.
    if is_whole || (wrapper.is_none() && !rows.grid.problems.is_empty()) {
        rows.grid.problems.extend(wrapper.map(Problem::into_warning));
        return Ok(());
    }
    let found =
        rows.grid.wanted.iter().zip(&rows.is_found).filter(|it| *it.1).map(|it| it.0.name.to_string());
    let names = || paths(text).into_iter().chain(found).sorted().unique_by(|it| key(it)).collect_vec();
    Err(wrapper.map_or_else(|| rows.grid.missing(&names()), |it| vec![it]))
}
