//! What linking needs of files. A revision of Git can stand in for a host here.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use dlpi_syntax::encoding::decode;

pub const FILE_BYTES: usize = 128 << 20;

/// When a file was changed, and its size; nothing if it does not exist.
pub type Stamp = Option<(Option<SystemTime>, u64)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Folder,
    /// A pipe or a device.
    Other,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{}", reason(.0))]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MB", FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is not a regular file")]
    NotRegular,
    #[error("{0}")]
    Other(String),
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

pub trait FileSystem {
    /// The one spelling of a path by which its file is known, whether or not the file exists.
    fn canonical(&self, path: &Path) -> PathBuf;

    /// Where the file really lies, for finding what is above it. Nothing for a document that is no file.
    fn whereabouts(&self, path: &Path) -> Option<PathBuf> {
        Some(self.canonical(path))
    }

    /// Refuses pipes and devices, which could block for ever.
    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError>;

    fn read(&self, path: &Path) -> Result<String, ReadError> {
        decode(&self.bytes(path)?).map(|(text, _)| text).map_err(|error| ReadError::Other(error.to_string()))
    }

    /// Whether nothing at all is there.
    fn lacks(&self, path: &Path) -> bool;

    /// It changes when the file does.
    fn stamp(&self, _: &Path) -> Stamp {
        None
    }
}

/// Removes `.` and `..` without looking at the disk.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

/// As Git, URIs and other machines write it.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
