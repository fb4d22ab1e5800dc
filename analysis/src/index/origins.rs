//! Where the values of a term come from: facts, columns of tables, and arithmetic.

use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{
    AggregateFunction, AggregateStyle, BuiltinKind, Comparison, Condition, HeadEntry, Imported, Literal,
    Negation, OPEN, ObjectId, Operator, Rule, SignatureKey, Term, Test, Value,
};

use super::Index;
use crate::files::sources::Sources;
use crate::tables::{ColumnType, Sheet, Wanted};

/// Arguments of predicates that one search passes through, before the rest counts as unknown.
const PLACES: usize = 64;
/// The same for the equations and the aggregates on its way.
const STEPS: usize = 1_000;

/// One column of an `#import` that has its table.
#[derive(Clone, Copy)]
pub(crate) struct ImportedColumn<'a> {
    pub head: &'a HeadEntry,
    pub at: usize,
    pub wanted: &'a Wanted,
    pub table: &'a Arc<Imported>,
    pub sheet: &'a Sheet,
}

impl<'a> ImportedColumn<'a> {
    pub fn of(sources: &'a Sources, head: &'a HeadEntry, at: usize) -> Option<ImportedColumn<'a>> {
        let id = head.placed.id;
        let (table, import) = head.placed.rule.imported().zip(sources[id.file].import(id.slot))?;
        let sheet = &import.source.as_ref().filter(|_| !head.placed.rule.broken)?.sheet;
        Some(ImportedColumn { head, at, wanted: import.request.columns.get(at)?, table, sheet })
    }

    pub fn values(self) -> impl Iterator<Item = Value> + 'a {
        self.table.rows.rows().map(move |row| row[self.at])
    }

    pub fn is_untyped(self) -> bool {
        self.wanted.kind == ColumnType::Inferred
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Value(Value),
    /// The result of arithmetic.
    Integer,
    /// A function or a tuple with variables.
    Compound,
    Column(ImportedColumn<'a>),
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// The origins cover every value that the term can have.
    Complete,
    /// The columns that bear on it in any way. Facts are passed over.
    Columns,
}

/// What gives a variable its values.
#[derive(Clone, Copy)]
pub(crate) enum Binder<'a> {
    Argument(&'a Literal, usize),
    Equal(&'a Term),
    /// The first terms of the elements of a `#min` or a `#max`.
    Extreme(&'a Condition),
    Integer,
    Unknown,
}

/// The conditions of a rule that hold together: its body, and each of those of an element.
pub(crate) fn conjunctions(rule: &Rule) -> impl Iterator<Item = &[Condition]> {
    let inner = rule.conditions().flat_map(|condition| match &condition.test {
        Test::Aggregate(it) => it.elements.iter().map(|it| &*it.body).collect(),
        Test::Conditional(it) => vec![&*it.condition],
        _ => Vec::new(),
    });
    let offers =
        rule.offering().into_iter().flat_map(|it| &it.offers).flat_map(|it| [&*it.condition, &*it.implied]);
    std::iter::once(&*rule.body).chain(inner).chain(offers)
}

fn binders_in<'a>(condition: &'a Condition, variable: &Term, found: &mut Vec<Binder<'a>>) {
    match &condition.test {
        _ if condition.negation != Negation::None => {}
        Test::Literal(literal) => {
            let places = (0..literal.arguments.len()).filter(|at| literal.arguments[*at] == *variable);
            found.extend(places.map(|at| Binder::Argument(literal, at)));
        }
        Test::Builtin(builtin) => match (builtin.kind, &*builtin.arguments) {
            (BuiltinKind::Compare(Comparison::Eq), [one, other]) => {
                let sides = [(one, other), (other, one)].into_iter().filter(|(own, _)| *own == variable);
                found.extend(sides.map(|(_, other)| Binder::Equal(other)));
            }
            (BuiltinKind::Compare(_), _) => {}
            (BuiltinKind::Compute(_) | BuiltinKind::Range | BuiltinKind::Between, all) => {
                found.extend((all.last() == Some(variable)).then_some(Binder::Integer));
            }
            (_, all) => found.extend(all.contains(variable).then_some(Binder::Integer)),
        },
        Test::Aggregate(it)
            if it.guards.iter().any(|(relation, term)| *relation == Comparison::Eq && term == variable) =>
        {
            let is_extreme = matches!(it.function, AggregateFunction::Min | AggregateFunction::Max);
            found.push(if is_extreme { Binder::Extreme(condition) } else { Binder::Integer });
        }
        Test::Aggregate(_) | Test::Conditional(_) | Test::Lookup(_) => {}
    }
}

/// Each alone covers all values of the variable. Literals come first, and there is at least one binder.
pub(crate) fn binders(rule: &Rule, variable: u32) -> Vec<Binder<'_>> {
    let scopes =
        conjunctions(rule).take(if rule.variables[variable as usize].local { usize::MAX } else { 1 });
    let mut found = Vec::new();
    scopes.flatten().for_each(|it| binders_in(it, &Term::Variable(variable), &mut found));
    found.sort_by_key(|it| match it {
        Binder::Argument(..) => 0,
        Binder::Equal(Term::Variable(_)) => 2,
        _ => 1,
    });
    found.extend(found.is_empty().then_some(Binder::Unknown));
    found
}

/// One search, which ends as soon as `visit` says so.
pub(crate) struct Tracer<'a, V> {
    sources: &'a Sources,
    index: &'a Index,
    /// The facts of a test count only for its own rules.
    asker: ObjectId,
    reach: Reach,
    visit: V,
    places: Vec<(SignatureKey<'a>, usize)>,
    /// The variables whose binders are being followed, each with its rule.
    open: Vec<(&'a Rule, u32)>,
    steps: usize,
}

impl<'a, V: FnMut(Origin<'a>) -> ControlFlow<()>> Tracer<'a, V> {
    pub fn new(sources: &'a Sources, index: &'a Index, asker: ObjectId, reach: Reach, visit: V) -> Self {
        Tracer { sources, index, asker, reach, visit, places: Vec::new(), open: Vec::new(), steps: 0 }
    }

    pub fn term(&mut self, rule: &'a Rule, term: &'a Term) -> ControlFlow<()> {
        match term {
            Term::Value(value) => (self.visit)(Origin::Value(**value)),
            Term::Function(_) => (self.visit)(Origin::Compound),
            // A `-` also stands before names.
            Term::Calculation(it) if it.operator == Operator::Negate => (self.visit)(Origin::Unknown),
            Term::Calculation(_) | Term::MaxInt => (self.visit)(Origin::Integer),
            Term::Anything => (self.visit)(Origin::Unknown),
            Term::Variable(variable) => self.variable(rule, *variable),
        }
    }

    fn variable(&mut self, rule: &'a Rule, variable: u32) -> ControlFlow<()> {
        self.steps += 1;
        let is_open = self.open.iter().any(|(other, it)| std::ptr::eq(*other, rule) && *it == variable);
        if is_open || self.steps > STEPS || self.open.len() > PLACES {
            return (self.visit)(Origin::Unknown);
        }
        self.open.push((rule, variable));
        let wanted = if self.reach == Reach::Complete { 1 } else { usize::MAX };
        let flow = binders(rule, variable).into_iter().take(wanted).try_for_each(|it| self.binder(rule, it));
        self.open.pop();
        flow
    }

    pub fn binder(&mut self, rule: &'a Rule, binder: Binder<'a>) -> ControlFlow<()> {
        match binder {
            Binder::Argument(literal, at) => self.argument(literal.signature_key(), at),
            Binder::Equal(term) => self.term(rule, term),
            Binder::Extreme(Condition { test: Test::Aggregate(aggregate), .. }) => {
                // Of nothing it is `#inf` or `#sup`, which lie beyond every kind.
                if aggregate.style != AggregateStyle::Dlv {
                    (self.visit)(Origin::Unknown)?;
                }
                aggregate
                    .elements
                    .iter()
                    .filter_map(|it| it.tuple.first())
                    .try_for_each(|it| self.term(rule, it))
            }
            Binder::Integer => (self.visit)(Origin::Integer),
            Binder::Extreme(_) | Binder::Unknown => (self.visit)(Origin::Unknown),
        }
    }

    fn argument(&mut self, key @ (name, arity, negative): SignatureKey<'a>, at: usize) -> ControlFlow<()> {
        if self.places.contains(&(key, at)) {
            return ControlFlow::Continue(());
        }
        let (index, asker) = (self.index, self.asker);
        let heads = index.predicate(name, arity).map_or(&[][..], |it| it.heads(negative).all());
        let mut heads = heads
            .iter()
            .filter(|it| it.object() == asker || !index.hierarchy.is_test(it.object()))
            .peekable();
        let is_input = index.constants.defined.iter().any(|it| it.key() == key);
        if heads.peek().is_none() || is_input || self.places.len() == PLACES {
            (self.visit)(Origin::Unknown)?;
        }
        if self.places.len() == PLACES {
            return ControlFlow::Continue(());
        }
        self.places.push((key, at));
        let passes_over_facts = self.reach == Reach::Columns;
        heads.filter(|it| !passes_over_facts || it.traits.key == OPEN).try_for_each(|head| {
            let rule = &*head.placed.rule;
            match ImportedColumn::of(self.sources, head, at) {
                Some(column) => (self.visit)(Origin::Column(column)),
                None if rule.broken || rule.external.is_some() => (self.visit)(Origin::Unknown),
                None => self.term(rule, &head.literal().arguments[at]),
            }
        })
    }
}
