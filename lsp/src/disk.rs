//! The server's view of the disk.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use dlpi_analysis::{FileSystem, Stamp, normalize};
use dlpi_api::internal::files::{canonical, regular_bytes};
use dlpi_ide::completion::Surroundings;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// Entries of a folder that are looked at for completion.
const FOLDER_ENTRIES: usize = 5_000;
const HEADER_BYTES: u64 = 64 << 10;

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

    fn stamp(&self, path: &Path) -> Stamp {
        stamp(path).filter(|_| path.is_absolute())
    }

    fn lacks(&self, path: &Path) -> bool {
        !path.is_absolute() || !path.exists()
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, String> {
        if !path.is_absolute() {
            return Err("save this file first, since the path is relative to it".to_owned());
        }
        self.remember(path, stamp(path));
        regular_bytes(path).map_err(|error| error.to_string())
    }
}

/// The disk as completion sees it.
pub(crate) struct Nearby;

impl Surroundings for Nearby {
    fn list(&self, folder: &Path) -> Vec<(String, bool)> {
        let entries = folder
            .read_dir()
            .into_iter()
            .filter(|_| folder.is_absolute())
            .flatten()
            .flatten()
            .take(FOLDER_ENTRIES);
        entries
            .filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir())))
            .collect()
    }

    fn start_of(&self, file: &Path) -> Vec<u8> {
        let mut bytes = Vec::new();
        if file.is_absolute() && file.is_file() {
            // What cannot be read has no columns to offer.
            let _ = File::open(file).and_then(|it| it.take(HEADER_BYTES).read_to_end(&mut bytes));
        }
        bytes
    }
}
