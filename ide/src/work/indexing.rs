//! Keeps the files that are not open in step with the disk.
//!
//! It polls as well as listening to the client, since not every client watches files, and none
//! watches the includes that lie outside the workspace.

use std::path::{Path, PathBuf};
use std::time::Duration;

use dlpi_analysis::{Dialect, SourceFile, Workspace};
use dlpi_engine::load::files;
use dlpi_host::{SharedHost, Stamp};
use dlpi_model::FileId;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use url::Url;

use crate::state::editor::{Editor, guarded};
use crate::state::folders::Inventory;
use crate::state::workbench::Workbench;

struct Reread {
    path: PathBuf,
    stamp: Stamp,
    /// Nothing if the file is gone or unreadable.
    source: Option<SourceFile>,
}

fn load(host: &SharedHost, path: PathBuf, dialect: Dialect) -> Reread {
    let stamp = host.stamp(&path);
    Reread {
        source: host.read(&path).ok().map(|text| Workspace::skim(path.clone(), text, dialect)),
        path,
        stamp,
    }
}

impl Workbench {
    fn is_open(&self, path: &Path) -> bool {
        self.workspace.sources().find(path).is_some_and(|file| self.documents.contains_key(&file))
    }

    fn closed_paths(&self) -> Vec<PathBuf> {
        let sources = self.workspace.sources();
        sources
            .ids()
            .filter(|file| !self.documents.contains_key(file))
            .map(|file| sources[file].path.clone())
            .collect()
    }

    /// For the files that the front end has seen change. New ones are left to [`Editor::scan`], which knows what is ignored.
    pub fn note_changed_files<'a>(&mut self, uris: impl IntoIterator<Item = &'a Url>) {
        let known = uris
            .into_iter()
            .map(|uri| self.path_of(uri))
            .filter(|path| self.sources().find(path).is_some())
            .collect_vec();
        known.iter().for_each(|path| self.disk.remember(path, None));
        self.reload(known);
    }

    /// Reads those of the files that have changed, at once.
    fn reload(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        let stale = paths.into_iter().filter(|path| !self.is_open(path) && self.disk.has_changed(path));
        let loaded = stale.map(|path| load(&self.host, path.clone(), self.dialect_of(&path))).collect();
        self.take_in(loaded);
    }

    /// Evaluation must not run on an include that has changed since the last poll.
    pub fn reload_all(&mut self) {
        self.follow_tables(false);
        self.reload(self.closed_paths());
        self.workspace.follow_links(&*self.disk);
    }

    /// Reads the tables that have changed, and evaluates what rests on them. With `compare`, it counts as a save.
    fn follow_tables(&mut self, compare: bool) {
        let stale = self.workspace.with_stale_tables(&*self.disk);
        if stale.is_empty() {
            return;
        }
        let depends = |file: &FileId| {
            self.workspace.view(*file).is_some_and(|view| stale.iter().any(|it| view.kb.contains(*it)))
        };
        let affected = self.documents.keys().copied().filter(depends).sorted().collect_vec();
        affected.iter().for_each(|file| self.note_saved_text(*file));
        self.workspace.relink(stale, &*self.disk);
        self.settle();
        for (at, file) in affected.into_iter().enumerate() {
            self.evaluate_unasked(file);
            self.review(file, compare && at == 0);
        }
    }

    /// Drops the files that are not open, not in the workspace, and included by none that is.
    fn forget_strays(&mut self) {
        let sources = self.workspace.sources();
        let is_root = |file: &FileId| {
            self.documents.contains_key(file) || self.inventory.files.contains_key(&sources[*file].path)
        };
        let needed: FxHashSet<FileId> =
            sources.closure(&sources.ids().filter(is_root).collect::<Vec<_>>()).into_iter().collect();
        let strays: Vec<FileId> = sources.ids().filter(|file| !needed.contains(file)).collect();
        strays.iter().for_each(|file| self.disk.remember(&sources[*file].path, None));
        if !strays.is_empty() {
            self.workspace.replace(Vec::new(), &strays, &*self.disk);
        }
    }

    /// Why a rename in a document may miss files, if it may.
    pub fn doubt_about_rename(&self, file: FileId) -> Option<&'static str> {
        let (real, sources) = (&self.documents.get(&file)?.real, self.workspace.sources());
        if self.inventory.is_cut {
            Some("the workspace is too large to be indexed whole")
        } else if self.inventory.files.keys().any(|path| sources.find(path).is_none()) {
            Some("a file of the workspace cannot be read")
        } else {
            let is_outside =
                self.host.is_file(real) && files::is_source(real) && !self.inventory.files.contains_key(real);
            is_outside.then_some("this file is ignored by Git or lies outside the workspace")
        }
    }

    fn take_in(&mut self, loaded: Vec<Reread>) {
        let (mut files, mut removed) = (Vec::new(), Vec::new());
        let sources = self.workspace.sources();
        for Reread { path, stamp, source } in loaded.into_iter().filter(|it| !self.is_open(&it.path)) {
            self.disk.remember(&path, stamp);
            match (source, sources.find(&path)) {
                (Some(source), known) => {
                    files.extend(known.is_none_or(|it| sources[it].text() != source.text()).then_some(source))
                }
                (None, known) => removed.extend(known),
            }
        }
        removed.sort_unstable();
        removed.dedup();
        let has_tests =
            files.iter().any(|it: &SourceFile| it.headers().iter().any(|slot| it.is_in_test(*slot)));
        if self.workspace.replace(files, &removed, &*self.disk) {
            self.refresh.tests |= has_tests || !removed.is_empty();
            self.reviews.to_mark.extend(self.reviews.marked.keys());
        }
    }
}

impl Editor {
    /// Takes in what has changed on disk, and returns how long the folders took to walk.
    pub fn scan(&self) -> Duration {
        let (folders, known, disk) =
            self.lock(|bench| (bench.folders.clone(), bench.closed_paths(), bench.disk.clone()));
        let started = self.host.now();
        let inventory = Inventory::take(&self.host, &folders);
        let taken = self.host.since(started);
        let others = known.into_iter().filter(|path| !inventory.files.contains_key(path));
        let paths = inventory.files.keys().cloned().sorted().chain(others);
        let stale = paths.filter(|path| !self.lock(|bench| bench.is_open(path)) && disk.has_changed(path));
        // One file that the parser cannot take must not end the indexing of all others.
        let loaded = stale.filter_map(|path| {
            let dialect = self.lock(|bench| bench.dialect_of(&path));
            guarded(|| load(&self.host, path, dialect)).ok()
        });
        let loaded = loaded.collect();
        self.change(|bench| {
            if bench.folders == folders {
                bench.inventory = inventory;
                bench.follow_tables(true);
                bench.take_in(loaded);
                bench.workspace.follow_links(&*bench.disk);
                bench.forget_strays();
            }
        });
        taken
    }
}
