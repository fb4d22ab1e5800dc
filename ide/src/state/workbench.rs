//! Documents, settings, and the knowledge bases with their results. An `Editor` keeps them behind one lock.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use dlpi_analysis::{BaseId, BaseList, Diagnostic, Dialect, Project, Sources, View, Workspace};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_host::{FileSystem, SharedHost};
use dlpi_model::{FileId, Name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::agenda::Agenda;
use super::base::{BaseState, Watched};
use super::disk::Disk;
use super::document::Document;
use super::folders::{Folder, Inventory};
use super::position::Marker;
use super::round::Round;
use super::settings::{Configuration, Settings};
use crate::context::cursor::Referent;
use crate::context::snapshot::Snapshot;
use crate::evaluation::findings::Pinboard;
use crate::evaluation::results::Results;
use crate::evaluation::test_board::TestBoard;
use crate::evaluation::version;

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

/// What the client has been told of files that are not open.
#[derive(Default)]
pub(crate) struct Told {
    /// Closed documents whose diagnostics are still to be withdrawn.
    pub closed: Vec<Url>,
    pub sources: FxHashMap<FileId, (Url, Vec<Marker>)>,
    pub manifests: FxHashMap<PathBuf, Vec<Marker>>,
    /// The files to look at again.
    pub doubtful: BTreeSet<FileId>,
}

pub struct Workbench {
    pub host: SharedHost,
    pub disk: Arc<Disk>,
    pub presentation: Presentation,
    pub folders: Vec<Folder>,
    pub configuration: Configuration,
    pub refresh: Refresh,
    pub(crate) workspace: Workspace,
    pub(crate) documents: FxHashMap<FileId, Document>,
    pub(crate) bases: FxHashMap<BaseId, BaseState>,
    /// Those whose results and verdicts have not been compared with the text since it changed.
    pub(crate) lagging: BTreeSet<BaseId>,
    pub(crate) board: TestBoard,
    /// No two have a knowledge base in common.
    pub(crate) pinboards: Vec<Pinboard>,
    pub(crate) agenda: Agenda,
    /// The last save.
    pub(crate) round: Option<Round>,
    /// The knowledge base in which the user has chosen to see a file.
    pub(crate) choices: FxHashMap<PathBuf, BaseId>,
    /// The latest comes last.
    pub(crate) watches: VecDeque<Watched>,
    /// Pairs of names for one thing, the latest first.
    pub(crate) renames: VecDeque<[Referent; 2]>,
    /// The files that are read as `asp`, since they were solved together and need it.
    pub(crate) tried_as_asp: Vec<PathBuf>,
    /// The files with a large table that has changed on disk.
    pub(crate) stale_importers: FxHashSet<FileId>,
    pub(crate) last_edited: Option<FileId>,
    /// Of the last keystroke since a save.
    pub(crate) typed_at: Option<Duration>,
    pub(crate) told: Told,
    /// Absent until the folders have been walked.
    pub(crate) inventory: Option<Inventory>,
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
            workspace: Workspace::new(host),
            documents: FxHashMap::default(),
            bases: FxHashMap::default(),
            lagging: BTreeSet::new(),
            board: TestBoard::default(),
            pinboards: Vec::new(),
            agenda: Agenda::default(),
            round: None,
            choices: FxHashMap::default(),
            watches: VecDeque::new(),
            renames: VecDeque::new(),
            tried_as_asp: Vec::new(),
            stale_importers: FxHashSet::default(),
            last_edited: None,
            typed_at: None,
            told: Told::default(),
            inventory: None,
        }
    }

    pub fn project(&self) -> &Project {
        self.workspace.project()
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

    pub(crate) fn settings_of(&self, base: BaseId) -> &Settings {
        self.project().get(base).map_or(&self.configuration.general, |it| self.settings(it.roots[0]))
    }

    /// A document that is no file gets its address as a relative path, which no file can have here.
    pub fn path_of(&self, uri: &Url) -> PathBuf {
        match uri.to_file_path() {
            Ok(path) if uri.scheme() == "file" => self.disk.canonical(&path),
            _ => uri.as_str().into(),
        }
    }

    pub fn dialect_of(&mut self, path: &Path) -> Dialect {
        self.workspace.dialect_of(path, &*self.disk)
    }

    /// As short as it can be told from the other files of the workspace.
    pub(crate) fn short_path(&self, path: &Path) -> String {
        let in_folder = self.folders.iter().find_map(|folder| {
            path.strip_prefix(folder.real.parent().filter(|_| self.folders.len() > 1).unwrap_or(&folder.real))
                .ok()
        });
        let parts = in_folder.unwrap_or(path.file_name().map_or(path, Path::new)).components();
        parts.map(|part| part.as_os_str().display()).join("/")
    }

    /// What a knowledge base is called in messages.
    pub fn label(&self, base: BaseId) -> String {
        match (base, self.project().list(base)) {
            (_, Some(BaseList::Declared(manifest, name))) => {
                let manifest = self.short_path(manifest);
                format!("{}{name}", &manifest[..manifest.rfind('/').map_or(0, |at| at + 1)])
            }
            (_, Some(BaseList::Tried(paths))) => paths.iter().map(|path| self.short_path(path)).join(" + "),
            (BaseId::Rooted(file), _) => {
                let is_part = self.project().holders(file).first().is_some_and(|holder| *holder != base);
                let path = self.sources().path(file).map(|path| self.short_path(path)).unwrap_or_default();
                if is_part { path + " alone" } else { path }
            }
            (BaseId::Listed(_), None) => String::new(),
        }
    }

    pub(crate) fn state_mut(&mut self, base: BaseId) -> &mut BaseState {
        self.bases.entry(base).or_default()
    }

    pub(crate) fn attention(&self, base: BaseId) -> u64 {
        self.bases.get(&base).map_or(0, |state| state.attention)
    }

    /// The user has turned to this knowledge base.
    pub(crate) fn attend(&mut self, base: BaseId) {
        self.state_mut(base).attention = self.agenda.new_id();
    }

    pub(crate) fn files_of(&self, base: BaseId) -> &[FileId] {
        self.project().get(base).map_or(&[], |blueprint| &blueprint.files)
    }

    pub(crate) fn is_dirty(&self, file: FileId) -> bool {
        self.documents
            .get(&file)
            .is_some_and(|document| document.differs_from_saved(self.sources()[file].rope()))
    }

    pub(crate) fn awaits_table(&self, base: BaseId) -> bool {
        let mut files = self.files_of(base).iter();
        files.any(|file| self.sources()[*file].lacks_table() || self.stale_importers.contains(file))
    }

    /// Why a knowledge base that is built cannot be evaluated, if its text or its manifest is the reason.
    pub(crate) fn obstacle(&self, base: BaseId) -> Option<String> {
        let first_error = || version::checked(self.sources(), self.workspace.built(base)?).err();
        let cause = self.project().get(base)?.fault.clone().or_else(first_error)?;
        Some(format!("cannot evaluate until the errors are mended; the first is at {cause}"))
    }

    /// Fails with words for the user. Messages give other files than `reader` by name.
    pub(crate) fn evaluable(&self, base: BaseId, reader: FileId) -> Result<Evaluable<'_>, String> {
        let kb = self.workspace.built(base).ok_or("the knowledge base is gone")?;
        match self.obstacle(base) {
            Some(reason) => Err(reason),
            None if self.awaits_table(base) => Err("a table is still being read".to_owned()),
            None => Ok(Evaluable::known_to_be_valid(self.sources(), kb, reader)),
        }
    }

    /// An open document. Clients do not always spell one address the same way.
    pub fn file(&self, uri: &Url) -> Option<FileId> {
        let exact = self.documents.iter().find(|(_, document)| document.uri == *uri).map(|(file, _)| *file);
        exact.or_else(|| {
            self.workspace.sources().find(&self.path_of(uri)).filter(|file| self.documents.contains_key(file))
        })
    }

    /// Nothing unless the file is prepared, as every open one is.
    pub(crate) fn view(&self, file: FileId) -> Option<View<'_>> {
        match self.documents.get(&file).and_then(|document| document.seen_in) {
            Some(base) => self.workspace.view_in(base, file),
            None => self.workspace.view(file),
        }
    }

    /// None while they lag behind the text.
    pub(crate) fn results_of(&self, base: BaseId) -> &Results {
        static NONE: LazyLock<Results> = LazyLock::new(Results::default);
        self.bases.get(&base).map(|state| &state.results).filter(|results| !results.lags()).unwrap_or(&NONE)
    }

    pub fn snapshot(&self, file: FileId) -> Option<Snapshot<'_>> {
        self.view(file).map(|view| self.snapshot_of(view))
    }

    pub(crate) fn snapshot_of<'a>(&'a self, view: View<'a>) -> Snapshot<'a> {
        let others = self.project().holders(view.file).iter().filter(|base| **base != view.base);
        let others = others.filter_map(|base| Some((self.workspace.built(*base)?, self.results_of(*base))));
        let own = (view.kb, self.results_of(view.base));
        Snapshot {
            evaluations: [own].into_iter().chain(others.filter(|(_, results)| !results.is_empty())).collect(),
            view,
            tests: &self.board,
        }
    }

    /// What `dlpi.verify` has found in a file.
    pub(crate) fn verified_in(&self, file: FileId) -> Vec<Diagnostic> {
        self.pinboards.iter().flat_map(|it| it.diagnostics(self.sources(), file)).collect()
    }

    pub(crate) fn watched_objects(&self, base: BaseId) -> impl Iterator<Item = Option<&Name>> {
        self.watches.iter().filter(move |watch| watch.base == base).map(|watch| watch.object.as_ref())
    }
}
