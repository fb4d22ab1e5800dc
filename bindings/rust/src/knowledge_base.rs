//! Loading.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_analysis::{OuterConstant, Overrides, Severity, Sources, name_of};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::files;
use dlpi_engine::load::project::{Gatherer, Selection};
use dlpi_host::{ReadError, native};
use dlpi_model::{FileId, ObjectId, Term, scope};
use dlpi_solver::Memo;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Error};
use crate::literal::Literal;
use crate::loaded::Loaded;
use crate::request::Object;
use crate::value::Value;

const MOST_WARNINGS: usize = 1_000;

/// The language of the files that have no `#dialect`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// That of DLV.
    #[default]
    Dlv,
    /// That of clingo.
    Asp,
    /// That of clingo, with exact numbers and dates.
    Dlpi,
}

/// Loads with other settings than the usual ones.
///
/// ```
/// use dlpi_api::{Dialect, Loader};
///
/// let loader = Loader::default().dialect(Dialect::Asp).constant("n", 3);
/// let squares = loader.load_text("#const n = 9. square(X*X) :- X = 1..n.")?;
/// assert_eq!(squares.only_object()?.request().ask("square(S)")?.always.len(), 3);
/// # Ok::<(), dlpi_api::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Loader {
    dialect: Option<Dialect>,
    overrides: Overrides,
    worker: Option<PathBuf>,
}

impl Loader {
    /// As `--dialect`: it wins over `dlpi.toml`.
    pub fn dialect(self, dialect: Dialect) -> Loader {
        Loader { dialect: Some(dialect), ..self }
    }

    /// As `--const`: it wins over `#const`.
    pub fn constant(mut self, name: &str, value: impl Into<Value>) -> Loader {
        self.overrides.constants.push(OuterConstant::new(name_of(name), Term::Value(value.into().held())));
        self
    }

    /// Searches in a child process, which is started from this `dlpi` binary of the same version for each request that
    /// needs a search.
    ///
    /// Rules without choices need none, and all limits hold for them either way. Without a worker a search runs on a thread
    /// of your process. A request then still returns at its time limit or when it is cancelled, but the memory limit does
    /// not bind the search, and a grounding that yields no rule goes on in the background until it ends.
    pub fn worker(self, executable: impl Into<PathBuf>) -> Loader {
        Loader { worker: Some(executable.into()), ..self }
    }

    fn syntax(&self) -> Option<dlpi_analysis::Dialect> {
        self.dialect.map(|dialect| match dialect {
            Dialect::Dlv => dlpi_analysis::Dialect::Dlv,
            Dialect::Asp => dlpi_analysis::Dialect::Asp,
            Dialect::Dlpi => dlpi_analysis::Dialect::Dlpi,
        })
    }

    /// Reads files as one knowledge base, with all that they include and import.
    pub fn load(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<KnowledgeBase, Error> {
        // On the command line `-` is standard input, but here it is a file like any other.
        let named = |path: &Path| {
            if files::is_standard_input(path) { Path::new(".").join(path) } else { path.to_owned() }
        };
        let paths: Vec<PathBuf> = paths.into_iter().map(|it| named(it.as_ref())).collect();
        if paths.is_empty() {
            return Err(Error::Unreadable("no file was named".to_owned()));
        }
        self.gather(|gatherer| gatherer.one(&paths, &[]))
    }

    /// Reads a text. The paths of its `#include` and `#import` are relative to the working directory.
    pub fn load_text(&self, text: &str) -> Result<KnowledgeBase, Error> {
        if text.len() > dlpi_analysis::limits::FILE_BYTES {
            return Err(Error::Unreadable(format!("cannot read the text: {}", ReadError::TooLarge)));
        }
        let text = text.trim_start_matches('\u{feff}').to_owned();
        self.gather(|gatherer| gatherer.text("<text>".as_ref(), text))
    }

    fn gather(
        &self,
        load: impl FnOnce(Gatherer) -> Result<(Sources, Selection), EngineError>,
    ) -> Result<KnowledgeBase, Error> {
        scope(|| {
            let loaded = load(Gatherer::new(&native::host(self.worker.clone()), self.syntax()));
            let (sources, selection) = loaded.map_err(|it| Error::Unreadable(it.to_string()))?;
            self.check(sources, selection.roots)
        })
    }

    fn check(&self, sources: Sources, roots: Vec<FileId>) -> Result<KnowledgeBase, Error> {
        let kb = dlpi_analysis::KnowledgeBase::errors_only(&sources, &roots, &self.overrides);
        Evaluable::new(&sources, &kb, roots[0]).map_err(|it| Error::of(it, &sources))?;
        let loaded = Loaded { sources, roots, overrides: self.overrides.clone(), kb, memo: Memo::default() };
        Ok(KnowledgeBase { loaded: Arc::new(loaded), objects: Arc::default() })
    }
}

/// Rules and tables that are read, checked and never changed. A clone shares them.
///
/// ```
/// let birds = dlpi_api::KnowledgeBase::from_text("bird { flies. } penguin : bird { -flies. }")?;
/// assert_eq!(birds.object_names(), ["bird", "penguin"]);
/// assert_eq!(birds.only_object()?.name(), Some("penguin"));
/// assert!(birds.warnings().is_empty());
/// # Ok::<(), dlpi_api::Error>(())
/// ```
#[derive(Clone)]
pub struct KnowledgeBase {
    loaded: Arc<Loaded>,
    objects: Arc<Mutex<FxHashMap<ObjectId, Object>>>,
}

impl KnowledgeBase {
    /// Reads a file, with all that it includes and imports.
    pub fn load(path: impl AsRef<Path>) -> Result<KnowledgeBase, Error> {
        Loader::default().load([path])
    }

    /// Reads a text, as [`Loader::load_text`] does.
    pub fn from_text(text: &str) -> Result<KnowledgeBase, Error> {
        Loader::default().load_text(text)
    }

    /// The first 1,000 warnings of `dlpi check`, such as that rows of a table gave no fact. Each call checks anew.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let Loaded { sources, roots, overrides, .. } = &*self.loaded;
        let report = scope(|| {
            dlpi_analysis::KnowledgeBase::new(sources, roots, overrides).report(
                sources,
                Severity::Warning,
                MOST_WARNINGS,
            )
        });
        report.diagnostics.iter().map(|it| Diagnostic::of(it, sources)).collect()
    }

    /// The names of its objects.
    pub fn object_names(&self) -> Vec<&str> {
        let hierarchy = &self.loaded.kb.hierarchy;
        hierarchy.named().filter_map(|it| Some(hierarchy.name(it)?.as_str())).collect()
    }

    /// The object with this name.
    pub fn object(&self, name: &str) -> Result<Object, Error> {
        self.choose(|it| it.object(name))
    }

    /// The only object without children, or the whole program if it has no objects.
    pub fn only_object(&self) -> Result<Object, Error> {
        self.choose(|it| it.only_leaf())
    }

    /// Reads a literal as it is written in a rule, such as `-owns(ann,car(2))`. For data from outside, use [`Literal::new`].
    pub fn literal(&self, text: &str) -> Result<Literal, Error> {
        let literal = scope(|| self.loaded.kb.parse_literal(text)).filter(dlpi_model::Literal::is_ground);
        literal
            .as_ref()
            .map(Literal::of)
            .ok_or_else(|| Error::BadInput(format!("`{text}` is not a literal without variables")))
    }

    fn choose(&self, find: impl FnOnce(Evaluable) -> Result<ObjectId, EngineError>) -> Result<Object, Error> {
        let Loaded { sources, kb, roots, .. } = &*self.loaded;
        let evaluable = Evaluable::known_to_be_valid(sources, kb, roots[0]);
        let id = find(evaluable).map_err(|it| Error::of(it, sources))?;
        Ok(self
            .objects
            .lock()
            .entry(id)
            .or_insert_with(|| Object::new(self.loaded.clone(), scope(|| evaluable.program(id))))
            .clone())
    }
}

impl fmt::Debug for KnowledgeBase {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("KnowledgeBase").field("objects", &self.object_names()).finish_non_exhaustive()
    }
}
