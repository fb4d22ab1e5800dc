//! Where included files come from.

use dlpi_syntax::encoding::decode;

use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

/// How a file looked when it was read; nothing if it did not exist.
pub type Stamp = Option<(Option<SystemTime>, u64)>;

pub trait FileSystem {
    /// The one spelling of a path by which its file is known, whether or not the file exists.
    fn canonical(&self, path: &Path) -> PathBuf;
    /// The content of a file, or the reason why there is none.
    fn bytes(&self, path: &Path) -> Result<Vec<u8>, String>;

    fn read(&self, path: &Path) -> Result<String, String> {
        decode(&self.bytes(path)?).map(|(text, _)| text).map_err(|error| error.to_string())
    }

    /// Whether nothing at all is there.
    fn lacks(&self, path: &Path) -> bool {
        self.bytes(path).is_err()
    }

    /// It changes when the file does.
    fn stamp(&self, _: &Path) -> Stamp {
        None
    }
}

/// A file system without files: only what is given to `Sources::set` can be included.
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn canonical(&self, path: &Path) -> PathBuf {
        normalize(path)
    }

    fn bytes(&self, _: &Path) -> Result<Vec<u8>, String> {
        Err("there is no such file".to_owned())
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
