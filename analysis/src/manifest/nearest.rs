//! Finds the manifest that applies to a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_host::{FileSystem, Stamp};
use rustc_hash::FxHashMap;

use super::MANIFEST;
use super::reading::{ConstantReader, Manifest};

/// What lies in each folder that has been looked at.
#[derive(Default)]
pub struct Manifests(FxHashMap<PathBuf, (Stamp, Option<Arc<Manifest>>)>);

fn look_in(folder: &Path, disk: &dyn FileSystem, constant: ConstantReader) -> (Stamp, Option<Arc<Manifest>>) {
    let path = folder.join(MANIFEST);
    let stamp = disk.stamp(&path);
    (stamp, (!disk.lacks(&path)).then(|| Arc::new(Manifest::new(path.clone(), disk.read(&path), constant))))
}

impl Manifests {
    pub(crate) fn above(
        &mut self,
        file: &Path,
        disk: &dyn FileSystem,
        constant: ConstantReader,
    ) -> Option<Arc<Manifest>> {
        disk.whereabouts(file)?.ancestors().skip(1).find_map(|folder| {
            self.0.entry(folder.to_owned()).or_insert_with(|| look_in(folder, disk, constant)).1.clone()
        })
    }

    /// In the order of their paths.
    pub fn all(&self) -> Vec<Arc<Manifest>> {
        let mut all: Vec<_> = self.0.values().filter_map(|(_, manifest)| manifest.clone()).collect();
        all.sort_by(|left, right| left.path.cmp(&right.path));
        all
    }

    /// The folders whose manifest may have come, gone or changed.
    pub fn doubtful(&self, disk: &dyn FileSystem) -> Vec<PathBuf> {
        let changed =
            self.0.iter().filter(|(folder, (stamp, _))| disk.stamp(&folder.join(MANIFEST)) != *stamp);
        changed.map(|(folder, _)| folder.clone()).collect()
    }

    pub fn has_looked_in(&self, folder: &Path) -> bool {
        self.0.contains_key(folder)
    }

    /// Returns whether it says something else now.
    pub(crate) fn look_again(
        &mut self,
        folder: &Path,
        disk: &dyn FileSystem,
        constant: ConstantReader,
    ) -> bool {
        let (stamp, new) = look_in(folder, disk, constant);
        let entry = self.0.entry(folder.to_owned()).or_default();
        let content = |manifest: &Arc<Manifest>| (manifest.text.clone(), manifest.faults.clone());
        let differs = entry.1.as_ref().map(content) != new.as_ref().map(content);
        *entry = (stamp, if differs { new } else { entry.1.take() });
        differs
    }

    /// Returns whether a manifest was among those that went.
    pub(crate) fn retain(&mut self, is_needed: impl Fn(&Path) -> bool) -> bool {
        self.0.extract_if(|folder, _| !is_needed(folder)).filter(|(_, (_, it))| it.is_some()).count() > 0
    }
}
