//! The knowledge base: its files, its rules lowered to the model, an index of them, and static diagnostics.
//!
//! Pure: files arrive through [`FileSystem`], and nothing here knows the engine or the protocol.

mod checked;
mod diagnostics;
mod edition;
mod files;
mod fingerprints;
pub mod followers;
mod index;
mod kb;
pub mod limits;
mod lineage;
mod lower;
mod sentences;
mod snippets;
pub mod tables;
pub mod wording;
mod workspace;

pub use checked::Checked;
pub use diagnostics::code::{Code, Severity};
pub use diagnostics::finding::Fix;
pub use diagnostics::report::{Diagnostic, Report};
pub use dlpi_syntax::{Dialect, TextRange, TextSize};
pub use edition::Edition;
pub use files::edits::{self, Edit};
pub use files::file_system::{FileSystem, NoFiles, Stamp, normalize};
pub use files::source::SourceFile;
pub use files::sources::{Location, Sources};
pub use index::Index;
pub use index::constants::Overrides;
pub use index::hierarchy::{Hierarchy, Object};
pub use index::predicates::{Predicate, argument_names};
pub use index::threats::Threat;
pub use kb::KnowledgeBase;
pub use lower::import::ImportRequest;
pub use lower::item::{Directive, Item};
pub use sentences::{Said, Sentences};
pub use wording::name_of;
pub use workspace::{View, Workspace};
