//! Finds the knowledge base and the file that a command is about, whether or not that is open.

use dlpi_analysis::{BaseId, BaseList};
use dlpi_model::{FileId, Name};
use itertools::Itertools;
use url::Url;

use crate::state::base::Watched;
use crate::state::refusal::Refusal;
use crate::state::workbench::Workbench;
use crate::views::base_names::BaseName;
use crate::views::request::Arguments;

/// So many objects that commands or views have asked about keep their knowledge base loaded.
const MOST_WATCHES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Target {
    pub base: BaseId,
    /// It is part of that knowledge base.
    pub file: FileId,
}

impl Workbench {
    /// Reads the file if it is not loaded.
    pub(super) fn load(&mut self, uri: &Url) -> Result<FileId, Refusal> {
        let loaded =
            self.file(uri).map_or_else(|| self.workspace.require(self.path_of(uri), &*self.disk), Ok);
        loaded.map_err(|cause| match uri.scheme() {
            "file" => Refusal::BadArguments(format!("{uri} is not open, and cannot be read: {cause}")),
            _ => Refusal::BadArguments(format!("{uri} is not open")),
        })
    }

    pub(super) fn resolve(&mut self, id: &str) -> Result<BaseId, Refusal> {
        let name = BaseName::parse(id)
            .ok_or_else(|| Refusal::BadArguments(format!("`{id}` names no knowledge base")))?;
        match name {
            BaseName::Rooted(uri) => self.load(&uri).map(|file| self.workspace.alone(file, &*self.disk)),
            BaseName::Tried(uris) => self.put_together(uris.iter().map(|uri| self.path_of(uri)).collect()),
            BaseName::Declared(uri, name) => {
                let path = self.path_of(&uri);
                self.workspace.manifest_above(&path, &*self.disk);
                self.workspace.replace(Vec::new(), &[], &*self.disk);
                let base = self.project().find(&BaseList::Declared(path.clone(), name.as_str().into()));
                base.filter(|base| self.project().get(*base).is_some()).ok_or_else(|| {
                    Refusal::Failed(format!("`{}` has no base `{name}`", self.short_path(&path)))
                })
            }
        }
    }

    /// The knowledge base is built, and its results have followed the text.
    pub(super) fn subject(&mut self, arguments: &Arguments) -> Result<Target, Refusal> {
        let target = match (&arguments.base, &arguments.uri) {
            (Some(id), uri) => {
                let base = self.resolve(id)?;
                let file =
                    uri.as_ref().and_then(|uri| self.file(uri).or(self.sources().find(&self.path_of(uri))));
                let blueprint = self.project().get(base).ok_or(Refusal::Fault(None))?;
                Target {
                    base,
                    file: file.filter(|file| blueprint.files.contains(file)).unwrap_or(blueprint.main_file()),
                }
            }
            (None, Some(uri)) => {
                let file = self.load(uri)?;
                Target { base: self.seat_of(file), file }
            }
            (None, None) => return Err(Refusal::BadArguments("the command needs a `uri`".to_owned())),
        };
        if !self.shown().contains(&target.base) {
            self.watch(target.base, None);
        }
        self.settle();
        self.workspace.prepare(target.file);
        self.follow_edits();
        if self.bases.get(&target.base).is_none_or(|state| state.results.lags()) {
            self.follow(target.base);
        }
        Ok(target)
    }

    /// As [`Workbench::subject`], for a command that evaluates.
    pub(super) fn sound_subject(&mut self, arguments: &Arguments) -> Result<Target, Refusal> {
        if let Some(file) =
            arguments.uri.as_ref().and_then(|uri| self.file(uri)).filter(|_| arguments.base.is_none())
        {
            self.seat_soundly(file);
        }
        self.subject(arguments).inspect(|target| self.attend(target.base))
    }

    pub(super) fn watch(&mut self, base: BaseId, object: Option<Name>) -> &mut Watched {
        let known = self.watches.iter().position(|watch| watch.base == base && watch.object == object);
        let watch = known.and_then(|at| self.watches.remove(at));
        if self.watches.len() >= MOST_WATCHES {
            self.watches.pop_front();
        }
        self.watches.push_back_mut(watch.unwrap_or(Watched { base, object, names: Default::default() }))
    }
}
