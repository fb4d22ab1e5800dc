//! The kinds of random knowledge base. To add one, define it here and list it in `shapes!`.

use std::ops::Range;

use super::generator::Generator;
use super::syntax::Value::{self, Int, Name, Text};
use super::syntax::{LARGEST, Rule};

/// A name and an arity. One that is listed twice is twice as likely.
pub type Predicate = (&'static str, usize);

#[derive(Clone)]
pub struct Shape {
    pub predicates: &'static [Predicate],
    /// Aggregates range over these. Their rules mention no others, so that no aggregate is recursive.
    pub aggregated: &'static [Predicate],
    /// Each knowledge base uses three of these, so that its rules meet.
    pub values: &'static [Value],
    /// One of these is its `#maxint`.
    pub bounds: &'static [Option<i64>],
    /// Rules that it starts with.
    pub prelude: fn(&mut Generator) -> Vec<Rule>,
    /// How many random rules follow.
    pub rules: Range<usize>,
    pub head_widths: &'static [usize],
    // The chances of each construct.
    pub variables: f64,
    pub functions: f64,
    pub comparisons: f64,
    pub arithmetic: f64,
    pub weak_constraints: f64,
    pub queries: f64,
    pub is_asp: bool,
    pub functional: &'static [Predicate],
    /// Aggregates range over `predicates` too.
    pub is_recursive: bool,
    pub operations: f64,
    pub choices: f64,
    /// Conditional literals, in heads and in bodies, and `not not`.
    pub conditions: f64,
    pub pools: f64,
    /// Of a guard, of a block and of `#final`, each.
    pub ranks: f64,
    pub supers: f64,
}

pub const GROUND: Shape = Shape {
    predicates: &[("a", 0), ("b", 0), ("c", 0), ("e", 0)],
    aggregated: &[],
    values: &[Int(0), Int(1), Int(2)],
    bounds: &[Some(2)],
    prelude: |_| Vec::new(),
    rules: 3..11,
    head_widths: &[1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4],

    variables: 0.0,
    functions: 0.0,
    comparisons: 0.0,
    arithmetic: 0.0,
    weak_constraints: 0.0,
    queries: 0.0,
    is_asp: false,
    functional: &[],
    is_recursive: false,
    operations: 0.0,
    choices: 0.0,
    conditions: 0.0,
    pools: 0.0,
    ranks: 0.0,
    supers: 0.0,
};

/// Heads of four and more literals in positive cycles, which solvers have got wrong.
pub const WIDE_HEADS: Shape = Shape {
    predicates: &[("a", 0), ("b", 0), ("c", 0), ("d", 0), ("e", 0), ("f", 0)],
    prelude: |generator| generator.head_cycles(),
    rules: 0..4,
    ..GROUND
};

pub const ARITHMETIC: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("q", 1), ("a", 0)],
    values: &[Int(0), Int(1), Int(2), Int(3)],
    bounds: &[Some(2), Some(2), Some(3), None],
    prelude: |generator| generator.facts(),
    rules: 3..9,
    variables: 0.65,
    comparisons: 0.15,
    arithmetic: 0.4,
    ..GROUND
};

pub const AGGREGATES: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("a", 0)],
    aggregated: &[("d", 1), ("d", 1), ("w", 2)],
    weak_constraints: 0.1,
    queries: 0.04,
    arithmetic: 0.2,
    ..ARITHMETIC
};

/// Every kind of term, compared with every other. Some names are none to clingo.
pub const TERMS: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("p", 1), ("q", 1), ("p", 2), ("r", 3)],
    values: &[Int(0), Int(1), Int(6), Name("c"), Name("zoe"), Name("é"), Text(""), Text("c"), Text("é\\")],
    bounds: &[None],
    functions: 0.4,
    comparisons: 0.55,
    arithmetic: 0.05,
    ..ARITHMETIC
};

pub const LARGE_INTEGERS: Shape = Shape {
    values: &[
        Int(0),
        Int(1),
        Int(2),
        Int(46_340),
        Int(65_536),
        Int(1 << 30),
        Int(2_000_000_000),
        Int(LARGEST - 1),
        Int(LARGEST),
    ],
    bounds: &[None, None, Some(2_000_000_000), Some(LARGEST)],
    comparisons: 0.3,
    arithmetic: 0.5,
    weak_constraints: 0.05,
    ..AGGREGATES
};

/// Aggregates over guesses, with values and guards at the very end of the integers.
pub const LARGEST_GUARDS: Shape = Shape {
    aggregated: &[("d", 1)],
    values: &[Int(0), Int(1), Int(LARGEST - 1), Int(LARGEST)],
    bounds: &[None],
    prelude: |generator| generator.guesses(&[("d", 1)]),
    rules: 2..6,
    variables: 0.3,
    arithmetic: 0.0,
    weak_constraints: 0.0,
    ..AGGREGATES
};

/// Four levels, with weights from 0.
pub const COSTS: Shape = Shape {
    predicates: &[("a", 0), ("b", 0), ("c", 0), ("e", 0), ("p", 1)],
    prelude: |generator| generator.guesses(COSTS.predicates),
    rules: 4..13,
    variables: 0.15,
    weak_constraints: 0.65,
    queries: 0.04,
    ..GROUND
};

pub const EVERYTHING: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("Q", 2), ("\"r\"", 3), ("a", 0)],
    values: &[Int(0), Int(1), Int(2), Int(LARGEST), Name("c"), Name("é"), Text("c")],
    functions: 0.15,
    comparisons: 0.25,
    weak_constraints: 0.15,
    queries: 0.06,
    ..AGGREGATES
};

/// No disjunction, so that most of it is left to our own evaluator.
pub const DETERMINISTIC: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("q", 1), ("e", 2), ("a", 0)],
    rules: 5..13,
    head_widths: &[1],
    ..EVERYTHING
};

/// Exceptions that change a value.
pub const RIVALS: Shape = Shape {
    predicates: &[("v", 2), ("v", 2), ("p", 1), ("p", 1), ("q", 1), ("a", 0)],
    functional: &[("v", 2), ("p", 1)],
    rules: 3..8,
    head_widths: &[1, 1, 1, 1, 2],
    arithmetic: 0.15,
    ..ARITHMETIC
};

/// The `#` built-ins and the aggregates on negative integers.
pub const SIGNED: Shape = Shape {
    is_asp: true,
    values: &[Int(-2), Int(-1), Int(0), Int(1), Int(3), Value::Least, Name("c")],
    bounds: &[None, None, Some(2)],
    arithmetic: 0.4,
    ..AGGREGATES
};

pub const OPERATIONS: Shape = Shape {
    is_asp: true,
    values: &[Int(-1), Int(0), Int(1), Int(2), Name("c")],
    bounds: &[None],
    operations: 0.3,
    comparisons: 0.35,
    arithmetic: 0.0,
    ..ARITHMETIC
};

pub const CHOICES: Shape = Shape {
    is_asp: true,
    values: &[Int(0), Int(1), Int(2)],
    rules: 3..8,
    variables: 0.3,
    operations: 0.05,
    choices: 0.35,
    conditions: 0.3,
    ..OPERATIONS
};

/// All of `asp` at once, with rivals and with recursion through aggregates.
pub const ALL_OF_ASP: Shape = Shape {
    predicates: &[("p", 1), ("p", 1), ("v", 2), ("a", 0)],
    aggregated: &[("q", 1)],
    functional: &[("v", 2)],
    is_recursive: true,
    operations: 0.1,
    choices: 0.2,
    conditions: 0.2,
    weak_constraints: 0.08,
    queries: 0.03,
    ..OPERATIONS
};

/// The same without guesses, for our own evaluator.
pub const DETERMINISTIC_ASP: Shape = Shape {
    predicates: &[("p", 1), ("q", 1), ("r", 1), ("v", 2), ("v", 2), ("a", 0)],
    aggregated: &[("d", 1)],
    is_recursive: false,
    rules: 4..10,
    head_widths: &[1],
    choices: 0.0,
    ..ALL_OF_ASP
};

/// One line is several rules here, so only the answer sets are compared.
pub const POOLS: Shape = Shape { pools: 0.4, is_recursive: false, ..ALL_OF_ASP };

/// Guards, blocks, final rules and `#super`, on few atoms, so that they meet.
pub const RANKS: Shape = Shape {
    predicates: &[("a", 0), ("b", 0), ("v", 1), ("v", 1), ("v", 1), ("c", 0)],
    functional: &[("v", 1)],
    prelude: |generator| generator.open_question(),
    rules: 3..10,
    head_widths: &[1, 1, 1, 1, 1, 1, 1, 1, 1, 2],
    variables: 0.1,
    ranks: 0.3,
    supers: 0.5,
    ..GROUND
};

/// The same with keys, arithmetic and aggregates, in `dlv`.
pub const RANKED_VALUES: Shape = Shape {
    predicates: &[("v", 2), ("v", 2), ("v", 2), ("p", 1), ("a", 0)],
    aggregated: &[("d", 1)],
    functional: &[("v", 2), ("d", 1)],
    prelude: |generator| [generator.facts(), generator.open_question()].concat(),
    rules: 3..9,
    variables: 0.5,
    comparisons: 0.2,
    arithmetic: 0.15,
    weak_constraints: 0.04,
    queries: 0.02,
    ..RANKS
};

/// The same with all of `asp` but recursion through aggregates.
pub const RANKED_ASP: Shape =
    Shape { ranks: 0.3, supers: 0.4, choices: 0.1, is_recursive: false, ..ALL_OF_ASP };

/// Calls a macro with a name for each shape.
macro_rules! shapes {
    ($each:ident) => {
        $each! {
            ground GROUND,
            wide_heads WIDE_HEADS,
            arithmetic ARITHMETIC,
            aggregates AGGREGATES,
            terms TERMS,
            large_integers LARGE_INTEGERS,
            largest_guards LARGEST_GUARDS,
            costs COSTS,
            everything EVERYTHING,
            deterministic DETERMINISTIC,
            rivals RIVALS, signed SIGNED, operations OPERATIONS, choices CHOICES, all_of_asp ALL_OF_ASP,
            deterministic_asp DETERMINISTIC_ASP,
            ranks RANKS, ranked_values RANKED_VALUES, ranked_asp RANKED_ASP
        }
    };
}
pub(super) use shapes;

macro_rules! list {
    ($($name:ident $shape:ident),*) => {
        pub const SHAPES: &[Shape] = &[$($shape),*];
    };
}
shapes!(list);
