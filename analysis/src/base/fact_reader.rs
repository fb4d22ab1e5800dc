//! The facts of a request, in JSON or from a binding. Each predicate is a small table, and its cells convert as those of a file do.

use std::borrow::Cow;
use std::sync::Arc;

use dlpi_model::{Backslashes, Domain, Literal, Name, Term, Value, ValueKind};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;
use serde_json::value::RawValue;

use super::knowledge_base::KnowledgeBase;
use crate::files::sources::Sources;
use crate::index::predicates::Predicate;
use crate::lower::import::declared_columns;
use crate::tables::{ColumnType, Fields, Wanted, cell, inferred, key, lone_cell, trim};
use crate::wording::{count, name_of, nearest, shorten};

const EMPTY: &str = "the cell is empty; leave out a row that is not known";

/// The names and the types of a predicate's columns.
struct Heading {
    columns: Arc<[Wanted]>,
    domains: Vec<Domain>,
    dialect: Dialect,
}

/// It knows the columns of each predicate that an `#input` or an `#import` declares.
pub struct FactReader {
    dialect: Dialect,
    backslashes: Backslashes,
    headings: rustc_hash::FxHashMap<Name, Vec<Heading>>,
}

/// A cell from a language that has types of its own.
pub enum TypedCell<'a> {
    /// It stays as it is, unless its column is declared to hold something else.
    Text(&'a str),
    Value(Value),
}

impl FactReader {
    pub fn new(sources: &Sources, kb: &KnowledgeBase) -> Self {
        let heading = |predicate: &Predicate| {
            if let Some(input) = predicate.declaration() {
                let (domains, dialect) = (
                    input.columns.iter().map(|it| it.domain.clone()),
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
        FactReader {
            dialect: kb.dialect(),
            backslashes: kb.integers().backslashes,
            headings: all.into_group_map().into_iter().collect(),
        }
    }

    /// `json` is an object with the rows of each predicate. They are checked against the declarations.
    pub fn read(&self, kb: &KnowledgeBase, json: &str) -> Result<Vec<Literal>, String> {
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
            if rows.is_empty() && kb.namesakes(&name_of(name)).is_empty() {
                return Err(kb.unknown_predicate(&fact(Box::default())).unwrap_or_default());
            }
            for (row, number) in rows.into_iter().zip(1..) {
                let place = |cause| format!("`{}`, row {number}{cause}", shorten(&written.0, 60));
                facts.push(fact(self.row(name, row).map_err(place)?));
            }
        }
        kb.check_facts(&facts).map(|()| facts)
    }

    /// An error goes on from the number of the row.
    fn row(&self, name: &str, row: &RawValue) -> Result<Box<[Term]>, String> {
        let headings = self.headings_of(name);
        let cells: Vec<&RawValue> = match row.get().as_bytes()[0] {
            b'[' => serde_json::from_str(row.get()).map_err(|it| format!(": {it}"))?,
            b'{' => {
                let Fields(fields) = serde_json::from_str(row.get()).map_err(|it| format!(": {it}"))?;
                let names = fields.iter().map(|it| &*it.0.0).collect_vec();
                self.fields_wanted(name, &names)?.into_iter().map(|at| fields[at].1).collect()
            }
            _ => vec![row],
        };
        let heading = headings.iter().find(|it| it.columns.len() == cells.len());
        let term = |(at, raw): (usize, &&RawValue)| {
            self.value(raw.get(), heading, at).map(Term::from).map_err(|cause| in_column(heading, at, &cause))
        };
        cells.iter().enumerate().map(term).collect()
    }

    fn headings_of(&self, name: &str) -> &[Heading] {
        self.headings.get(&name_of(name)).map_or(&[], Vec::as_slice)
    }

    /// Whether some declaration names the columns of the predicate.
    pub fn has_names(&self, name: &str) -> bool {
        !self.headings_of(name).is_empty()
    }

    /// For each column, which of the fields has it. A misspelt name is an error, and other fields are no concern.
    pub fn fields_wanted(&self, name: &str, fields: &[&str]) -> Result<Vec<usize>, String> {
        let field = |column: &Wanted| {
            let exact = fields.iter().position(|it| *it == column.name.as_str());
            exact.or_else(|| fields.iter().position(|it| key(it) == key(&column.name))).ok_or_else(|| {
                let names = fields.iter().map(Name::new).collect_vec();
                let help = nearest(&column.name, names.iter()).map(|it| format!("; it has `{it}`"));
                format!(" has no field `{}`{}", column.name, help.unwrap_or_default())
            })
        };
        let tried = self.headings_of(name).iter().sorted_by_key(|it| std::cmp::Reverse(it.columns.len()));
        tried.map(|it| it.columns.iter().map(field).collect()).find_or_first(Result::is_ok).unwrap_or_else(
            || {
                let cells = count(fields.len(), "cell");
                Err(format!(" names its columns, but no `#input` or `#import` does; give a list of {cells}"))
            },
        )
    }

    /// An error goes on from the number of the row.
    pub fn typed_row<'c>(
        &self,
        name: &str,
        cells: impl ExactSizeIterator<Item = Result<TypedCell<'c>, String>>,
    ) -> Result<Box<[Term]>, String> {
        let heading = self.headings_of(name).iter().find(|it| it.columns.len() == cells.len());
        let term = |(at, cell): (usize, Result<TypedCell, String>)| {
            let value = cell.and_then(|cell| self.typed_value(cell, heading, at));
            value
                .map(|it| it.respelled(self.backslashes).into())
                .map_err(|cause| in_column(heading, at, &cause))
        };
        cells.enumerate().map(term).collect()
    }

    fn typed_value(
        &self,
        cell: TypedCell,
        heading: Option<&Heading>,
        column: usize,
    ) -> Result<Value, String> {
        let dialect = heading.map_or(self.dialect, |it| it.dialect);
        let kind = heading.map_or(ColumnType::Inferred, |it| it.columns[column].kind);
        let value = match (cell, kind) {
            (TypedCell::Text(text), ColumnType::Inferred) => {
                return Ok(as_listed(word(text), text, heading, column));
            }
            (TypedCell::Text(text), ColumnType::Text) => {
                return Ok(Value::text(&name_of(text), self.backslashes));
            }
            (TypedCell::Text(text), _) if trim(text).is_empty() => return Err(EMPTY.to_owned()),
            (TypedCell::Text(text), _) => return lone_cell(trim(text), false, kind, dialect),
            (TypedCell::Value(value), _) => value,
        };
        let is_number = matches!(value.open().kind(), ValueKind::Int(_) | ValueKind::Number(_));
        match kind {
            // Outside the `dlpi` dialect these columns hold integers that stand for amounts and days.
            ColumnType::Decimal(_) | ColumnType::Date if !dialect.is_exact() => {
                lone_cell(&value.to_string(), is_number, kind, dialect)
            }
            ColumnType::Inferred => self.within_dialect(value),
            ColumnType::Int if value.as_int().is_some() => self.within_dialect(value),
            ColumnType::Number if is_number => self.within_dialect(value),
            ColumnType::Date if value.as_date().is_some() => Ok(value),
            ColumnType::Text if value.as_text().is_some() => Ok(value),
            _ => lone_cell(
                &value.as_text().map_or_else(|| value.to_string(), String::from),
                is_number,
                kind,
                dialect,
            ),
        }
    }

    fn within_dialect(&self, value: Value) -> Result<Value, String> {
        let (mut parts, mut next) = (Vec::new(), Some(value).filter(|_| !self.dialect.is_exact()));
        while let Some(part) = next {
            let is_signed = |name: &str| name.is_empty() || name.starts_with('-');
            let needs_asp = match part.open().kind() {
                ValueKind::Number(_) | ValueKind::Date(_) => {
                    return Err(format!("`{part}` needs the `dlpi` dialect"));
                }
                ValueKind::Int(number) => number < 0,
                ValueKind::Constant(name) | ValueKind::Function(name, _) => is_signed(name),
                ValueKind::Text(_) => false,
                ValueKind::Infimum | ValueKind::Supremum => true,
            };
            if needs_asp && !self.dialect.has_asp() {
                return Err(format!("`{part}` needs the `asp` or the `dlpi` dialect"));
            }
            parts.extend_from_slice(part.open().kind().arguments());
            next = parts.pop();
        }
        Ok(value)
    }

    fn value(&self, raw: &str, heading: Option<&Heading>, column: usize) -> Result<Value, String> {
        let dialect = heading.map_or(self.dialect, |it| it.dialect);
        if raw.starts_with(['[', '{']) {
            return Err("a cell is a number or a string, and no list or object".to_owned());
        }
        let text: Cow<str> = cell(raw, true)?;
        let (text, is_number) = (trim(&text), raw.starts_with(|it: char| it == '-' || it.is_ascii_digit()));
        let mut kind = heading.map_or(ColumnType::Inferred, |it| it.columns[column].kind);
        if text.is_empty() {
            return Err(EMPTY.to_owned());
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
        Ok(as_listed(value, text, heading, column).respelled(self.backslashes))
    }
}

impl TypedCell<'_> {
    /// In a column without a type.
    pub fn value(&self) -> Value {
        match self {
            TypedCell::Text(text) => word(text),
            TypedCell::Value(value) => *value,
        }
    }

    /// Whether the text gives a name, and else a string. `true` and `false` are left to the language's own truth values.
    pub fn is_name(text: &str) -> bool {
        !matches!(text, "true" | "false") && is_constant_name(text, Dialect::Dlv)
    }
}

fn word(text: &str) -> Value {
    let text = name_of(text);
    Value::new(if TypedCell::is_name(&text) { ValueKind::Constant(&text) } else { ValueKind::Text(&text) })
}

/// A list may have `"night"` as well as `night`, and a request cannot tell them apart.
fn as_listed(value: Value, text: &str, heading: Option<&Heading>, column: usize) -> Value {
    let listed = heading.and_then(|it| it.domains.get(column)).filter(|it| !it.admits(value));
    let mut values = listed.into_iter().flat_map(|it| it.terms()).filter_map(Term::as_value);
    values.find(|it| it.as_text().as_deref() == Some(text)).unwrap_or(value)
}

fn in_column(heading: Option<&Heading>, at: usize, cause: &str) -> String {
    match heading {
        Some(it) => format!(", column `{}`: {cause}", it.columns[at].name),
        None => format!(", column {}: {cause}", at + 1),
    }
}
