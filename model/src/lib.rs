//! What a knowledge base means, apart from its text: values, terms, rules, the hierarchy and answer sets.
//!
//! A new kind of term or of head must not slip through a `match`, so none has a catch-all arm.
#![deny(clippy::wildcard_enum_match_arm)]

mod answer_set;
pub mod binding;
mod builtin;
mod dependencies;
mod display;
pub mod fingerprint;
mod heads;
mod layer;
mod order;
mod origin;
mod program;
mod region;
mod relation;
mod rule;
mod satisfiable;
mod table;
mod term;
mod unify;
mod value;

pub use answer_set::{AnswerSet, Cost, GroundLiteral};
pub use builtin::{
    AggregateFunction, Builtin, BuiltinKind, Comparison, Integers, Operation, Overflow, Solutions,
};
pub use dependencies::{Dependencies, Strata};
pub use heads::{HeadEntry, Heads, OPEN};
pub use layer::{Facts, Layer};
pub use order::{ObjectId, Order, shortest_path};
pub use origin::{FileId, Slot, Span, StatementId};
pub use program::{Member, PlacedRule, Program};
pub use region::Region;
pub use relation::{Matches, Relation};
pub use rule::{Aggregate, Condition, Head, Literal, Rule, Signature, SignatureKey, Test, Variable};
pub use satisfiable::Verdict;
pub use table::{Columns, Table};
pub use term::{Function, Name, Term};
pub use unify::{Instances, literals_unify, may_unify};
pub use value::{Value, ValueKind};
