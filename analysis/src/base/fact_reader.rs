//! The facts of a request in JSON. Each predicate is a small table, and its cells convert as those of a file do.

use std::borrow::Cow;
use std::sync::Arc;

use dlpi_model::{Domain, Literal, Name, Term, Value};
use dlpi_syntax::Dialect;
use itertools::Itertools;
use serde_json::value::RawValue;

use super::knowledge_base::KnowledgeBase;
use crate::files::sources::Sources;
use crate::index::predicates::Predicate;
use crate::lower::import::declared_columns;
use crate::tables::{ColumnType, Fields, Wanted, cell, inferred, key, lone_cell, trim};
use crate::wording::{count, name_of, nearest, shorten};

/// The names and the types of a predicate's columns.
struct Heading<'a> {
    columns: Arc<[Wanted]>,
    domains: Vec<&'a Domain>,
    dialect: Dialect,
}

/// It knows the columns of each predicate that an `#input` or an `#import` declares.
pub struct FactReader<'a> {
    kb: &'a KnowledgeBase,
    headings: rustc_hash::FxHashMap<Name, Vec<Heading<'a>>>,
}

impl<'a> FactReader<'a> {
    pub fn new(sources: &'a Sources, kb: &'a KnowledgeBase) -> Self {
        let heading = |predicate: &'a Predicate| {
            if let Some(input) = predicate.declaration() {
                let (domains, dialect) = (
                    input.columns.iter().map(|it| &it.domain),
                    sources[predicate.declaring[0].id.file].dialect(),
                );
                return Some(Heading {
                    columns: declared_columns(input),
                    domains: domains.collect(),
                    dialect,
                });
            }
            let mut rules =
                predicate.all_heads().filter(|it| it.placed.rule.imported().is_some()).map(|it| it.placed.id);
            rules.find_map(|id| {
                let columns = sources[id.file].import(id.slot)?.request.columns.clone();
                Some(Heading { columns, domains: Vec::new(), dialect: sources[id.file].dialect() })
            })
        };
        let all = kb.predicates().filter_map(|(name, predicate)| Some((name.clone(), heading(predicate)?)));
        FactReader { kb, headings: all.into_group_map().into_iter().collect() }
    }

    /// `json` is an object with the rows of each predicate. They are checked against the declarations.
    pub fn read(&self, json: &str) -> Result<Vec<Literal>, String> {
        let Fields(predicates) = serde_json::from_str(json).map_err(|error| match error.is_data() {
            true => "the facts must be an object, with the rows of each predicate".to_owned(),
            false => format!("the facts are not JSON: {error}"),
        })?;
        let mut facts = Vec::with_capacity(predicates.len());
        for (written, rows) in &predicates {
            let (name, negative) = written.0.strip_prefix('-').map_or((&*written.0, false), |it| (it, true));
            let fact =
                |arguments: Box<[Term]>| Literal { negative, ..Literal::new(name_of(name), arguments) };
            let rows: Vec<&RawValue> = match rows.get() {
                "true" => {
                    facts.push(fact(Box::default()));
                    continue;
                }
                "false" | "null" => Vec::new(),
                list if list.starts_with('[') => serde_json::from_str(list).map_err(|it| it.to_string())?,
                _ => vec![rows],
            };
            if rows.is_empty() && self.kb.namesakes(&name_of(name)).is_empty() {
                return Err(self.kb.unknown_predicate(&fact(Box::default())).unwrap_or_default());
            }
            for (row, number) in rows.into_iter().zip(1..) {
                let place = |cause| format!("`{}`, row {number}{cause}", shorten(&written.0, 60));
                facts.push(fact(self.row(name, row).map_err(place)?));
            }
        }
        self.kb.check_facts(&facts).map(|()| facts)
    }

    /// An error goes on from the number of the row.
    fn row(&self, name: &str, row: &RawValue) -> Result<Box<[Term]>, String> {
        let headings = self.headings.get(&name_of(name)).map_or(&[][..], Vec::as_slice);
        let cells: Vec<&RawValue> = match row.get().as_bytes()[0] {
            b'[' => serde_json::from_str(row.get()).map_err(|it| format!(": {it}"))?,
            b'{' => by_name(&serde_json::from_str(row.get()).map_err(|it| format!(": {it}"))?, headings)?,
            _ => vec![row],
        };
        let heading = headings.iter().find(|it| it.columns.len() == cells.len());
        let term = |(at, raw): (usize, &&RawValue)| {
            self.value(raw.get(), heading, at).map(Term::from).map_err(|cause| match heading {
                Some(it) => format!(", column `{}`: {cause}", it.columns[at].name),
                None => format!(", column {}: {cause}", at + 1),
            })
        };
        cells.iter().enumerate().map(term).collect()
    }

    fn value(&self, raw: &str, heading: Option<&Heading>, column: usize) -> Result<Value, String> {
        let dialect = heading.map_or_else(|| self.kb.dialect(), |it| it.dialect);
        if raw.starts_with(['[', '{']) {
            return Err("a cell is a number or a string, and no list or object".to_owned());
        }
        let text: Cow<str> = cell(raw, true)?;
        let (text, is_number) = (trim(&text), raw.starts_with(|it: char| it == '-' || it.is_ascii_digit()));
        let mut kind = heading.map_or(ColumnType::Inferred, |it| it.columns[column].kind);
        if text.is_empty() {
            return Err("the cell is empty; leave out a row that is not known".to_owned());
        } else if kind == ColumnType::Inferred && is_number {
            kind = if dialect.is_exact() { ColumnType::Number } else { ColumnType::Int };
        }
        let is_plain = match kind {
            ColumnType::Inferred => text.starts_with(char::is_alphabetic),
            ColumnType::Int | ColumnType::Number => is_number && text.bytes().all(|it| it.is_ascii_digit()),
            _ => false,
        };
        let value = match is_plain.then(|| inferred(text, dialect)).flatten() {
            Some(value) => value,
            None => lone_cell(text, is_number, kind, dialect)?,
        };
        // A list may have `"night"` as well as `night`, and JSON cannot tell them apart.
        let listed = heading.and_then(|it| it.domains.get(column)).filter(|it| !it.admits(value));
        let twin = listed
            .into_iter()
            .flat_map(|it| it.terms())
            .filter_map(Term::as_value)
            .find(|it| it.as_text().as_deref() == Some(text));
        Ok(twin.unwrap_or(value).respelled(self.kb.integers().backslashes))
    }
}

/// The cells of an object, in the order of the columns. A misspelt name is an error, and other fields are no concern.
fn by_name<'j>(Fields(fields): &Fields<'j>, headings: &[Heading]) -> Result<Vec<&'j RawValue>, String> {
    let cell = |column: &Wanted| {
        let exact = fields.iter().find(|it| it.0.0 == column.name.as_str());
        exact
            .or_else(|| fields.iter().find(|it| key(&it.0.0) == key(&column.name)))
            .map(|it| it.1)
            .ok_or_else(|| {
                let names = fields.iter().map(|it| Name::new(&it.0.0)).collect_vec();
                let help = nearest(&column.name, names.iter()).map(|it| format!("; it has `{it}`"));
                format!(" has no field `{}`{}", column.name, help.unwrap_or_default())
            })
    };
    let tried = headings.iter().sorted_by_key(|it| std::cmp::Reverse(it.columns.len()));
    tried.map(|it| it.columns.iter().map(cell).collect()).find_or_first(Result::is_ok).unwrap_or_else(|| {
        let cells = count(fields.len(), "cell");
        Err(format!(" names its columns, but no `#input` or `#import` does; give a list of {cells}"))
    })
}
