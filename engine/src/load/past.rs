//! A knowledge base as a revision of Git has it.

use std::path::{Path, PathBuf};

use dlpi_analysis::manifest::MANIFEST;
use dlpi_analysis::{Checked, KnowledgeBase, OuterConstant, Overrides, Sources};
use dlpi_host::SharedHost;
use dlpi_model::Name;
use itertools::Itertools;

use super::error::EngineError;
use super::git::Revision;
use super::project::Selection;

/// A knowledge base as it is named today.
#[derive(Default)]
pub struct PresentBase {
    pub files: Vec<PathBuf>,
    /// The path of its manifest and its name there. If the revision has that base too, its own files and constants count.
    pub declared: Option<(PathBuf, Name)>,
    pub constants: Vec<OuterConstant>,
}

pub struct Past {
    pub sources: Sources,
    /// Nothing if the revision lacks one of its files.
    pub selection: Option<Selection>,
    /// On what was read otherwise than the user would think.
    pub notes: Vec<String>,
}

impl PresentBase {
    /// `empty` gives sources with the dialects of the flags or the settings.
    pub fn load(
        &self,
        host: &SharedHost,
        revision: &str,
        empty: impl Fn() -> Sources,
    ) -> Result<Past, EngineError> {
        let past = self.load_into(empty(), host, revision)?;
        // A project that has only just got its manifest was written for that dialect all along.
        let today = empty().manifest_above(&self.files[0], &**host);
        let (Some(selection), Some((manifest, dialect))) =
            (&past.selection, today.and_then(|it| Some((it.clone(), it.dialect?))))
        else {
            return Ok(past);
        };
        let has_errors = || {
            let overrides = selection.overrides(&Overrides::default());
            let kb = KnowledgeBase::errors_only(&past.sources, &selection.roots, &overrides);
            Checked::new(&past.sources, &kb, 1).is_err()
        };
        if past.sources.manifests.all().iter().any(|it| it.dialect.is_some()) || !has_errors() {
            return Ok(past);
        }
        let mut sources = empty();
        sources.dialects.insert(0, (manifest.folder().to_owned(), dialect));
        let mut past = self.load_into(sources, host, revision)?;
        past.notes
            .push(format!("`{revision}` is read as `{}`, as today's `{MANIFEST}` says", dialect.name()));
        Ok(past)
    }

    fn load_into(&self, mut sources: Sources, host: &SharedHost, name: &str) -> Result<Past, EngineError> {
        let revision = Revision::new(host, name, &self.files[0])?;
        let then = self.declared.as_ref().and_then(|(path, base)| {
            let manifest = sources.manifest_above(path, &revision)?;
            let base = manifest.base(base)?;
            let files = base.files.iter().map(|(written, _)| manifest.folder().join(written));
            Some((files.collect_vec(), base.constants.clone()))
        });
        let (files, constants) = then.unwrap_or_else(|| (self.files.clone(), self.constants.clone()));
        let roots: Vec<_> = files.iter().map(|file| revision.load(file, &mut sources)).try_collect()?;
        for manifest in sources.manifests.all() {
            if let Some(fault) = manifest.faults.first() {
                let cause = manifest.describe(Path::new(MANIFEST), fault);
                return Err(EngineError::Revision { revision: name.to_owned(), cause });
            }
        }
        let selection = roots.into_iter().collect::<Option<Vec<_>>>().map(|roots| Selection {
            declared: self.declared.clone(),
            constants,
            ..Selection::of(roots)
        });
        Ok(Past { sources, selection, notes: revision.into_notes() })
    }
}
