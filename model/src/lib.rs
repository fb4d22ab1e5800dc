//! What a knowledge base means, apart from its text: values, terms, rules, the hierarchy and answer sets.
//!
//! A new kind of term or of head must not slip through a `match`, so none has a catch-all arm.
#![deny(clippy::wildcard_enum_match_arm)]

mod objects;
mod operations;
mod reasoning;
mod results;
mod rows;
mod rules;
mod values;

pub use objects::fingerprint;
pub use objects::heads::{HeadEntry, Heads, OPEN};
pub use objects::layer::{Facts, Layer};
pub use objects::order::{MOST_INTERVALS, ObjectId, Order, shortest_path};
pub use objects::overriding::{Functional, Rivalry, Rivals};
pub use objects::program::{Member, PlacedRule, Program, TRIED_INPUT};
pub use objects::rank::{Rank, RankDirection};
pub use objects::region::Region;
pub use objects::section::{Lineage, SectionKey};
pub use operations::fault::{Fault, FaultCause, comparable};
pub use operations::functions::Callee;
pub use operations::operand::{Operand, Sort};
pub use operations::operator::Operator;
pub use reasoning::dependencies::{Dependencies, Strata};
pub use reasoning::premises::{exclude_each_other, waits_for_another_value};
pub use reasoning::satisfiable::Verdict;
pub use reasoning::stated::MOST_STATED;
pub use reasoning::unify::{Instances, literals_clash, literals_unify, may_unify};
pub use results::answer_set::{AnswerSet, Cost, DERIVATION_BYTES, GroundLiteral, TERM_BYTES, Unprintable};
pub use results::shown::Shown;
pub use rows::relation::{FlatMatches, Matches, Relation};
pub use rows::table::{Columns, Table};
pub use rules::arithmetic::Linear;
pub use rules::binding;
pub use rules::builtin::{Builtin, BuiltinKind, Comparison, Integers, Operation, Solutions};
pub use rules::condition::{
    Aggregate, AggregateStyle, Condition, Conditional, Conjunction, Element, Negation, Test,
};
pub use rules::display::conjunction_text;
pub use rules::imported::{Imported, Lookup, RowPlace};
pub use rules::inputs::declaration::{Declaration, InputColumn};
pub use rules::inputs::domain::{Domain, Measure, Quantities};
pub use rules::literal::{Literal, SHOWN_TERM, Signature, SignatureKey, behind_super, super_helper};
pub use rules::origin::{FileId, Slot, Span, StatementId, Tier};
pub use rules::rule::{Expected, ExternalValue, Head, Offer, Offering, Penalty, Quantifier, Rule, Variable};
pub use rules::term::{Calculation, Function, Name, Term};
pub use rules::totals::{AggregateFunction, payment};
pub use values::date::Date;
pub use values::holders::{Held, SharedScope, scope};
pub use values::number::{BadNumber, Half, MOST_DIGITS, Number};
pub use values::store::{BYTES_PER_VALUE, Opened};
pub use values::value::{Backslashes, Value, ValueKind, other_sign};
