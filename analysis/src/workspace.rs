//! Many files under edit, and the knowledge bases that they belong to.

use std::path::PathBuf;

use dlpi_host::{FileSystem, SharedHost, normalize};
use dlpi_model::FileId;
use dlpi_syntax::{Dialect, TextRange};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::knowledge_base::KnowledgeBase;
use crate::diagnostics::finding::{Candidate, Fix};
use crate::diagnostics::report::{Diagnostic, Report};
use crate::files::source::SourceFile;
use crate::files::sources::Sources;
use crate::index::constants::Overrides;
use crate::limits;
use crate::messages::code::Code;

#[derive(Default)]
pub struct Workspace {
    sources: Sources,
    /// For the files under each folder; the first that fits applies.
    maxints: Vec<(PathBuf, Option<i32>)>,

    /// By the file whose knowledge base it is; built on demand.
    bases: FxHashMap<FileId, KnowledgeBase>,
    /// For a file: the outermost files that include it, and whether those are all of them.
    dependents: FxHashMap<FileId, (Vec<FileId>, bool)>,
    clock: u64,
    changed_at: FxHashMap<FileId, u64>,
}

/// One file with all that bears on it.
pub struct View<'a> {
    pub sources: &'a Sources,
    pub file: FileId,
    /// The file's own knowledge base, which gives it its meaning.
    pub kb: &'a KnowledgeBase,
    /// The knowledge bases of the outermost files that include it.
    pub dependents: Vec<&'a KnowledgeBase>,
    complete: bool,
}

impl Workspace {
    pub fn new(host: &SharedHost) -> Workspace {
        Workspace { sources: Sources::new(host, Dialect::default()), ..Workspace::default() }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The bounds that override `#maxint`, by the folder of a knowledge base's own file. The first that fits applies.
    pub fn set_maxints(&mut self, maxints: Vec<(PathBuf, Option<i32>)>) {
        let old = std::mem::replace(&mut self.maxints, maxints);
        if self
            .sources
            .ids()
            .any(|it| maxint_of(&old, &self.sources[it]) != maxint_of(&self.maxints, &self.sources[it]))
        {
            self.invalidate(&self.sources.ids().collect_vec());
        }
    }

    /// The dialects of the files that do not choose, by folder. The first that fits applies.
    pub fn set_dialects(&mut self, dialects: Vec<(PathBuf, Dialect)>, disk: &dyn FileSystem) {
        self.sources.dialects = dialects;
        let files =
            self.sources.ids().filter_map(|file| self.in_its_dialect(&self.sources[file])).collect_vec();
        if !files.is_empty() {
            self.replace(files, &[], disk);
        }
    }

    pub fn set_working_folders(&mut self, folders: Vec<PathBuf>, disk: &dyn FileSystem) {
        if self.sources.working_folders != folders {
            self.sources.working_folders = folders;
            self.relink(self.sources.ids().collect(), disk);
        }
    }

    /// The file read anew, if the settings give it another dialect than it was read with.
    fn in_its_dialect(&self, file: &SourceFile) -> Option<SourceFile> {
        let dialect = self.sources.default_dialect(&file.path);
        (dialect != file.default_dialect)
            .then(|| SourceFile::new(file.path.clone(), file.text().to_owned(), dialect))
    }

    /// Parses a file. It needs no workspace, so it can run on any thread.
    pub fn parse(path: PathBuf, text: String, dialect: Dialect) -> SourceFile {
        SourceFile::for_editing(path, text, dialect)
    }

    /// As [`Workspace::parse`], for a file that is not being edited.
    pub fn skim(path: PathBuf, text: String, dialect: Dialect) -> SourceFile {
        SourceFile::new(path, text, dialect)
    }

    /// Follows the includes again whose path goes through a link that now leads elsewhere.
    pub fn follow_links(&mut self, disk: &dyn FileSystem) {
        let sources = &self.sources;
        let has_moved = |file: &FileId| {
            let mut targets =
                sources[*file].targets.iter().filter_map(|(written, it)| Some((written, *it.as_ref().ok()?)));
            targets.any(|(written, target)| {
                let path = sources[*file].path.with_file_name(written.as_str());
                normalize(&path) != sources[target].path && disk.canonical(&path) != sources[target].path
            })
        };
        let moved = sources.ids().filter(has_moved).collect_vec();
        self.relink(moved, disk);
    }

    /// The files with a table that has changed on disk.
    pub fn with_stale_tables(&self, disk: &dyn FileSystem) -> Vec<FileId> {
        self.sources.ids().filter(|file| self.sources[*file].has_stale_table(disk)).collect()
    }

    /// Follows the includes of these files again, and reads those of their tables that have changed.
    pub fn relink(&mut self, files: Vec<FileId>, disk: &dyn FileSystem) {
        let relinked = self.sources.link(files, disk).all();
        self.invalidate(&relinked);
    }

    /// Adds or replaces files, removes others, and retries the includes that led nowhere.
    /// Returns whether anything changed.
    pub fn replace(&mut self, files: Vec<SourceFile>, removed: &[FileId], disk: &dyn FileSystem) -> bool {
        let mut changed = removed.to_vec();
        removed.iter().for_each(|file| self.sources.remove(*file));
        // The settings may have changed while the files were parsed on another thread.
        let added = files
            .into_iter()
            .map(|file| self.sources.insert(self.in_its_dialect(&file).unwrap_or(file)))
            .collect_vec();
        let is_affected = |file: &FileId| {
            let mut targets = self.sources[*file].targets.values();
            targets.any(|target| target.as_ref().map_or(true, |target| removed.contains(target)))
        };
        let relinked = self.sources.ids().filter(is_affected).chain(added.iter().copied()).collect_vec();
        changed.extend(self.sources.link(relinked, disk).all());
        changed.extend(added);
        self.invalidate(&changed);
        !changed.is_empty()
    }

    pub fn edit(&mut self, file: FileId, range: TextRange, text: &str, disk: &dyn FileSystem) {
        let Some(change) = self.sources.edit(file, range, text) else { return };
        self.touch(&[file]);
        if change.in_directives {
            let included = self.sources[file].includes.clone();
            let mut relinked = self.sources.link(vec![file], disk);
            relinked.by_includes.retain(|it| *it != file || self.sources[file].includes != included);
            self.invalidate(&relinked.all());
        }
        self.bases.retain(|_, kb| !kb.contains(file) || kb.update(&self.sources, file, &change));
    }

    fn touch(&mut self, files: &[FileId]) {
        self.clock += 1;
        self.changed_at.extend(files.iter().map(|file| (*file, self.clock)));
    }

    fn invalidate(&mut self, files: &[FileId]) {
        if !files.is_empty() {
            self.touch(files);
            self.bases.retain(|_, kb| !files.iter().any(|file| kb.contains(*file)));
            self.dependents.clear();
        }
    }

    /// Frees the knowledge bases that none of these files needs.
    pub fn keep_only(&mut self, files: &[FileId]) {
        self.dependents.retain(|file, _| files.contains(file));
        let needed: FxHashSet<&FileId> =
            self.dependents.values().flat_map(|(roots, _)| roots).chain(files).collect();
        self.bases.retain(|root, _| needed.contains(root));
    }

    /// Grows whenever one of the files changes.
    pub fn revision(&self, files: &[FileId]) -> u64 {
        files.iter().filter_map(|file| self.changed_at.get(file)).copied().max().unwrap_or(0)
    }

    /// Whether the knowledge base of this file is one that is kept.
    pub fn keeps(&self, root: FileId) -> bool {
        self.bases.contains_key(&root)
    }

    /// Builds what [`Workspace::view`] needs.
    pub fn prepare(&mut self, file: FileId) {
        let sources = &self.sources;
        let (dependents, _) = self.dependents.entry(file).or_insert_with(|| {
            let mut statements = 0;
            let all = outermost(sources, &[file]);
            let others = all.iter().filter(|(root, _)| *root != file);
            let affordable = others.clone().take_while(|(_, files)| {
                statements += files.iter().map(|file| sources[*file].slots().len()).sum::<usize>();
                statements <= limits::DEPENDENT_STATEMENTS
            });
            let roots = affordable.map(|(root, _)| *root).collect_vec();
            let complete = roots.len() == others.count();
            (roots, complete)
        });
        for &root in dependents.iter().chain([&file]) {
            self.bases.entry(root).or_insert_with(|| {
                KnowledgeBase::new(
                    sources,
                    &[root],
                    &Overrides { maxint: maxint_of(&self.maxints, &sources[root]), ..Overrides::default() },
                )
            });
        }
    }

    /// Nothing unless the file was prepared after the last change.
    pub fn view(&self, file: FileId) -> Option<View<'_>> {
        let (roots, complete) = self.dependents.get(&file)?;
        let dependents = roots.iter().map(|root| self.bases.get(root)).collect::<Option<_>>()?;
        Some(View {
            sources: &self.sources,
            file,
            kb: self.bases.get(&file)?,
            dependents,
            complete: *complete,
        })
    }
}

fn maxint_of(maxints: &[(PathBuf, Option<i32>)], source: &SourceFile) -> Option<i32> {
    maxints.iter().find(|(folder, _)| source.path.starts_with(folder))?.1
}

impl Sources {
    /// The fewest files whose knowledge bases cover all of `files`, in the order of their paths.
    pub fn roots_of(&self, files: &[FileId]) -> Vec<FileId> {
        outermost(self, files).into_iter().map(|(root, _)| root).collect()
    }
}

/// The fewest files whose knowledge bases cover all that include one of `files`, each with its files.
fn outermost(sources: &Sources, files: &[FileId]) -> Vec<(FileId, Vec<FileId>)> {
    let links = sources.ids().flat_map(|id| sources[id].includes.iter().map(move |included| (*included, id)));
    let includers = links.into_group_map();
    let mut reaching = files.to_vec();
    let mut seen: FxHashSet<FileId> = files.iter().copied().collect();
    let mut next = 0;
    while let Some(file) = reaching.get(next) {
        reaching.extend(includers.get(file).into_iter().flatten().filter(|includer| seen.insert(**includer)));
        next += 1;
    }
    // In a cycle of includes no file is outermost, so the farthest stands for the cycle.
    reaching.reverse();
    reaching.sort_by_key(|file| includers.contains_key(file));
    let mut covered = FxHashSet::default();
    let mut roots = Vec::new();
    for root in reaching {
        if !covered.contains(&root) {
            let closure = sources.closure(&[root]);
            covered.extend(closure.iter().copied());
            roots.push((root, closure));
        }
    }
    roots.sort_by_key(|(root, _)| &sources[*root].path);
    roots
}

impl<'a> View<'a> {
    pub fn source(&self) -> &'a SourceFile {
        &self.sources[self.file]
    }

    /// The knowledge bases that show the most of the file's surroundings.
    pub fn widest(&self) -> &[&'a KnowledgeBase] {
        if self.dependents.is_empty() { std::slice::from_ref(&self.kb) } else { &self.dependents }
    }

    /// The files that share a knowledge base with one of `files`, those included.
    pub fn neighbours(&self, files: &[FileId]) -> Vec<FileId> {
        outermost(self.sources, files).into_iter().flat_map(|(_, files)| files).unique().collect()
    }

    /// For one of the file's diagnostics, the likeliest first.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        diagnostic.fixes(self.sources, self.kb, &self.widest().iter().map(|kb| &***kb).collect_vec())
    }

    /// The file's diagnostics. A base file is not blamed for lacking what the files that include it supply.
    pub fn report(&self, limit: usize, accept: impl Fn(TextRange) -> bool) -> Report {
        let candidates = |kb: &'a KnowledgeBase| {
            kb.candidates(self.sources, Some(self.file))
                .into_iter()
                .filter(|candidate| accept(candidate.location.range))
        };
        let mut all = candidates(self.kb).collect_vec();
        if self.dependents.is_empty() && self.complete {
            return Report::new(self.sources, all, limit);
        }
        let key = |candidate: &Candidate| (candidate.finding.classify().0, candidate.location.range);
        let is_underived = |code| {
            matches!(
                code,
                Code::UndefinedPredicate | Code::ArityMismatch | Code::LikelyMisspelling | Code::DoubtfulTest
            )
        };
        all.retain(|candidate| {
            !matches!(
                key(candidate).0,
                Code::MissingMaxint
                    | Code::EndlessRecursion
                    | Code::UnoverridablePartial
                    | Code::MismatchedKinds
            )
        });
        let mut known: FxHashSet<_> = all.iter().map(key).collect();
        let mut underived: FxHashMap<TextRange, usize> = FxHashMap::default();
        for candidate in self.dependents.iter().flat_map(|kb| candidates(kb)) {
            if is_underived(key(&candidate).0) {
                *underived.entry(candidate.location.range).or_default() += 1;
            } else if known.insert(key(&candidate)) {
                all.push(candidate);
            }
        }
        let nowhere_derived = |range| self.complete && underived.get(&range) == Some(&self.dependents.len());
        all.retain(|candidate| !is_underived(key(candidate).0) || nowhere_derived(candidate.location.range));
        Report::new(self.sources, all, limit)
    }
}
