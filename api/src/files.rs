//! The one place where source files are read.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use dlpi_analysis::{Dialect, FileSystem, Sources, limits, normalize};
use dlpi_model::FileId;
use dlpi_syntax::encoding::{Encoding, decode};
use rustc_hash::FxHashMap;

use crate::error::{ApiError, ReadError};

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

fn read_stream(stream: impl Read) -> Result<(String, Encoding), ReadError> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    decode(&bytes).map_err(|error| ReadError::Undecodable(error.to_string()))
}

fn read_any(path: &Path) -> Result<(String, Encoding), ReadError> {
    let file = File::open(path)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limits::FILE_BYTES as u64) {
        return Err(ReadError::TooLarge);
    }
    read_stream(file)
}

/// Refuses pipes and devices, which could block for ever.
pub fn read_regular(path: &Path) -> Result<String, ReadError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() && !metadata.is_dir() {
        return Err(ReadError::NotRegular);
    }
    read_any(path).map(|(text, _)| text)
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

    fn read(&self, path: &Path) -> Result<String, String> {
        read_regular(path).map_err(|error| error.to_string())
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
    text.map_err(|cause| ApiError::Unreadable { path: display_path(path).to_owned(), cause })
}

/// The files and all that they include, and the ids of those that were named.
pub fn load(paths: &[PathBuf], dialect: Dialect) -> Result<(Sources, Vec<FileId>), ApiError> {
    let (files, mut sources, mut roots) = (AsTyped::default(), Sources::new(dialect), Vec::new());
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
