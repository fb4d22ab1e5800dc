//! What has changed in the objects, since the last save or since a revision of Git.

use std::path::PathBuf;
use std::sync::Arc;

use dlpi_analysis::{Dialect, Edition, KnowledgeBase, Overrides, Sources};
use dlpi_api::internal::diff::{self, DiffLine, DiffPart, DiffSettings, Editions, ObjectDiff};
use dlpi_api::internal::git::Revision;
use dlpi_api::internal::{ApiError, Cancel, Evaluable, Filter, ShowDirectives};
use dlpi_ide::outcome::EvaluationLimits;
use dlpi_model::FileId;
use itertools::Itertools;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, Position, Range};

use crate::messages::{ChangesReply, LineJson, PartJson};
use crate::run;
use crate::state::{State, failure};

/// An object that several knowledge bases hold is told of once, unless it fares differently in them.
pub fn compare<'a>(
    pairs: impl Iterator<Item = [Option<&'a Edition>; 2]>,
    limits: EvaluationLimits,
    cancel: &Cancel,
    between_objects: &(impl Fn() + Sync),
) -> Vec<ObjectDiff> {
    let settings = DiffSettings {
        filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
        most: diff::MOST_ENUMERATED,
        seconds: limits.seconds,
        cancel: cancel.clone(),
        worker: run::worker(limits.megabytes),
        memo: run::memo(),
        threads: 1,
    };
    let all = pairs.map(Editions).flat_map(|it| it.diff(&it.names(), &settings, between_objects));
    all.unique_by(|it| (it.name.clone(), it.change, it.causes.clone())).collect()
}

/// A knowledge base as it is now, and what it takes to read an older one alike.
pub struct Present {
    path: PathBuf,
    dialects: Vec<(PathBuf, Dialect)>,
    overrides: Overrides,
    edition: Arc<Edition>,
}

impl Present {
    /// Nothing if the revision lacks its file.
    fn past(&self, revision: &str, notes: &mut Vec<String>) -> Result<Option<Edition>> {
        let mut sources = Sources::default();
        sources.dialects.clone_from(&self.dialects);
        let loaded = Revision::new(revision, &self.path)
            .and_then(|it| it.load(&self.path, &mut sources).inspect(|_| notes.extend(it.into_notes())));
        let Some(root) = loaded.map_err(|error| failure(error.to_string()))? else { return Ok(None) };
        let kb = KnowledgeBase::errors_only(&sources, &[root], &self.overrides);
        Evaluable::new(&sources, &kb, root).map(|it| Some(Edition::new(*it))).map_err(|error| match &error {
            ApiError::Invalid(report) if let Some(first) = report.diagnostics.first() => failure(format!(
                "`{revision}` has an error at {}: {}",
                sources.file_and_line(first.location),
                first.message
            )),
            _ => failure(error.to_string()),
        })
    }
}

/// A knowledge base that the revision lacks counts only if it lacks all. With notes on what was read from elsewhere.
pub fn compare_with(
    revision: &str,
    present: &[Present],
    limits: EvaluationLimits,
    cancel: &Cancel,
) -> Result<(Vec<ObjectDiff>, Vec<String>)> {
    let mut notes = Vec::new();
    let past: Vec<Option<Edition>> = present.iter().map(|it| it.past(revision, &mut notes)).try_collect()?;
    let pairs = past.iter().zip(present).filter(|(old, _)| old.is_some() || past.iter().all(Option::is_none));
    Ok((compare(pairs.map(|(old, new)| [old.as_ref(), Some(&*new.edition)]), limits, cancel, &|| {}), notes))
}

impl State {
    /// Each knowledge base that holds the document, other than one with errors.
    pub fn present(&self, file: FileId) -> Result<Vec<Present>> {
        let view = self.workspace.view(file).ok_or_else(Error::internal_error)?;
        if !view.source().path.is_absolute() {
            return Err(failure("save this file in a Git repository first"));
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
        let (sound, mut errors): (Vec<_>, Vec<ApiError>) = all.partition_result();
        errors.pop().filter(|_| sound.is_empty()).map_or(Ok(sound), |error| Err(self.refusal(error)))
    }

    pub fn changes_reply(&self, objects: &[ObjectDiff], notes: &[String]) -> ChangesReply {
        let part = |part: DiffPart| match part {
            DiffPart::Text(text) => PartJson { text, code: false, location: None },
            DiffPart::Code(text) => PartJson { text, code: true, location: None },
            DiffPart::Link(text, path, line) => {
                let start = Position::new(line as u32 - 1, 0);
                PartJson {
                    text,
                    code: false,
                    location: self
                        .workspace
                        .sources()
                        .find(&path)
                        .map(|file| Location::new(self.converter().uri(file), Range::new(start, start))),
                }
            }
        };
        let notes = notes.iter().unique().map(|it| DiffLine {
            depth: 0,
            parts: vec![DiffPart::Text(format!("Note: {}", it.replace('`', "")))],
        });
        let lines = notes
            .chain(diff::outline(objects))
            .map(|it| LineJson { depth: it.depth, parts: it.parts.into_iter().map(part).collect() });
        ChangesReply {
            headline: diff::headline(objects),
            lines: lines.take(crate::views::OUTLINE_LINES).collect(),
        }
    }
}
