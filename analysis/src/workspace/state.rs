//! The files, and the knowledge bases that are kept in step with them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_host::{FileSystem, SharedHost, normalize};
use dlpi_model::FileId;
use dlpi_syntax::{Dialect, TextRange};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::project::{BaseId, BaseList, Project};
use crate::base::knowledge_base::KnowledgeBase;
use crate::files::snippet::constant;
use crate::files::source::SourceFile;
use crate::files::source::change::Change;
use crate::files::source::table::{TableOrder, TableSource};
use crate::files::sources::Sources;
use crate::limits;
use crate::manifest::reading::Manifest;
use crate::tables::Wanted;

#[derive(Default)]
pub struct Workspace {
    sources: Sources,
    project: Project,
    /// Built on demand.
    built: FxHashMap<BaseId, KnowledgeBase>,
    /// It advances with each change.
    clock: u64,
    changed_at: FxHashMap<BaseId, u64>,
    /// Those that have come, changed or gone since [`Workspace::take_changed`].
    changed: BTreeSet<BaseId>,
}

impl Workspace {
    /// It leaves large tables to whoever carries out their orders.
    pub fn new(host: &SharedHost) -> Workspace {
        let mut sources = Sources::new(host, Dialect::default());
        sources.defers_tables = true;
        Workspace { sources, ..Workspace::default() }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// The bounds that override `#maxint`, by the folder of a knowledge base's first file. The first that fits applies.
    pub fn set_maxints(&mut self, maxints: Vec<(PathBuf, Option<i32>)>, disk: &dyn FileSystem) {
        self.project.maxints = maxints;
        self.rearrange(&[], disk);
    }

    /// The dialects of the files that do not choose and have no manifest that does. The first that fits applies.
    pub fn set_dialects(&mut self, dialects: Vec<(PathBuf, Dialect)>, disk: &dyn FileSystem) {
        self.sources.dialects = dialects;
        self.follow_dialects(disk);
    }

    pub fn set_working_folders(&mut self, folders: Vec<PathBuf>, disk: &dyn FileSystem) {
        if self.sources.working_folders != folders {
            self.sources.working_folders = folders;
            self.relink(self.sources.ids().collect(), disk);
        }
    }

    pub fn dialect_of(&mut self, path: &Path, disk: &dyn FileSystem) -> Dialect {
        self.sources.default_dialect(path, disk)
    }

    pub fn manifest_above(&mut self, path: &Path, disk: &dyn FileSystem) -> Option<Arc<Manifest>> {
        self.sources.manifest_above(path, disk)
    }

    /// Reads the manifests of these folders again.
    pub fn follow_manifests(&mut self, folders: &[PathBuf], disk: &dyn FileSystem) {
        let changed =
            folders.iter().filter(|folder| self.sources.manifests.look_again(folder, disk, constant));
        if changed.count() > 0 {
            self.follow_dialects(disk);
        }
    }

    /// Keeps the manifests that lie above these files.
    pub fn keep_manifests<'a>(&mut self, files: impl Iterator<Item = &'a Path>, disk: &dyn FileSystem) {
        let folders: FxHashSet<&Path> =
            files.filter_map(Path::parent).unique().flat_map(Path::ancestors).collect();
        if self.sources.manifests.retain(|folder| folders.contains(folder)) {
            self.rearrange(&[], disk);
        }
    }

    fn follow_dialects(&mut self, disk: &dyn FileSystem) {
        let all = self.sources.ids().collect_vec();
        let reread = |file: FileId| {
            let dialect = self.sources.default_dialect(&self.sources[file].path.clone(), disk);
            self.sources[file].read_as(dialect)
        };
        let files = all.into_iter().filter_map(reread).collect_vec();
        if !self.replace(files, &[], disk) {
            self.rearrange(&[], disk);
        }
    }

    /// Parses a file. It needs no workspace, so it can run on any thread.
    pub fn parse(path: PathBuf, text: String, dialect: Dialect) -> SourceFile {
        SourceFile::for_editing(path, text, dialect)
    }

    /// As [`Workspace::parse`], for a file that is not being edited.
    pub fn skim(path: PathBuf, text: String, dialect: Dialect) -> SourceFile {
        SourceFile::new(path, text, dialect)
    }

    /// The files with an include whose path goes through a link that now leads elsewhere.
    pub fn with_moved_links(&self, disk: &dyn FileSystem) -> Vec<FileId> {
        let sources = &self.sources;
        let has_moved = |file: &FileId| {
            let mut targets =
                sources[*file].targets.iter().filter_map(|(written, it)| Some((written, *it.as_ref().ok()?)));
            targets.any(|(written, target)| {
                let path = sources[*file].path.with_file_name(written.as_str());
                normalize(&path) != sources[target].path && disk.canonical(&path) != sources[target].path
            })
        };
        sources.ids().filter(has_moved).collect()
    }

    /// Follows the includes of these files again.
    pub fn relink(&mut self, files: Vec<FileId>, disk: &dyn FileSystem) {
        let relinked = self.sources.link(files, disk);
        if !relinked.is_empty() {
            self.rearrange(&relinked, disk);
        }
    }

    /// Adds or replaces files, removes others, and retries the includes and the files of bases that led nowhere.
    /// Returns whether a file changed.
    pub fn replace(&mut self, files: Vec<SourceFile>, removed: &[FileId], disk: &dyn FileSystem) -> bool {
        removed.iter().for_each(|file| self.sources.remove(*file));
        // The settings may have changed while the files were parsed on another thread.
        let insert = |file: SourceFile| {
            let dialect = self.sources.default_dialect(&file.path, disk);
            self.sources.insert(file.read_as(dialect).unwrap_or(file))
        };
        let added = files.into_iter().map(insert).collect_vec();
        let is_affected = |file: &FileId| {
            let mut targets = self.sources[*file].targets.values();
            targets.any(|target| target.as_ref().map_or(true, |target| removed.contains(target)))
        };
        let relinked = self.sources.ids().filter(is_affected).chain(added.iter().copied()).collect_vec();
        let changed = [removed, &self.sources.link(relinked, disk), &added].concat();
        let manifests = &self.project.manifests;
        let lacks_files = manifests.iter().any(|(manifest, faults)| faults.len() > manifest.faults.len());
        if !changed.is_empty() || lacks_files || manifests.len() != self.sources.manifests.all().len() {
            self.rearrange(&changed, disk);
        }
        !changed.is_empty()
    }

    /// Loads a file unless it is loaded.
    pub fn require(&mut self, path: PathBuf, disk: &dyn FileSystem) -> Result<FileId, String> {
        let is_new = self.sources.find(&path).is_none();
        let (columns, file) = (self.bare_columns(), self.sources.require(path, disk)?);
        if is_new {
            let has_declared = !self.bare_columns().starts_with(&columns);
            let importers = self
                .sources
                .ids()
                .filter(|it| has_declared && self.sources[*it].bare_imports().next().is_some());
            self.rearrange(&importers.chain([file]).collect_vec(), disk);
        }
        Ok(file)
    }

    /// Makes a knowledge base of these files, or finds the one that a manifest makes of them.
    pub fn put_together(&mut self, paths: Vec<PathBuf>, disk: &dyn FileSystem) -> Result<BaseId, String> {
        let load = |path: &PathBuf| {
            self.require(path.clone(), disk)
                .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
        };
        let roots: Vec<FileId> = paths.iter().map(load).try_collect()?;
        let tried = self.project.enlist(BaseList::Tried(paths));
        if self.project.get(tried).is_none() {
            self.rearrange(&[], disk);
        }
        let has_the_files = |base: &BaseId| self.project.get(*base).is_some_and(|it| it.roots == roots);
        Ok([tried].into_iter().chain(self.project.bases()).find(has_the_files).unwrap_or(tried))
    }

    /// The file with what it includes, whether or not it is part of something larger.
    pub fn alone(&mut self, file: FileId, disk: &dyn FileSystem) -> BaseId {
        let base = BaseId::Rooted(file);
        if self.project.get(base).is_none() {
            self.touch([base]);
        }
        self.project.add_part(file, &mut self.sources, disk);
        base
    }

    pub fn edit(&mut self, file: FileId, range: TextRange, text: &str, disk: &dyn FileSystem) {
        let Some(change) = self.sources.get_mut(file).map(|source| source.edit(range, text)) else { return };
        if change.in_links {
            let (included, columns) = (self.sources[file].includes.clone(), self.bare_columns());
            let relinked = self.sources.link(vec![file], disk);
            if self.sources[file].includes != included || self.bare_columns() != columns {
                self.rearrange(&relinked, disk);
            }
        }
        self.update(file, &change);
    }

    /// Those of all imports that take them from a declaration.
    fn bare_columns(&self) -> Vec<Arc<[Wanted]>> {
        let imports = self.sources.ids().flat_map(|file| self.sources[file].imports());
        imports.filter(|(_, it)| it.request.is_bare).map(|(_, it)| it.request.columns.clone()).collect()
    }

    /// Gives another table, or none, to the imports of a file that an order was made for.
    pub fn set_table(&mut self, file: FileId, order: &TableOrder, table: Option<&Arc<TableSource>>) {
        let Some(change) = self.sources.get_mut(file).map(|source| source.fill(order, table)) else { return };
        if !change.added.is_empty() {
            let is_new = |new: &&Arc<_>| self.sources.tables.iter().all(|known| !Arc::ptr_eq(known, new));
            self.sources.tables.extend(table.filter(is_new).cloned());
            self.sources.forget_unused_tables();
            self.update(file, &change);
        }
    }

    fn update(&mut self, file: FileId, change: &Change) {
        let affected = self.project.resting_on(file).collect_vec();
        for base in &affected {
            if self.built.get_mut(base).is_some_and(|kb| !kb.update(&self.sources, file, change)) {
                self.built.remove(base);
            }
        }
        self.touch(affected);
    }

    fn touch(&mut self, bases: impl IntoIterator<Item = BaseId>) {
        self.clock += 1;
        for base in bases {
            self.changed_at.insert(base, self.clock);
            self.changed.insert(base);
        }
    }

    /// After these files have been replaced, or something has changed who includes whom.
    fn rearrange(&mut self, replaced: &[FileId], disk: &dyn FileSystem) {
        let old = self.project.arrange(&mut self.sources, disk);
        let differing = old.keys().chain(self.project.blueprints.keys()).copied();
        let differing = differing.filter(|base| old.get(base) != self.project.get(*base));
        let affected: BTreeSet<BaseId> =
            differing.chain(replaced.iter().flat_map(|file| self.project.resting_on(*file))).collect();
        self.built.retain(|base, _| !affected.contains(base));
        self.touch(affected);
    }

    pub fn changed(&self) -> &BTreeSet<BaseId> {
        &self.changed
    }

    pub fn take_changed(&mut self) -> BTreeSet<BaseId> {
        std::mem::take(&mut self.changed)
    }

    /// Grows whenever the knowledge base changes. Revisions of different ones can be compared.
    pub fn revision(&self, base: BaseId) -> u64 {
        self.changed_at.get(&base).copied().unwrap_or(0)
    }

    /// No revision is greater.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    fn statements(&self, base: BaseId) -> usize {
        self.project
            .get(base)
            .iter()
            .flat_map(|it| &it.files)
            .map(|file| self.sources[*file].slots().len())
            .sum()
    }

    /// Frees the analysis of knowledge bases that are not needed, beyond a few, and forgets such parts.
    pub fn keep(&mut self, needed: &FxHashSet<BaseId>) {
        let spare = self.project.parts.extract_if(|root| !needed.contains(&BaseId::Rooted(*root)));
        for part in spare.map(BaseId::Rooted).collect_vec() {
            if self.project.get(part).is_some_and(|it| it.is_part) {
                self.project.blueprints.remove(&part);
                self.built.remove(&part);
                self.touch([part]);
            }
        }
        let mut statements = 0;
        let idle = self.built.keys().copied().filter(|base| !needed.contains(base));
        for base in idle.sorted_by_key(|base| std::cmp::Reverse(self.revision(*base))) {
            statements += self.statements(base).max(limits::IDLE_STATEMENTS / limits::IDLE_BASES);
            if statements > limits::IDLE_STATEMENTS {
                self.built.remove(&base);
            }
        }
    }

    /// Of the knowledge bases that hold a file, as many as can be analysed at each keystroke.
    pub fn affordable_holders(&self, file: FileId) -> &[BaseId] {
        let (holders, mut statements) = (self.project.holders(file), 0);
        let others = holders.iter().skip(1).take_while(|base| {
            statements += self.statements(**base);
            statements <= limits::DEPENDENT_STATEMENTS
        });
        &holders[..holders.len().min(1 + others.count())]
    }

    /// Analyses a knowledge base, unless that is done. Nothing if there is none.
    pub fn build(&mut self, base: BaseId) -> Option<&KnowledgeBase> {
        let blueprint = self.project.get(base)?;
        let analyse = || KnowledgeBase::new(&self.sources, &blueprint.roots, &blueprint.overrides);
        Some(self.built.entry(base).or_insert_with(analyse))
    }

    /// Builds what a view of the file needs.
    pub fn prepare(&mut self, file: FileId) {
        for base in self.affordable_holders(file).to_vec() {
            self.build(base);
        }
    }

    pub fn built(&self, base: BaseId) -> Option<&KnowledgeBase> {
        self.built.get(&base)
    }
}
