//! `doubtful-table`, where a rule takes the cells of a table for something that they are not.

use std::ops::ControlFlow;

use dlpi_model::{
    AggregateFunction, BuiltinKind, Callee, Comparison, Condition, Head, HeadEntry, Literal, Name, OPEN,
    Operator, PlacedRule, Sort, Span, StatementId, Term, Value,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::mismatched_kinds::comparison;
use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::origins::{Binder, ImportedColumn, Origin, Reach, Tracer, binders};
use crate::messages::code::{Code, Severity};
use crate::tables::{ColumnType, likely_type, sorts_as_text, twin_in};
use crate::wording::{count, shorten};

/// The rules that are checked, from the tables outwards.
const RULES: usize = 2_000;
/// The values of one side of a join that are tried on the other.
const VALUES: usize = 100;
/// The rows that are searched for a twin, or for equal amounts.
const ROWS: usize = 20_000;

#[derive(Debug)]
struct DoubtfulUse {
    severity: Severity,
    message: String,
    import: (StatementId, Span),
}

/// The rules that read a table, directly or through others, and those that contradict one.
fn readers(sources: &Sources, index: &Index) -> Vec<PlacedRule> {
    let imports = index
        .files()
        .iter()
        .flat_map(|&file| sources[file].imports().map(move |(slot, _)| StatementId { file, slot }));
    let mut rules = imports.filter_map(|id| index.rule(sources, id)).collect_vec();
    let (imports, mut known, mut followed) =
        (rules.len(), FxHashSet::default(), FxHashSet::<(Name, usize)>::default());
    let mut next = 0;
    while let Some(placed) = rules.get(next).cloned() {
        for head in
            placed.rule.heads().iter().filter(|it| followed.insert((it.name.clone(), it.arguments.len())))
        {
            let Some(predicate) = index.predicate(&head.name, head.arguments.len()) else { continue };
            let opposing = predicate.all_heads().take(if next < imports { RULES } else { 0 });
            let ids = predicate.uses.iter().map(|it| it.id).chain(opposing.map(|it| it.placed.id));
            let new = ids.filter(|id| known.insert(*id)).sorted_by_key(|id| sources.position(*id));
            let room = (imports + RULES).saturating_sub(rules.len());
            rules.extend(new.flat_map(|id| index.rules(sources, id)).take(room));
        }
        next += 1;
    }
    rules.retain(|it| !it.rule.broken && it.rule.imported().is_none());
    rules
}

pub(crate) fn check(sources: &Sources, index: &Index) -> Vec<Found> {
    let mut found = Vec::new();
    for placed in &readers(sources, index) {
        let mut check = UseCheck { sources, index, placed, found: &mut found };
        check.conditions();
        check.weights();
        check.literals();
        check.heads();
    }
    found.into_iter().unique_by(|it| (it.id, it.span.0)).collect()
}

struct UseCheck<'a, 'f> {
    sources: &'a Sources,
    index: &'a Index,
    placed: &'a PlacedRule,
    found: &'f mut Vec<Found>,
}

/// "the column `pay` of `staff.csv`".
fn named(column: ImportedColumn) -> String {
    format!("the column `{}` of `{}`", column.wanted.name, column.table.file)
}

fn quoted(value: Value) -> String {
    format!("`{}`", shorten(&value.to_string(), 40))
}

impl<'a> UseCheck<'a, '_> {
    fn report(&mut self, span: Span, severity: Severity, column: ImportedColumn, message: String) {
        let import = (column.head.placed.id, column.head.placed.rule.variables[column.at].span);
        self.found.push(Found::new(self.placed.id, span, DoubtfulUse { severity, message, import }));
    }

    /// Returns whether `test` holds for one of them.
    fn any_origin(&self, binder: Binder<'a>, reach: Reach, mut test: impl FnMut(Origin<'a>) -> bool) -> bool {
        let visit = |origin| if test(origin) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        Tracer::new(self.sources, self.index, self.placed.object, reach, visit)
            .binder(&self.placed.rule, binder)
            .is_break()
    }

    fn columns(&self, binder: Binder<'a>) -> Vec<ImportedColumn<'a>> {
        let mut columns = Vec::new();
        self.any_origin(binder, Reach::Columns, |origin| {
            if let Origin::Column(column) = origin {
                columns.push(column);
            }
            false
        });
        columns
    }

    fn may_be_quantity(&self, term: &'a Term) -> bool {
        self.any_origin(Binder::Equal(term), Reach::Complete, |origin| {
            let is_empty = matches!(origin, Origin::Column(it) if it.values().next().is_none());
            !is_empty && origin.sorts().iter().all(|it| it <= Sort::Date)
        })
    }

    /// Warns if numbers or dates arrive as strings. Where `is_ordered_only`, some strings serve as well.
    fn needs_number(&mut self, span: Span, term: &'a Term, is_ordered_only: bool) {
        let untyped = self.columns(Binder::Equal(term)).into_iter().filter(|it| it.is_untyped());
        let mut mistaken = untyped
            .filter_map(|column| Some((column, likely_type(column.values())?, column.values().next()?)));
        let found =
            mistaken.find(|(column, kind, _)| !is_ordered_only || !sorts_as_text(*kind, column.values()));
        let Some((column, kind, first)) = found else { return };
        let is_exact = column.sheet.dialect.is_exact();
        let kind = if is_exact && matches!(kind, ColumnType::Decimal(_)) { ColumnType::Number } else { kind };
        let unit = match kind {
            ColumnType::Decimal(places) => {
                format!(", and its numbers count {} for 1", 10_i64.pow(places as u32))
            }
            ColumnType::Date if !is_exact => ", and its dates are integers such as 20240301".to_owned(),
            _ => String::new(),
        };
        let message = format!(
            "{} has no type, so its cells are strings such as {}, which do not count or compare as {}; import it as `{}: {kind}`{unit}",
            named(column),
            quoted(first),
            if kind == ColumnType::Date { "dates" } else { "numbers" },
            column.wanted.name
        );
        self.report(span, Severity::Warning, column, message);
    }

    fn operands(&mut self, span: Span, term: &'a Term) {
        if let Term::Calculation(calculation) = term {
            for operand in &calculation.operands {
                if !matches!(
                    calculation.operator,
                    Operator::Call(Callee::Concat | Callee::Lower | Callee::Length)
                ) {
                    self.needs_number(span, operand, false);
                }
                self.operands(span, operand);
            }
        }
    }

    fn conditions(&mut self) {
        for condition in self.placed.rule.conditions().flat_map(Condition::leaves) {
            let (Some(builtin), span) = (condition.builtin(), condition.span) else { continue };
            builtin.arguments.iter().for_each(|it| self.operands(span, it));
            match comparison(condition) {
                Some((relation, [left, right])) => {
                    for (own, other) in [(left, right), (right, left)] {
                        if relation.is_order() {
                            self.needs_number(span, own, !self.may_be_quantity(other));
                        } else if relation == Comparison::Ne {
                            // As the two sides of an equation are bound alike, they are met as a join.
                            self.meeting(span, Binder::Equal(own), Binder::Equal(other));
                        }
                    }
                }
                None if matches!(builtin.kind, BuiltinKind::Compare(_) | BuiltinKind::Like) => {}
                None => builtin.arguments.iter().for_each(|it| self.needs_number(span, it, false)),
            }
        }
    }

    fn weights(&mut self) {
        use AggregateFunction::*;
        let rule = &*self.placed.rule;
        if let Head::Cost(penalty) = &rule.head {
            self.needs_number(rule.span, &penalty.weight, false);
            self.repeated_rows(rule.span, &penalty.weight);
        }
        for (condition, aggregate) in rule.aggregates() {
            for (weight, rest) in aggregate.elements.iter().filter_map(|it| it.tuple.split_first()) {
                let is_extreme = matches!(aggregate.function, Min | Max);
                if aggregate.function != Count {
                    let is_ordered_only = is_extreme
                        && !aggregate
                            .guards
                            .iter()
                            .any(|it| it.1.as_value().and_then(Sort::of).is_some_and(|it| it <= Sort::Date));
                    self.needs_number(condition.span, weight, is_ordered_only);
                }
                // To count one column is to ask for its distinct values.
                if !is_extreme && (aggregate.function != Count || !rest.is_empty()) {
                    self.repeated_rows(condition.span, weight);
                }
                if matches!(aggregate.function, Sum | SumPlus | Times) && rest.is_empty() {
                    self.equal_amounts(condition.span, weight);
                }
            }
        }
    }

    fn repeated_rows(&mut self, span: Span, weight: &'a Term) {
        let Some((column, repeats)) =
            self.columns(Binder::Equal(weight)).into_iter().find_map(|it| Some((it, it.sheet.repeats?)))
        else {
            return;
        };
        let [earlier, later] = repeats.first;
        let more = if repeats.count > 1 {
            format!(", as do {}", count(repeats.count - 1, "other such row"))
        } else {
            String::new()
        };
        let message = format!(
            "row {later} of `{}` gives the same fact as row {earlier}, so it counts only once here{more}; to count each, import a column that tells them apart",
            column.table.file
        );
        self.report(span, Severity::Information, column, message);
    }

    fn equal_amounts(&mut self, span: Span, weight: &'a Term) {
        let twice =
            |column: ImportedColumn<'a>| Some((column, column.values().take(ROWS).duplicates().next()?));
        let Some((column, value)) = self.columns(Binder::Equal(weight)).into_iter().find_map(twice) else {
            return;
        };
        let message = format!(
            "{} has {} more than once, and equal amounts count only once here; to count each, write what tells them apart after the amount, as in `#sum {{ Amount,Id : … }}`",
            named(column),
            quoted(value)
        );
        self.report(span, Severity::Information, column, message);
    }

    fn literals(&mut self) {
        let rule = &*self.placed.rule;
        let all: Vec<(&Literal, usize)> =
            rule.body_literals().flat_map(|it| (0..it.arguments.len()).map(move |at| (it, at))).collect();
        for (literal, at) in all {
            let (own, term) = (Binder::Argument(literal, at), &literal.arguments[at]);
            let others = match term {
                Term::Variable(variable) => binders(rule, *variable),
                _ => vec![Binder::Equal(term)],
            };
            for other in others {
                if !matches!(other, Binder::Argument(it, place) if std::ptr::eq(it, literal) && place == at) {
                    self.meeting(literal.span, own, other);
                }
            }
        }
    }

    /// The first few values of a binder that `keep` admits.
    fn values(&self, binder: Binder<'a>, keep: impl Fn(Value) -> bool) -> Vec<Value> {
        let (mut values, mut seen) = (Vec::new(), 0);
        self.any_origin(binder, Reach::Complete, |origin| {
            match origin {
                Origin::Value(value) => values.extend(keep(value).then_some(value)),
                Origin::Column(column) => values.extend(column.values().take(VALUES).filter(|it| keep(*it))),
                Origin::Computed(_) | Origin::Compound | Origin::Unknown => {}
            }
            seen += 1;
            seen == VALUES
        });
        values
    }

    /// A value of `other` that reads like a cell of the column, but is of another kind, with that cell.
    fn twins(&self, column: ImportedColumn<'a>, other: Binder<'a>) -> Option<[Value; 2]> {
        let twin = |value| {
            twin_in(column.wanted.kind, column.sheet.dialect, value, self.index.integers().backslashes)
        };
        let pairs =
            self.values(other, |it| twin(it).is_some()).into_iter().filter_map(|it| Some((twin(it)?, it)));
        let by_cell = pairs.into_group_map();
        let cells = column.values().take(if by_cell.is_empty() { 0 } else { ROWS });
        cells.filter_map(|cell| Some([by_cell.get(&cell)?[0], cell])).next()
    }

    fn report_twins(&mut self, span: Span, column: ImportedColumn, [value, cell]: [Value; 2]) {
        let (value, cell) = (quoted(value), quoted(cell));
        let message = format!(
            "{value} never matches {cell} in {}, which is a value of another kind; write {cell}, or give the column another type",
            named(column)
        );
        self.report(span, Severity::Warning, column, message);
    }

    /// Warns if a value of `other` was meant to meet a cell that `own` reads.
    fn meeting(&mut self, span: Span, own: Binder<'a>, other: Binder<'a>) {
        let found = self.columns(own).into_iter().find_map(|it| Some((it, self.twins(it, other)?)));
        let Some((column, twins @ [value, _])) = found else { return };
        let backslashes = self.index.integers().backslashes;
        let has_it = self.any_origin(own, Reach::Complete, |origin| match origin {
            Origin::Value(it) => it == value,
            Origin::Column(it) => {
                twin_in(it.wanted.kind, it.sheet.dialect, value, backslashes).is_none()
                    && it.values().contains(&value)
            }
            Origin::Computed(sort) => Sort::of(value) == Some(sort),
            Origin::Compound | Origin::Unknown => false,
        });
        if !has_it {
            self.report_twins(span, column, twins);
        }
    }

    /// A head that was meant to override a row.
    fn heads(&mut self) {
        for head in self.placed.rule.heads() {
            let Some(predicate) = self.index.predicate(&head.name, head.arguments.len()) else { continue };
            let opposes = |it: &&HeadEntry| {
                it.traits.key == OPEN
                    && self.index.functional().opposes(head.signature_key(), it.literal().signature_key())
            };
            for import in predicate.all_heads().take(RULES).filter(opposes) {
                let key = head.arguments.len() - usize::from(head.negative == import.literal().negative);
                let columns = (0..key).filter_map(|at| ImportedColumn::of(self.sources, import, at));
                let found = columns
                    .filter_map(|it| Some((it, self.twins(it, Binder::Equal(&head.arguments[it.at]))?)))
                    .next();
                if let Some((column, twins)) = found {
                    self.report_twins(head.span, column, twins);
                }
            }
        }
    }
}

impl Finding for DoubtfulUse {
    fn classify(&self) -> (Code, Severity) {
        (Code::DoubtfulTable, self.severity)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.related.push((
            scene.sources.locate(self.import.0, self.import.1),
            "the column is imported here".to_owned(),
        ));
        self.message.clone()
    }
}
