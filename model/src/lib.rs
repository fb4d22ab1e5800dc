//! What a knowledge base means, apart from its text: values, terms, rules, the hierarchy and answer sets.
//!
//! A new kind of term or of head must not slip through a `match`, so none has a catch-all arm.
#![deny(clippy::wildcard_enum_match_arm)]

mod answer_set;
mod arithmetic;
pub mod binding;
mod bounds;
mod builtin;
mod condition;
mod dependencies;
mod display;
pub mod fingerprint;
mod heads;
mod imported;
mod layer;
mod literal;
mod order;
mod origin;
mod premises;
mod program;
mod region;
mod relation;
mod rivals;
mod rule;
mod satisfiable;
mod settle;
mod shown;
mod spelling;
mod table;
mod term;
mod unify;
mod value;

pub use answer_set::{AnswerSet, Cost, DERIVATION_BYTES, GroundLiteral, TERM_BYTES, Unprintable};
pub use arithmetic::Linear;
pub use builtin::{
    AggregateFunction, Builtin, BuiltinKind, Comparison, Integers, Operation, Overflow, Solutions,
};
pub use condition::{
    Aggregate, AggregateStyle, Condition, Conditional, Conjunction, Element, Negation, Test,
};
pub use dependencies::{Dependencies, Strata};
pub use display::conjunction_text;
pub use heads::{HeadEntry, Heads, OPEN};
pub use imported::{Imported, Lookup, RowPlace};
pub use layer::{Facts, Layer};
pub use literal::{Literal, SHOWN_TERM, Signature, SignatureKey};
pub use order::{MOST_INTERVALS, ObjectId, Order, shortest_path};
pub use origin::{FileId, Slot, Span, StatementId};
pub use premises::exclude_each_other;
pub use program::{Member, PlacedRule, Program};
pub use region::Region;
pub use relation::{Matches, Relation};
pub use rivals::{Functional, Rivals, with_any_value};
pub use rule::{Expected, ExternalValue, Head, Offer, Offering, Penalty, Rule, Variable};
pub use satisfiable::Verdict;
pub use shown::Shown;
pub use table::{Columns, Table};
pub use term::{Calculation, Function, Name, Operator, Term};
pub use unify::{Instances, literals_clash, literals_unify, may_unify};
pub use value::{Backslashes, Value, ValueKind, other_sign};
