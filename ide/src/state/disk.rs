//! The editor's view of the disk.

use std::path::{Path, PathBuf};
use std::time::Duration;

use dlpi_host::{FileSystem, ReadError, SharedHost, Stamp, normalize};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::completion::Surroundings;

/// Entries of a folder that are looked at for completion.
const FOLDER_ENTRIES: usize = 5_000;
const HEADER_BYTES: usize = 64 << 10;

/// It remembers the stamp of each file whose text the workspace holds. A relative path is that of a document which is no file.
pub struct Disk {
    host: SharedHost,
    stamps: Mutex<FxHashMap<PathBuf, Stamp>>,
    /// How often each file has been said to have changed.
    reports: Mutex<FxHashMap<PathBuf, u64>>,
}

impl Disk {
    pub fn new(host: &SharedHost) -> Disk {
        Disk { host: host.clone(), stamps: Mutex::default(), reports: Mutex::default() }
    }

    pub(crate) fn has_changed(&self, path: &Path) -> bool {
        let known = self.stamps.lock().get(path).copied();
        known != Some(self.stamp(path))
    }

    /// Gives the file a new stamp, since it may have been replaced by one of the same size and time.
    pub(crate) fn report(&self, path: &Path) {
        *self.reports.lock().entry(path.to_owned()).or_default() += 1;
    }

    pub(crate) fn remember(&self, path: &Path, stamp: Stamp) {
        match stamp {
            Some(_) => self.stamps.lock().insert(path.to_owned(), stamp),
            None => self.stamps.lock().remove(path),
        };
    }
}

impl FileSystem for Disk {
    fn canonical(&self, path: &Path) -> PathBuf {
        if path.is_absolute() { self.host.canonical(path) } else { normalize(path) }
    }

    fn stamp(&self, path: &Path) -> Stamp {
        let (time, size) = self.host.stamp(path).filter(|_| path.is_absolute())?;
        let reports = Duration::from_micros(self.reports.lock().get(path).copied().unwrap_or(0));
        Some((time.map(|time| time + reports), size))
    }

    fn whereabouts(&self, path: &Path) -> Option<PathBuf> {
        path.is_absolute().then(|| path.to_owned())
    }

    fn lacks(&self, path: &Path) -> bool {
        !path.is_absolute() || self.host.lacks(path)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        if !path.is_absolute() {
            return Err(ReadError::Other(
                "save this file first, since the path is relative to it".to_owned(),
            ));
        }
        self.remember(path, self.stamp(path));
        self.host.bytes(path)
    }
}

impl Surroundings for Disk {
    fn list(&self, folder: &Path) -> Vec<(String, bool)> {
        let entries =
            folder.is_absolute().then(|| self.host.list(folder)).into_iter().flatten().take(FOLDER_ENTRIES);
        entries
            .filter_map(|it| Some((it.file_name()?.to_str()?.to_owned(), self.host.is_folder(&it))))
            .collect()
    }

    fn start_of(&self, file: &Path) -> Vec<u8> {
        if file.is_absolute() { self.host.start_of(file, HEADER_BYTES) } else { Vec::new() }
    }
}
