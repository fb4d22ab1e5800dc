//! Which knowledge bases there are, and of which files each consists.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_host::FileSystem;
use dlpi_model::{FileId, Name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;
use crate::index::constants::Overrides;
use crate::manifest::MANIFEST;
use crate::manifest::reading::{Manifest, ManifestFault};
use crate::outer_constant::OuterConstant;

/// It stays the same while the knowledge base changes, goes or comes back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BaseId {
    /// One whose files a [`BaseList`] names.
    Listed(u32),
    /// A file with all that it includes.
    Rooted(FileId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BaseList {
    /// By the path of a manifest, and a name in it.
    Declared(PathBuf, Name),
    /// Files that the user has put together in the editor.
    Tried(Vec<PathBuf>),
}

#[derive(Debug, PartialEq)]
pub struct Blueprint {
    pub roots: Vec<FileId>,
    /// Each after those that it includes.
    pub files: Vec<FileId>,
    pub overrides: Overrides,
    /// What is wrong with a manifest on which it rests.
    pub fault: Option<String>,
    /// It is no knowledge base of the project, but a file of some that is looked at alone.
    pub is_part: bool,
}

impl Blueprint {
    /// The file that stands for it: of an encoding and an instance, the instance.
    pub fn main_file(&self) -> FileId {
        self.roots[self.roots.len() - 1]
    }
}

#[derive(Default)]
pub struct Project {
    /// By their ids.
    lists: Vec<BaseList>,
    pub(super) blueprints: BTreeMap<BaseId, Blueprint>,
    /// The knowledge bases of the project that hold each file: the listed ones, and then the others by their paths.
    holders: FxHashMap<FileId, Vec<BaseId>>,
    /// The files that are looked at alone.
    pub(super) parts: FxHashSet<FileId>,
    /// The bounds that override `#maxint`, by the folder of a knowledge base. The first that fits applies.
    pub(super) maxints: Vec<(PathBuf, Option<i32>)>,
    /// Each manifest with all that is wrong with it, such as a file that cannot be read.
    pub manifests: Vec<(Arc<Manifest>, Vec<ManifestFault>)>,
}

/// A base as its list has it.
struct Listed {
    id: BaseId,
    roots: Vec<FileId>,
    constants: Vec<OuterConstant>,
    fault: Option<String>,
}

fn describe(manifest: &Manifest, faults: &[ManifestFault]) -> Option<String> {
    faults.first().map(|fault| manifest.describe(Path::new(MANIFEST), fault))
}

impl Project {
    pub fn get(&self, base: BaseId) -> Option<&Blueprint> {
        self.blueprints.get(&base)
    }

    /// Those of the project, without the parts.
    pub fn bases(&self) -> impl Iterator<Item = BaseId> {
        self.blueprints.iter().filter(|(_, blueprint)| !blueprint.is_part).map(|(base, _)| *base)
    }

    pub fn holders(&self, file: FileId) -> &[BaseId] {
        self.holders.get(&file).map_or(&[], Vec::as_slice)
    }

    /// Its holders, and the parts that have it.
    pub fn resting_on(&self, file: FileId) -> impl Iterator<Item = BaseId> {
        let parts = self.parts.iter().map(|root| BaseId::Rooted(*root));
        let parts = parts
            .filter(move |part| self.get(*part).is_some_and(|it| it.is_part && it.files.contains(&file)));
        self.holders(file).iter().copied().chain(parts)
    }

    pub fn list(&self, base: BaseId) -> Option<&BaseList> {
        if let BaseId::Listed(index) = base { self.lists.get(index as usize) } else { None }
    }

    pub fn find(&self, list: &BaseList) -> Option<BaseId> {
        self.lists.iter().position(|known| known == list).map(|index| BaseId::Listed(index as u32))
    }

    pub(super) fn enlist(&mut self, list: BaseList) -> BaseId {
        self.find(&list).unwrap_or_else(|| {
            self.lists.push(list);
            BaseId::Listed(self.lists.len() as u32 - 1)
        })
    }

    /// Works all out anew, and loads the files that lists name. Returns the blueprints as they were.
    pub(super) fn arrange(
        &mut self,
        sources: &mut Sources,
        disk: &dyn FileSystem,
    ) -> BTreeMap<BaseId, Blueprint> {
        let mut listed = self.declared(sources, disk);
        let tried = self.lists.iter().zip(0..).filter_map(|(list, index)| {
            let BaseList::Tried(paths) = list else { return None };
            let roots: Vec<FileId> =
                paths.iter().map(|path| sources.require(path.clone(), disk).ok()).collect::<Option<_>>()?;
            Some(Listed { id: BaseId::Listed(index), roots, constants: Vec::new(), fault: None })
        });
        for base in tried.collect_vec() {
            // Once a manifest has the same files, it speaks for them.
            if listed.iter().all(|other| other.roots != base.roots || !other.constants.is_empty()) {
                listed.push(base);
            }
        }
        let named = listed.iter().flat_map(|base| base.roots.clone()).collect_vec();
        let covered = FxHashSet::from_iter(sources.closure(&named));
        let outermost = sources.roots_of(&sources.ids().collect_vec()).into_iter();
        let outermost = outermost.filter(|root| !covered.contains(root));
        let old = std::mem::take(&mut self.blueprints);
        self.holders.clear();
        for base in listed.into_iter().chain(outermost.map(Listed::rooted)) {
            let (id, blueprint) = (base.id, self.blueprint(base, sources, disk));
            blueprint.files.iter().for_each(|file| self.holders.entry(*file).or_default().push(id));
            self.blueprints.insert(id, blueprint);
        }
        self.parts.retain(|root| sources.path(*root).is_some());
        for root in self.parts.clone() {
            self.add_part(root, sources, disk);
        }
        old
    }

    pub(super) fn add_part(&mut self, root: FileId, sources: &mut Sources, disk: &dyn FileSystem) {
        self.parts.insert(root);
        if !self.blueprints.contains_key(&BaseId::Rooted(root)) {
            let blueprint =
                Blueprint { is_part: true, ..self.blueprint(Listed::rooted(root), sources, disk) };
            self.blueprints.insert(BaseId::Rooted(root), blueprint);
        }
    }

    fn declared(&mut self, sources: &mut Sources, disk: &dyn FileSystem) -> Vec<Listed> {
        let mut listed = Vec::new();
        self.manifests.clear();
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        loop {
            // The files of a base may lie under further manifests.
            if pending.is_empty() {
                pending.extend(
                    sources.manifests.all().into_iter().rev().filter(|it| seen.insert(it.path.clone())),
                );
            }
            let Some(manifest) = pending.pop() else { return listed };
            let mut all_faults = manifest.faults.clone();
            for base in &manifest.bases {
                let (roots, faults) = sources.load_declared(manifest.folder(), base, disk);
                let id = self.enlist(BaseList::Declared(manifest.path.clone(), base.name.clone()));
                let fault = describe(&manifest, &manifest.faults).or(describe(&manifest, &faults));
                listed.extend((!roots.is_empty()).then(|| Listed {
                    id,
                    roots,
                    constants: base.constants.clone(),
                    fault,
                }));
                all_faults.extend(faults);
            }
            self.manifests.push((manifest, all_faults));
        }
    }

    fn blueprint(&self, base: Listed, sources: &mut Sources, disk: &dyn FileSystem) -> Blueprint {
        let Listed { roots, constants, mut fault, .. } = base;
        let files = sources.closure(&roots);
        if self.manifests.iter().any(|(manifest, _)| !manifest.faults.is_empty()) {
            for file in &files {
                let manifest = sources.manifest_above(&sources[*file].path.clone(), disk);
                fault = fault.or_else(|| manifest.and_then(|it| describe(&it, &it.faults)));
            }
        }
        let path = &sources[roots[0]].path;
        let maxint =
            self.maxints.iter().find(|(folder, _)| path.starts_with(folder)).and_then(|(_, bound)| *bound);
        Blueprint { roots, files, overrides: Overrides { maxint, constants }, fault, is_part: false }
    }
}

impl Listed {
    fn rooted(root: FileId) -> Listed {
        Listed { id: BaseId::Rooted(root), roots: vec![root], constants: Vec::new(), fault: None }
    }
}
