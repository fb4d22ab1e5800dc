//! What the comparisons of a program tell apart in each column.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use dlpi_model::{Comparison, Domain, Integers, Number, Operator, Sort, StatementId, Term, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::line::{NumberLine, first_index};
use super::shapes::{Owner, Shapes, columns_in};
use super::trend::{slope, trend_of_difference};

/// Of a formula whose result is tried at each combination of the columns' ends.
const MOST_CORNERS: usize = 4;

/// A column of an input that is varied.
#[derive(Clone)]
pub(super) struct Dimension {
    pub input: usize,
    /// Its place among the columns of that.
    pub place: usize,
    pub domain: Domain,
    pub line: Option<NumberLine>,
    /// How many cells it has in one input.
    pub cells: usize,
    /// All its values, if they are tried one by one.
    pub listed: Option<Vec<Value>>,
}

/// What a comparison asks. `None` is the whole order of its sides.
pub(super) type Asked = Option<Comparison>;

#[derive(Default)]
pub(super) struct Marked {
    /// The indexes at which another class begins.
    pub cuts: BTreeSet<i128>,
    /// Values that are classes of their own, in a column that has no indexes for them.
    pub points: BTreeSet<Value>,
    /// Values worth trying if it is sampled.
    pub hints: BTreeSet<Value>,
    pub is_summed: bool,
}

pub(super) struct Distinctions<'a> {
    dimensions: &'a [Dimension],
    pub integers: Integers,
    /// While the shapes still grow, nothing is noted.
    pub is_noting: bool,
    /// The one that is being read.
    pub statement: StatementId,
    pub marks: Vec<Marked>,
    /// Columns whose cells are compared with each other, and whether for their order.
    pub links: BTreeSet<(usize, usize, bool)>,
    /// Cells that together decide something for which no classes are known.
    pub defeats: FxHashSet<(Vec<usize>, StatementId)>,
    /// The sides of those comparisons.
    pub hard: BTreeSet<(Term, Term)>,
    seen: FxHashSet<(Term, Term, bool, Asked, StatementId)>,
}

/// Of the sides of a comparison, where some columns have values. Nothing if one has no result.
pub(super) fn order_at(sides: [&Term; 2], values: &[Option<Value>], integers: Integers) -> Option<Ordering> {
    let [left, right] = sides.map(|it| it.evaluate(values, integers).ok().flatten());
    Some(left?.cmp(&right?))
}

impl<'a> Distinctions<'a> {
    pub fn new(dimensions: &'a [Dimension]) -> Self {
        let (integers, links, defeats, hard, seen) = Default::default();
        let marks = dimensions.iter().map(|_| Marked::default()).collect();
        Distinctions {
            dimensions,
            integers,
            is_noting: false,
            statement: StatementId::NOWHERE,
            marks,
            links,
            defeats,
            hard,
            seen,
        }
    }

    pub fn defeat(&mut self, cells: impl IntoIterator<Item = usize>) {
        let cells = cells.into_iter().sorted().collect_vec();
        self.defeats.extend((self.is_noting && !cells.is_empty()).then_some((cells, self.statement)));
    }

    /// Whether the term is a column of whole numbers or of dates, as it stands.
    pub fn is_whole_column(&self, term: &Term) -> bool {
        matches!(term, Term::Variable(it) if self.dimensions[*it as usize].line.is_some_and(|it| it.whole_step() == 1))
    }

    pub fn compare(&mut self, left: &Shapes, right: &Shapes, asked: Asked) {
        if !self.is_noting {
            return;
        }
        for (one, other, asked) in [(left, right, asked), (right, left, asked.map(Comparison::mirrored))] {
            if one.is_partial {
                self.defeat(one.lost.union(&other.columns()).copied());
            }
            for (formula, (term, owner)) in one.formulas.iter().cartesian_product(other.members()) {
                self.compare_terms(&formula.term, &term, formula.owner.with(owner) != Owner::Several, asked);
            }
        }
    }

    /// `is_one_row` tells that the cells of each input stand in one row.
    fn compare_terms(&mut self, left: &Term, right: &Term, is_one_row: bool, asked: Asked) {
        if (left.is_ground() && right.is_ground()) || (is_one_row && left == right) {
            return;
        } else if left.is_ground() {
            return self.compare_terms(right, left, is_one_row, asked.map(Comparison::mirrored));
        } else if !self.seen.insert((left.clone(), right.clone(), is_one_row, asked, self.statement)) {
            return;
        }
        let is_order = asked.is_none_or(Comparison::is_order);
        match (left.as_function(), right.as_function()) {
            (Some(one), Some(other)) if (&one.0, one.1.len()) == (&other.0, other.1.len()) => {
                let asked = (!is_order).then_some(Comparison::Eq);
                return one
                    .1
                    .iter()
                    .zip(other.1.iter())
                    .for_each(|(one, other)| self.compare_terms(one, other, is_one_row, asked));
            }
            // No column has functions, and what is around it settles the order.
            (Some(_), _) | (_, Some(_)) => return,
            (None, None) => {}
        }
        let cells = [columns_in(left), columns_in(right)].concat();
        let is_settled = match (left, right) {
            (Term::Variable(one), Term::Variable(other)) => {
                self.link(*one as usize, *other as usize, is_order)
            }
            (Term::Variable(column), Term::Value(value))
                if self.dimensions[*column as usize].line.is_none() =>
            {
                self.marks[*column as usize].points.insert(**value);
                !is_order || !matches!(Sort::of(**value), Some(Sort::Name | Sort::Text))
            }
            _ if !cells.iter().all_equal() => false,
            _ if is_one_row || cells.len() == 1 => self.cut(cells[0], [left, right], asked).is_some(),
            _ => {
                cells.len() == 2
                    && left == right
                    && slope(left).is_some()
                    && self.link(cells[0], cells[0], is_order)
            }
        };
        if !is_settled {
            self.hard.insert((left.clone(), right.clone()));
            let distinct = cells.iter().copied().unique().collect_vec();
            self.defeat(if is_one_row {
                distinct
            } else {
                cells
                    .into_iter()
                    .sorted()
                    .dedup_with_count()
                    .flat_map(|(count, it)| vec![it; count.min(2)])
                    .collect()
            });
        }
    }

    /// Returns whether values can be chosen that keep how the cells compare.
    fn link(&mut self, one: usize, other: usize, is_order: bool) -> bool {
        let [first, second] = [one, other].map(|it| &self.dimensions[it]);
        if first.domain.sorts().iter().all(|it| !second.domain.sorts().contains(it)) {
            return true;
        }
        self.links.insert((one.min(other), one.max(other), is_order));
        match (first.line, second.line) {
            (Some(one), Some(other)) => (one.unit, one.is_dense) == (other.unit, other.is_dense),
            // A name and a string are in order by their kinds, or not at all.
            _ => {
                first.domain == second.domain
                    && (!is_order || first.domain == Domain::Strings || !self.integers.is_exact)
            }
        }
    }

    /// For a comparison of one cell. Nothing unless all places are found at which its outcome changes.
    fn cut(&mut self, column: usize, sides: [&Term; 2], asked: Asked) -> Option<()> {
        let (line, integers) = (self.dimensions[column].line?, self.integers);
        trend_of_difference(sides[0], sides[1])?;
        let mut values = vec![None; self.dimensions.len()];
        let mut order_for = |value: Value| {
            values[column] = Some(value);
            order_at(sides, &values, integers)
        };
        if line.is_dense {
            let root = root_of(sides, column, self.dimensions.len(), integers)?;
            self.marks[column].points.extend(root);
            return Some(());
        }
        let [first, last] = [order_for(line.value(line.low))?, order_for(line.value(line.high))?];
        if line.is_cut_short() {
            let huge = Number::from(1).shifted(900)?;
            let beyond = [(-&huge, first), (huge, last)].map(|(value, order)| {
                !self.dimensions[column].domain.admits((&value).into())
                    || order_for((&value).into()) == Some(order)
            });
            (beyond == [true; 2]).then_some(())?;
        }
        let mut order = |index: i128| order_for(line.value(index));
        let leaves = first_index(line.low, line.high, |it| first != last && order(it) != Some(first));
        let arrives = first_index(leaves, line.high, |it| order(it) == Some(last));
        for cut in [leaves, arrives].into_iter().filter(|it| *it <= line.high) {
            let [before, after] = [order(cut - 1)?, order(cut)?];
            let truth = |order: Ordering| asked.map(|it| it.holds(&order, &Ordering::Equal));
            self.marks[column].cuts.extend((asked.is_none() || truth(before) != truth(after)).then_some(cut));
        }
        Some(())
    }

    /// Notes what it takes for a calculation on columns to have a result.
    pub fn calculate(&mut self, formula: &Term, operator: Operator, owner: Owner) {
        let Term::Calculation(calculation) = formula else { return };
        if !self.is_noting || !self.seen.insert((formula.clone(), Term::Anything, true, None, self.statement))
        {
            return;
        }
        let (cells, operands) = (columns_in(formula), &calculation.operands);
        let is_division = matches!(operator, Operator::Divide | Operator::Modulo);
        if is_division {
            self.compare_terms(&operands[1], &Term::int(0), owner != Owner::Several, Some(Comparison::Eq));
        }
        if !self.has_a_result_throughout(formula, operator, &cells.iter().copied().unique().collect_vec()) {
            self.defeat(cells.into_iter().unique());
        }
    }

    /// Whether it fails for all values of its columns or for none, a divisor of 0 aside.
    fn has_a_result_throughout(&self, formula: &Term, operator: Operator, columns: &[usize]) -> bool {
        use dlpi_model::Callee::*;
        let Term::Calculation(calculation) = formula else { return true };
        let is_whole = |term: &Term| {
            let mut is_whole = !term.any(&mut |it| matches!(it, Term::Calculation(it) if it.is_exact && matches!(it.operator, Operator::Divide | Operator::Power)));
            term.for_each_leaf(&mut |leaf| {
                is_whole &= match leaf {
                    Term::Variable(_) => self.is_whole_column(leaf),
                    _ => leaf.as_value().and_then(Value::as_number).is_none_or(|it| it.is_integer()),
                }
            });
            is_whole
        };
        let is_tame = match operator {
            Operator::Call(Concat | Lower | Length) => return true,
            Operator::Power | Operator::Call(Date) => false,
            Operator::Call(Round | RoundEven) => calculation.operands[1..].iter().all(Term::is_ground),
            Operator::Modulo
            | Operator::BitAnd
            | Operator::BitOr
            | Operator::BitXor
            | Operator::BitNot
            | Operator::Call(AddMonths) => calculation.operands.iter().all(is_whole),
            _ => true,
        };
        let lines = columns.iter().map(|it| self.dimensions[*it].line).collect::<Option<Vec<_>>>();
        let Some(lines) =
            lines.filter(|it| is_tame && it.len() <= MOST_CORNERS && self.integers.maxint.is_none())
        else {
            return false;
        };
        // Between the corners, a column that occurs twice may take the result further.
        let is_folded =
            !self.integers.is_exact && columns_in(formula).len() > columns.len() && slope(formula).is_none();
        let mut values = vec![None; self.dimensions.len()];
        !is_folded
            && lines.iter().map(|it| [it.low, it.high]).multi_cartesian_product().all(|corner| {
                columns
                    .iter()
                    .zip(&lines)
                    .zip(corner)
                    .for_each(|((column, line), index)| values[*column] = Some(line.value(index)));
                let result = |term: &Term| term.evaluate(&values, self.integers).ok().flatten();
                let is_division = matches!(operator, Operator::Divide | Operator::Modulo);
                match result(formula) {
                    // A date moves by whole days only.
                    Some(value) => value.as_date().is_none() || calculation.operands.iter().all(is_whole),
                    None => is_division && result(&calculation.operands[1]) == Some(Value::int(0)),
                }
            })
    }
}

/// Where two straight lines meet, if they do. Nothing if the sides are none.
fn root_of(sides: [&Term; 2], column: usize, columns: usize, integers: Integers) -> Option<Option<Value>> {
    let gain = &slope(sides[0])? - &slope(sides[1])?;
    let mut values = vec![None; columns];
    values[column] = Some(Value::int(0));
    let [left, right] = sides.map(|it| it.evaluate(&values, integers).ok().flatten());
    let gap = right?.as_number().zip(left?.as_number()).map(|(right, left)| &right - &left);
    Some(gap.and_then(|it| it.divided_by(&gain)).as_ref().map(Value::from))
}
