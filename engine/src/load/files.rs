//! The one place where source files are read.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use dlpi_analysis::manifest::MANIFEST;
use dlpi_host::{FileSystem, ReadError, SharedHost, normalize};
use dlpi_syntax::encoding::{Encoding, decode};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::error::EngineError;

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["dlpi", "dlv", "lp"].iter().any(|it| extension == *it))
}

/// Knows each file by the path that first led to it, so that messages spell it as the user did.
pub(super) struct AsTyped<'a> {
    host: &'a SharedHost,
    names: RefCell<FxHashMap<PathBuf, PathBuf>>,
}

impl AsTyped<'_> {
    pub fn new(host: &SharedHost) -> AsTyped<'_> {
        AsTyped { host, names: RefCell::default() }
    }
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

    fn whereabouts(&self, path: &Path) -> Option<PathBuf> {
        self.host.whereabouts(path)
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

/// A path that leads from one real folder to a real file.
pub fn relative(from: &Path, to: &Path) -> PathBuf {
    let up =
        from.ancestors().enumerate().find_map(|(steps, above)| Some((steps, to.strip_prefix(above).ok()?)));
    up.map_or(to.to_owned(), |(steps, down)| {
        std::iter::repeat_n(Path::new(".."), steps).chain([down]).collect()
    })
}

/// The source files and the manifests, each in the order of their paths. `warn` is told of what cannot be searched.
pub fn found_under(host: &SharedHost, folder: &Path, warn: impl Fn(&str)) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let paths = host
        .walk(folder)
        .filter_map(|entry| entry.inspect_err(|error| warn(&format!("warning: not searched: {error}"))).ok());
    let files = paths.filter(|it| (is_source(it) || it.ends_with(MANIFEST)) && host.is_file(it));
    files.sorted().dedup().partition(|it| is_source(it))
}
