//! Picks, for each column, values that stand for all others.
//!
//! Two inputs give the same results, but for the values themselves, if every comparison in the rules comes out alike for
//! both. So a column falls into classes at the thresholds that it is compared with, and a class needs as many values as
//! there are cells that are compared with each other. Where no classes are known, a narrow column gets all its values,
//! and a wide one is sampled.

mod choosing;
mod distinctions;
mod flow;
pub(super) mod line;
mod sampling;
mod shapes;
mod trend;

use std::rc::Rc;

use dlpi_model::{
    AnswerSet, Comparison, Declaration, Domain, Head, InputColumn, Program, StatementId, Term, Value,
    behind_super,
};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::dependence::{BareKeys, Dependence};
use super::findings::Assurance;
use super::space::{Row, RowChoice, Space, Varied};
use super::terms::{BareKey, bare};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::Options;
use crate::solver::Solver;
use choosing::Circle;
use distinctions::{Dimension, Distinctions};
use flow::{ArgumentShapes, ValueFlow};
use line::NumberLine;
use shapes::{MOST_VALUES, Owner, Shapes};

/// Of the values of cells that decide something together, if each is tried.
const MOST_COMBINATIONS: usize = 40_000;

/// The same for a column that is added up over several rows.
const MOST_ADDENDS: usize = 32;

/// What is to be varied, and how.
pub(super) struct Variation<'a> {
    /// They have no rows for the inputs.
    pub policies: &'a [&'a Program],
    pub inputs: &'a [Declaration],
    pub rows: usize,
    /// For each input, the rows that stay, and those that may be changed. Empty if no rows are kept.
    pub stored: &'a [[Vec<Row>; 2]],
    /// The predicates whose literals are compared between the policies.
    pub compared: &'a BareKeys,
}

pub(super) struct Classes {
    pub space: Space,
    pub assurance: Assurance,
    /// Each input and column that a sum adds up.
    pub summed: Vec<(usize, usize)>,
    /// The statements that tell apart more than was tried. `NOWHERE` stands for all.
    pub unsure: FxHashSet<StatementId>,
}

/// The predicates that no input bears on, and the literals that they can have.
type Settled = (BareKeys, AnswerSet);

impl Solver {
    fn settle(
        &mut self,
        policy: &Program,
        inputs: &[Declaration],
        budget: &Budget,
    ) -> Result<Settled, SolveError> {
        let dependence = Dependence::new(policy);
        let varying = dependence.resting_on(inputs.iter().map(|it| (it.name.clone(), it.columns.len())));
        let is_settled = |it: &&_| !varying.contains(*it) && !dependence.open.contains(*it);
        let settled: BareKeys = dependence.derived().filter(is_settled).cloned().collect();
        // Facts speak for themselves, and an answer set does not list what `#super` reads.
        let is_helper = |key: &BareKey| behind_super(&key.0).is_some();
        let computed: BareKeys = settled
            .iter()
            .filter(|it| !is_helper(it) && dependence.rules_of(it).iter().any(|it| !it.rule.is_fact()))
            .cloned()
            .collect();
        let basis = policy.restricted(|it| matches!(&it.rule.head, Head::Single(head) if !computed.is_empty() && settled.contains(&bare(head))));
        match self.first(&basis, &Options::default(), budget) {
            Ok(Some(first)) => Ok((computed, first.set)),
            Err(error) if !error.is_arithmetic() => Err(error.traced(&basis, policy)),
            _ => Ok(Settled::default()),
        }
    }

    pub(super) fn classes(&self, variation: &Variation, budget: &Budget) -> Result<Classes, SolveError> {
        let (mut dimensions, mut solver) = (variation.dimensions(), self.twin());
        let needed = variation.policies.iter().filter(|_| dimensions.iter().any(|it| it.listed.is_none()));
        let settled: Vec<Settled> =
            needed.map(|it| solver.settle(it, variation.inputs, budget)).try_collect()?;
        let first = variation.distinctions(&dimensions, &settled);
        let summed = dimensions
            .iter()
            .zip(&first.marks)
            .filter(|it| it.1.is_summed)
            .map(|(it, _)| (it.input, it.place))
            .collect();
        let narrow = (0..dimensions.len()).filter(|it| is_narrow(*it, &dimensions, &first)).collect_vec();
        for dimension in dimensions.iter_mut().enumerate().filter(|it| narrow.contains(&it.0)).map(|it| it.1)
        {
            dimension.listed =
                dimension.line.map(|line| (line.low..=line.high).map(|it| line.value(it)).collect());
        }
        budget.check()?;
        let mut notes = variation.distinctions(&dimensions, &settled);
        let values = variation.choose(&dimensions, &mut notes);
        let sampled = notes.defeats.iter().flat_map(|it| &it.0).sorted().dedup().map(|it| {
            let input = &variation.inputs[dimensions[*it].input];
            format!("{}.{}", input.name, input.columns[dimensions[*it].place].name)
        });
        Ok(Classes {
            assurance: Assurance::All.and(&Assurance::Sampled(sampled.collect())),
            space: variation.space(values),
            unsure: notes.defeats.iter().map(|it| it.1).collect(),
            summed,
        })
    }
}

/// Whether no classes are known for a column, and it can have all its values.
fn is_narrow(column: usize, dimensions: &[Dimension], notes: &Distinctions) -> bool {
    let size = |column: usize| dimensions[column].line.and_then(NumberLine::size);
    let is_summed = notes.marks[column].is_summed && dimensions[column].cells > 1;
    let Some(own) = size(column).filter(|it| *it <= if is_summed { MOST_ADDENDS } else { MOST_VALUES })
    else {
        return false;
    };
    // Each of its values is a threshold for a wide column that it meets.
    let combinations = |cells: &[usize]| {
        cells.iter().fold(1_usize, |all, it| all.saturating_mul(size(*it).unwrap_or(usize::MAX).min(2 * own)))
    };
    let defeats = notes.defeats.iter().map(|it| it.0.clone()).filter(|it| it.contains(&column)).collect_vec();
    let links =
        notes.links.iter().filter(|it| it.2).map(|it| vec![it.0, it.1]).filter(|it| it.contains(&column));
    !defeats.is_empty() && defeats.into_iter().chain(links).all(|it| combinations(&it) <= MOST_COMBINATIONS)
}

impl Variation<'_> {
    fn stored(&self, input: usize) -> [&[Row]; 2] {
        self.stored.get(input).map_or([&[], &[]], |[fixed, changing]| [fixed, changing])
    }

    fn new_rows(&self, input: usize) -> usize {
        let declared = &self.inputs[input];
        match declared.is_one || declared.columns.is_empty() {
            true => usize::from(self.stored(input).iter().all(|it| it.is_empty())),
            false => self.rows,
        }
    }

    fn dimensions(&self) -> Vec<Dimension> {
        let columns = self
            .inputs
            .iter()
            .enumerate()
            .flat_map(|(input, it)| it.columns.iter().enumerate().map(move |it| (input, it)));
        let dimension = |(input, (place, column)): (usize, (usize, &InputColumn))| Dimension {
            input,
            place,
            line: if let Domain::Ordered(it) = &column.domain { Some(NumberLine::of(it)) } else { None },
            cells: self.new_rows(input) + self.stored(input)[1].len().min(self.rows),
            listed: matches!(column.domain, Domain::List(_))
                .then(|| column.domain.terms().iter().filter_map(Term::as_value).collect()),
            domain: column.domain.clone(),
        };
        columns.map(dimension).collect()
    }

    /// What the arguments of the inputs can be.
    fn places(&self, dimensions: &[Dimension]) -> ArgumentShapes {
        let mut places = ArgumentShapes::default();
        for (column, Dimension { input, place, listed, .. }) in dimensions.iter().enumerate() {
            let declared = &self.inputs[*input];
            let mut shapes = Shapes::of(
                self.stored(*input)
                    .into_iter()
                    .flatten()
                    .map(|it| it[*place])
                    .chain(listed.iter().flatten().copied()),
            );
            let owner = match declared.key().as_deref() {
                Some([]) => Owner::Nobody,
                Some([key]) => Owner::Key(*key as u32),
                _ => Owner::Alone,
            };
            if listed.is_none() {
                shapes.insert(Term::Variable(column as u32), owner);
            }
            places.entry((declared.name.clone(), declared.columns.len())).or_default().push(shapes);
        }
        places
    }

    fn distinctions<'d>(&self, dimensions: &'d [Dimension], settled: &[Settled]) -> Distinctions<'d> {
        let (mut notes, given) = (Distinctions::new(dimensions), self.places(dimensions));
        let flows = self.policies.iter().zip(settled);
        let flows = flows
            .map(|(policy, (names, known))| ValueFlow::run(policy, (names, known), given.clone(), &mut notes))
            .collect_vec();
        (notes.is_noting, notes.statement) = (true, StatementId::NOWHERE);
        for (old, new) in flows.iter().tuple_windows() {
            let places = self
                .compared
                .iter()
                .filter_map(|it| old.get(it).zip(new.get(it)))
                .flat_map(|(old, new)| old.iter().zip(new));
            places.for_each(|(old, new)| notes.compare(old, new, Some(Comparison::Eq)));
        }
        for Dimension { input, place, .. } in dimensions {
            let declared = &self.inputs[*input];
            if declared.key().is_some_and(|it| it.contains(place)) {
                let keys = given[&(declared.name.clone(), declared.columns.len())][*place]
                    .with_owners(|_| Owner::Alone);
                notes.compare(&keys, &keys, Some(Comparison::Eq));
            }
        }
        notes
    }

    /// The values of each column. It notes the columns for which they turn out not to be enough.
    fn choose(&self, dimensions: &[Dimension], notes: &mut Distinctions) -> Vec<Vec<Value>> {
        let mut circles = UnionFind::new(dimensions.len());
        notes.links.iter().for_each(|it| _ = circles.union(it.0, it.1));
        let circle_of =
            |column: usize| (0..dimensions.len()).filter(|it| circles.equiv(*it, column)).collect_vec();
        // New words cannot be put in every order among those that the rules name.
        for (one, ..) in notes.links.clone().into_iter().filter(|it| it.2 && dimensions[it.0].line.is_none())
        {
            notes.defeat(
                Some(circle_of(one))
                    .filter(|all| all.iter().any(|it| !notes.marks[*it].points.is_empty()))
                    .into_iter()
                    .flatten(),
            );
        }
        let is_sampled = (0..dimensions.len())
            .map(|column| notes.defeats.iter().any(|it| it.0.contains(&column)))
            .collect_vec();
        let backslashes = self.policies[0].integers.backslashes;
        let choose = |(column, dimension): (usize, &Dimension)| {
            let members = circle_of(column);
            let is_linked = notes.links.iter().any(|it| members.contains(&it.0));
            let circle = Circle {
                depth: if is_linked {
                    members.iter().map(|it| dimensions[*it].cells).sum::<usize>().max(1)
                } else {
                    1
                },
                has_edges: !self.stored.is_empty() || members.iter().any(|it| is_sampled[*it]),
                members: members.iter().map(|it| (&dimensions[*it], &notes.marks[*it])).collect(),
            };
            let first = &dimensions[members[0]];
            let mut values = match (&dimension.listed, dimension.line) {
                (Some(all), _) => return all.clone(),
                (None, Some(line)) => circle.on_line(line),
                (None, None) => {
                    circle.words(&self.inputs[first.input].columns[first.place].name, backslashes)
                }
            };
            if is_sampled[column] {
                values.extend(
                    dimension
                        .line
                        .into_iter()
                        .flat_map(|it| sampling::around_constants(self.policies, &dimension.domain, it)),
                );
                values.extend(
                    dimension
                        .line
                        .into_iter()
                        .flat_map(sampling::landmarks)
                        .chain(notes.marks[column].hints.iter().copied()),
                );
            }
            values.extend(
                dimension
                    .domain
                    .terms()
                    .first()
                    .and_then(Term::as_value)
                    .filter(|_| !values.iter().any(|it| dimension.domain.admits(*it))),
            );
            values.into_iter().filter(|it| dimension.domain.admits(*it)).collect_vec()
        };
        let mut chosen = dimensions.iter().enumerate().map(choose).collect_vec();
        let beside = chosen.iter().zip(dimensions).map(|(values, it)| {
            let stored = self.stored(it.input)[1].iter().map(|row| row[it.place]).collect_vec();
            if stored.is_empty() { values.clone() } else { stored }
        });
        let more = sampling::at_thresholds(
            dimensions,
            &notes.hard,
            (&beside.collect_vec(), &is_sampled),
            notes.integers,
        );
        for (column, (values, more)) in
            chosen.iter_mut().zip(more).enumerate().filter(|(column, _)| dimensions[*column].listed.is_none())
        {
            *values = values.iter().copied().chain(more).sorted().dedup().collect();
            if values.len() > 2 * MOST_VALUES {
                *values = sampling::thinned(values, MOST_VALUES);
                notes.defeat([column]);
            }
        }
        chosen
    }

    fn space(&self, values: Vec<Vec<Value>>) -> Space {
        let mut values = values.into_iter();
        let varied = self.inputs.iter().enumerate().map(|(at, input)| {
            let (cells, [fixed, changing]) =
                (values.by_ref().take(input.columns.len()).map(Rc::from).collect_vec(), self.stored(at));
            let is_there = input.is_one.then_some(true);
            let changed = changing.iter().map(|row| {
                let with_own = |(all, own): (&Rc<[Value]>, &Value)| {
                    all.iter().chain([own]).copied().sorted().dedup().collect()
                };
                RowChoice {
                    is_there,
                    cells: cells.iter().zip(row).map(with_own).collect(),
                    original: Some(row.clone()),
                }
            });
            let new = vec![RowChoice { is_there, cells: cells.clone(), original: None }; self.new_rows(at)];
            Varied { input: Rc::new(input.clone()), fixed: fixed.into(), rows: changed.chain(new).collect() }
        });
        Space(varied.collect())
    }
}
