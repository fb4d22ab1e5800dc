//! The knowledge base: its files, its rules lowered to the model, an index of them, and static diagnostics.
//!
//! Files arrive through the host, and nothing here knows the solver or the protocol.

mod base;
mod diagnostics;
mod files;
mod index;
pub mod limits;
mod lower;
pub mod manifest;
mod messages;
mod outer_constant;
pub mod tables;
mod workspace;

pub use base::checked::Checked;
pub use base::edition::Edition;
pub use base::fact_reader::{FactReader, TypedCell};
pub use base::followers;
pub use base::knowledge_base::KnowledgeBase;
pub use base::sentences::{Said, Sentences};
pub use diagnostics::finding::Fix;
pub use diagnostics::report::{Diagnostic, Report};
pub use diagnostics::settling::greater_or_lesser;
pub use dlpi_syntax::{Dialect, TextRange, TextSize, is_constant_name};
pub use files::edits::{self, Edit};
pub use files::snippet::constant;
pub use files::source::SourceFile;
pub use files::source::table::{TableBytes, TableOrder, TableSource};
pub use files::sources::{Location, Sources};
pub use index::Index;
pub use index::constants::Overrides;
pub use index::hierarchy::{Hierarchy, Object};
pub use index::predicates::{Predicate, argument_names};
pub use index::threats::Threat;
pub use lower::import::ImportRequest;
pub use lower::item::{Directive, Item};
pub use lower::template::placeholders_named;
pub use messages::code::{Code, Severity};
pub use messages::wording;
pub use messages::wording::name_of;
pub use outer_constant::OuterConstant;
pub use ropey::Rope;
pub use workspace::archive::Archive;
pub use workspace::project::{BaseId, BaseList, Blueprint, Project};
pub use workspace::state::Workspace;
pub use workspace::view::{View, agreed};
