//! All that the server knows, behind one lock.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use dlpi_analysis::Workspace;
use dlpi_api::internal::ApiError;
use dlpi_model::FileId;
use parking_lot::{Condvar, Mutex};
use rustc_hash::FxHashMap;
use tokio::sync::Notify;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::Url;

use crate::capabilities::Abilities;
use crate::convert::Converter;
use crate::disk::Disk;
use crate::document::Document;
use crate::folders::{Folder, Inventory};
use crate::messages::Arguments;
use crate::review::Reviews;
use crate::run::Run;
use crate::settings::Configuration;
use dlpi_ide::Snapshot;
use dlpi_ide::results::Results;

const REQUEST_FAILED: i64 = -32803;

#[derive(Default)]
pub struct Shared {
    pub state: Mutex<State>,
    /// Wakes the threads that evaluate.
    pub work: Condvar,
    /// Wakes the indexer.
    pub rescan: Condvar,
    /// Wakes the task that tells the client what has changed.
    pub news: Notify,
}

#[derive(Default)]
pub struct State {
    pub workspace: Workspace,
    pub disk: Arc<Disk>,
    pub documents: FxHashMap<FileId, Document>,
    pub last_edited: Option<FileId>,
    /// Closed documents whose diagnostics are still to be withdrawn.
    pub closed: Vec<Url>,
    pub folders: Vec<Folder>,
    pub inventory: Inventory,
    pub wants_rescan: bool,
    pub client: Abilities,
    pub configuration: Configuration,
    pub runs: Vec<Run>,
    pub runs_started: u64,
    pub reviews: Reviews,
    /// The client should ask for hints and lenses again.
    pub results_changed: bool,

    /// An edit changed the meaning of another open file.
    pub tokens_changed: bool,
}

pub fn failure(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into().into(), data: None }
}

impl Shared {
    /// A panic fails this one call. The lock knows no poisoning, so the next call goes ahead.
    pub fn with<T>(&self, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(|| work(&mut self.state.lock()))).unwrap_or_else(|panic| {
            let cause =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let message = format!(
                "dlpi failed on this request, which is a fault to report: {}",
                cause.unwrap_or("a panic")
            );
            Err(Error { message: message.into(), ..Error::internal_error() })
        })
    }

    fn settled(&self, work: impl FnOnce(&mut State)) -> Result<()> {
        self.with(|state| {
            work(state);
            state.settle();
            Ok(())
        })
    }

    /// For work that may change files, settings or runs. After a panic, all is rebuilt from the texts.
    pub fn change(&self, work: impl FnOnce(&mut State)) {
        if self.settled(work).is_err() {
            let _ = self.settled(State::rebuild);
        }
        self.work.notify_all();
        self.news.notify_one();
    }
}

impl State {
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
                self.tokens_changed |= self.last_edited != Some(file) && !document.revisions.is_empty();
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
                self.results_changed = true;
            }
        }
    }

    pub fn document(&self, arguments: &Arguments) -> Result<FileId> {
        let uri = arguments.uri.as_ref().ok_or_else(|| Error::invalid_params("the command needs a `uri`"))?;
        self.file(uri).ok_or_else(|| Error::invalid_params(format!("{uri} is not open")))
    }

    pub fn refusal(&self, error: ApiError) -> Error {
        failure(match &error {
            ApiError::Invalid(report) if let Some(first) = report.diagnostics.first() => {
                let place = self.workspace.sources().file_and_line(first.location);
                format!(
                    "cannot evaluate until the errors are mended; the first is at {place}: {}",
                    first.message
                )
            }
            ApiError::SeveralLeaves(_) => "put the cursor in an object first".to_owned(),
            _ => error.to_string(),
        })
    }

    fn rebuild(&mut self) {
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

    pub fn converter(&self) -> Converter<'_> {
        let State { documents, folders, inventory, .. } = self;
        Converter { sources: self.workspace.sources(), documents, folders, inventory, client: self.client }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_one_request() {
        let shared = Shared::default();
        let error = shared.with::<()>(|_| panic!("broken")).unwrap_err();
        assert_eq!((error.code, error.message.ends_with("broken")), (ErrorCode::InternalError, true));
        assert_eq!(shared.with(|_| Ok(1)), Ok(1));
    }

    #[test]
    fn documents_survive_a_panic_during_a_change() {
        let (shared, uri) = (Shared::default(), Url::parse("untitled:a").unwrap());
        shared.change(|state| {
            state.open(uri.clone(), 1, "a : b { }".to_owned());
            panic!("broken");
        });
        let state = shared.state.lock();
        let snapshot = state.snapshot(state.file(&uri).unwrap()).unwrap();
        assert_eq!(snapshot.view.report(10, |_| true).diagnostics.len(), 1);
    }
}
