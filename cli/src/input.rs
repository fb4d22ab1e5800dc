//! Loads the files of a command line, and picks the objects that it names.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use dlpi_analysis::wording::{count, cut_list};
use dlpi_analysis::{FileId, FileSystem, KnowledgeBase, ObjectId, Severity, Sources, name_of, normalize};
use dlpi_lsp::disk;
use dlpi_syntax::encoding::Encoding;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::arguments::Input;
use crate::{Stop, excerpt, remark};

const ERRORS_SHOWN: usize = 20;
const QUERIES_SHOWN: usize = 5;

/// Knows each file by the path that first led to it, so that messages spell it as the user did.
#[derive(Default)]
struct AsTyped(RefCell<FxHashMap<PathBuf, PathBuf>>);

impl FileSystem for AsTyped {
    fn canonical(&self, path: &Path) -> PathBuf {
        let real = disk::canonical(path);
        // Includes are relative to the real file, so a link is no name for it.
        let short =
            Some(normalize(path)).filter(|short| disk::canonical(short) == real && !short.is_symlink());
        self.0
            .borrow_mut()
            .entry(real)
            .or_insert_with_key(|real| short.unwrap_or_else(|| real.clone()))
            .clone()
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        disk::read_regular(path)
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn display_path(path: &Path) -> &Path {
    if is_standard_input(path) { Path::new("<stdin>") } else { path }
}

/// Unlike an included file, one that the user names may be a pipe.
pub fn read(path: &Path) -> Result<(String, Encoding), Stop> {
    let text =
        if is_standard_input(path) { disk::read_stream(std::io::stdin()) } else { disk::read_any(path) };
    text.map_err(|reason| Stop::Message(format!("cannot read `{}`: {reason}", display_path(path).display())))
}

pub fn load(paths: &[PathBuf]) -> Result<(Sources, Vec<FileId>), Stop> {
    let (files, mut sources, mut roots) = (AsTyped::default(), Sources::default(), Vec::new());
    for path in paths {
        let name =
            if is_standard_input(path) { display_path(path).to_owned() } else { files.canonical(path) };
        if sources.find(&name).is_none() {
            roots.push(sources.set(name, read(path)?.0));
        }
    }
    sources.link(roots.clone(), &files);
    Ok((sources, roots))
}

pub struct Loaded {
    pub sources: Sources,
    pub kb: KnowledgeBase,
    /// Messages give other files than this one by name.
    pub first: FileId,
}

impl Loaded {
    /// Prints the errors, if there are any, and refuses. The result is never freed: exiting is faster.
    pub fn evaluable(input: &Input) -> Result<impl Deref<Target = Loaded> + use<>, Stop> {
        let (sources, roots) = load(&input.files)?;
        let kb = KnowledgeBase::errors_only(&sources, &roots, input.maxint);
        let report = kb.report(&sources, Severity::Error, ERRORS_SHOWN);
        if report.diagnostics.is_empty() {
            return Ok(ManuallyDrop::new(Loaded { sources, kb, first: roots[0] }));
        }
        report.diagnostics.iter().for_each(|diagnostic| remark(&excerpt::render(&sources, diagnostic)));
        let errors = count(report.diagnostics.len() + report.omitted, "error");
        Err(Stop::Message(format!("cannot evaluate a knowledge base with {errors}")))
    }

    /// The named objects, or else the leaves.
    pub fn objects(&self, names: &[String]) -> Result<Vec<ObjectId>, Stop> {
        let hierarchy = &self.kb.hierarchy;
        if names.is_empty() {
            return Ok(hierarchy.solvable().filter(|object| hierarchy.is_leaf(*object)).collect());
        }
        let unknown = |name: &str| {
            let all = hierarchy.named().collect_vec();
            let help = match hierarchy.nearest_name(name, |_| true) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None if all.is_empty() => "the knowledge base has no objects".to_owned(),
                None => format!("the objects are {}", self.list(&all)),
            };
            Stop::Message(format!("there is no object `{name}`; {help}"))
        };
        names
            .iter()
            .unique()
            .map(|name| hierarchy.find(&name_of(name)).ok_or_else(|| unknown(name)))
            .collect()
    }

    pub fn list(&self, objects: &[ObjectId]) -> String {
        cut_list(
            objects.iter().map(|object| dlpi_analysis::wording::object(self.kb.hierarchy.name(*object))),
            objects.len(),
            10,
        )
    }

    /// Tells of the queries that the objects inherit rules from, but that apply to none of them.
    pub fn remark_on_unasked_queries(&self, objects: &[ObjectId]) {
        let unasked = self.kb.unasked_queries(&self.sources, objects);
        for query in unasked.iter().take(QUERIES_SHOWN) {
            let scope = match self.kb.hierarchy.name(query.object) {
                Some(name) => {
                    format!("only to `{name}`, not to the objects below it; `--object {name}` asks it")
                }
                None => "only to objects without children".to_owned(),
            };
            let (text, place) = (self.sources.quote(query.id), self.sources.place(query.id, self.first));
            remark(&format!("the query `{text}` ({place}) applies {scope}"));
        }
        if unasked.len() > QUERIES_SHOWN {
            remark(&format!("{} more queries do not apply either", unasked.len() - QUERIES_SHOWN));
        }
    }

    /// A remark about one object.
    pub fn about(&self, object: ObjectId, text: &str) -> String {
        self.kb.hierarchy.name(object).map_or(text.to_owned(), |name| format!("{name}: {text}"))
    }

    pub fn describe(&self, object: ObjectId, error: &dlpi_solver::Error) -> String {
        let help = match error {
            dlpi_solver::Error::TimeLimit(_) => "; `--time-limit` sets it",
            dlpi_solver::Error::MemoryLimit(_) => "; `--memory-limit` sets it",
            _ => "",
        };
        excerpt::error(&self.about(object, &(error.describe(&self.sources, self.first) + help)))
    }
}
