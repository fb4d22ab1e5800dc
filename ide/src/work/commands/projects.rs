//! The commands that choose a file's knowledge base, put one together, or write to `dlpi.toml`.

use std::path::{Path, PathBuf};

use dlpi_analysis::manifest::{MANIFEST, edits};
use dlpi_analysis::{BaseId, BaseList, Dialect, Severity};
use dlpi_engine::load::files::relative;
use dlpi_model::FileId;
use itertools::Itertools;

use crate::state::refusal::Refusal;
use crate::state::run::Motive;
use crate::state::workbench::Workbench;
use crate::views::replies::BasesReply;
use crate::views::request::Arguments;

const ERRORS_CONSULTED: usize = 100;

impl Workbench {
    fn document(&mut self, arguments: &Arguments) -> Result<FileId, Refusal> {
        let uri = arguments
            .uri
            .as_ref()
            .ok_or_else(|| Refusal::BadArguments("the command needs a `uri`".to_owned()))?;
        self.load(uri)
    }

    /// Without a `base`, in the next of its knowledge bases.
    pub(super) fn see_in(&mut self, arguments: &Arguments) -> Result<BasesReply, Refusal> {
        let file = self.document(arguments)?;
        let base = match &arguments.base {
            Some(id) => self.resolve(id)?,
            None => {
                let (present, all) = (self.seat_of(file), self.possible_seats(file));
                all[all.iter().position(|base| *base == present).map_or(0, |at| (at + 1) % all.len())]
            }
        };
        self.choose(file, base)
    }

    fn choose(&mut self, file: FileId, base: BaseId) -> Result<BasesReply, Refusal> {
        let path = self.sources()[file].path.clone();
        if !self.possible_seats(file).contains(&base) {
            return Err(Refusal::Failed(format!(
                "{} is no part of {}",
                self.short_path(&path),
                self.label(base)
            )));
        }
        self.choices.insert(path, base);
        self.turn_to(file);
        self.evaluate_unasked(base, Motive::Opening);
        self.refresh.results = true;
        self.settle();
        Ok(self.bases_reply(base, file))
    }

    /// They are read as `asp` if they need it.
    pub(super) fn put_together(&mut self, paths: Vec<PathBuf>) -> Result<BaseId, Refusal> {
        let is_new = self.project().find(&BaseList::Tried(paths.clone())).is_none();
        let base = self.workspace.put_together(paths, &*self.disk).map_err(Refusal::Failed)?;
        self.workspace.build(base);
        let errors = self
            .workspace
            .built(base)
            .filter(|_| is_new)
            .map(|kb| kb.report(self.sources(), Severity::Error, ERRORS_CONSULTED));
        let is_tried = |file: &FileId| self.tried_as_asp.contains(&self.sources()[*file].path);
        if errors.is_some_and(|it| {
            it.diagnostics.iter().any(|error| error.asks_for_asp())
                || self.files_of(base).iter().any(is_tried)
        }) {
            let paths = self.files_of(base).iter().map(|file| self.sources()[*file].path.clone());
            self.tried_as_asp = self.tried_as_asp.iter().cloned().chain(paths).unique().collect();
            self.change_on_disk(Vec::new(), Workbench::apply_settings);
        }
        Ok(base)
    }

    /// Sees a file together with others from now on.
    pub(super) fn combine(&mut self, arguments: &Arguments) -> Result<BasesReply, Refusal> {
        let file = self.document(arguments)?;
        let own = self.sources()[file].path.clone();
        let paths = [own]
            .into_iter()
            .chain(arguments.files.iter().map(|uri| self.path_of(uri)))
            .unique()
            .collect_vec();
        if paths.len() < 2 {
            return Err(Refusal::BadArguments("the command needs other `files`".to_owned()));
        }
        let mut base = self.put_together(paths.clone())?;
        if arguments.remember && matches!(self.project().list(base), Some(BaseList::Tried(_))) {
            self.remember(&paths)?;
            base = self.put_together(paths)?;
        }
        self.choose(file, base)
    }

    fn remember(&mut self, paths: &[PathBuf]) -> Result<(), Refusal> {
        let (manifest, mut text) = self.manifest_for(&paths[0])?;
        let known = self.workspace.manifest_above(&paths[0], &*self.disk).unwrap_or_default();
        if known.dialect.is_none() && self.tried_as_asp.contains(&paths[0]) {
            text = self.with_asp(&manifest, &text, paths)?;
        }
        let stem = paths[1..].iter().filter_map(|path| path.file_stem()).map(|stem| stem.display()).join("-");
        let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
        let name = names.find(|name| known.base(name).is_none()).unwrap_or_default();
        let written = |path: &PathBuf| {
            let path = relative(manifest.parent().unwrap_or(&manifest), path);
            path.components().map(|part| part.as_os_str().display()).join("/")
        };
        let text = edits::with_base(&text, &name, &paths.iter().map(written).collect_vec());
        self.write_manifest(&manifest, text)
    }

    /// Gives a file the `asp` dialect without touching it, so that clingo can still read it.
    pub(super) fn use_asp(&mut self, arguments: &Arguments) -> Result<(), Refusal> {
        let file = self.document(arguments)?;
        let path = self.sources()[file].path.clone();
        let (manifest, text) = self.manifest_for(&path)?;
        let text = self.with_asp(&manifest, &text, &[path])?;
        self.write_manifest(&manifest, Some(text))
    }

    /// The path and the text of the one that applies to a file, or else of a new one beside it.
    fn manifest_for(&mut self, path: &Path) -> Result<(PathBuf, String), Refusal> {
        if !path.is_absolute() {
            return Err(Refusal::failed("save this file first"));
        }
        self.reload_all();
        match self.workspace.manifest_above(path, &*self.disk) {
            None => Ok((path.with_file_name(MANIFEST), String::new())),
            Some(it) => match it.faults.first() {
                Some(fault) => {
                    Err(Refusal::Failed(format!("first mend {}", it.describe(Path::new(MANIFEST), fault))))
                }
                None => Ok((it.path.clone(), it.text.clone())),
            },
        }
    }

    /// It refuses to change the meaning of a file that is neither `wanted` nor named as one of clingo's.
    fn with_asp(&mut self, manifest: &Path, text: &str, wanted: &[PathBuf]) -> Result<String, Refusal> {
        let folder = manifest.parent().unwrap_or(manifest);
        let others = self.sources().ids().map(|file| &self.sources()[file]).filter(|source| {
            source.path.starts_with(folder)
                && !wanted.contains(&source.path)
                && source.path.extension().is_none_or(|extension| extension != "lp")
                && source.dialect() != Dialect::Asp.unless_declared(source.text())
        });
        for other in others.map(|source| source.path.clone()).collect_vec() {
            if self
                .workspace
                .manifest_above(&other, &*self.disk)
                .is_none_or(|it| !it.folder().starts_with(folder) || it.path == manifest)
            {
                return Err(Refusal::Failed(format!(
                    "`{MANIFEST}` would make `asp` the dialect of {} too; start that file with `#dialect dlv.` first",
                    self.short_path(&other)
                )));
            }
        }
        edits::with_dialect(text, Dialect::Asp).ok_or(Refusal::Fault(None))
    }

    fn write_manifest(&mut self, manifest: &Path, text: Option<String>) -> Result<(), Refusal> {
        self.host
            .store(manifest, text.ok_or(Refusal::Fault(None))?.as_bytes())
            .map_err(|error| Refusal::Failed(format!("cannot write `{}`: {error}", manifest.display())))?;
        self.disk.report(manifest);
        let folders = self.sources().manifests.doubtful(&*self.disk);
        self.change_on_disk(Vec::new(), |bench| bench.workspace.follow_manifests(&folders, &*bench.disk));
        Ok(())
    }
}
