//! The parts of a body.

use itertools::Either;

use super::builtin::{Builtin, BuiltinKind, Comparison};
use super::imported::Lookup;
use super::literal::Literal;
use super::origin::Span;
use super::term::Term;
use super::totals::AggregateFunction;

/// Conditions that must hold together.
pub type Conjunction = Box<[Condition]>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Element {
    pub tuple: Box<[Term]>,
    pub body: Conjunction,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum AggregateStyle {
    /// Its `#min` and `#max` of nothing are false, and it is never recursive.
    Dlv,
    Asp,
    /// `{ a : b }`. Each element's body starts with its literal, and its tuple tells that from others.
    Cardinality,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub function: AggregateFunction,
    pub style: AggregateStyle,
    pub elements: Box<[Element]>,
    /// Each reads `value relation term`, whichever side it was written on.
    pub guards: Box<[(Comparison, Term)]>,
    /// The variables between the braces that are not local to them.
    pub shared: Box<[u32]>,
}

/// `p(X) : q(X)` in a body. Wherever its condition holds, one of its alternatives does, for some values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Conditional {
    /// Each is the literal and what it implies. Only a pool makes several.
    pub alternatives: Box<[Conjunction]>,
    pub condition: Conjunction,
    pub shared: Box<[u32]>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Test {
    Literal(Literal),
    Builtin(Builtin),
    Aggregate(Box<Aggregate>),
    Conditional(Box<Conditional>),
    /// The body of an `#import`. Only what a guard adds comes after it.
    Lookup(Lookup),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Negation {
    None,
    Single,
    Double,
}

impl Negation {
    pub fn prefix(self) -> &'static str {
        match self {
            Negation::None => "",
            Negation::Single => "not ",
            Negation::Double => "not not ",
        }
    }

    /// With one more `not`.
    pub fn negated(self) -> Negation {
        if self == Negation::Single { Negation::Double } else { Negation::Single }
    }
}

/// One element of a body.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    pub negation: Negation,
    pub test: Test,
    pub span: Span,
    /// The author did not write it. It gives a variable the values of an interval, of arithmetic or of its bounds.
    pub is_implied: bool,
    /// It is a built-in or an aggregate of the `dlpi` dialect, for which a value of the wrong kind is a fault.
    pub is_exact: bool,
}

impl Condition {
    pub fn plain(test: Test, span: Span) -> Condition {
        Condition { negation: Negation::None, test, span, is_implied: false, is_exact: false }
    }

    /// The literal, or with `holds` false its negation as failure.
    pub fn of(literal: Literal, holds: bool) -> Condition {
        Condition {
            negation: if holds { Negation::None } else { Negation::Single },
            span: literal.span,
            test: Test::Literal(literal),
            is_implied: false,
            is_exact: false,
        }
    }

    pub fn implied(builtin: Builtin, span: Span) -> Condition {
        Condition { is_implied: true, ..Condition::plain(Test::Builtin(builtin), span) }
    }

    /// Whether it holds where its test fails.
    pub fn is_negated(&self) -> bool {
        self.negation == Negation::Single
    }

    /// Its literal, whether or not that stands under `not`.
    pub fn literal(&self) -> Option<&Literal> {
        if let Test::Literal(literal) = &self.test { Some(literal) } else { None }
    }

    pub fn positive_literal(&self) -> Option<&Literal> {
        self.literal().filter(|_| self.negation == Negation::None)
    }

    pub fn builtin(&self) -> Option<&Builtin> {
        if let Test::Builtin(builtin) = &self.test { Some(builtin) } else { None }
    }

    /// In a knowledge base with the `dlpi` dialect, whether some values would make it, or a part of it, an error.
    pub fn may_fault(&self) -> bool {
        match &self.test {
            Test::Literal(_) | Test::Lookup(_) => false,
            Test::Builtin(builtin) => match builtin.kind {
                BuiltinKind::Compare(comparison) => {
                    builtin.calculates() || (self.is_exact && comparison.is_order())
                }
                BuiltinKind::Int | BuiltinKind::Truth(_) => false,
                BuiltinKind::Compute(_)
                | BuiltinKind::Between
                | BuiltinKind::Range
                | BuiltinKind::Succ
                | BuiltinKind::Prec
                | BuiltinKind::Like => true,
            },
            Test::Aggregate(_) => true,
            Test::Conditional(_) => self.leaves().any(Condition::may_fault),
        }
    }

    /// The variables that it shares with the rest of its body.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        match &self.test {
            Test::Literal(Literal { arguments, .. })
            | Test::Builtin(Builtin { arguments, .. })
            | Test::Lookup(Lookup { arguments, .. }) => {
                arguments.iter().for_each(|term| term.for_each_variable(visit))
            }
            Test::Aggregate(aggregate) => {
                aggregate.shared.iter().for_each(|variable| visit(*variable as usize));
                aggregate.guards.iter().for_each(|(_, term)| term.for_each_variable(visit));
            }
            Test::Conditional(conditional) => {
                conditional.shared.iter().for_each(|variable| visit(*variable as usize))
            }
        }
    }

    /// The literals and built-ins inside it, or else itself.
    pub fn leaves(&self) -> impl Iterator<Item = &Condition> + Clone {
        match &self.test {
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => Either::Left(std::iter::once(self)),
            Test::Aggregate(it) => {
                Either::Right(Either::Left(it.elements.iter().flat_map(|element| &element.body)))
            }
            Test::Conditional(it) => {
                Either::Right(Either::Right(it.alternatives.iter().flatten().chain(&it.condition)))
            }
        }
    }

    /// Visits itself, and the literals and built-ins inside it.
    pub(crate) fn for_each_part_mut(&mut self, visit: &mut impl FnMut(&mut Condition)) {
        visit(self);
        match &mut self.test {
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => {}
            Test::Aggregate(it) => it.elements.iter_mut().flat_map(|it| &mut it.body).for_each(visit),
            Test::Conditional(it) => {
                it.alternatives.iter_mut().flatten().chain(&mut it.condition).for_each(visit)
            }
        }
    }

    /// Visits each outermost term.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        if let Test::Aggregate(aggregate) = &self.test {
            let tuples = aggregate.elements.iter().flat_map(|element| &element.tuple);
            tuples.chain(aggregate.guards.iter().map(|(_, term)| term)).for_each(&mut *visit);
        }
        for leaf in self.leaves() {
            if let Test::Literal(Literal { arguments, .. })
            | Test::Builtin(Builtin { arguments, .. })
            | Test::Lookup(Lookup { arguments, .. }) = &leaf.test
            {
                arguments.iter().for_each(&mut *visit);
            }
        }
    }

    /// A copy with `change` applied to each of its terms.
    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Condition {
        let map = |terms: &[Term]| terms.iter().map(change).collect();
        let map_all = |all: &Conjunction| all.iter().map(|it| it.map_terms(change)).collect();
        let still_variables = |shared: &[u32]| {
            let changed = |old: &u32| match change(&Term::Variable(*old)) {
                Term::Variable(new) => Some(new),
                Term::Value(_) => None,
                Term::Function(_) | Term::MaxInt | Term::Calculation(_) | Term::Anything => Some(*old),
            };
            shared.iter().filter_map(changed).collect()
        };
        let test = match &self.test {
            Test::Literal(literal) => Test::Literal(literal.map_terms(change)),
            Test::Lookup(it) => {
                Test::Lookup(Lookup { table: it.table.clone(), arguments: map(&it.arguments) })
            }
            Test::Builtin(builtin) => {
                Test::Builtin(Builtin { kind: builtin.kind, arguments: map(&builtin.arguments) })
            }
            Test::Aggregate(it) => Test::Aggregate(Box::new(Aggregate {
                elements: it
                    .elements
                    .iter()
                    .map(|it| Element { tuple: map(&it.tuple), body: map_all(&it.body) })
                    .collect(),
                guards: it.guards.iter().map(|(relation, term)| (*relation, change(term))).collect(),
                shared: still_variables(&it.shared),
                ..**it
            })),
            Test::Conditional(it) => Test::Conditional(Box::new(Conditional {
                alternatives: it.alternatives.iter().map(map_all).collect(),
                condition: map_all(&it.condition),
                shared: still_variables(&it.shared),
            })),
        };
        Condition { test, ..*self }
    }
}
