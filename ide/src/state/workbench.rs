//! Documents, settings, results and verdicts. An `Editor` keeps them behind one lock.

use dlpi_host::FileSystem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_analysis::{Sources, Workspace};
use dlpi_engine::load::error::EngineError;
use dlpi_host::SharedHost;
use dlpi_model::FileId;
use dlpi_syntax::Dialect;
use rustc_hash::FxHashMap;
use url::Url;

use super::disk::Disk;
use super::document::Document;
use super::folders::{Folder, Inventory};
use super::refusal::Refusal;
use super::review::Reviews;
use super::run::Run;
use super::settings::{Configuration, Settings};
use crate::context::snapshot::Snapshot;
use crate::evaluation::results::Results;

/// What a front end can do.
#[derive(Debug, Clone, Copy, Default)]
pub struct Presentation {
    /// Positions count bytes.
    pub utf8: bool,
    pub markdown: bool,
    pub lenses: bool,
    /// Without them, results are shown as diagnostics.
    pub inlay_hints: bool,
}

/// What the front end should ask for again.
#[derive(Debug, Clone, Copy, Default)]
pub struct Refresh {
    /// Hints and lenses.
    pub results: bool,
    pub tests: bool,
    /// An edit changed the meaning of another open file.
    pub tokens: bool,
}

pub struct Workbench {
    pub host: SharedHost,
    pub disk: Arc<Disk>,
    pub presentation: Presentation,
    pub folders: Vec<Folder>,
    pub configuration: Configuration,
    pub refresh: Refresh,
    pub runs: Vec<Run>,
    pub(crate) runs_started: u64,
    pub(crate) workspace: Workspace,
    pub(crate) documents: FxHashMap<FileId, Document>,
    pub(crate) last_edited: Option<FileId>,
    /// Closed documents whose diagnostics are still to be withdrawn.
    pub(crate) closed: Vec<Url>,
    pub(crate) inventory: Inventory,
    pub(crate) reviews: Reviews,
}

impl Workbench {
    pub fn new(host: &SharedHost) -> Workbench {
        Workbench {
            host: host.clone(),
            disk: Arc::new(Disk::new(host)),
            presentation: Presentation::default(),
            folders: Vec::new(),
            configuration: Configuration::default(),
            refresh: Refresh::default(),
            runs: Vec::new(),
            runs_started: 0,
            workspace: Workspace::new(host),
            documents: FxHashMap::default(),
            last_edited: None,
            closed: Vec::new(),
            inventory: Inventory::default(),
            reviews: Reviews::default(),
        }
    }

    pub fn sources(&self) -> &Sources {
        self.workspace.sources()
    }

    pub fn settings(&self, file: FileId) -> &Settings {
        let (Configuration { general, by_folder, .. }, path) =
            (&self.configuration, &self.workspace.sources()[file].path);
        by_folder
            .iter()
            .find(|(folder, _)| path.starts_with(folder))
            .map_or(general, |(_, settings)| settings)
    }

    /// A document that is no file gets its address as a relative path, which no file can have here.
    pub fn path_of(&self, uri: &Url) -> PathBuf {
        match uri.to_file_path() {
            Ok(path) if uri.scheme() == "file" => self.disk.canonical(&path),
            _ => uri.as_str().into(),
        }
    }

    pub fn dialect_of(&self, path: &Path) -> Dialect {
        self.workspace.sources().default_dialect(path)
    }

    /// Brings the open documents up to date with the workspace.
    pub fn settle(&mut self) {
        let open: Vec<FileId> = self.documents.keys().copied().collect();
        open.iter().for_each(|file| self.workspace.prepare(*file));
        self.workspace.keep_only(&open);
        self.reviews.saved.retain(|root, _| self.workspace.keeps(*root));
        for (&file, document) in &mut self.documents {
            let Some(view) = self.workspace.view(file) else { continue };
            let revisions: Vec<u64> = std::iter::once(&view.kb)
                .chain(&view.dependents)
                .map(|kb| self.workspace.revision(kb.files()))
                .collect();
            if revisions.first() != document.revisions.first() {
                document.results.note_edit();

                self.runs.retain(|run| run.file != file || run.is_requested);
            }
            if revisions != document.revisions {
                self.refresh.tokens |= self.last_edited != Some(file) && !document.revisions.is_empty();
                document.needs_diagnostics = true;
                document.revisions = revisions;
            }
        }
    }

    /// Whether some results have not been compared with the text since an edit.
    pub fn results_lag(&self) -> bool {
        self.documents.values().any(|it| it.results.lags() && !it.results.is_empty())
    }

    /// Must come before results are read. It is put off until then, so that it costs a keystroke nothing.
    pub fn follow_edits(&mut self) {
        for (file, document) in self.documents.iter_mut().filter(|(_, it)| it.results.lags()) {
            if self.workspace.view(*file).is_some_and(|view| document.results.follow(view.sources, view.kb)) {
                self.refresh.results = true;
            }
        }
    }

    pub(crate) fn refusal(&self, error: EngineError) -> Refusal {
        Refusal::Failed(self.excuse(error))
    }

    pub(crate) fn excuse(&self, error: EngineError) -> String {
        match &error {
            EngineError::Invalid(report) if let Some(first) = report.diagnostics.first() => {
                let place = self.workspace.sources().file_and_line(first.location);
                format!(
                    "cannot evaluate until the errors are mended; the first is at {place}: {}",
                    first.message
                )
            }
            EngineError::SeveralLeaves(_) => "put the cursor in an object first".to_owned(),
            _ => error.to_string(),
        }
    }

    pub(crate) fn rebuild(&mut self) {
        let sources = self.workspace.sources();
        let files = sources.ids().map(|file| {
            Workspace::parse(
                sources[file].path.clone(),
                sources[file].text().to_owned(),
                self.dialect_of(&sources[file].path),
            )
        });
        self.workspace.replace(files.collect(), &[], &*self.disk);
    }

    /// An open document. Clients do not always spell one address the same way.
    pub fn file(&self, uri: &Url) -> Option<FileId> {
        let exact = self.documents.iter().find(|(_, document)| document.uri == *uri).map(|(file, _)| *file);
        exact.or_else(|| {
            self.workspace.sources().find(&self.path_of(uri)).filter(|file| self.documents.contains_key(file))
        })
    }

    /// Nothing unless the file is prepared, as every open one is. It lacks the results that lag behind the text.
    pub fn snapshot(&self, file: FileId) -> Option<Snapshot<'_>> {
        static NONE: std::sync::LazyLock<Results> = std::sync::LazyLock::new(Results::default);
        let view = self.workspace.view(file)?;
        let own = (
            view.kb,
            self.documents
                .get(&file)
                .filter(|it| !it.results.lags())
                .map_or(&*NONE, |document| &document.results),
        );
        let mut others: Vec<_> = self
            .documents
            .iter()
            .filter(|(other, it)| **other != file && !it.results.is_empty() && !it.results.lags())
            .collect();
        others.sort_by_key(|(other, _)| **other);
        let others = others
            .into_iter()
            .filter_map(|(other, document)| Some((self.workspace.view(*other)?.kb, &document.results)));
        Some(Snapshot {
            evaluations: std::iter::once(own).chain(others.filter(|(kb, _)| kb.contains(file))).collect(),
            view,
            tests: &self.reviews.board,
        })
    }
}
