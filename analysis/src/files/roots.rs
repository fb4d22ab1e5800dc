//! Which files are the outermost of knowledge bases.

use std::path::{Path, PathBuf};

use dlpi_host::FileSystem;
use dlpi_model::FileId;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::sources::Sources;
use crate::manifest::reading::{DeclaredBase, ManifestFault};

impl Sources {
    /// The fewest files whose knowledge bases cover all that include one of `files`, in the order of their paths.
    pub fn roots_of(&self, files: &[FileId]) -> Vec<FileId> {
        let links = self.ids().flat_map(|id| self[id].includes.iter().map(move |included| (*included, id)));
        let includers = links.into_group_map();
        let mut reaching = files.to_vec();
        let mut seen: FxHashSet<FileId> = files.iter().copied().collect();
        let mut next = 0;
        while let Some(file) = reaching.get(next) {
            reaching.extend(includers.get(file).into_iter().flatten().filter(|it| seen.insert(**it)));
            next += 1;
        }
        // In a cycle of includes no file is outermost, so the farthest stands for the cycle.
        reaching.reverse();
        reaching.sort_by_key(|file| includers.contains_key(file));
        let (mut covered, mut roots) = (FxHashSet::default(), Vec::new());
        for root in reaching {
            if !covered.contains(&root) {
                covered.extend(self.closure(&[root]));
                roots.push(root);
            }
        }
        roots.sort_by_key(|root| &self[*root].path);
        roots
    }

    /// Loads the files of a base, whose paths are relative to `folder`. Also returns why some could not be read.
    pub fn load_declared(
        &mut self,
        folder: &Path,
        base: &DeclaredBase,
        disk: &dyn FileSystem,
    ) -> (Vec<FileId>, Vec<ManifestFault>) {
        let load = |(written, range): &(String, std::ops::Range<usize>)| {
            self.require(disk.canonical(&folder.join(written)), disk).map_err(|cause| ManifestFault {
                range: range.clone(),
                message: format!("cannot read `{written}`: {cause}"),
            })
        };
        let (roots, faults): (Vec<_>, _) = base.files.iter().map(load).partition_result();
        (roots.into_iter().unique().collect(), faults)
    }

    /// Loads a file with all that it includes, unless it is loaded. `path` must be canonical.
    pub fn require(&mut self, path: PathBuf, disk: &dyn FileSystem) -> Result<FileId, String> {
        if let Some(known) = self.find(&path) {
            return Ok(known);
        }
        let text = disk.read(&path).map_err(|error| error.to_string())?;
        let file = self.add(path, text, disk);
        self.link(vec![file], disk);
        Ok(file)
    }
}
