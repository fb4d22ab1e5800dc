//! Keeps files and manifests in step with the disk.
//!
//! It polls as well as listening to the client, since not every client watches files, and none
//! watches the includes that lie outside the workspace.

use std::path::{Path, PathBuf};
use std::time::Duration;

use dlpi_analysis::manifest::MANIFEST;
use dlpi_analysis::{BaseId, BaseList, Dialect, Rope, SourceFile, Workspace};
use dlpi_engine::load::files;
use dlpi_host::{FileSystem, SharedHost, Stamp};
use dlpi_model::FileId;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use url::Url;

use crate::state::disk::Disk;
use crate::state::document::is_same_text;
use crate::state::editor::{Editor, guarded};
use crate::state::folders::Inventory;
use crate::state::run::Motive;
use crate::state::workbench::Workbench;

struct Reread {
    path: PathBuf,
    stamp: Stamp,
    /// Nothing if the file is gone or unreadable.
    source: Option<SourceFile>,
}

fn load(host: &SharedHost, disk: &Disk, path: PathBuf, dialect: Dialect) -> Reread {
    let stamp = disk.stamp(&path);
    Reread {
        source: host.read(&path).ok().map(|text| Workspace::skim(path.clone(), text, dialect)),
        path,
        stamp,
    }
}

impl Workbench {
    fn is_open(&self, path: &Path) -> bool {
        self.sources().find(path).is_some_and(|file| self.documents.contains_key(&file))
    }

    pub(crate) fn is_listed(&self, path: &Path) -> bool {
        self.inventory.as_ref().is_some_and(|inventory| inventory.files.contains_key(path))
    }

    fn closed_paths(&self) -> Vec<PathBuf> {
        let closed = self.sources().ids().filter(|file| !self.documents.contains_key(file));
        closed.map(|file| self.sources()[file].path.clone()).collect()
    }

    /// For the files that the front end has seen change. New ones are left to [`Editor::scan`], which knows what is ignored.
    pub fn note_changed_files<'a>(&mut self, uris: impl IntoIterator<Item = &'a Url>) {
        let sources = self.sources();
        let tables =
            sources.ids().flat_map(|file| sources[file].imports()).filter_map(|(_, it)| it.source.as_ref());
        let tables: FxHashSet<&PathBuf> = tables.map(|table| &table.path).collect();
        // One that is being read has no entry yet.
        let is_table = |path: &PathBuf| tables.contains(path) || self.has_tables_to_read();
        let is_known =
            |path: &PathBuf| sources.find(path).is_some() || path.ends_with(MANIFEST) || is_table(path);
        let known = uris.into_iter().map(|uri| self.path_of(uri)).filter(is_known).collect_vec();
        known.iter().for_each(|path| self.disk.report(path));
        if !known.is_empty() {
            self.reload(known.into_iter().filter(|path| self.sources().find(path).is_some()).collect());
        }
    }

    /// Evaluation must not run on a file that has changed since the last poll.
    pub fn reload_all(&mut self) {
        self.reload(self.closed_paths());
    }

    /// Reads those of the files that have changed, at once, and follows all else.
    fn reload(&mut self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| !self.is_open(path) && self.disk.has_changed(path));
        let load = |path: PathBuf| {
            let dialect = self.dialect_of(&path);
            load(&self.host, &self.disk, path, dialect)
        };
        let loaded = paths.into_iter().map(load).collect();
        self.follow_disk(loaded, true);
    }

    /// Unless `is_news`, the files are seen for the first time.
    fn follow_disk(&mut self, loaded: Vec<Reread>, is_news: bool) {
        let manifests = &self.sources().manifests;
        let unseen =
            self.inventory.iter().flat_map(|it| &it.projects).filter(|it| !manifests.has_looked_in(it));
        let folders = manifests.doubtful(&*self.disk).into_iter().chain(unseen.cloned()).collect_vec();
        let (files, removed) = self.sort_out(loaded);
        let moved = self.workspace.with_moved_links(&*self.disk);
        let written = (files.iter().map(|file| file.path.clone()))
            .chain(removed.iter().chain(&moved).map(|file| self.sources()[*file].path.clone()))
            .chain(folders.iter().map(|folder| folder.join(MANIFEST)));
        self.change_on_disk(written.filter(|_| is_news).collect(), |bench| {
            bench.workspace.relink(moved, &*bench.disk);
            bench.workspace.follow_manifests(&folders, &*bench.disk);
            bench.workspace.replace(files, &removed, &*bench.disk);
        });
        self.documents.keys().copied().sorted().for_each(|file| self.follow_file_of(file));
        self.follow_tables();
    }

    /// The files that differ from what is loaded, and those that are gone.
    fn sort_out(&self, loaded: Vec<Reread>) -> (Vec<SourceFile>, Vec<FileId>) {
        let (mut files, mut removed, sources) = (Vec::new(), Vec::new(), self.sources());
        // What was written again since it was read may have been taken in meanwhile.
        let is_wanted = |it: &Reread| !self.is_open(&it.path) && self.disk.stamp(&it.path) == it.stamp;
        for Reread { path, stamp, source } in loaded.into_iter().filter(is_wanted) {
            self.disk.remember(&path, stamp);
            match (source, sources.find(&path)) {
                (Some(source), known) => {
                    files.extend(known.is_none_or(|it| sources[it].text() != source.text()).then_some(source))
                }
                (None, known) => removed.extend(known),
            }
        }
        (files, removed.into_iter().unique().collect())
    }

    /// Notices that the file of an open document has been written, as by a checkout, which no client calls a save.
    pub(super) fn follow_file_of(&mut self, file: FileId) {
        let (document, text) = (&self.documents[&file], self.sources()[file].rope().clone());
        if self.disk.stamp(&document.real).is_none() || !self.disk.has_changed(&document.real) {
            return;
        }
        let on_disk = self.disk.read(&document.real).ok().map(Rope::from);
        let Some(on_disk) = on_disk.filter(|on_disk| !is_same_text(on_disk, &document.saved)) else { return };
        self.note_saved(file, if is_same_text(&on_disk, &text) { text } else { on_disk });
        let awaits_reload = self.is_dirty(file);
        self.documents.entry(file).and_modify(|document| document.awaits_reload = awaits_reload);
        self.evaluate_holders(file, Motive::Change);
    }

    /// A new file may have been opened before a walk of the folders found it.
    fn announce_new_documents(&mut self) {
        let is_new =
            |file: &FileId| self.documents[file].is_unlisted && self.is_listed(&self.documents[file].real);
        for file in self.documents.keys().copied().filter(is_new).collect_vec() {
            self.documents.entry(file).and_modify(|document| document.is_unlisted = false);
            if self.project().holders(file) == [BaseId::Rooted(file)] {
                self.note_written(
                    vec![self.sources()[file].path.clone()],
                    vec![(BaseId::Rooted(file), false)],
                );
            }
        }
    }

    /// Drops the files and the manifests that nothing open, in the workspace or in view has to do with.
    fn forget_strays(&mut self) {
        let sources = self.workspace.sources();
        let is_own =
            |file: &FileId| self.documents.contains_key(file) || self.is_listed(&sources[*file].path);
        let watched = self.watches.iter().filter_map(|watch| self.project().get(watch.base));
        let own = sources.ids().filter(is_own).chain(watched.flat_map(|it| it.roots.clone())).collect_vec();
        let projects = self.inventory.iter().flat_map(|it| &it.projects).map(|folder| folder.join(MANIFEST));
        let paths = sources
            .closure(&own)
            .into_iter()
            .map(|file| sources[file].path.clone())
            .chain(projects)
            .collect_vec();
        // The files of a base may lie under further manifests, but these must not keep themselves loaded.
        let wanted = self
            .project()
            .manifests
            .iter()
            .filter(|(it, _)| paths.iter().any(|path| path.starts_with(it.folder())));
        let wanted = wanted.map(|(manifest, _)| &manifest.path).collect_vec();
        let named = self.project().bases().filter(|base| match self.project().list(*base) {
            Some(BaseList::Declared(manifest, _)) => wanted.contains(&manifest),
            list => list.is_some(),
        });
        let needed: FxHashSet<FileId> =
            named.flat_map(|base| self.files_of(base).to_vec()).chain(sources.closure(&own)).collect();
        let strays = sources.ids().filter(|file| !needed.contains(file)).collect_vec();
        strays.iter().for_each(|file| self.disk.remember(&sources[*file].path, None));
        let paths = needed.iter().map(|file| sources[*file].path.clone()).chain(paths).collect_vec();
        self.change_on_disk(Vec::new(), |bench| {
            bench.workspace.keep_manifests(paths.iter().map(PathBuf::as_path), &*bench.disk);
            if !strays.is_empty() {
                bench.workspace.replace(Vec::new(), &strays, &*bench.disk);
            }
        });
    }

    /// Why a rename in a document may miss files, if it may.
    pub fn doubt_about_rename(&self, file: FileId) -> Option<&'static str> {
        let (real, inventory) = (&self.documents.get(&file)?.real, self.inventory.as_ref()?);
        if inventory.is_cut {
            Some("the workspace is too large to be indexed whole")
        } else if inventory.files.keys().any(|path| self.sources().find(path).is_none()) {
            Some("a file of the workspace cannot be read")
        } else {
            let is_outside = self.host.is_file(real) && files::is_source(real) && !self.is_listed(real);
            is_outside.then_some("this file is ignored by Git or lies outside the workspace")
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
        let stale = paths.filter(|path| disk.has_changed(path) && !self.lock(|bench| bench.is_open(path)));
        // One file that the parser cannot take must not end the indexing of all others.
        let loaded = stale.filter_map(|path| {
            let dialect = self.lock(|bench| bench.dialect_of(&path));
            guarded(|| load(&self.host, &disk, path, dialect)).ok()
        });
        // One that went after the walk may have moved, and the next walk sees both ends of that.
        let loaded =
            loaded.filter(|it| it.stamp.is_some() || !inventory.files.contains_key(&it.path)).collect();
        self.change(|bench| {
            if bench.folders == folders {
                let is_news = bench.inventory.replace(inventory).is_some();
                bench.follow_disk(loaded, is_news);
                bench.announce_new_documents();
                bench.forget_strays();
            }
        });
        taken
    }
}
