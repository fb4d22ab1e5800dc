//! From the paths and the bases that a user names to knowledge bases.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_analysis::manifest::MANIFEST;
use dlpi_analysis::manifest::reading::{DeclaredBase, Manifest, ManifestFault};
use dlpi_analysis::wording::{cut_list, nearest};
use dlpi_analysis::{Dialect, OuterConstant, Overrides, Sources};
use dlpi_host::{FileSystem, SharedHost};
use dlpi_model::{FileId, Name};
use itertools::Itertools;

use super::error::EngineError;
use super::files::{self, AsTyped, display_path, is_standard_input, relative};

/// One knowledge base among the files that are loaded.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// The path of its manifest and its name there, if it has one.
    pub declared: Option<(PathBuf, Name)>,
    pub roots: Vec<FileId>,
    pub constants: Vec<OuterConstant>,
}

impl Selection {
    pub fn of(roots: impl IntoIterator<Item = FileId>) -> Selection {
        Selection { roots: roots.into_iter().unique().collect(), ..Selection::default() }
    }

    /// The flags win over the manifest.
    pub fn overrides(&self, flags: &Overrides) -> Overrides {
        Overrides { constants: [&self.constants[..], &flags.constants].concat(), ..flags.clone() }
    }

    /// Its name in the manifest, or else the path of its first file.
    pub fn title(&self, sources: &Sources) -> String {
        let path = || sources[self.roots[0]].path.display().to_string();
        self.declared.as_ref().map_or_else(path, |(_, name)| name.to_string())
    }

    fn and(self, other: &Selection) -> Selection {
        Selection {
            declared: self.declared.or(other.declared.clone()),
            constants: [self.constants, other.constants.clone()].concat(),
            ..Selection::of([self.roots, other.roots.clone()].concat())
        }
    }
}

/// Reads files into one set of sources.
pub struct Gatherer<'a> {
    host: &'a SharedHost,
    disk: AsTyped<'a>,
    sources: Sources,
}

impl<'a> Gatherer<'a> {
    /// `flag` is the dialect of all files that do not choose.
    pub fn new(host: &'a SharedHost, flag: Option<Dialect>) -> Self {
        Gatherer { host, disk: AsTyped::new(host), sources: Sources::with_flag(host, flag) }
    }

    /// The bases and the files, as one knowledge base.
    pub fn one(mut self, paths: &[PathBuf], bases: &[String]) -> Result<(Sources, Selection), EngineError> {
        let declared = self.named_bases(bases, paths)?;
        let named = Selection::of(self.files(paths)?);
        let all = declared.iter().chain([&named]).fold(Selection::default(), Selection::and);
        Ok((self.finish()?, all))
    }

    /// A text that stands in for a file. Its includes and tables are relative to that.
    pub fn text(mut self, path: &Path, text: String) -> Result<(Sources, Selection), EngineError> {
        let root = self.sources.set(path.to_owned(), text);
        self.sources.link(vec![root], &self.disk);
        Ok((self.finish()?, Selection::of([root])))
    }

    /// Files form one knowledge base together, or with each of the bases. Without bases, a folder has each base with a
    /// file under it, and one for each other file that nothing includes. With `each`, every file is one of its own.
    pub fn all(
        mut self,
        paths: &[PathBuf],
        bases: &[String],
        each: bool,
        warn: impl Fn(&str),
    ) -> Result<(Sources, Vec<Selection>), EngineError> {
        let (folders, named): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|it| self.host.is_folder(it));
        let searched = folders.iter().filter(|_| bases.is_empty());
        let (found, manifests): (Vec<_>, Vec<_>) =
            searched.map(|it| files::found_under(self.host, it, &warn)).unzip();
        let files =
            self.files(&named.iter().cloned().chain(found.concat().into_iter().sorted()).collect_vec())?;
        let (named, found) = files.split_at(named.len());
        let named = Selection::of(named.iter().copied());
        let mut all = self.named_bases(bases, paths)?.into_iter().map(|it| it.and(&named)).collect_vec();
        if each {
            let roots = all.into_iter().flat_map(|it| it.roots).chain(files);
            all = roots.unique().map(|file| Selection::of([file])).collect();
        } else if bases.is_empty() {
            let declared = self.bases_among(found, &manifests.concat())?;
            let covered =
                self.sources.closure(&declared.iter().flat_map(|it| it.roots.clone()).collect_vec());
            let others = self.sources.roots_of(found).into_iter();
            let others = others.filter(|root| !named.roots.contains(root) && !covered.contains(root));
            let others = others.map(|root| Selection::of([root])).collect_vec();
            all =
                [named].into_iter().filter(|it| !it.roots.is_empty()).chain(declared).chain(others).collect();
        }
        Ok((self.finish()?, all))
    }

    /// For a file that is read on its own.
    pub fn dialect_of(&mut self, path: &Path) -> Result<Dialect, EngineError> {
        if let Some(manifest) = self.sources.manifest_above(path, &self.disk) {
            self.refuse(&manifest, &manifest.faults)?;
        }
        Ok(self.sources.default_dialect(path, &self.disk))
    }

    /// The files that these bases name, without reading them.
    pub fn paths_of(&mut self, bases: &[String], near: &[PathBuf]) -> Result<Vec<PathBuf>, EngineError> {
        let mut paths = Vec::new();
        for name in bases {
            let manifest = self.manifest_with(name, near)?;
            paths.extend(manifest.base(name).into_iter().flat_map(|base| self.paths_in(&manifest, base)));
        }
        Ok(paths)
    }

    /// With an id for each path.
    fn files(&mut self, paths: &[PathBuf]) -> Result<Vec<FileId>, EngineError> {
        let mut roots = Vec::new();
        for path in paths {
            let name = if is_standard_input(path) {
                display_path(path).to_owned()
            } else {
                self.disk.canonical(path)
            };
            roots.push(match self.sources.find(&name) {
                Some(known) => known,
                None => self.sources.add(name, files::read(self.host, path)?.0, &self.disk),
            });
        }
        self.sources.link(roots.clone(), &self.disk);
        Ok(roots)
    }

    fn as_from_here(&self, real: &Path) -> PathBuf {
        relative(&self.host.canonical(Path::new("")), real)
    }

    fn paths_in(&self, manifest: &Manifest, base: &DeclaredBase) -> Vec<PathBuf> {
        let folder = self.as_from_here(manifest.folder());
        base.files.iter().map(|(written, _)| self.disk.canonical(&folder.join(written))).collect()
    }

    fn refuse(&self, manifest: &Manifest, faults: &[ManifestFault]) -> Result<(), EngineError> {
        let mut all = faults.iter().map(|fault| manifest.describe(&self.as_from_here(&manifest.path), fault));
        if faults.is_empty() { Ok(()) } else { Err(EngineError::Project(all.join("\n"))) }
    }

    /// The one that applies to a folder among `near`, or else to the working folder.
    fn manifest_with(&mut self, name: &str, near: &[PathBuf]) -> Result<Arc<Manifest>, EngineError> {
        let folder = near.iter().find(|it| self.host.is_folder(it)).cloned().unwrap_or_default();
        let manifest = self.sources.manifest_above(&folder.join(MANIFEST), &self.disk).ok_or_else(|| {
            EngineError::Project(format!(
                "there is no base `{name}`, as no `{MANIFEST}` lies in this folder or above it"
            ))
        })?;
        self.refuse(&manifest, &manifest.faults)?;
        if manifest.base(name).is_some() {
            return Ok(manifest);
        }
        let names = manifest.bases.iter().map(|base| &base.name);
        let help = match nearest(name, names.clone()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None if manifest.bases.is_empty() => "it names none".to_owned(),
            None => {
                format!("it has {}", cut_list(names.map(|it| format!("`{it}`")), manifest.bases.len(), 10))
            }
        };
        let path = self.as_from_here(&manifest.path);
        Err(EngineError::Project(format!("`{}` has no base `{name}`; {help}", path.display())))
    }

    fn declared(&mut self, manifest: &Manifest, base: &DeclaredBase) -> Result<Selection, EngineError> {
        let (roots, faults) =
            self.sources.load_declared(&self.as_from_here(manifest.folder()), base, &self.disk);
        self.refuse(manifest, &faults)?;
        let declared = Some((manifest.path.clone(), base.name.clone()));
        Ok(Selection { declared, roots, constants: base.constants.clone() })
    }

    fn named_bases(&mut self, names: &[String], near: &[PathBuf]) -> Result<Vec<Selection>, EngineError> {
        let mut all = Vec::new();
        for name in names.iter().unique() {
            let manifest = self.manifest_with(name, near)?;
            all.extend(manifest.base(name).map(|base| self.declared(&manifest, base)).transpose()?);
        }
        Ok(all)
    }

    /// All bases of these manifests, and those of others that name one of the files.
    fn bases_among(
        &mut self,
        found: &[FileId],
        manifests: &[PathBuf],
    ) -> Result<Vec<Selection>, EngineError> {
        let own =
            manifests.iter().filter_map(|path| self.sources.manifest_above(path, &self.disk)).collect_vec();
        let mut all = Vec::new();
        for manifest in self.sources.manifests.all() {
            for base in &manifest.bases {
                let is_found = |path: &PathBuf| self.sources.find(path).is_some_and(|it| found.contains(&it));
                if own.iter().any(|it| it.path == manifest.path)
                    || self.paths_in(&manifest, base).iter().any(is_found)
                {
                    all.push(self.declared(&manifest, base)?);
                }
            }
        }
        Ok(all)
    }

    fn finish(self) -> Result<Sources, EngineError> {
        self.sources
            .manifests
            .all()
            .iter()
            .try_for_each(|manifest| self.refuse(manifest, &manifest.faults))?;
        Ok(self.sources)
    }
}
