//! The texts and tables of a knowledge base, from which it can be put together again on any thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_host::{FileSystem, ReadError, SharedHost, Stamp};
use dlpi_model::FileId;
use dlpi_syntax::Dialect;
use ropey::Rope;

use super::project::BaseId;
use super::state::Workspace;
use crate::base::knowledge_base::KnowledgeBase;
use crate::files::source::table::TableSource;
use crate::files::sources::Sources;
use crate::index::constants::Overrides;

pub struct Archive {
    host: SharedHost,
    texts: Vec<(PathBuf, Rope, Dialect)>,
    roots: Vec<PathBuf>,
    overrides: Overrides,
    tables: Vec<Arc<TableSource>>,
    dialects: Vec<(PathBuf, Dialect)>,
    working_folders: Vec<PathBuf>,
}

impl Workspace {
    /// `other_text` may put another text in the place of a file's. What only that needs is read from the disk later.
    pub fn archive(&self, base: BaseId, other_text: impl Fn(FileId) -> Option<Rope>) -> Option<Archive> {
        let (blueprint, sources) = (self.project().get(base)?, self.sources());
        let text = |file: &FileId| {
            let source = &sources[*file];
            (
                source.path.clone(),
                other_text(*file).unwrap_or_else(|| source.rope().clone()),
                source.default_dialect,
            )
        };
        let imports = blueprint.files.iter().flat_map(|file| sources[*file].imports());
        Some(Archive {
            host: sources.host.clone(),
            texts: blueprint.files.iter().map(text).collect(),
            roots: blueprint.roots.iter().map(|root| sources[*root].path.clone()).collect(),
            overrides: blueprint.overrides.clone(),
            tables: imports.filter_map(|(_, import)| import.source.clone()).collect(),
            dialects: sources.dialects.clone(),
            working_folders: sources.working_folders.clone(),
        })
    }
}

impl Archive {
    /// With only the checks that give errors.
    pub fn restore(&self) -> (Sources, KnowledgeBase) {
        let mut sources = Sources::with_flag(&self.host, None);
        sources.forced_dialects =
            self.texts.iter().map(|(path, _, dialect)| (path.clone(), *dialect)).collect();
        sources.dialects.clone_from(&self.dialects);
        sources.working_folders.clone_from(&self.working_folders);
        sources.tables.clone_from(&self.tables);
        let files = self.texts.iter().map(|(path, text, _)| sources.set(path.clone(), text.into())).collect();
        sources.link(files, self);
        let roots: Vec<FileId> = self.roots.iter().filter_map(|path| sources.find(path)).collect();
        let kb = KnowledgeBase::errors_only(&sources, &roots, &self.overrides);
        (sources, kb)
    }
}

/// The disk, on which the tables seem to be as they were.
impl FileSystem for Archive {
    fn canonical(&self, path: &Path) -> PathBuf {
        self.host.canonical(path)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        self.host.bytes(path)
    }

    fn lacks(&self, path: &Path) -> bool {
        self.host.lacks(path)
    }

    fn stamp(&self, path: &Path) -> Stamp {
        self.tables.iter().find(|table| table.path == path).and_then(|table| *table.stamp.lock())
    }
}
