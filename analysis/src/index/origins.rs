//! Where the values of a term come from: facts, columns of tables, and arithmetic.

use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{
    AggregateFunction, AggregateStyle, BuiltinKind, Calculation, Callee, Comparison, Condition, HeadEntry,
    Imported, Literal, Negation, OPEN, ObjectId, Operator, Rule, SignatureKey, Sort, Term, Test, Value,
};
use itertools::Itertools;

use super::Index;
use super::sorts::Sorts;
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
    /// The result of an operation.
    Computed(Sort),
    /// A function or a tuple with variables.
    Compound,
    Column(ImportedColumn<'a>),
    Unknown,
}

impl Origin<'_> {
    pub fn sorts(self) -> Sorts {
        let sort = match self {
            Origin::Value(value) => Sort::of(value),
            Origin::Computed(sort) => Some(sort),
            Origin::Compound => Some(Sort::Compound),
            Origin::Column(column) => match column.wanted.kind {
                ColumnType::Date if column.sheet.dialect.is_exact() => Some(Sort::Date),
                ColumnType::Int | ColumnType::Decimal(_) | ColumnType::Number | ColumnType::Date => {
                    Some(Sort::Number)
                }
                ColumnType::Text => Some(Sort::Text),
                // Such a column has only numbers, only dates, or neither.
                ColumnType::Inferred => match column.values().next().and_then(Sort::of) {
                    Some(Sort::Name | Sort::Text) => return Sorts::from(Sort::Name).with(Sort::Text.into()),
                    other => other,
                },
            },
            Origin::Unknown => None,
        };
        sort.map_or(Sorts::ANY, Sorts::from)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// As `Complete`, but a sum is judged by the first origin of each operand.
    Sample,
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
    /// One of integers or of dates, with its first bound.
    Interval(&'a Term),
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
            (BuiltinKind::Compare(_) | BuiltinKind::Like, _) => {}
            (BuiltinKind::Range, [low, _, own]) if condition.is_exact => {
                found.extend((own == variable).then_some(Binder::Interval(low)));
            }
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
    /// While the kinds of an operand are sought, they get its origins in place of `visit`.
    operand: Option<Sorts>,
}

impl<'a, V: FnMut(Origin<'a>) -> ControlFlow<()>> Tracer<'a, V> {
    pub fn new(sources: &'a Sources, index: &'a Index, asker: ObjectId, reach: Reach, visit: V) -> Self {
        Tracer {
            sources,
            index,
            asker,
            reach,
            visit,
            places: Vec::new(),
            open: Vec::new(),
            steps: 0,
            operand: None,
        }
    }

    fn emit(&mut self, origin: Origin<'a>) -> ControlFlow<()> {
        let Some(sorts) = &mut self.operand else { return (self.visit)(origin) };
        self.steps += 1;
        *sorts = sorts.with(if self.steps > STEPS { Sorts::ANY } else { origin.sorts() });
        if self.reach == Reach::Sample || *sorts == Sorts::ANY {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn sorts(&mut self, rule: &'a Rule, term: &'a Term) -> Sorts {
        let outer = (self.operand.replace(Sorts::NONE), std::mem::take(&mut self.places));
        let _ = self.term(rule, term);
        self.places = outer.1;
        std::mem::replace(&mut self.operand, outer.0).unwrap_or(Sorts::ANY)
    }

    /// Of the `dlpi` dialect.
    fn result(
        &mut self,
        rule: &'a Rule,
        Calculation { operator, operands, .. }: &'a Calculation,
    ) -> ControlFlow<()> {
        let sorts = match (operator, &**operands) {
            (Operator::Call(Callee::Min | Callee::Max), all) => {
                return all.iter().try_for_each(|it| self.term(rule, it));
            }
            (Operator::Call(Callee::Date | Callee::AddMonths), _) => Sort::Date.into(),
            (Operator::Call(Callee::Concat | Callee::Lower), _) => Sort::Text.into(),
            (Operator::Add | Operator::Subtract, [left, right]) if self.reach != Reach::Columns => {
                let pairs = self.sorts(rule, left).iter().cartesian_product(self.sorts(rule, right).iter());
                let result = |pair| match (operator, pair) {
                    (_, (Sort::Number, Sort::Number)) | (Operator::Subtract, (Sort::Date, Sort::Date)) => {
                        Some(Sort::Number)
                    }
                    (_, (Sort::Date, Sort::Number)) | (Operator::Add, (Sort::Number, Sort::Date)) => {
                        Some(Sort::Date)
                    }
                    _ => None,
                };
                pairs.filter_map(result).fold(Sorts::NONE, |all, it| all.with(it.into()))
            }
            _ => Sort::Number.into(),
        };
        match sorts == Sorts::NONE {
            true => self.emit(Origin::Unknown),
            false => sorts.iter().try_for_each(|it| self.emit(Origin::Computed(it))),
        }
    }

    pub fn term(&mut self, rule: &'a Rule, term: &'a Term) -> ControlFlow<()> {
        match term {
            Term::Value(value) => self.emit(Origin::Value(**value)),
            Term::Function(_) => self.emit(Origin::Compound),
            // A `-` also stands before names.
            Term::Calculation(it) if it.operator == Operator::Negate => self.emit(Origin::Unknown),
            Term::Calculation(it) if it.is_exact => self.result(rule, it),
            Term::Calculation(_) | Term::MaxInt => self.emit(Origin::Computed(Sort::Number)),
            Term::Anything => self.emit(Origin::Unknown),
            Term::Variable(variable) => self.variable(rule, *variable),
        }
    }

    fn variable(&mut self, rule: &'a Rule, variable: u32) -> ControlFlow<()> {
        self.steps += 1;
        let is_open = self.open.iter().any(|(other, it)| std::ptr::eq(*other, rule) && *it == variable);
        if is_open || self.steps > STEPS || self.open.len() > PLACES {
            return self.emit(Origin::Unknown);
        }
        self.open.push((rule, variable));
        let wanted = if self.reach == Reach::Columns { usize::MAX } else { 1 };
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
                    self.emit(Origin::Unknown)?;
                }
                aggregate
                    .elements
                    .iter()
                    .filter_map(|it| it.tuple.first())
                    .try_for_each(|it| self.term(rule, it))
            }
            Binder::Interval(low) => {
                let may_be_date = self.reach != Reach::Columns && self.sorts(rule, low).contains(Sort::Date);
                let may_be_number = !may_be_date || self.sorts(rule, low).contains(Sort::Number);
                let sorts = [may_be_number.then_some(Sort::Number), may_be_date.then_some(Sort::Date)];
                sorts.into_iter().flatten().try_for_each(|it| self.emit(Origin::Computed(it)))
            }
            Binder::Integer => self.emit(Origin::Computed(Sort::Number)),
            Binder::Extreme(_) | Binder::Unknown => self.emit(Origin::Unknown),
        }
    }

    fn argument(&mut self, key @ (name, arity, negative): SignatureKey<'a>, at: usize) -> ControlFlow<()> {
        if self.places.contains(&(key, at)) {
            return ControlFlow::Continue(());
        }
        let (index, asker) = (self.index, self.asker);
        if let Some(input) = index.declaration(key).filter(|_| self.reach != Reach::Columns) {
            return input.columns[at]
                .domain
                .sorts()
                .into_iter()
                .try_for_each(|it| self.emit(Origin::Computed(it)));
        }
        let heads = index.predicate(name, arity).map_or(&[][..], |it| it.heads(negative).all());
        let mut heads = heads
            .iter()
            .filter(|it| it.object() == asker || !index.hierarchy.is_test(it.object()))
            .peekable();
        let is_input = index.constants.defined.iter().any(|it| it.key() == key);
        if heads.peek().is_none() || is_input || self.places.len() == PLACES {
            self.emit(Origin::Unknown)?;
        }
        if self.places.len() == PLACES {
            return ControlFlow::Continue(());
        }
        self.places.push((key, at));
        let passes_over_facts = self.reach == Reach::Columns;
        heads.filter(|it| !passes_over_facts || it.traits.key == OPEN).try_for_each(|head| {
            let rule = &*head.placed.rule;
            match ImportedColumn::of(self.sources, head, at) {
                Some(column) => self.emit(Origin::Column(column)),
                None if rule.broken || rule.external.is_some() => self.emit(Origin::Unknown),
                None => self.term(rule, &head.literal().arguments[at]),
            }
        })
    }
}
