//! Rules without their syntax. They hold no file position, so an edit elsewhere leaves them valid.

use std::sync::Arc;

use super::condition::{Aggregate, Condition, Conjunction, Test};
use super::imported::Imported;
use super::inputs::declaration::Declaration;
use super::literal::{Literal, SHOWN_TERM, Signature};
use super::origin::{Span, Tier};
use super::term::{Name, Term};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Each `_` is a variable of its own, named `_`.
    pub name: Name,
    /// Its first occurrence.
    pub span: Span,
    /// It belongs to one element of an aggregate or a head, or to one conditional literal.
    pub local: bool,
    /// It stands for an interval or for arithmetic, and has that text as its name.
    pub is_implied: bool,
}

/// When a literal of an [`Offering`] is in the head.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Offer {
    pub condition: Conjunction,
    /// For the intervals and the arithmetic in the literal.
    pub implied: Conjunction,
    /// The literals that a pool makes of one element share this. In a disjunction they hold together.
    pub element: usize,
}

impl Offer {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> + Clone {
        self.condition.iter().chain(&self.implied)
    }
}

/// A choice, or a disjunction with conditions.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Offering {
    pub literals: Box<[Literal]>,
    /// One for each literal.
    pub offers: Box<[Offer]>,
    pub is_choice: bool,
    /// The aggregate that a choice with bounds must satisfy.
    pub bound: Option<Condition>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Penalty {
    pub weight: Term,
    pub level: Term,
    /// Instances that agree in it, in weight and in level count once, across all rules. Without it, each counts.
    pub tuple: Option<Box<[Term]>>,
    /// It is of the `dlpi` dialect, where a weight is any number and nothing else.
    pub is_exact: bool,
}

impl Penalty {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.weight, &self.level].into_iter().chain(self.tuple.iter().flatten())
    }
}

/// What a test asks of the body of a rule, or of the number of its answer sets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Expected {
    Always,
    Never,
    Sometimes,
    Answers(u32),
}

/// What a test must pass for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantifier {
    AllInputs,
    AllDescendants,
}

/// What follows from a true body.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Single(Literal),
    /// Two literals or more.
    Disjunction(Box<[Literal]>),
    Offering(Box<Offering>),
    Constraint,
    /// Of a weak constraint.
    Cost(Box<Penalty>),
    Query,
    Expectation(Expected),
    /// `#show p/1.`, or `#show.`
    Show(Option<Signature>),
    /// From one term to another. No answer set has a cycle of these.
    Edge(Box<[Term]>),
    /// A `#heuristic` with its terms, or a `#project`. Neither changes the answer sets.
    Hint(Box<[Term]>),
    /// A `when`, with the variables after its `for`. It is no part of a program, whose rules have its conditions.
    Guard(Box<[Term]>),
    Input(Box<Declaration>),
    /// No input makes its body true.
    Impossible,
    Quantifier(Quantifier),
}

/// What an `#external` says of its literal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ExternalValue {
    False,
    True,
    Free,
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
    pub tier: Tier,
    pub body: Conjunction,
    pub variables: Box<[Variable]>,
    pub span: Span,
    /// It has an error, so parts of it may be missing. Such a rule is never judged or evaluated.
    pub broken: bool,
    /// It awaits [`Rule::settled`], for which the constants must be known.
    pub is_unsettled: bool,
    /// An `#external` stands for a rule that never applies, a plain rule or a choice.
    pub external: Option<ExternalValue>,
}

impl Rule {
    /// A defeasible one.
    pub fn new(head: Head, body: Conjunction, variables: Box<[Variable]>, span: Span) -> Rule {
        Rule {
            head,
            strict: false,
            tier: Tier::BASE,
            body,
            variables,
            span,
            broken: false,
            is_unsettled: false,
            external: None,
        }
    }

    /// A defeasible one, of a ground literal.
    pub fn fact(literal: Literal) -> Rule {
        Rule::new(Head::Single(literal), Box::default(), Box::default(), Span::default())
    }

    /// A strict rule that derives `head` wherever this one's body and `more` hold. With a head that no user can write,
    /// it changes no answer set. The variables of `more` are taken out of their scopes.
    pub fn probe(&self, head: Literal, more: impl IntoIterator<Item = Condition>) -> Rule {
        let (mut body, mut variables) = (self.body.to_vec(), self.variables.clone());
        for condition in more {
            condition.for_each_variable(&mut |it| variables[it].local = false);
            body.push(condition);
        }
        Rule { strict: true, ..Rule::new(Head::Single(head), body.into(), variables, self.span) }
    }

    pub fn expected(&self) -> Option<Expected> {
        if let Head::Expectation(expected) = self.head { Some(expected) } else { None }
    }

    /// The literals that it may derive.
    pub fn heads(&self) -> &[Literal] {
        match &self.head {
            Head::Single(literal) => std::slice::from_ref(literal),
            Head::Disjunction(literals) => literals,
            Head::Offering(offering) => &offering.literals,
            Head::Constraint
            | Head::Cost(_)
            | Head::Query
            | Head::Expectation(_)
            | Head::Show(_)
            | Head::Edge(_)
            | Head::Hint(_)
            | Head::Guard(_)
            | Head::Input(_)
            | Head::Impossible
            | Head::Quantifier(_) => &[],
        }
    }

    pub fn offering(&self) -> Option<&Offering> {
        if let Head::Offering(offering) = &self.head { Some(offering) } else { None }
    }

    /// What it takes, beside the body, for the literal at this index of [`Rule::heads`] to be in the head.
    pub fn head_conditions(&self, index: usize) -> impl Iterator<Item = &Condition> + Clone {
        self.offering().into_iter().flat_map(move |it| it.offers[index].conditions())
    }

    /// Whether a true body leaves open which of its head literals hold.
    pub fn guesses(&self) -> bool {
        matches!(self.head, Head::Disjunction(_) | Head::Offering(_))
    }

    pub fn is_choice(&self) -> bool {
        self.offering().is_some_and(|it| it.is_choice)
    }

    /// Whether it is a `#show`, of any form.
    pub fn is_show(&self) -> bool {
        matches!(&self.head, Head::Show(_)) || matches!(&self.head, Head::Single(it) if it.name == SHOWN_TERM)
    }

    pub fn is_guard(&self) -> bool {
        matches!(self.head, Head::Guard(_))
    }

    pub fn declaration(&self) -> Option<&Declaration> {
        if let Head::Input(declaration) = &self.head { Some(declaration) } else { None }
    }

    /// Whether it says what inputs are like. Wherever it is written, it then counts as outside all objects.
    pub fn describes_inputs(&self) -> bool {
        matches!(self.head, Head::Input(_) | Head::Impossible)
    }

    /// Whether it only tells how to print, to search or to test, so that it is nothing for a test to reach.
    pub fn is_inert(&self) -> bool {
        self.is_show()
            || self.describes_inputs()
            || matches!(self.head, Head::Hint(_) | Head::Quantifier(_))
            || self.external == Some(ExternalValue::False)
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

    /// Its table, if it is an `#import`. Its first variables are then its columns.
    pub fn imported(&self) -> Option<&Arc<Imported>> {
        if let [Condition { test: Test::Lookup(lookup), .. }, ..] = &*self.body {
            Some(&lookup.table)
        } else {
            None
        }
    }

    /// Its table, if it is an `#import` under no guard, and so gives each row.
    pub fn whole_table(&self) -> Option<&Arc<Imported>> {
        self.imported().filter(|_| self.body.len() == 1)
    }

    /// One literal and no body, with or without ranges, or an `#import`.
    pub fn is_fact(&self) -> bool {
        matches!(self.head, Head::Single(_)) && !self.broken && self.body.iter().all(|it| it.is_implied)
    }

    /// Those of its body, and then those of its head.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> + Clone {
        let in_head = self
            .offering()
            .into_iter()
            .flat_map(|it| it.offers.iter().flat_map(Offer::conditions).chain(&it.bound));
        self.body.iter().chain(in_head)
    }

    /// Those of its body.
    pub fn aggregates(&self) -> impl Iterator<Item = (&Condition, &Aggregate)> {
        self.body.iter().filter_map(|condition| {
            if let Test::Aggregate(aggregate) = &condition.test {
                Some((condition, &**aggregate))
            } else {
                None
            }
        })
    }

    /// All literals that it reads, those in aggregates and in the conditions of its head included.
    pub fn body_literals(&self) -> impl Iterator<Item = &Literal> {
        self.conditions().flat_map(Condition::leaves).filter_map(Condition::literal)
    }

    pub fn super_literals(&self) -> impl Iterator<Item = &Literal> {
        self.body_literals().filter(|it| it.is_super)
    }

    /// With a plain literal of this name for each one after `#super`.
    pub(crate) fn with_supers_named(&self, name: &impl Fn(&Literal) -> Name) -> Rule {
        self.map_reads(&mut |literal| {
            if literal.is_super {
                (literal.name, literal.is_super) = (name(literal), false);
            }
        })
    }

    /// A copy with `change` applied to each of [`Rule::body_literals`].
    pub fn map_reads(&self, change: &mut impl FnMut(&mut Literal)) -> Rule {
        let (mut rule, mut conditions) = (self.clone(), Vec::new());
        conditions.extend(&mut rule.body);
        if let Head::Offering(offering) = &mut rule.head {
            conditions.extend(
                offering.offers.iter_mut().flat_map(|it| &mut it.condition).chain(&mut offering.bound),
            );
        }
        for condition in conditions {
            condition.for_each_part_mut(&mut |part| {
                if let Test::Literal(literal) = &mut part.test {
                    change(literal);
                }
            });
        }
        rule
    }

    /// A copy with `change` applied to each literal that it reads or derives.
    pub fn map_literals(&self, change: &mut impl FnMut(&mut Literal)) -> Rule {
        let mut rule = self.map_reads(change);
        if let Head::Single(literal) = &mut rule.head {
            change(literal);
        } else if let Head::Disjunction(literals) = &mut rule.head {
            literals.iter_mut().for_each(change);
        } else if let Head::Offering(offering) = &mut rule.head {
            offering.literals.iter_mut().for_each(change);
        }
        rule
    }

    /// Visits each outermost term.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.for_each_term_of(self.conditions(), visit);
    }

    /// The same without what a guard has added.
    pub fn for_each_written_term(&self, visit: &mut impl FnMut(&Term)) {
        self.for_each_term_of(self.conditions().filter(|it| !it.span.is_elsewhere()), visit);
    }

    fn for_each_term_of<'a>(
        &self,
        conditions: impl Iterator<Item = &'a Condition>,
        visit: &mut impl FnMut(&Term),
    ) {
        self.heads().iter().flat_map(|literal| &literal.arguments).for_each(&mut *visit);
        conditions.for_each(|condition| condition.for_each_term(visit));
        if let Head::Cost(penalty) = &self.head {
            penalty.terms().for_each(visit);
        } else if let Head::Edge(terms) | Head::Hint(terms) | Head::Guard(terms) = &self.head {
            terms.iter().for_each(visit);
        } else if let Head::Input(declaration) = &self.head {
            declaration.columns.iter().flat_map(|it| it.domain.terms()).for_each(visit);
        }
    }

    /// A copy with `change` applied to each of its outermost terms.
    pub fn map_terms(&self, change: &impl Fn(&Term) -> Term) -> Rule {
        let literals = || self.heads().iter().map(|it| it.map_terms(change));
        let map = |all: &Conjunction| all.iter().map(|it| it.map_terms(change)).collect();
        let head = match &self.head {
            Head::Single(_) | Head::Disjunction(_) => literals().collect(),
            Head::Offering(it) => Head::Offering(Box::new(Offering {
                literals: literals().collect(),
                offers: it
                    .offers
                    .iter()
                    .map(|it| Offer {
                        condition: map(&it.condition),
                        implied: map(&it.implied),
                        element: it.element,
                    })
                    .collect(),
                is_choice: it.is_choice,
                bound: it.bound.as_ref().map(|it| it.map_terms(change)),
            })),
            Head::Cost(it) => Head::Cost(Box::new(Penalty {
                weight: change(&it.weight),
                level: change(&it.level),
                tuple: it.tuple.as_ref().map(|terms| terms.iter().map(change).collect()),
                is_exact: it.is_exact,
            })),
            Head::Edge(ends) => Head::Edge(ends.iter().map(change).collect()),
            Head::Hint(terms) => Head::Hint(terms.iter().map(change).collect()),
            Head::Input(it) => Head::Input(Box::new(it.map_terms(change))),
            Head::Constraint
            | Head::Query
            | Head::Expectation(_)
            | Head::Show(_)
            | Head::Guard(_)
            | Head::Impossible
            | Head::Quantifier(_) => self.head.clone(),
        };
        Rule { head, body: map(&self.body), variables: self.variables.clone(), ..*self }
    }

    /// How often each variable occurs.
    pub fn occurrences(&self) -> Vec<u32> {
        let mut uses = vec![0; self.variables.len()];
        self.for_each_term(&mut |term| term.for_each_variable(&mut |variable| uses[variable] += 1));
        uses
    }

    /// The variables that tell its instances apart and that the author named.
    pub fn named_variables(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.variables.iter().enumerate().filter(|(_, it)| !it.local && !it.is_implied && it.name != "_")
    }
}
