//! A knowledge base as it was saved at one time.

use std::sync::{Arc, OnceLock};

use dlpi_analysis::{Archive, Checked, Edition, KnowledgeBase, Sources};

/// Or where its first error is, and what that says.
pub type Sound = Result<Arc<Edition>, String>;

pub fn edition(sources: &Sources, kb: &KnowledgeBase) -> Sound {
    checked(sources, kb).map(|checked| Arc::new(Edition::new(checked)))
}

/// Fails with the place and the words of the first error.
pub fn checked<'a>(sources: &'a Sources, kb: &'a KnowledgeBase) -> Result<Checked<'a>, String> {
    Checked::new(sources, kb, 1).map_err(|report| {
        let first = report.diagnostics.first();
        first.map(|it| format!("{}: {}", sources.file_and_line(it.location), it.message)).unwrap_or_default()
    })
}

pub enum Version {
    Ready(Sound),
    /// One that differs from the text in the editor, or that is not analysed, is put together when it is needed.
    Archived(Archive, OnceLock<Sound>),
}

impl Version {
    /// It may take long.
    pub fn edition(&self) -> &Sound {
        match self {
            Version::Ready(sound) => sound,
            Version::Archived(archive, restored) => restored.get_or_init(|| {
                let (sources, kb) = archive.restore();
                edition(&sources, &kb)
            }),
        }
    }

    pub fn is_known_to_have_errors(&self) -> bool {
        match self {
            Version::Ready(sound) => sound.is_err(),
            Version::Archived(_, restored) => restored.get().is_some_and(Result::is_err),
        }
    }
}
