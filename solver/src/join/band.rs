//! Finds the rows that pass comparisons such as `U > T - 5` or `|U - T| < 5` by bisection, among rows sorted by `U`.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use dlpi_model::{
    BuiltinKind, Columns, Comparison, Condition, Operand, Operator, Relation, Sort, Term, Value, comparable,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::world::{Bindings, World};

/// Sorting pays for at least so many rows, which are gone through so often.
const FEWEST_ROWS: usize = 16;
const FEWEST_SCANS: usize = 8;
/// After so many keys in a row with few rows, no more are looked at.
const MOST_MISSES: u32 = 32;
/// Sums of fractions that print no longer are far from the limit on digits.
const SHORT_NUMBER: usize = 40;

/// A comparison that holds for one stretch of the sorted rows.
struct Fence<'a> {
    condition: &'a Condition,
    comparison: Comparison,
    sides: [&'a Term; 2],
    stretch: Stretch<'a>,
    /// The variable stands in arithmetic.
    calculates: bool,
}

#[derive(Clone, Copy)]
enum Stretch<'a> {
    First,
    Last,
    /// Around the value at which this term, which rises or else falls, is 0.
    Around(&'a Term, bool),
}

/// What all values of a column have in common.
#[derive(Clone, Copy)]
enum Uniformity {
    Mixed,
    OneSort,
    ShortNumbers,
    IntegersOrDates,
}

pub(super) struct SortedRows {
    arity: usize,
    values: Vec<Value>,
    uniformity: Uniformity,
    are_distinct: OnceCell<bool>,
}

impl SortedRows {
    fn new<'r>(rows: impl Iterator<Item = &'r [Value]>, column: usize) -> SortedRows {
        let rows = rows.sorted_unstable_by_key(|row| row[column]).collect_vec();
        let cells = || rows.iter().map(|row| row[column]);
        let uniformity = match cells().map(Sort::of).all_equal_value() {
            Ok(Some(Sort::Date)) => Uniformity::IntegersOrDates,
            Ok(Some(Sort::Number)) if cells().all(|it| it.as_int().is_some()) => Uniformity::IntegersOrDates,
            Ok(Some(Sort::Number)) if cells().all(|it| it.printed_size() <= SHORT_NUMBER) => {
                Uniformity::ShortNumbers
            }
            Ok(Some(_)) => Uniformity::OneSort,
            _ => Uniformity::Mixed,
        };
        SortedRows { arity: rows[0].len(), values: rows.concat(), uniformity, are_distinct: OnceCell::new() }
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[Value] {
        &self.values[number * self.arity..][..self.arity]
    }

    /// Whether no two agree in these columns, which must be the same at each call.
    pub fn differ_in(&self, columns: Columns) -> bool {
        *self
            .are_distinct
            .get_or_init(|| (0..self.len()).map(|it| columns.of(self.row(it)).collect_vec()).all_unique())
    }

    fn len(&self) -> usize {
        self.values.len() / self.arity
    }
}

/// How often the rows with some key were gone through, and then those rows.
type SortedByKey = FxHashMap<Vec<Value>, (usize, Option<Rc<SortedRows>>)>;

pub(super) struct Band<'a> {
    column: usize,
    variable: usize,
    fences: Vec<Fence<'a>>,
    misses: Cell<u32>,
    /// For a relation of this size. While a join lasts, its relations can only grow.
    sorted: RefCell<(usize, SortedByKey)>,
}

/// 1 if the term rises with the variable, -1 if it falls, and 0 if it has nothing to do with it.
fn slope(term: &Term, variable: usize) -> Option<i32> {
    if !term.any(&mut |it| *it == Term::Variable(variable as u32)) {
        return Some(0);
    }
    let Term::Calculation(it) = term else { return matches!(term, Term::Variable(_)).then_some(1) };
    let of = |term: &Term| slope(term, variable);
    let of_one = |left: i32, right: i32| (left == 0 || right == 0).then_some(left + right);
    match (it.operator, &*it.operands) {
        (Operator::Negate, [inner]) => Some(-of(inner)?),
        (Operator::Add, [left, right]) => of_one(of(left)?, of(right)?),
        (Operator::Subtract, [left, right]) => of_one(of(left)?, -of(right)?),
        _ => None,
    }
}

impl<'a> Fence<'a> {
    fn new(condition: &'a Condition, variable: usize, bound: &[bool]) -> Option<Fence<'a>> {
        let (builtin, mut is_ready) = (condition.builtin().filter(|_| !condition.is_negated())?, true);
        condition.for_each_variable(&mut |it| is_ready &= bound[it] || it == variable);
        let (BuiltinKind::Compare(comparison), [left, right], true) =
            (builtin.kind, &*builtin.arguments, is_ready)
        else {
            return None;
        };
        let (own, how) = match [left, right].map(|it| slope(it, variable) == Some(0)) {
            [false, true] => (left, comparison),
            [true, false] => (right, comparison.mirrored()),
            _ => return None,
        };
        let is_less = how.is_order().then_some(matches!(how, Comparison::Lt | Comparison::Le))?;
        let stretch = match own {
            Term::Calculation(it) if it.operator == Operator::Absolute && is_less => {
                Stretch::Around(&it.operands[0], slope(&it.operands[0], variable)? > 0)
            }
            _ if (slope(own, variable)? > 0) == is_less => Stretch::First,
            _ => Stretch::Last,
        };
        Some(Fence { condition, comparison, sides: [left, right], stretch, calculates: own.is_calculation() })
    }

    /// Nothing if a side has no value, or if it is a fault.
    fn holds(&self, world: &World, bindings: &Bindings) -> Option<bool> {
        let [left, right] = self.sides.map(|it| it.evaluate(bindings, world.integers).ok().flatten());
        let (left, right) = left.zip(right)?;
        if self.condition.is_exact {
            comparable(&Operand::from(left), &Operand::from(right)).ok()?;
        }
        Some(self.comparison.holds(&left, &right))
    }

    /// Whether it has a value for all rows if it has one for the first and for the last.
    fn is_even(&self, uniformity: Uniformity, bindings: &Bindings) -> bool {
        let has_date =
            |side: &&Term| side.any(&mut |it| it.value(bindings).is_some_and(|it| it.as_date().is_some()));
        match uniformity {
            Uniformity::IntegersOrDates => true,
            Uniformity::ShortNumbers => {
                !self.calculates || (self.condition.is_exact && !self.sides.iter().any(has_date))
            }
            Uniformity::OneSort => !self.calculates,
            Uniformity::Mixed => !self.calculates && !self.condition.is_exact,
        }
    }
}

impl<'a> Band<'a> {
    /// For a literal, with the conditions that come after it.
    pub fn new(arguments: &[Term], later: &[&'a Condition], bound: &[bool]) -> Option<Box<Band<'a>>> {
        let bands = arguments.iter().enumerate().filter_map(|(column, term)| {
            let Term::Variable(variable) = term else { return None };
            let variable = Some(*variable as usize).filter(|it| !bound[*it])?;
            let fences = later.iter().filter_map(|it| Fence::new(it, variable, bound)).collect_vec();
            (!fences.is_empty()).then(|| Band {
                column,
                variable,
                fences,
                misses: Cell::new(0),
                sorted: RefCell::default(),
            })
        });
        bands.max_by_key(|it| it.fences.len()).map(Box::new)
    }

    pub fn fence_count(&self) -> usize {
        self.fences.len()
    }

    fn rows(&self, relation: &Relation, known: Columns, key: &[Value]) -> Option<Rc<SortedRows>> {
        if self.misses.get() > MOST_MISSES || relation.len() < FEWEST_ROWS {
            return None;
        }
        let (size, by_key) = &mut *self.sorted.borrow_mut();
        if std::mem::replace(size, relation.len()) != relation.len() {
            by_key.clear();
        }
        if let Some((scans, rows)) = by_key.get_mut(key) {
            *scans += 1;
            let make = || Rc::new(SortedRows::new(relation.matching(known, key), self.column));
            return (*scans > FEWEST_SCANS).then(|| rows.get_or_insert_with(make).clone());
        }
        let are_many = relation.matching(known, key).nth(FEWEST_ROWS - 1).is_some();
        self.misses.set(if are_many { 0 } else { self.misses.get() + 1 });
        by_key.extend(are_many.then(|| (key.to_vec(), (1, None))));
        None
    }

    /// The rows with this key, and those of them that pass the comparisons. Nothing if each row must be tried.
    pub fn open(
        &self,
        relation: &Relation,
        known: Columns,
        key: &[Value],
        world: &World,
        bindings: &mut Bindings,
    ) -> Option<(Rc<SortedRows>, Range<usize>)> {
        let rows = self.rows(relation, known, key)?;
        let range = self
            .fences
            .iter()
            .try_fold(0..rows.len(), |range, it| self.narrowed(range, it, &rows, world, bindings));
        bindings[self.variable] = None;
        Some((rows, range?))
    }

    fn narrowed(
        &self,
        range: Range<usize>,
        fence: &Fence,
        rows: &SortedRows,
        world: &World,
        bindings: &mut Bindings,
    ) -> Option<Range<usize>> {
        if range.is_empty() {
            return Some(range);
        }
        fence.is_even(rows.uniformity, bindings).then_some(())?;
        // Less for a row before the stretch, and greater for one after it.
        let mut side = |number: usize| {
            bindings[self.variable] = Some(rows.row(number)[self.column]);
            let is_before = match fence.stretch {
                _ if fence.holds(world, bindings)? => return Some(0),
                Stretch::First => false,
                Stretch::Last => true,
                Stretch::Around(term, rises) => {
                    (term.evaluate(bindings, world.integers).ok()?? < Value::int(0)) == rises
                }
            };
            Some(if is_before { -1 } else { 1 })
        };
        let ends = [side(range.start)?, side(range.end - 1)?];
        let mut first_from = |least: i32| {
            let (mut low, mut high) = match ends.map(|it| it >= least) {
                [true, _] => return Some(range.start),
                [_, false] => return Some(range.end),
                _ => (range.start, range.end - 1),
            };
            while high - low > 1 {
                let middle = low.midpoint(high);
                if side(middle)? >= least { high = middle } else { low = middle }
            }
            Some(high)
        };
        Some(first_from(0)?..first_from(1)?)
    }
}
