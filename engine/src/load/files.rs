//! The one place where source files are read.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use dlpi_analysis::{Dialect, Sources};
use dlpi_host::{FileSystem, ReadError, SharedHost, normalize};
use dlpi_model::FileId;
use dlpi_syntax::encoding::{Encoding, decode};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::error::EngineError;

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["dlpi", "dlv", "lp"].iter().any(|it| extension == *it))
}

/// Knows each file by the path that first led to it, so that messages spell it as the user did.
struct AsTyped<'a> {
    host: &'a SharedHost,
    names: RefCell<FxHashMap<PathBuf, PathBuf>>,
}

impl FileSystem for AsTyped<'_> {
    fn canonical(&self, path: &Path) -> PathBuf {
        let real = self.host.canonical(path);
        // Includes are relative to the real file, so a link is no name for it.
        let short = Some(normalize(path))
            .filter(|short| self.host.canonical(short) == real && !self.host.is_link(short));
        self.names
            .borrow_mut()
            .entry(real)
            .or_insert_with_key(|real| short.unwrap_or_else(|| real.clone()))
            .clone()
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        self.host.bytes(path)
    }

    fn lacks(&self, path: &Path) -> bool {
        self.host.lacks(path)
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn display_path(path: &Path) -> &Path {
    if is_standard_input(path) { Path::new("<stdin>") } else { path }
}

/// Unlike an included file, one that the user names may be a pipe, or `-` for standard input.
pub fn read(host: &SharedHost, path: &Path) -> Result<(String, Encoding), EngineError> {
    let bytes = host.stream(Some(path).filter(|it| !is_standard_input(it)));
    let text = bytes.and_then(|it| decode(&it).map_err(|error| ReadError::Other(error.to_string())));
    text.map_err(|cause| EngineError::Unreadable { path: display_path(path).to_owned(), cause })
}

/// As a host of repositories knows the file. That of the working folder comes first, since it may have submodules.
pub fn from_repository_root(host: &SharedHost, path: &Path) -> PathBuf {
    let (real, working) = (host.canonical(path), host.canonical(Path::new("")));
    let roots = [&working, &real]
        .into_iter()
        .filter_map(|it| it.ancestors().find(|it| !host.lacks(&it.join(".git"))));
    roots
        .filter_map(|root| real.strip_prefix(root).ok())
        .find(|_| !host.lacks(path))
        .unwrap_or(path)
        .to_owned()
}

/// In the order of their paths. `warn` is told of what cannot be searched.
pub fn sources_under(host: &SharedHost, folder: &Path, warn: impl Fn(&str)) -> Vec<PathBuf> {
    let paths = host
        .walk(folder)
        .filter_map(|entry| entry.inspect_err(|error| warn(&format!("warning: not searched: {error}"))).ok());
    paths.filter(|it| is_source(it) && host.is_file(it)).sorted().dedup().collect()
}

/// The knowledge bases that paths stand for, each as its roots. Files form one together, and a folder has one for
/// each file under it that no other includes. With `each`, every file is the root of its own.
pub fn load_all(
    host: &SharedHost,
    paths: &[PathBuf],
    dialect: Dialect,
    each: bool,
    warn: impl Fn(&str),
) -> Result<(Sources, Vec<Vec<FileId>>), EngineError> {
    let (folders, named): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| host.is_folder(path));
    let found = folders.iter().flat_map(|folder| sources_under(host, folder, &warn)).sorted();
    let (sources, files) = load_each(host, &named.iter().cloned().chain(found).collect_vec(), dialect)?;
    let (named, found) = files.split_at(named.len());
    let bases = match each {
        true => files.iter().unique().map(|file| vec![*file]).collect(),
        false => {
            let others =
                sources.roots_of(found).into_iter().filter(|it| !named.contains(it)).map(|root| vec![root]);
            (!named.is_empty())
                .then(|| named.iter().copied().unique().collect())
                .into_iter()
                .chain(others)
                .collect()
        }
    };
    Ok((sources, bases))
}

/// The files and all that they include, and the ids of those that were named.
pub fn load(
    host: &SharedHost,
    paths: &[PathBuf],
    dialect: Dialect,
) -> Result<(Sources, Vec<FileId>), EngineError> {
    load_each(host, paths, dialect).map(|(sources, roots)| (sources, roots.into_iter().unique().collect()))
}

/// A text that stands in for a file. Its includes and tables are relative to that.
pub fn load_text(host: &SharedHost, path: &Path, text: String, dialect: Dialect) -> (Sources, FileId) {
    let mut sources = Sources::new(host, dialect);
    let root = sources.set(path.to_owned(), text);
    sources.link(vec![root], &AsTyped { host, names: RefCell::default() });
    (sources, root)
}

/// With an id for each path.
fn load_each(
    host: &SharedHost,
    paths: &[PathBuf],
    dialect: Dialect,
) -> Result<(Sources, Vec<FileId>), EngineError> {
    let (files, mut sources, mut roots) =
        (AsTyped { host, names: RefCell::default() }, Sources::new(host, dialect), Vec::new());
    for path in paths {
        let name =
            if is_standard_input(path) { display_path(path).to_owned() } else { files.canonical(path) };
        roots.push(match sources.find(&name) {
            Some(known) => known,
            None => sources.set(name, read(host, path)?.0),
        });
    }
    sources.link(roots.clone(), &files);
    Ok((sources, roots))
}
