//! Keeps the files that are not open in step with the disk.
//!
//! It polls as well as listening to the client, since not every client watches files, and none
//! watches the includes that lie outside the workspace.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use dlpi_analysis::{SourceFile, Workspace, limits};
use dlpi_api::files;
use rustc_hash::FxHashSet;

use crate::disk::{self, Stamp};
use crate::state::{Shared, State};

const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// The pause is this many times the last walk, so that a huge workspace costs little.
const PAUSE_FACTOR: u32 = 50;
/// Text that is loaded only because it lies in the workspace. Includes and open files are always loaded.
const INDEXED_BYTES: u64 = 64 << 20;

struct Loaded {
    path: PathBuf,
    stamp: Stamp,
    /// Nothing if the file is gone or unreadable.
    source: Option<SourceFile>,
}

fn load(path: PathBuf) -> Loaded {
    let stamp = disk::stamp(&path);
    Loaded {
        source: files::read_regular(&path).ok().map(|text| Workspace::parse(path.clone(), text)),
        path,
        stamp,
    }
}

impl State {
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

    /// Reads those of the files that have changed, at once.
    pub fn reload(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        let stale = paths.into_iter().filter(|path| !self.is_open(path) && self.disk.has_changed(path));
        let loaded = stale.map(load).collect();
        self.take_in(loaded);
    }

    /// Evaluation must not run on an include that has changed since the last poll.
    pub fn reload_all(&mut self) {
        self.reload(self.closed_paths());
    }

    fn take_in(&mut self, loaded: Vec<Loaded>) {
        let (mut files, mut removed) = (Vec::new(), Vec::new());
        let sources = self.workspace.sources();
        for Loaded { path, stamp, source } in loaded.into_iter().filter(|it| !self.is_open(&it.path)) {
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
        self.workspace.replace(files, &removed, &*self.disk);
    }
}

fn walk(folders: &[PathBuf]) -> Vec<PathBuf> {
    let mut bytes = 0;
    let entries = folders
        .iter()
        .flat_map(|folder| ignore::WalkBuilder::new(folder).require_git(false).build())
        .flatten();
    let sources = entries.filter(|entry| {
        files::is_source(entry.path()) && entry.file_type().is_some_and(|kind| kind.is_file())
    });
    let affordable = sources.filter(|entry| {
        let total = bytes + entry.metadata().map_or(0, |metadata| metadata.len());
        let fits = total <= INDEXED_BYTES;
        bytes = if fits { total } else { bytes };
        fits
    });
    affordable.map(ignore::DirEntry::into_path).take(limits::FILES).collect()
}

pub fn run(shared: &Shared) -> ! {
    loop {
        let (folders, known, disk) = {
            let mut state = shared.state.lock();
            state.wants_rescan = false;
            (state.folders.clone(), state.closed_paths(), state.disk.clone())
        };
        let started = Instant::now();
        let found = walk(&folders);
        let pause = LEAST_PAUSE.max(started.elapsed() * PAUSE_FACTOR);
        let indexed: FxHashSet<PathBuf> = found.iter().cloned().collect();
        let paths = found.into_iter().chain(known.into_iter().filter(|path| !indexed.contains(path)));
        let stale = paths.filter(|path| !shared.state.lock().is_open(path) && disk.has_changed(path));
        // One file that the parser cannot take must not end the indexing of all others.
        let loaded = stale.filter_map(|path| std::panic::catch_unwind(|| load(path)).ok()).collect();
        shared.change(|state| {
            state.indexed = indexed;
            state.take_in(loaded);
        });
        let mut state = shared.state.lock();
        if !state.wants_rescan {
            shared.rescan.wait_for(&mut state, pause);
        }
    }
}
