//! The server's view of the disk.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use dlpi_analysis::{FileSystem, normalize};
use dlpi_api::files::{canonical, read_regular};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// How a file looked when it was read; nothing if it did not exist.
pub(crate) type Stamp = Option<(Option<SystemTime>, u64)>;

pub(crate) fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

/// The server's disk. It remembers the stamp of each file whose text the workspace holds.
#[derive(Default)]
pub(crate) struct Disk(Mutex<FxHashMap<PathBuf, Stamp>>);

impl Disk {
    pub fn has_changed(&self, path: &Path) -> bool {
        let known = self.0.lock().get(path).copied();
        known != Some(stamp(path))
    }

    pub fn remember(&self, path: &Path, stamp: Stamp) {
        match stamp {
            Some(_) => self.0.lock().insert(path.to_owned(), stamp),
            None => self.0.lock().remove(path),
        };
    }
}

impl FileSystem for Disk {
    fn canonical(&self, path: &Path) -> PathBuf {
        if path.is_absolute() { canonical(path) } else { normalize(path) }
    }

    fn read(&self, path: &Path) -> Result<String, String> {
        if !path.is_absolute() {
            return Err("save this file first, since the path is relative to it".to_owned());
        }
        self.remember(path, stamp(path));
        read_regular(path).map_err(|error| error.to_string())
    }
}
