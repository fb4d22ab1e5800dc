//! The one place where source files are read.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use dlpi_analysis::{Dialect, FileSystem, Sources, limits, normalize};
use dlpi_model::FileId;
use dlpi_syntax::encoding::{Encoding, decode};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::internal::error::{ApiError, ReadError};
use crate::internal::git;

/// Resolves links. A file that does not exist gets the path that it would have.
pub fn canonical(path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|known| {
        let real = if known.as_os_str().is_empty() { std::env::current_dir() } else { known.canonicalize() };
        Some(normalize(&real.ok()?.join(path.strip_prefix(known).ok()?)))
    });
    resolved.unwrap_or_else(|| path.to_owned())
}

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["dlpi", "dlv", "lp"].iter().any(|it| extension == *it))
}

fn read_stream(stream: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    Ok(bytes)
}

fn decoded(bytes: Vec<u8>) -> Result<(String, Encoding), ReadError> {
    decode(&bytes).map_err(|error| ReadError::Undecodable(error.to_string()))
}

fn read_any(path: &Path) -> Result<Vec<u8>, ReadError> {
    let file = File::open(path)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limits::FILE_BYTES as u64) {
        return Err(ReadError::TooLarge);
    }
    read_stream(file)
}

/// Refuses pipes and devices, which could block for ever.
pub fn regular_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() && !metadata.is_dir() {
        return Err(ReadError::NotRegular);
    }
    read_any(path)
}

pub fn read_regular(path: &Path) -> Result<String, ReadError> {
    regular_bytes(path).and_then(decoded).map(|(text, _)| text)
}

/// Knows each file by the path that first led to it, so that messages spell it as the user did.
#[derive(Default)]
struct AsTyped(RefCell<FxHashMap<PathBuf, PathBuf>>);

impl FileSystem for AsTyped {
    fn canonical(&self, path: &Path) -> PathBuf {
        let real = canonical(path);
        // Includes are relative to the real file, so a link is no name for it.
        let short = Some(normalize(path)).filter(|short| canonical(short) == real && !short.is_symlink());
        self.0
            .borrow_mut()
            .entry(real)
            .or_insert_with_key(|real| short.unwrap_or_else(|| real.clone()))
            .clone()
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, String> {
        regular_bytes(path).map_err(|error| error.to_string())
    }

    fn lacks(&self, path: &Path) -> bool {
        !path.exists()
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn display_path(path: &Path) -> &Path {
    if is_standard_input(path) { Path::new("<stdin>") } else { path }
}

/// Unlike an included file, one that the user names may be a pipe, or `-` for standard input.
pub fn read(path: &Path) -> Result<(String, Encoding), ApiError> {
    let text = if is_standard_input(path) { read_stream(io::stdin()) } else { read_any(path) };
    text.and_then(decoded)
        .map_err(|cause| ApiError::Unreadable { path: display_path(path).to_owned(), cause })
}

fn repository_around(real: &Path) -> Option<&Path> {
    real.ancestors().find(|it| it.join(".git").exists())
}

/// As a host of repositories knows the file. That of the working folder comes first, since it may have submodules.
pub fn from_repository_root(path: &Path) -> PathBuf {
    let (real, working) = (canonical(path), canonical(Path::new("")));
    let roots = [&working, &real].into_iter().filter_map(|it| repository_around(it));
    roots.filter_map(|root| real.strip_prefix(root).ok()).find(|_| path.exists()).unwrap_or(path).to_owned()
}

/// What Git tracks or would track, and what links among that lead to. No `.gitignore` outside the repository counts.
pub fn walk(folder: &Path) -> impl Iterator<Item = Result<PathBuf, ignore::Error>> {
    let is_in_repository = repository_around(&canonical(folder)).is_some();
    let mut builder = ignore::WalkBuilder::new(folder);
    builder.hidden(false).ignore(false).follow_links(true);
    builder.require_git(is_in_repository).parents(is_in_repository).git_global(is_in_repository);
    let unignored = builder.filter_entry(|entry| entry.file_name() != ".git").build();
    let tracked = if is_in_repository { git::tracked_though_ignored(folder) } else { Vec::new() };
    unignored.map_ok(ignore::DirEntry::into_path).chain(tracked.into_iter().map(Ok))
}

/// In the order of their paths. `warn` is told of what cannot be searched.
pub fn sources_under(folder: &Path, warn: impl Fn(&str)) -> Vec<PathBuf> {
    let paths = walk(folder).filter_map(|entry| {
        let is_denied = |error: &&ignore::Error| {
            error.io_error().is_some_and(|it| it.kind() == io::ErrorKind::PermissionDenied)
        };
        entry
            .as_ref()
            .err()
            .filter(is_denied)
            .inspect(|error| warn(&format!("warning: not searched: {error}")));
        entry.ok()
    });
    paths.filter(|it| is_source(it) && it.is_file()).sorted().dedup().collect()
}

/// The knowledge bases that paths stand for, each as its roots. Files form one together, and a folder has one for
/// each file under it that no other includes. With `each`, every file is the root of its own.
pub fn load_all(
    paths: &[PathBuf],
    dialect: Dialect,
    each: bool,
    warn: impl Fn(&str),
) -> Result<(Sources, Vec<Vec<FileId>>), ApiError> {
    let (folders, named): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| path.is_dir());
    let found = folders.iter().flat_map(|folder| sources_under(folder, &warn)).sorted();
    let (sources, files) = load_each(&named.iter().cloned().chain(found).collect_vec(), dialect)?;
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
pub fn load(paths: &[PathBuf], dialect: Dialect) -> Result<(Sources, Vec<FileId>), ApiError> {
    load_each(paths, dialect).map(|(sources, roots)| (sources, roots.into_iter().unique().collect()))
}

/// A text that stands in for a file. Its includes and tables are relative to that.
pub fn load_text(path: &Path, text: String, dialect: Dialect) -> (Sources, FileId) {
    let mut sources = Sources::new(dialect);
    let root = sources.set(path.to_owned(), text);
    sources.link(vec![root], &AsTyped::default());
    (sources, root)
}

/// With an id for each path.
fn load_each(paths: &[PathBuf], dialect: Dialect) -> Result<(Sources, Vec<FileId>), ApiError> {
    let (files, mut sources, mut roots) = (AsTyped::default(), Sources::new(dialect), Vec::new());
    for path in paths {
        let name =
            if is_standard_input(path) { display_path(path).to_owned() } else { files.canonical(path) };
        roots.push(match sources.find(&name) {
            Some(known) => known,
            None => sources.set(name, read(path)?.0),
        });
    }
    sources.link(roots.clone(), &files);
    Ok((sources, roots))
}
