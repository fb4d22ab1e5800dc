//! Decisions from a DLP< knowledge base, inside your own program.
//!
//! Load a [`KnowledgeBase`] once, choose an [`Object`], and make a [`Request`] for each decision. The first request
//! prepares the object, and the others compute only what their facts and their question reach.
//!
//! ```
//! use dlpi_api::{KnowledgeBase, Literal, Truth};
//!
//! let policy = KnowledgeBase::from_text(
//!     "office { enters(P) :- badge(P). }
//!      night : office { -enters(P) :- badge(P), not guard(P). guard(ann). }",
//! )?;
//! let night = policy.object("night")?;
//! let may_enter = |person: &str| {
//!     night.request().fact(Literal::new("badge", [person])).holds(&Literal::new("enters", [person]))
//! };
//! assert_eq!(may_enter("ann")?, Truth::Always);
//! assert_eq!(may_enter("bob")?, Truth::Never);
//! # Ok::<(), dlpi_api::Error>(())
//! ```
//!
//! Every type here can be shared between threads. No `dlpi` binary is needed; [`Loader::worker`] tells what one adds.

#![deny(missing_docs)]

mod error;
mod explanation;
mod knowledge_base;
mod literal;
mod loaded;
mod request;
mod results;
mod value;

pub use error::{Diagnostic, Error};
pub use explanation::{Attempt, Explanation, Obstacle, Origin, Step};
pub use knowledge_base::{Dialect, KnowledgeBase, Loader};
pub use literal::Literal;
pub use request::{Cancel, Object, Request};
pub use results::{AnswerSet, Answers, Truth};
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
