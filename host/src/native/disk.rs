//! Reads and searches the disk.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf, Prefix};

use super::git;
use crate::files::{FILE_BYTES, ReadError, normalize};
use crate::machine::GitCall;

/// Resolves links. A file that does not exist gets the path that it would have.
pub fn canonical(path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|known| {
        let real = if known.as_os_str().is_empty() { std::env::current_dir() } else { known.canonicalize() };
        Some(normalize(&ordinary(real.ok()?).join(path.strip_prefix(known).ok()?)))
    });
    resolved.unwrap_or_else(|| path.to_owned())
}

/// Windows resolves `C:\a` to `\\?\C:\a`, which is another path to whoever compares them, and in which `/` parts nothing.
fn ordinary(path: PathBuf) -> PathBuf {
    let mut parts = path.components();
    let Some(Component::Prefix(prefix)) = parts.next() else { return path };
    let start = match prefix.kind() {
        Prefix::VerbatimDisk(letter) => format!("{}:", char::from(letter)),
        Prefix::VerbatimUNC(server, share) => format!(r"\\{}\{}", server.display(), share.display()),
        _ => return path,
    };
    parts.fold(PathBuf::from(start), |path, part| path.join(part))
}

/// A file of any kind, or else standard input.
pub fn read(path: Option<&Path>) -> Result<Vec<u8>, ReadError> {
    // Windows would call it a want of permission.
    if path.is_some_and(Path::is_dir) {
        return Err(io::Error::from(io::ErrorKind::IsADirectory).into());
    }
    let stream: Box<dyn Read> = match path.map(File::open).transpose()? {
        Some(file) if file.metadata().is_ok_and(|it| it.len() > FILE_BYTES as u64) => {
            return Err(ReadError::TooLarge);
        }
        Some(file) => Box::new(file),
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    stream.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > FILE_BYTES { Err(ReadError::TooLarge) } else { Ok(bytes) }
}

/// What Git tracks or would track, and what links among that lead to. No `.gitignore` outside the repository counts.
pub fn walk(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + use<> {
    let is_in_repository = canonical(folder).ancestors().any(|it| it.join(".git").exists());
    let mut builder = ignore::WalkBuilder::new(folder);
    builder.hidden(false).ignore(false).follow_links(true);
    builder.require_git(is_in_repository).parents(is_in_repository).git_global(is_in_repository);
    let unignored =
        builder.filter_entry(|entry| entry.file_name() != ".git").build().filter_map(|entry| match entry {
            Ok(entry) => Some(Ok(entry.into_path())),
            Err(error) => {
                (error.io_error()?.kind() == io::ErrorKind::PermissionDenied).then(|| Err(error.to_string()))
            }
        });
    let tracked = if is_in_repository { tracked_though_ignored(folder) } else { Vec::new() };
    unignored.chain(tracked.into_iter().map(Ok))
}

/// Without Git there are none.
fn tracked_though_ignored(folder: &Path) -> Vec<PathBuf> {
    let arguments = &["ls-files", "-z", "--cached", "--ignored", "--exclude-standard"].map(OsStr::new);
    let listing = git::run(GitCall { folder, directory: None, arguments }).unwrap_or_default();
    String::from_utf8_lossy(&listing).split_terminator('\0').map(|it| folder.join(it)).collect()
}
