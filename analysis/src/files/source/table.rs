//! The table behind an `#import`, and how it is read.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::sync::Arc;

use dlpi_host::{FileSystem, ReadError, SharedHost, Stamp};
use dlpi_model::Name;
use dlpi_syntax::Dialect;
use parking_lot::Mutex;

use crate::lower::import::ImportRequest;
use crate::tables::{Sheet, Wanted, read_sheet};

/// To read a table of no more bytes takes about as long as a keystroke.
const SMALL_TABLE: u64 = 32 << 10;

/// A table's file as it was when it was read.
pub struct TableSource {
    pub path: PathBuf,
    /// The last that the file had with these bytes.
    pub(crate) stamp: Mutex<Stamp>,
    /// Of the bytes, where they may be read again.
    digest: Option<u64>,
    pub sheet: Sheet,
}

pub struct Import {
    pub request: ImportRequest,
    /// Absent until the table is read.
    pub source: Option<Arc<TableSource>>,
}

impl Import {
    /// Without them there is nothing to read.
    pub(crate) fn has_columns(&self) -> bool {
        !self.request.columns.is_empty()
    }
}

/// All that it takes to read a table, on any thread.
#[derive(Clone)]
pub struct TableOrder {
    pub path: PathBuf,
    pub(crate) stamp: Stamp,
    pub(crate) written: Name,
    pub(crate) columns: Arc<[Wanted]>,
    pub(crate) dialect: Dialect,
    /// What the import has now.
    pub(crate) previous: Option<Arc<TableSource>>,
}

/// The content of a table's file.
pub struct TableBytes {
    bytes: Result<Vec<u8>, ReadError>,
    digest: Option<u64>,
}

impl From<ReadError> for TableBytes {
    fn from(error: ReadError) -> TableBytes {
        TableBytes { bytes: Err(error), digest: None }
    }
}

impl TableOrder {
    pub fn size(&self) -> u64 {
        self.stamp.map_or(0, |(_, size)| size)
    }

    pub fn is_small(&self) -> bool {
        self.size() <= SMALL_TABLE
    }

    /// The import has rows, which may be out of date.
    pub fn is_renewal(&self) -> bool {
        self.previous.is_some()
    }

    /// Whether one reading serves both.
    pub fn is_like(&self, other: &TableOrder) -> bool {
        let previous = |order: &TableOrder| order.previous.as_ref().map(Arc::as_ptr);
        (&self.path, &self.written, &self.columns, self.dialect, previous(self))
            == (&other.path, &other.written, &other.columns, other.dialect, previous(other))
    }

    pub(crate) fn is_met_by(&self, source: &TableSource) -> bool {
        (&source.path, *source.stamp.lock()) == (&self.path, self.stamp)
            && source.sheet.answers(&self.written, &self.columns, self.dialect)
    }

    /// Nothing if the bytes are those that the import has. It then counts as up to date.
    pub fn fetch(&self, disk: &dyn FileSystem) -> Option<TableBytes> {
        let bytes = disk.bytes(&self.path);
        let hash = |bytes| BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes);
        let digest = bytes.as_ref().ok().filter(|_| self.stamp.is_some()).map(hash);
        match self
            .previous
            .as_ref()
            .filter(|it| it.path == self.path && digest.is_some() && it.digest == digest)
        {
            Some(same) => {
                *same.stamp.lock() = self.stamp;
                None
            }
            None => Some(TableBytes { bytes, digest }),
        }
    }

    pub fn read(&self, host: &SharedHost, TableBytes { bytes, digest }: TableBytes) -> Arc<TableSource> {
        let sheet = read_sheet(host, &self.written, bytes, &self.columns, self.dialect);
        Arc::new(TableSource { path: self.path.clone(), stamp: self.stamp.into(), digest, sheet })
    }
}
