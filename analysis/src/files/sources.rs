//! All loaded files, and the `#include` links between them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_host::{FileSystem, SharedHost};
use dlpi_model::{FileId, Name, Span, StatementId};
use dlpi_syntax::{Dialect, TextRange};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::snippet::constant;
use super::source::SourceFile;
use super::source::table::TableSource;
use crate::limits;
use crate::lower::import::declared_columns;
use crate::lower::item::{Directive, Item};
use crate::manifest::nearest::Manifests;
use crate::manifest::reading::Manifest;
use crate::messages::code::Code;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: FileId,
    pub range: TextRange,
}

#[derive(Default)]
pub struct Sources {
    pub host: SharedHost,
    files: Vec<Option<SourceFile>>,
    /// A path keeps its id when its file goes away and comes back.
    ids: FxHashMap<PathBuf, FileId>,
    /// The dialect of the files under each path, unless they or a manifest choose. The first that fits applies.
    pub dialects: Vec<(PathBuf, Dialect)>,
    /// Likewise, but these win over a manifest.
    pub forced_dialects: Vec<(PathBuf, Dialect)>,
    pub manifests: Manifests,
    /// Linking leaves large tables, and those that have changed, to be read later.
    pub(crate) defers_tables: bool,
    /// The editor's folders, which stand for the working folder. The first that holds a file applies to it.
    pub working_folders: Vec<PathBuf>,
    pub(crate) tables: Vec<Arc<TableSource>>,
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        self.files[id.0 as usize].as_ref().expect("links to a file are dropped with it")
    }
}

impl Sources {
    pub fn new(host: &SharedHost, dialect: Dialect) -> Sources {
        Sources { host: host.clone(), dialects: vec![(PathBuf::new(), dialect)], ..Sources::default() }
    }

    /// `flag` wins over manifests.
    pub fn with_flag(host: &SharedHost, flag: Option<Dialect>) -> Sources {
        let forced_dialects = Vec::from_iter(flag.map(|dialect| (PathBuf::new(), dialect)));
        Sources { host: host.clone(), forced_dialects, ..Sources::default() }
    }

    pub fn manifest_above(&mut self, path: &Path, disk: &dyn FileSystem) -> Option<Arc<Manifest>> {
        self.manifests.above(path, disk, constant)
    }

    /// That of a file which does not choose.
    pub fn default_dialect(&mut self, path: &Path, disk: &dyn FileSystem) -> Dialect {
        let declared = self.manifest_above(path, disk).and_then(|manifest| manifest.dialect);
        self.dialect_given(path, declared)
    }

    fn dialect_given(&self, path: &Path, declared: Option<Dialect>) -> Dialect {
        let first_that_fits = |all: &[(PathBuf, Dialect)]| {
            all.iter().find(|(folder, _)| path.starts_with(folder)).map(|(_, dialect)| *dialect)
        };
        first_that_fits(&self.forced_dialects)
            .or(declared)
            .or(first_that_fits(&self.dialects))
            .unwrap_or_default()
    }

    /// Adds or replaces a file. `path` must be canonical. Call [`Sources::link`] afterwards.
    pub fn add(&mut self, path: PathBuf, text: String, disk: &dyn FileSystem) -> FileId {
        let dialect = self.default_dialect(&path, disk);
        self.insert(SourceFile::new(path, text, dialect))
    }

    /// As [`Sources::add`], for a text to which no manifest applies.
    pub fn set(&mut self, path: PathBuf, text: String) -> FileId {
        let dialect = self.dialect_given(&path, None);
        self.insert(SourceFile::new(path, text, dialect))
    }

    pub(crate) fn insert(&mut self, file: SourceFile) -> FileId {
        let id = *self.ids.entry(file.path.clone()).or_insert(FileId(self.files.len() as u32));
        if id.0 as usize == self.files.len() {
            self.files.push(None);
        }
        self.files[id.0 as usize] = Some(file);
        id
    }

    pub(crate) fn remove(&mut self, id: FileId) {
        self.files[id.0 as usize] = None;
    }

    pub(crate) fn get_mut(&mut self, id: FileId) -> Option<&mut SourceFile> {
        self.files[id.0 as usize].as_mut()
    }

    pub fn find(&self, path: &Path) -> Option<FileId> {
        self.ids.get(path).copied().filter(|id| self.files[id.0 as usize].is_some())
    }

    /// Nothing for a file that is gone.
    pub fn path(&self, id: FileId) -> Option<&Path> {
        self.files[id.0 as usize].as_ref().map(|it| it.path.as_path())
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        self.files.iter().positions(Option::is_some).map(|index| FileId(index as u32))
    }

    /// Resolves the includes and imports of these files and loads what they need. Returns those whose includes lead
    /// elsewhere now, or whose imports have other columns.
    pub fn link(&mut self, mut pending: Vec<FileId>, disk: &dyn FileSystem) -> Vec<FileId> {
        let mut changed = Vec::new();
        let (mut loaded, mut pooled) = (0, 0);
        while let Some(id) = pending.pop() {
            if let Some(file) = &mut self.files[id.0 as usize] {
                file.link_tables(&self.host, disk, &mut self.tables, self.defers_tables);
            }
            let included = self[id].directives().filter_map(|(_, directive, _)| match directive {
                Directive::Include(path) => Some(path.clone()),
                _ => None,
            });
            let (mut targets, mut includes) = (FxHashMap::default(), Vec::new());
            for written in included.collect::<Vec<Name>>() {
                let path = self.included_path(id, &written, disk);
                let target = match self.find(&path) {
                    Some(known) => Ok(known),
                    None if loaded >= limits::FILES => {
                        Err(format!("a knowledge base may have {} files", limits::FILES))
                    }
                    None => disk.read(&path).map_err(|error| error.to_string()).map(|text| {
                        let dialect = self.default_dialect(&path, disk);
                        let new = self.insert(SourceFile::after(pooled, path, text, dialect));
                        (loaded, pooled) = (loaded + 1, pooled + self[new].pool_alternatives);
                        pending.push(new);
                        new
                    }),
                };
                includes.extend(target.as_ref().ok());
                targets.insert(written, target);
            }
            if let Some(file) = self.files[id.0 as usize]
                .as_mut()
                .filter(|file| (&file.targets, &file.includes) != (&targets, &includes))
            {
                (file.targets, file.includes) = (targets, includes);
                changed.push(id);
            }
        }
        changed.extend(self.link_bare_imports(disk));
        self.forget_unused_tables();
        changed
    }

    /// Gives each the columns of the nearest declaration, and returns the files in which that changes something.
    fn link_bare_imports(&mut self, disk: &dyn FileSystem) -> Vec<FileId> {
        let mut changed = Vec::new();
        for id in self.ids().filter(|it| self[*it].bare_imports().next().is_some()).collect_vec() {
            let columns = |name: &Name| {
                let declared = |file: FileId| self[file].declarations().find(|it| it.name == *name);
                let related = || self.closure(&[id]).into_iter().chain(self.closure(&self.roots_of(&[id])));
                let input = declared(id).or_else(|| related().chain(self.ids()).find_map(declared));
                input.map(declared_columns).unwrap_or_default()
            };
            let wanted = self[id].bare_imports().map(|(slot, name)| (slot, columns(name))).collect_vec();
            if let Some(file) = &mut self.files[id.0 as usize]
                && wanted
                    .into_iter()
                    .filter(|(slot, columns)| file.set_columns(*slot, columns.clone()))
                    .count()
                    > 0
            {
                file.link_tables(&self.host, disk, &mut self.tables, self.defers_tables);
                changed.push(id);
            }
        }
        changed
    }

    pub(crate) fn forget_unused_tables(&mut self) {
        let imports = self.files.iter().flatten().flat_map(SourceFile::imports);
        let used: FxHashSet<_> = imports.filter_map(|(_, it)| it.source.as_ref()).map(Arc::as_ptr).collect();
        self.tables.retain(|table| used.contains(&Arc::as_ptr(table)));
    }

    /// Beside the file, or else for `asp`, as clingo would find it, in the working folder.
    fn included_path(&self, file: FileId, written: &str, disk: &dyn FileSystem) -> PathBuf {
        let source = &self[file];
        let beside = disk.canonical(&source.path.parent().unwrap_or(Path::new("")).join(written));
        let lacks = |path: &Path| self.find(path).is_none() && disk.lacks(path);
        if !source.dialect().has_asp() || !lacks(&beside) {
            return beside;
        }
        let working = self.working_folders.iter().find(|it| source.path.starts_with(it));
        let second = disk.canonical(&working.map_or(Path::new(""), PathBuf::as_path).join(written));
        if lacks(&second) { beside } else { second }
    }

    /// The roots and all that they include, each file once and after the files that it includes.
    pub fn closure(&self, roots: &[FileId]) -> Vec<FileId> {
        let mut seen = FxHashSet::default();
        let mut files = Vec::new();
        let mut stack: Vec<(FileId, bool)> = roots.iter().rev().map(|root| (*root, false)).collect();
        while let Some((id, finished)) = stack.pop() {
            if finished {
                files.push(id);
            } else if seen.insert(id) {
                stack.push((id, true));
                stack.extend(self[id].includes.iter().rev().map(|included| (*included, false)));
            }
        }
        files
    }

    pub fn locate(&self, id: StatementId, span: Span) -> Location {
        Location { file: id.file, range: self[id.file].range(id.slot, span) }
    }

    /// A whole rule, or the name in a header.
    pub fn location(&self, id: StatementId) -> Location {
        let span = match self[id.file].item(id.slot) {
            Item::Rule(rule) => rule.span,
            Item::Rules(rules) => rules[0].span,
            Item::Header(header) => header.name_span,
            Item::Directive(_, span) | Item::Except(_, span) => *span,
            Item::Close | Item::Other => Span::default(),
        };
        self.locate(id, span)
    }

    /// Whether a comment above the statement, its block or its object, silences a code.
    pub fn allows(&self, id: StatementId, code: Code) -> bool {
        self[id.file].allows(id.slot, code)
    }

    /// Sorts statements by file and then by position.
    pub fn position(&self, id: StatementId) -> impl Ord + use<> {
        (id.file, self[id.file].offset(id.slot))
    }
}
