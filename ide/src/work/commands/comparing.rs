//! `dlpi.changes` and `dlpi.diff`: what has changed in the objects with the last save, or since a revision of Git.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::{BaseId, BaseList, Dialect, Edition, KnowledgeBase, Overrides, Sources};
use dlpi_engine::load::git::commit_of;
use dlpi_engine::load::past::{Past, PresentBase};
use dlpi_engine::report::json;
use dlpi_host::SharedHost;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::errand::Errand;
use crate::evaluation::comparison::{Compared, KnownDiffs, ProjectDiff};
use crate::evaluation::version::{self, Sound};
use crate::state::editor::Editor;
use crate::state::refusal::Refusal;
use crate::state::run::Ticket;
use crate::state::workbench::Workbench;
use crate::views::changes::ChangeReport;
use crate::views::replies::DiffStamp;
use crate::views::request::Arguments;

const POLL: Duration = Duration::from_millis(10);

/// A knowledge base as it is now, and what it takes to read an older one alike.
struct Present {
    label: String,
    subject: PresentBase,
    maxint: Option<i32>,
    dialects: Vec<(PathBuf, Dialect)>,
    working_folders: Vec<PathBuf>,
    edition: Sound,
}

impl Present {
    /// Nothing if the revision lacks it.
    fn past(
        &self,
        host: &SharedHost,
        revision: &str,
        notes: &mut Vec<String>,
    ) -> Result<Option<Arc<Edition>>, String> {
        let empty = || {
            let mut sources = Sources::with_flag(host, None);
            (sources.dialects, sources.working_folders) =
                (self.dialects.clone(), self.working_folders.clone());
            sources
        };
        let Past { sources, selection, notes: own } =
            self.subject.load(host, revision, empty).map_err(|it| it.to_string())?;
        notes.extend(own);
        let edition = selection.map(|selection| {
            let overrides = selection.overrides(&Overrides { maxint: self.maxint, ..Overrides::default() });
            version::edition(&sources, &KnowledgeBase::errors_only(&sources, &selection.roots, &overrides))
        });
        edition.transpose().map_err(|error| format!("`{revision}` has an error at {error}"))
    }
}

impl Workbench {
    /// It waits until there is something to tell.
    pub(super) fn changes(&self) -> Errand {
        Errand::later(None, |editor| {
            let is_early =
                |bench: &mut Workbench| bench.round.as_ref().is_some_and(|it| !it.is_ripe(editor.host.now()));
            while editor.host.threads().is_some() && editor.lock(is_early) {
                editor.host.sleep(POLL);
            }
            Ok(json::value(&editor.lock(|bench| bench.last_changes()).map(|it| editor.changes_reply(it))))
        })
    }

    fn present(&mut self, base: BaseId) -> Option<Present> {
        self.workspace.build(base);
        let (blueprint, sources) = (self.project().get(base)?, self.sources());
        let declared = match self.project().list(base) {
            Some(BaseList::Declared(manifest, name)) => Some((manifest.clone(), name.clone())),
            _ => None,
        };
        let files = blueprint.roots.iter().map(|root| sources[*root].path.clone()).collect();
        Some(Present {
            label: self.label(base),
            subject: PresentBase { files, declared, constants: blueprint.overrides.constants.clone() },
            maxint: blueprint.overrides.maxint,
            dialects: sources.dialects.clone(),
            working_folders: sources.working_folders.clone(),
            edition: self.evaluable(base, blueprint.main_file()).map(|it| Arc::new(Edition::new(*it))),
        })
    }

    /// Of each knowledge base that holds the file.
    pub(super) fn diff(&mut self, arguments: Arguments) -> Result<Errand, Refusal> {
        let target = self.subject(&arguments)?;
        let path = self.sources()[target.file].path.clone();
        if !path.is_absolute() {
            return Err(Refusal::failed("save this file in a Git repository first"));
        }
        let bases = if arguments.base.is_some() {
            vec![target.base]
        } else {
            self.project().holders(target.file).to_vec()
        };
        let text =
            FxBuildHasher.hash_one(bases.iter().map(|base| self.workspace.revision(*base)).collect_vec());
        let revision = arguments.revision.unwrap_or_else(|| "HEAD".to_owned());
        let stamp = move |host: &SharedHost, revision: &str| DiffStamp {
            commit: commit_of(host, revision, &path),
            text: format!("{text:x}"),
        };
        if arguments.only_stamp {
            return Ok(Errand::later(None, move |editor| Ok(json::value(&stamp(&editor.host, &revision)))));
        }
        let present = bases.into_iter().filter_map(|base| self.present(base)).collect_vec();
        let ticket = self.request_run(target.base, 1);
        Ok(Errand::later(Some(ticket.run), move |editor| {
            let stamp = Some(stamp(&editor.host, &revision));
            let (diff, notes) = editor.compare_with(&revision, &present, &ticket)?;
            Ok(json::value(&editor.changes_reply(ChangeReport { diff, notes, stamp, waiting: Vec::new() })))
        }))
    }
}

impl Editor {
    /// With notes on what was read from elsewhere. It fails if nothing at all can be compared.
    fn compare_with(
        &self,
        revision: &str,
        present: &[Present],
        ticket: &Ticket,
    ) -> Result<(ProjectDiff, Vec<String>), Refusal> {
        let mut notes = Vec::new();
        let sides = |now: &Present| {
            now.edition.clone().and_then(|new| Ok((now.past(&self.host, revision, &mut notes)?, new)))
        };
        let sides = present.iter().map(sides).collect_vec();
        if let Some(Err(reason)) = sides.first().filter(|_| sides.iter().all(Result::is_err)) {
            return Err(Refusal::Failed(reason.clone()));
        }
        let (settings, known) = (self.diff_settings(ticket), KnownDiffs::default());
        let compared = present.iter().zip(&sides).map(|(now, sides)| match sides {
            Ok((old, new)) => {
                Compared::new(now.label.clone(), [old.as_deref(), Some(new)], &settings, &known, &|| {})
            }
            Err(reason) => Compared::failed(now.label.clone(), reason.clone()),
        });
        let was_there = |path: &Path, _| {
            sides.iter().flatten().any(|(old, _)| old.as_ref().is_some_and(|it| it.has_file(path)))
        };
        Ok((ProjectDiff::new(compared.collect_vec().iter(), was_there), notes))
    }
}
