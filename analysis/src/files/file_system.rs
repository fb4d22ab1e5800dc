//! Where included files come from.

use std::path::{Component, Path, PathBuf};

pub trait FileSystem {
    /// The one spelling of a path by which its file is known, whether or not the file exists.
    fn canonical(&self, path: &Path) -> PathBuf;
    /// The text of a file, or the reason why there is none.
    fn read(&self, path: &Path) -> Result<String, String>;
}

/// A file system without files: only what is given to `Sources::set` can be included.
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn canonical(&self, path: &Path) -> PathBuf {
        normalize(path)
    }

    fn read(&self, _: &Path) -> Result<String, String> {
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
