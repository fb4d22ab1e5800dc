//! What one `dlpi.toml` says, and what is wrong with it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use dlpi_host::ReadError;
use dlpi_model::{Name, Number};
use dlpi_syntax::Dialect;
use itertools::Itertools;
use toml_edit::{Document, Item, Key, TableLike, Value};

use crate::outer_constant::OuterConstant;
use crate::wording::nearest;

/// Reads `name=value`, as `-c` takes it.
pub type ConstantReader = fn(&str) -> Option<OuterConstant>;

#[derive(Debug, Default)]
pub struct Manifest {
    pub path: PathBuf,
    pub text: String,
    pub dialect: Option<Dialect>,
    pub bases: Vec<DeclaredBase>,
    pub faults: Vec<ManifestFault>,
}

#[derive(Debug)]
pub struct DeclaredBase {
    pub name: Name,
    /// As they are written, each with its place in the text.
    pub files: Vec<(String, Range<usize>)>,
    pub constants: Vec<OuterConstant>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ManifestFault {
    pub range: Range<usize>,
    pub message: String,
}

fn entries(table: &dyn TableLike) -> impl Iterator<Item = (&Key, &Item)> {
    table.iter().filter_map(|(name, _)| table.get_key_value(name))
}

impl Manifest {
    pub fn new(path: PathBuf, text: Result<String, ReadError>, constant: ConstantReader) -> Manifest {
        let mut manifest = Manifest { path, ..Manifest::default() };
        let text = text.unwrap_or_else(|error| {
            manifest.complain(None, format!("cannot read it: {error}"));
            String::new()
        });
        manifest.text.clone_from(&text);
        match Document::parse(text.as_str()) {
            Ok(document) => manifest.read(document.as_table(), constant),
            Err(error) => manifest.complain(error.span(), error.message().lines().join("; ")),
        }
        manifest
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn base(&self, name: &str) -> Option<&DeclaredBase> {
        self.bases.iter().find(|base| base.name == name)
    }

    /// "dlpi.toml:3:1: …", with the file called `name`.
    pub fn describe(&self, name: &Path, fault: &ManifestFault) -> String {
        let before = &self.text[..self.text.floor_char_boundary(fault.range.start)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{}:{}:{column}: {}", name.display(), before.matches('\n').count() + 1, fault.message)
    }

    fn complain(&mut self, range: Option<Range<usize>>, message: impl Into<String>) {
        self.faults.push(ManifestFault { range: range.unwrap_or_default(), message: message.into() });
    }

    fn refuse_key(&mut self, key: &Key, known: [&str; 2]) {
        let help = match nearest(key.get(), known.map(Name::new).iter()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!("the keys here are `{}` and `{}`", known[0], known[1]),
        };
        self.complain(key.span(), format!("there is no key `{}`; {help}", key.get()));
    }

    fn read(&mut self, table: &dyn TableLike, constant: ConstantReader) {
        for (key, item) in entries(table) {
            match (key.get(), item.as_table_like()) {
                ("dialect", _) => {
                    self.dialect = item.as_str().and_then(Dialect::named);
                    if self.dialect.is_none() {
                        self.complain(
                            item.span().or(key.span()),
                            r#"`dialect` must be "dlv", "asp" or "dlpi""#,
                        );
                    }
                }
                ("bases", Some(bases)) => {
                    entries(bases).for_each(|(name, base)| self.read_base(name, base, constant))
                }
                ("bases", None) => self.complain(key.span(), "write each base as `[bases.NAME]`"),
                _ => self.refuse_key(key, ["dialect", "bases"]),
            }
        }
    }

    fn read_base(&mut self, name: &Key, item: &Item, constant: ConstantReader) {
        let mut base = DeclaredBase { name: name.get().into(), files: Vec::new(), constants: Vec::new() };
        let faults_before = self.faults.len();
        for (key, item) in item.as_table_like().into_iter().flat_map(entries) {
            match (key.get(), item.as_table_like()) {
                ("files", _) => {
                    let file = |value: &Value| Some((value.as_str()?.to_owned(), value.span()?));
                    match item.as_array().and_then(|all| all.iter().map(file).collect()) {
                        Some(files) => base.files = files,
                        None => self.complain(
                            item.span().or(key.span()),
                            "`files` must be a list of paths in quotes",
                        ),
                    }
                }
                ("constants", Some(all)) => base
                    .constants
                    .extend(entries(all).filter_map(|(key, value)| self.read_constant(key, value, constant))),
                ("constants", None) => self.complain(key.span(), "write them as `constants = { k = 3 }`"),
                _ => self.refuse_key(key, ["files", "constants"]),
            }
        }
        if !base.files.is_empty() {
            self.bases.push(base);
        } else if self.faults.len() == faults_before {
            let example = r#"`files = ["encoding.lp", "instance.lp"]`"#;
            self.complain(name.span(), format!("the base `{}` needs files, as in {example}", base.name));
        }
    }

    fn read_constant(&mut self, key: &Key, value: &Item, constant: ConstantReader) -> Option<OuterConstant> {
        let term = match value.as_value() {
            Some(Value::Integer(it)) => Some(it.value().to_string()),
            Some(Value::String(it)) => Some(it.value().clone()),
            // As it is written, so that it is not rounded.
            Some(Value::Float(it)) => it
                .span()
                .and_then(|span| Number::parse(&self.text[span].replace('_', "")).ok())
                .map(|it| it.to_string()),
            Some(Value::Datetime(it)) if it.value().time.is_none() => {
                it.value().date.map(|it| format!("@date({},{},{})", it.year, it.month, it.day))
            }
            _ => None,
        };
        let read = term.and_then(|term| constant(&format!("{}={term}", key.get())));
        if read.is_none() {
            let message = "a constant needs a lower-case name, and a number, a date, or a term without variables in quotes";
            self.complain(key.span(), message);
        }
        read
    }
}
