//! Rules without their syntax. They hold no file position, so an edit elsewhere leaves them valid.

use crate::builtin::{AggregateFunction, Builtin, BuiltinKind, Comparison};
use crate::origin::Span;
use crate::term::{Name, Term};
use crate::value::Value;

/// A predicate with its sign.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    pub name: Name,
    pub arity: usize,
    pub negative: bool,
}

/// A name, an arity, and whether the predicate is strongly negated.
pub type SignatureKey<'a> = (&'a str, usize, bool);

impl Signature {
    pub fn complement(&self) -> Signature {
        Signature { negative: !self.negative, ..self.clone() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Literal {
    pub negative: bool,
    /// A quoted predicate keeps its quotes.
    pub name: Name,
    pub arguments: Box<[Term]>,
    pub span: Span,
}

impl Literal {
    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.arguments.len(), negative: self.negative }
    }

    /// The signature without a copy of the name, for use as a node of a graph.
    pub fn signature_key(&self) -> SignatureKey<'_> {
        (&self.name, self.arguments.len(), self.negative)
    }

    pub fn is_ground(&self) -> bool {
        self.arguments.iter().all(Term::is_ground)
    }

    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Literal {
        Literal { name: self.name.clone(), arguments: self.arguments.iter().map(change).collect(), ..*self }
    }

    /// Its arguments, if the variables in them have values.
    pub fn values(&self, variables: &[Option<Value>]) -> Option<Vec<Value>> {
        self.arguments.iter().map(|term| term.value(variables)).collect()
    }

    pub fn with_values(&self, values: &[Value]) -> Literal {
        let arguments = values.iter().copied().map(Term::Value).collect();
        Literal { negative: self.negative, name: self.name.clone(), arguments, span: Span::default() }
    }

    pub fn complement(&self) -> Literal {
        Literal { negative: !self.negative, ..self.clone() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub function: AggregateFunction,
    pub tuple: Box<[Term]>,
    pub body: Box<[Condition]>,
    /// Each reads `value relation term`, whichever side it was written on.
    pub guards: Box<[(Comparison, Term)]>,
    /// The variables between the braces that also occur outside any braces.
    pub shared: Box<[u32]>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Test {
    Literal(Literal),
    Builtin(Builtin),
    Aggregate(Box<Aggregate>),
}

/// One element of a body.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    /// It stands under `not`.
    pub negated: bool,
    pub test: Test,
    pub span: Span,
}

impl Condition {
    /// Its literal, whether or not that stands under `not`.
    pub fn literal(&self) -> Option<&Literal> {
        if let Test::Literal(literal) = &self.test { Some(literal) } else { None }
    }

    pub fn positive_literal(&self) -> Option<&Literal> {
        self.literal().filter(|_| !self.negated)
    }

    /// Whether it stands for a range in a fact.
    pub fn is_range(&self) -> bool {
        matches!(self.test, Test::Builtin(Builtin { kind: BuiltinKind::Range, .. }))
    }

    /// The variables that it shares with the rest of its body.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        match &self.test {
            Test::Literal(Literal { arguments, .. }) | Test::Builtin(Builtin { arguments, .. }) => {
                arguments.iter().for_each(|term| term.for_each_variable(visit));
            }
            Test::Aggregate(aggregate) => {
                aggregate.shared.iter().for_each(|variable| visit(*variable as usize));
                aggregate.guards.iter().for_each(|(_, term)| term.for_each_variable(visit));
            }
        }
    }

    /// The conditions between its braces, or else itself.
    pub fn leaves(&self) -> &[Condition] {
        match &self.test {
            Test::Aggregate(aggregate) => &aggregate.body,
            Test::Literal(_) | Test::Builtin(_) => std::slice::from_ref(self),
        }
    }

    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match &self.test {
            Test::Literal(Literal { arguments, .. }) | Test::Builtin(Builtin { arguments, .. }) => {
                arguments.iter().for_each(visit);
            }
            Test::Aggregate(aggregate) => {
                aggregate
                    .tuple
                    .iter()
                    .chain(aggregate.guards.iter().map(|(_, term)| term))
                    .for_each(&mut *visit);
                aggregate.body.iter().for_each(|condition| condition.for_each_term(visit));
            }
        }
    }

    /// A copy with `change` applied to each of its terms.
    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Condition {
        let map = |terms: &[Term]| terms.iter().map(change).collect();
        let test = match &self.test {
            Test::Literal(literal) => Test::Literal(literal.map_terms(change)),
            Test::Builtin(builtin) => {
                Test::Builtin(Builtin { kind: builtin.kind, arguments: map(&builtin.arguments) })
            }
            Test::Aggregate(aggregate) => Test::Aggregate(Box::new(Aggregate {
                function: aggregate.function,
                tuple: map(&aggregate.tuple),
                body: aggregate.body.iter().map(|condition| condition.map_terms(change)).collect(),
                guards: aggregate.guards.iter().map(|(relation, term)| (*relation, change(term))).collect(),
                shared: aggregate.shared.clone(),
            })),
        };
        Condition { test, ..*self }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Each `_` is a variable of its own, named `_`.
    pub name: Name,
    /// Its first occurrence.
    pub span: Span,
    /// It belongs to one aggregate.
    pub local: bool,
}

/// What follows from a true body.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Single(Literal),
    /// Two literals or more.
    Disjunction(Box<[Literal]>),
    Constraint,
    /// A weak constraint's weight and level.
    Cost(Box<[Term; 2]>),
    Query,
}

impl FromIterator<Literal> for Head {
    fn from_iter<I: IntoIterator<Item = Literal>>(literals: I) -> Head {
        let mut literals = literals.into_iter();
        match (literals.next(), literals.next()) {
            (Some(first), Some(second)) => {
                Head::Disjunction([first, second].into_iter().chain(literals).collect())
            }
            (only, _) => only.map_or(Head::Constraint, Head::Single),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    pub head: Head,
    /// It ends in `!`.
    pub strict: bool,
    pub body: Box<[Condition]>,
    pub variables: Box<[Variable]>,
    pub span: Span,
    /// It has an error, so parts of it may be missing. Such a rule is never judged or evaluated.
    pub broken: bool,
}

impl Rule {
    /// The literals that it may derive.
    pub fn heads(&self) -> &[Literal] {
        match &self.head {
            Head::Single(literal) => std::slice::from_ref(literal),
            Head::Disjunction(literals) => literals,
            Head::Constraint | Head::Cost(_) | Head::Query => &[],
        }
    }

    /// Whether it is of the kind that can be overridden.
    pub fn is_defeasible(&self) -> bool {
        !self.strict && !self.heads().is_empty()
    }

    /// Its literal, if it is a fact without ranges.
    pub fn plain_fact(&self) -> Option<&Literal> {
        if let Head::Single(literal) = &self.head
            && self.body.is_empty()
        {
            Some(literal)
        } else {
            None
        }
    }

    /// One literal and no body, with or without ranges.
    pub fn is_fact(&self) -> bool {
        matches!(self.head, Head::Single(_)) && !self.broken && self.body.iter().all(Condition::is_range)
    }

    pub fn aggregates(&self) -> impl Iterator<Item = (&Condition, &Aggregate)> {
        self.body.iter().filter_map(|condition| match &condition.test {
            Test::Aggregate(aggregate) => Some((condition, &**aggregate)),
            Test::Literal(_) | Test::Builtin(_) => None,
        })
    }

    /// The literals of the body, those in aggregates included.
    pub fn body_literals(&self) -> impl Iterator<Item = &Literal> {
        self.body.iter().flat_map(Condition::leaves).filter_map(Condition::literal)
    }

    /// Visits each outermost term.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.heads().iter().flat_map(|literal| &literal.arguments).for_each(&mut *visit);
        self.body.iter().for_each(|condition| condition.for_each_term(visit));
        if let Head::Cost(cost) = &self.head {
            cost.iter().for_each(visit);
        }
    }

    /// A copy with `change` applied to each of its outermost terms.
    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Rule {
        let head = match &self.head {
            Head::Single(_) | Head::Disjunction(_) => {
                self.heads().iter().map(|it| it.map_terms(change)).collect()
            }
            Head::Cost(cost) => Head::Cost(Box::new(cost.each_ref().map(change))),
            Head::Constraint | Head::Query => self.head.clone(),
        };
        let body = self.body.iter().map(|condition| condition.map_terms(change)).collect();
        Rule { head, body, variables: self.variables.clone(), ..*self }
    }

    /// How often each variable occurs.
    pub fn occurrences(&self) -> Vec<u32> {
        let mut uses = vec![0; self.variables.len()];
        self.for_each_term(&mut |term| term.for_each_variable(&mut |variable| uses[variable] += 1));
        uses
    }

    /// The variables that tell its instances apart and that the author named.
    pub fn named_variables(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.variables.iter().enumerate().filter(|(_, variable)| !variable.local && variable.name != "_")
    }
}
