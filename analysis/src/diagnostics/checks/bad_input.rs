//! `bad-input`: a row that its declaration does not allow, or a rule that derives an input.

use std::sync::Arc;

use dlpi_model::{
    Declaration, Domain, HeadEntry, Imported, MOST_STATED, Name, ObjectId, StatementId, Term, Value,
};
use dlpi_syntax::{TextRange, ast};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::files::edits::Edit;
use crate::files::sources::Sources;
use crate::index::Index;
use crate::messages::code::{Code, Severity};
use crate::wording::nearest;

/// Of one table.
const MOST_FAULTS: usize = 10;

/// Earlier rows with the same key that a row is compared with.
const RIVALS_COMPARED: usize = 200;

#[derive(Debug)]
pub(super) struct Misfit {
    pub code: Code,
    pub message: String,
    /// The other statement that bears on it, with its label.
    pub other: (StatementId, &'static str),
    /// The argument at fault, and what was likely meant.
    pub correction: Option<(usize, String)>,
}

pub(super) const DECLARED: &str = "it is declared here";

/// The listed value that a misfit is most likely a slip for.
pub(super) fn likely_meant(domain: &Domain, value: Value) -> Option<String> {
    let word = |it: Value| it.as_constant().or_else(|| it.as_text());
    let Domain::List(all) = domain else { return None };
    let (written, listed) = (word(value)?, all.iter().filter_map(Term::as_value));
    let words: Vec<(Name, Value)> = listed.filter_map(|it| Some((word(it)?, it))).collect();
    let meant = nearest(&written, words.iter().map(|it| &it.0));
    let same = words.iter().find(|it| it.0 == written);
    same.or_else(|| words.iter().find(|it| Some(&it.0) == meant)).map(|it| it.1.to_string())
}

impl Finding for Misfit {
    fn classify(&self) -> (Code, Severity) {
        (self.code, if self.code == Code::BadInput { Severity::Error } else { Severity::Warning })
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.point_at(scene, self.other.0, self.other.1);
        let help = self.correction.iter().map(|(_, meant)| format!("; did you mean `{meant}`?"));
        help.fold(self.message.clone(), |all, it| all + &it)
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let range = |at: usize| -> Option<TextRange> {
            let root = scene.sources[scene.location.file].parse().root();
            let literal = ast::token_after(&root, scene.location.range.start())?.parent()?;
            let [(terms, _)] = &ast::alternatives(&literal)[..] else { return None };
            Some(terms.get(at)?.range())
        };
        let fix = |(at, meant): &(usize, String)| {
            let edit = Edit { file: scene.location.file, range: range(*at)?, text: meant.clone() };
            Some(Fix::new(format!("Change to `{meant}`"), edit))
        };
        self.correction.iter().filter_map(fix).collect()
    }
}

/// What is wrong within each table. To go through a large one takes longer than a keystroke may.
#[derive(Default)]
pub(crate) struct CheckedTables(Vec<(Arc<Imported>, Declaration, Vec<String>)>);

fn faults_of_table(input: &Declaration, table: &Imported) -> Vec<String> {
    let (key, mut first_with) = (input.key(), FxHashMap::default());
    let number = |row: &[Value]| table.place_of(row).map_or(0, |it| it.number);
    let faults = table.rows.rows().filter_map(|row| {
        let cause = match input.misfit(row) {
            Some(column) => input.refusal(column, row[column]),
            None => {
                let first =
                    *first_with.entry(key.as_ref()?.iter().map(|at| row[*at]).collect_vec()).or_insert(row);
                (first != row).then(|| format!("{}; the other is row {}", input.clash(row), number(first)))?
            }
        };
        Some(format!("`{}`, row {}: {cause}", table.file, number(row)))
    });
    let mut faults = faults.take(MOST_FAULTS + 1).collect_vec();
    if faults.drain(MOST_FAULTS.min(faults.len())..).count() > 0 {
        faults[MOST_FAULTS - 1] += " (there are more)";
    }
    faults
}

/// Whether the rows of the two stand in one program. Those of a test replace the stored ones.
fn stand_together(index: &Index, one: ObjectId, other: ObjectId) -> bool {
    let (hierarchy, order) = (&index.hierarchy, &index.hierarchy.order);
    if hierarchy.is_test(one) || hierarchy.is_test(other) {
        return one == other;
    }
    let sees = |test, object| order.parents(test).iter().any(|it| order.is_at_or_below(*it, object));
    order.region(one).intersects(order.region(other))
        || hierarchy.tests().any(|it| sees(it, one) && sees(it, other))
}

struct RowCheck<'a> {
    index: &'a Index,
    id: StatementId,
    input: &'a Declaration,
    found: &'a mut Vec<Found>,
}

impl RowCheck<'_> {
    fn refuse(
        &mut self,
        head: &HeadEntry,
        message: String,
        other: Option<&HeadEntry>,
        correction: Option<(usize, String)>,
    ) {
        let other = other.map_or((self.id, DECLARED), |it| (it.placed.id, "this gives the other row"));
        let misfit = Misfit { code: Code::BadInput, message, other, correction };
        self.found.push(Found::new(head.placed.id, head.literal().span, misfit));
    }

    /// Nothing unless it is a fact.
    fn rows(&mut self, head: &HeadEntry) -> Option<Vec<Vec<Value>>> {
        let (rule, input) = (&head.placed.rule, self.input);
        let Some(rows) = rule.stated_rows(self.index.integers()) else {
            let cause = match (rule.is_fact(), self.index.hierarchy.is_test(head.object())) {
                (true, _) => {
                    format!("a fact for it must stand for values, and for at most {MOST_STATED} rows")
                }
                (_, true) => "a scenario only states its rows; `#all_inputs.` tries them all".to_owned(),
                _ if rule.is_guarded() => "its rows cannot stand under a guard".to_owned(),
                _ => "no rule can derive it; only facts, tables, scenarios and requests give it rows"
                    .to_owned(),
            };
            self.refuse(head, format!("`{}` is an input, so {cause}", input.name), None, None);
            return None;
        };
        if let Some((column, value)) = rows.iter().find_map(|row| input.misfit(row).map(|at| (at, row[at]))) {
            let meant = likely_meant(&input.columns[column].domain, value).map(|it| (column, it));
            self.refuse(head, input.refusal(column, value), None, meant);
        }
        Some(rows)
    }

    fn keys(
        &mut self,
        key: &[usize],
        facts: &[(&HeadEntry, Vec<Vec<Value>>)],
        tables: &[(&HeadEntry, &Arc<Imported>)],
    ) {
        let (index, indexed) = (self.index, key.iter().copied().collect());
        let cells = |row: &[Value]| key.iter().map(|at| row[*at]).collect_vec();
        let in_tables = |tables: &[(&HeadEntry, &Arc<Imported>)], head: &HeadEntry, row: &[Value]| {
            tables.iter().position(|(other, table)| {
                let own = cells(row);
                stand_together(index, head.object(), other.object())
                    && table
                        .rows
                        .matching(indexed, &own[..indexed.len()])
                        .any(|it| it != row && cells(it) == own)
            })
        };
        let mut earlier: FxHashMap<Vec<Value>, Vec<(&HeadEntry, &[Value])>> = FxHashMap::default();
        for (head, rows) in facts {
            let clash = rows.iter().find_map(|row| {
                let alike = earlier.entry(cells(row)).or_default();
                let mut rivals = alike.iter().rev().take(RIVALS_COMPARED).chain(alike.first());
                let rival = rivals.find(|(other, theirs)| {
                    theirs != row && stand_together(index, head.object(), other.object())
                });
                let rival = rival.map(|it| it.0).or_else(|| Some(tables[in_tables(tables, head, row)?].0));
                alike.push((head, row));
                Some((row, rival?))
            });
            clash
                .into_iter()
                .for_each(|(row, other)| self.refuse(head, self.input.clash(row), Some(other), None));
        }
        for (at, (head, table)) in tables.iter().enumerate() {
            let before = tables[..at]
                .iter()
                .copied()
                .filter(|it| stand_together(index, head.object(), it.0.object()))
                .collect_vec();
            let mut rows = table.rows.rows().take_while(|_| !before.is_empty());
            if let Some((row, other)) = rows.find_map(|row| Some((row, in_tables(&before, head, row)?))) {
                let number = table.place_of(row).map_or(0, |it| it.number);
                let message = format!("`{}`, row {number}: {}", table.file, self.input.clash(row));
                self.refuse(head, message, Some(before[other].0), None);
            }
        }
    }
}

pub(crate) fn check(sources: &Sources, index: &Index, checked: &mut CheckedTables) -> Vec<Found> {
    let (mut found, mut known) = (Vec::new(), std::mem::take(&mut checked.0));
    for (id, input) in index.inputs(sources) {
        if sources[id.file].rule(id.slot).is_some_and(|it| it.broken) {
            continue;
        }
        let mut check = RowCheck { index, id, input, found: &mut found };
        let (mut facts, mut tables) = (Vec::new(), Vec::new());
        for head in index.heads_of(&input.signature()).all().iter().filter(|it| !it.placed.rule.broken) {
            let Some(table) = head.placed.rule.whole_table() else {
                facts.extend(check.rows(head).map(|rows| (head, rows)));
                continue;
            };
            let old = known.iter().position(|it| Arc::ptr_eq(&it.0, table) && it.1 == *input);
            let faults = old.map_or_else(|| faults_of_table(input, table), |at| known.swap_remove(at).2);
            faults.iter().for_each(|it| check.refuse(head, it.clone(), None, None));
            checked.0.push((table.clone(), input.clone(), faults));
            tables.push((head, table));
        }
        input.key().into_iter().for_each(|key| check.keys(&key, &facts, &tables));
        found.extend(of_other_arity(index, id, input));
    }
    found
}

/// A fact with the name of an input, which nothing reads.
fn of_other_arity<'a>(
    index: &'a Index,
    id: StatementId,
    input: &'a Declaration,
) -> impl Iterator<Item = Found> {
    let unread =
        index.namesakes(&input.name).iter().filter(|it| it.declaring.is_empty() && it.uses.is_empty());
    let facts = unread.flat_map(|it| it.heads(false).all()).filter(|it| it.placed.rule.is_fact());
    facts.map(move |head| {
        let message = format!("{}, but this has {}", input.layout(), head.literal().arguments.len());
        let misfit = Misfit { code: Code::BadInput, message, other: (id, DECLARED), correction: None };
        Found::new(head.placed.id, head.literal().span, misfit)
    })
}
