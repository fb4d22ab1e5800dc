//! A host with no disk, no threads and no child process.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use itertools::Itertools;
use parking_lot::Mutex;

use crate::files::{FileKind, FileSystem, ReadError, Stamp, normalize};
use crate::machine::{Host, SharedHost};
use crate::native;

#[derive(Default)]
pub struct MemoryHost(Mutex<Written>);

#[derive(Default)]
struct Written {
    /// Each with the count of writes at its last.
    files: BTreeMap<PathBuf, (u64, Vec<u8>)>,
    count: u64,
}

/// One without files.
impl Default for SharedHost {
    fn default() -> SharedHost {
        Arc::new(MemoryHost::default()).into()
    }
}

impl MemoryHost {
    pub fn write(&self, path: impl AsRef<Path>, content: impl Into<Vec<u8>>) {
        let written = &mut *self.0.lock();
        written.count += 1;
        written.files.insert(normalize(path.as_ref()), (written.count, content.into()));
    }

    pub fn remove(&self, path: impl AsRef<Path>) {
        self.0.lock().files.remove(&normalize(path.as_ref()));
    }

    fn under(&self, folder: &Path) -> Vec<PathBuf> {
        let folder = normalize(folder);
        self.0.lock().files.keys().filter(|it| it.starts_with(&folder) && **it != folder).cloned().collect()
    }
}

impl FileSystem for MemoryHost {
    fn canonical(&self, path: &Path) -> PathBuf {
        normalize(path)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        let content = self.0.lock().files.get(&normalize(path)).map(|it| it.1.clone());
        Ok(content.ok_or(io::Error::from(io::ErrorKind::NotFound))?)
    }

    fn lacks(&self, path: &Path) -> bool {
        self.kind(path).is_none()
    }

    fn stamp(&self, path: &Path) -> Stamp {
        let moment = |count| SystemTime::UNIX_EPOCH + Duration::from_secs(count);
        self.0
            .lock()
            .files
            .get(&normalize(path))
            .map(|(count, content)| (Some(moment(*count)), content.len() as u64))
    }
}

impl Host for MemoryHost {
    fn now(&self) -> Duration {
        native::uptime()
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        self.stamp(path)
            .map(|_| FileKind::Regular)
            .or_else(|| self.under(path).first().map(|_| FileKind::Folder))
    }

    fn store(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        self.write(path, content);
        Ok(())
    }

    fn list(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_> {
        let depth = normalize(folder).components().count() + 1;
        Box::new(self.under(folder).into_iter().map(move |it| it.components().take(depth).collect()).dedup())
    }

    fn walk(&self, folder: &Path) -> Box<dyn Iterator<Item = Result<PathBuf, String>> + '_> {
        Box::new(self.under(folder).into_iter().map(Ok))
    }
}
