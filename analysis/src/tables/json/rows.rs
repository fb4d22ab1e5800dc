//! The rows of one JSON object. A name with dots reaches into objects, and a list gives a row for each element.

use std::borrow::Cow;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

use super::fields::{Fields, JsonText, cell};
use crate::tables::sheet::{Grid, key};

/// Lists and objects within each other.
const DEEPEST: usize = 32;
/// That lists may give beyond one row for each byte of the file. Lists side by side multiply.
const SPARE_ROWS: usize = 1_000_000;

/// A column, and the part of its name that is still to be found.
type Quest<'k> = (usize, &'k str);
/// The cells of some columns. One that is absent is empty.
type PartRow<'t> = Vec<(usize, Cow<'t, str>)>;
/// A column, and what is wrong with it.
type Refused = (usize, Cow<'static, str>);

pub struct RowReader<'g, 'a> {
    pub grid: &'g mut Grid<'a>,
    /// The wanted names, as keys.
    names: Rc<[String]>,
    /// The key of each name of a field that was met.
    keys: FxHashMap<String, Rc<str>>,
    /// For each column, whether it was reached, or an empty list on its way.
    pub is_found: Vec<bool>,
    rows_left: usize,
}

impl<'g, 'a> RowReader<'g, 'a> {
    pub fn new(grid: &'g mut Grid<'a>, bytes: usize) -> Self {
        let names: Rc<[String]> = grid.wanted.iter().map(|it| key(&it.name)).collect();
        RowReader {
            is_found: vec![false; names.len()],
            grid,
            names,
            keys: FxHashMap::default(),
            rows_left: bytes / 2 + SPARE_ROWS,
        }
    }

    pub fn has_met_a_field(&self) -> bool {
        !self.keys.is_empty()
    }

    /// Without a `number` for all, its rows count from 1.
    pub fn add(&mut self, number: Option<usize>, fields: &Fields) {
        let names = self.names.clone();
        match self.object(fields, &names.iter().map(String::as_str).enumerate().collect_vec(), 0) {
            Ok(rows) => {
                for (row, own) in rows.iter().zip(1..) {
                    let text = |column| row.iter().find(|it| it.0 == column).map_or("", |it| &it.1);
                    self.grid.push(number.unwrap_or(own), (0..names.len()).map(text));
                }
            }
            Err((column, cause)) => self.grid.report(self.grid.at_cell(number.unwrap_or(1), column, &cause)),
        }
    }

    fn key_of(&mut self, name: &str) -> Rc<str> {
        self.keys
            .get(name)
            .cloned()
            .unwrap_or_else(|| self.keys.entry(name.to_owned()).or_insert(key(name).into()).clone())
    }

    fn object<'t>(
        &mut self,
        Fields(fields): &Fields<'t>,
        sought: &[Quest],
        depth: usize,
    ) -> Result<Vec<PartRow<'t>>, Refused> {
        let keys = fields.iter().map(|(JsonText(name), _)| self.key_of(name)).collect_vec();
        let (mut own, mut deeper) = (Vec::with_capacity(sought.len()), Vec::new());
        for &(column, path) in sought {
            let leads_on = |key: &str| {
                path.strip_prefix(key).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            let Some(at) = keys.iter().positions(|it| leads_on(it)).max_by_key(|at| keys[*at].len()) else {
                continue;
            };
            if keys[..at].contains(&keys[at]) {
                return Err((column, "two fields have this name".into()));
            }
            let (rest, raw) = (path.get(keys[at].len() + 1..).unwrap_or(""), fields[at].1.get());
            match raw.starts_with(['[', '{']) {
                true => deeper.push((at, (column, rest))),
                false => own.extend(self.single(raw, (column, rest))?),
            }
        }
        let mut rows = vec![own];
        deeper.sort_by_key(|it| it.0);
        for together in deeper.chunk_by(|one, other| one.0 == other.0) {
            let sought = together.iter().map(|it| it.1).collect_vec();
            let inner = self.value(fields[together[0].0].1.get(), &sought, depth + 1)?;
            let more = rows.len().saturating_mul(inner.len()).saturating_sub(inner.len());
            self.rows_left = self.rows_left.checked_sub(more).ok_or((
                sought[0].0,
                "each element of its list goes with each of another, which gives too many rows; import the lists apart".into(),
            ))?;
            rows =
                rows.iter().cartesian_product(&inner).map(|(row, more)| [&row[..], more].concat()).collect();
        }
        Ok(rows)
    }

    fn value<'t>(
        &mut self,
        raw: &'t str,
        sought: &[Quest],
        depth: usize,
    ) -> Result<Vec<PartRow<'t>>, Refused> {
        let refused = |cause: String| (sought[0].0, cause.into());
        match raw.as_bytes()[0] {
            b'[' | b'{' if depth > DEEPEST => Err(refused(format!("it is nested more than {DEEPEST} deep"))),
            b'[' => {
                let elements: Vec<&RawValue> = serde_json::from_str(raw).map_err(|it| refused(it.to_string()))?;
                sought.iter().for_each(|it| self.is_found[it.0] |= elements.is_empty());
                elements.iter().map(|it| self.value(it.get(), sought, depth + 1)).flatten_ok().collect()
            }
            b'{' => match sought.iter().find(|it| it.1.is_empty()) {
                Some(whole) => Err((whole.0, "it holds an object, and a cell is one value; name one of its fields after a dot, as in `\"address.city\"`".into())),
                None => self.object(&serde_json::from_str(raw).map_err(|it| refused(it.to_string()))?, sought, depth),
            },
            _ => Ok(vec![sought.iter().map(|it| self.single(raw, *it)).flatten_ok().try_collect()?]),
        }
    }

    /// Nothing if the name leads on, where the value does not.
    fn single<'t>(
        &mut self,
        raw: &'t str,
        (column, rest): Quest,
    ) -> Result<Option<(usize, Cow<'t, str>)>, Refused> {
        if !rest.is_empty() {
            self.is_found[column] |= raw == "null";
            return Ok(None);
        }
        let text = cell(raw, self.grid.dialect.is_exact()).map_err(|cause| (column, cause.into()))?;
        self.is_found[column] = true;
        self.grid.columns[column].has_decimal_point |= !raw.starts_with('"') && text.contains('.');
        Ok(Some((column, text)))
    }
}
