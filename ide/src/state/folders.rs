//! The folders of the workspace, and the source files in them.

use std::path::{Path, PathBuf};

use dlpi_analysis::limits;
use dlpi_analysis::manifest::MANIFEST;
use dlpi_engine::load::files;
use dlpi_host::SharedHost;
use rustc_hash::FxHashMap;
use url::Url;

/// Text that is loaded only because it lies in the workspace. Includes and open files are always loaded.
const INDEXED_BYTES: u64 = 64 << 20;
/// A link may lead to a tree of any size.
const ENTRIES_VISITED: usize = 1_000_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folder {
    pub uri: Url,
    /// As the client has it, perhaps through a link.
    pub spelled: PathBuf,
    pub real: PathBuf,
}

impl Folder {
    pub fn new(host: &SharedHost, uri: Url) -> Option<Folder> {
        let spelled = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
        Some(Folder { uri, real: host.canonical(&spelled), spelled })
    }

    /// The client's path for a file in it.
    pub fn spell(&self, real: &Path) -> Option<PathBuf> {
        Some(self.spelled.join(real.strip_prefix(&self.real).ok()?))
    }
}

#[derive(Debug, Default)]
pub struct Inventory {
    /// The real path of each source file, with one that leads to it from the client's folder.
    pub files: FxHashMap<PathBuf, PathBuf>,
    /// The real folders that have a manifest.
    pub projects: Vec<PathBuf>,
    /// A limit left some out.
    pub is_cut: bool,
}

impl Inventory {
    pub fn take(host: &SharedHost, folders: &[Folder]) -> Inventory {
        let (mut inventory, mut bytes) = (Inventory::default(), 0);
        let mut entries = folders
            .iter()
            .flat_map(|folder| host.walk(&folder.real).flatten().map(move |entry| (folder, entry)));
        for (folder, entry) in entries.by_ref().take(ENTRIES_VISITED) {
            if let Some(folder) = entry.parent().filter(|_| entry.ends_with(MANIFEST)) {
                inventory.projects.push(host.canonical(folder));
            }
            let stamp = (files::is_source(&entry) && host.is_file(&entry)).then(|| host.stamp(&entry));
            let Some((_, size)) = stamp.flatten() else { continue };
            if bytes + size > INDEXED_BYTES || inventory.files.len() >= limits::FILES {
                inventory.is_cut = true;
            } else if let Some(spelled) = folder.spell(&entry) {
                bytes += size;
                inventory.files.entry(host.canonical(&entry)).or_insert(spelled);
            }
        }
        Inventory { is_cut: inventory.is_cut || entries.next().is_some(), ..inventory }
    }
}
