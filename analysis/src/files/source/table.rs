//! The table behind an `#import`.

use std::path::PathBuf;
use std::sync::Arc;

use dlpi_host::Stamp;

use crate::lower::import::ImportRequest;
use crate::tables::Sheet;

/// A table's file as it was when it was read.
pub struct TableSource {
    pub path: PathBuf,
    pub(super) stamp: Stamp,
    pub sheet: Sheet,
}

pub struct Import {
    pub request: ImportRequest,
    /// Absent until the file is linked.
    pub source: Option<Arc<TableSource>>,
}
