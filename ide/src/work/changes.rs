//! What has changed in the objects, since the last save or since a revision of Git.

use std::path::PathBuf;
use std::sync::Arc;

use dlpi_analysis::{Dialect, Edition, KnowledgeBase, Overrides, Sources};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::git::Revision;
use dlpi_engine::tasks::diff::{DiffSettings, Editions, MOST_ENUMERATED, ObjectDiff};
use dlpi_host::SharedHost;
use dlpi_model::FileId;
use dlpi_solver::{Cancel, Filter, ShowDirectives};
use itertools::Itertools;

use crate::evaluation::outcome::EvaluationLimits;
use crate::state::editor::Editor;
use crate::state::refusal::Refusal;
use crate::state::workbench::Workbench;

/// A knowledge base as it is now, and what it takes to read an older one alike.
pub struct Present {
    path: PathBuf,
    dialects: Vec<(PathBuf, Dialect)>,
    overrides: Overrides,
    edition: Arc<Edition>,
}

impl Present {
    /// Nothing if the revision lacks its file.
    fn past(
        &self,
        host: &SharedHost,
        revision: &str,
        notes: &mut Vec<String>,
    ) -> Result<Option<Edition>, Refusal> {
        let mut sources = Sources::new(host, Dialect::default());
        sources.dialects.clone_from(&self.dialects);
        let loaded = Revision::new(host, revision, &self.path)
            .and_then(|it| it.load(&self.path, &mut sources).inspect(|_| notes.extend(it.into_notes())));
        let Some(root) = loaded.map_err(|error| Refusal::failed(error.to_string()))? else { return Ok(None) };
        let kb = KnowledgeBase::errors_only(&sources, &[root], &self.overrides);
        Evaluable::new(&sources, &kb, root).map(|it| Some(Edition::new(*it))).map_err(|error| match &error {
            EngineError::Invalid(report) if let Some(first) = report.diagnostics.first() => {
                Refusal::failed(format!(
                    "`{revision}` has an error at {}: {}",
                    sources.file_and_line(first.location),
                    first.message
                ))
            }
            _ => Refusal::failed(error.to_string()),
        })
    }
}

impl Workbench {
    /// Each knowledge base that holds the document, other than one with errors.
    pub fn present(&self, file: FileId) -> Result<Vec<Present>, Refusal> {
        let view = self.workspace.view(file).ok_or(Refusal::Fault(None))?;
        if !view.source().path.is_absolute() {
            return Err(Refusal::failed("save this file in a Git repository first"));
        }
        let all = view.dependents.iter().chain([&view.kb]).map(|kb| {
            let edition = Arc::new(Edition::new(*Evaluable::new(view.sources, kb, file)?));
            let overrides = Overrides { maxint: self.settings(kb.root()).maxint, ..Overrides::default() };
            Ok(Present {
                path: view.sources[kb.root()].path.clone(),
                dialects: view.sources.dialects.clone(),
                overrides,
                edition,
            })
        });
        let (sound, mut errors): (Vec<_>, Vec<EngineError>) = all.partition_result();
        errors.pop().filter(|_| sound.is_empty()).map_or(Ok(sound), |error| Err(self.refusal(error)))
    }
}

impl Editor {
    /// An object that several knowledge bases hold is told of once, unless it fares differently in them.
    pub(super) fn compare<'a>(
        &self,
        pairs: impl Iterator<Item = [Option<&'a Edition>; 2]>,
        limits: EvaluationLimits,
        cancel: &Cancel,
        between_objects: &(impl Fn() + Sync),
    ) -> Vec<ObjectDiff> {
        let settings = DiffSettings {
            filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
            most: MOST_ENUMERATED,
            seconds: limits.seconds,
            cancel: cancel.clone(),
            resources: self.resources(limits.megabytes),
            memo: self.memo.clone(),
            most_threads: 1,
        };
        let all = pairs.map(Editions).flat_map(|it| it.diff(&it.names(), &settings, between_objects));
        all.unique_by(|it| (it.name.clone(), it.change, it.causes.clone())).collect()
    }

    /// A knowledge base that the revision lacks counts only if it lacks all. With notes on what was read from elsewhere.
    pub(super) fn compare_with(
        &self,
        revision: &str,
        present: &[Present],
        limits: EvaluationLimits,
        cancel: &Cancel,
    ) -> Result<(Vec<ObjectDiff>, Vec<String>), Refusal> {
        let mut notes = Vec::new();
        let past: Vec<Option<Edition>> =
            present.iter().map(|it| it.past(&self.host, revision, &mut notes)).try_collect()?;
        let pairs =
            past.iter().zip(present).filter(|(old, _)| old.is_some() || past.iter().all(Option::is_none));
        Ok((
            self.compare(pairs.map(|(old, new)| [old.as_ref(), Some(&*new.edition)]), limits, cancel, &|| {}),
            notes,
        ))
    }
}
