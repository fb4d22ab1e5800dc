//! The fewest changes to the rows of the inputs that make a literal hold in every answer set, or in none.

use dlpi_model::{
    Comparison, Condition, Declaration, Domain, Layer, Literal, Number, Program, Rule, StatementId, Term,
    Value,
};
use itertools::Itertools;

use super::groundwork::{Groundwork, no_breach};
use crate::inputs::classes::Variation;
use crate::inputs::classes::line::{NumberLine, first_index};
use crate::inputs::dependence::Dependence;
use crate::inputs::explorer::{Explorer, Hunt, Judge, showing};
use crate::inputs::findings::Assurance;
use crate::inputs::guessing::{cell, is_there};
use crate::inputs::space::{Decision, Picks, Row, Space};
use crate::inputs::terms::{atom, bare, counted, fails, forbid, holds, number, rule, variable};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Answer, Question, Reasoning};
use crate::solver::Solver;

const MOST_SHOWN: usize = 3;

/// Rows of one input that may be changed. Of more, only those are that share a value with the literal.
const MOST_CHANGING: usize = 20;

const GOAL: &str = "#wanted";

/// `(input, row, column)`. The column after the last stands for the row itself.
const CHANGED: &str = "#changed";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Alteration {
    /// Each row before and after. One that is added has no before, and one that is removed no after.
    pub rows: Vec<[Option<Literal>; 2]>,
    /// A cell that is changed, and a row that is added or removed, each count as one.
    pub size: usize,
}

#[derive(Debug)]
pub struct WhatIf {
    pub assurance: Assurance,
    /// All of the least size, which is 0 if the wish is granted already.
    pub alterations: Vec<Alteration>,
}

/// What is to become true of the answer sets, of which there must be one.
#[derive(Debug, Clone)]
pub struct Wish {
    /// With variables, it stands for any of its instances.
    pub literal: Literal,
    /// It is to hold in all of them. Otherwise it is to hold in none.
    pub holds: bool,
}

/// One part of a change: a decision, and for a cell the values that count as the same move.
type Move = (Decision, Vec<Value>);

fn changes(space: &Space, picks: &Picks) -> Vec<Decision> {
    let changed = space.choices().flat_map(|(input, row, choice)| {
        let columns = match (&choice.original, &picks[input][row]) {
            (Some(old), Some(new)) => {
                old.iter().zip(new).positions(|(old, new)| old != new).map(Some).collect()
            }
            (None, None) => Vec::new(),
            _ => vec![None],
        };
        columns.into_iter().map(move |column| Decision { input, row, column })
    });
    changed.collect()
}

fn counting_changes(space: &Space) -> Vec<Rule> {
    let mut rules = Vec::new();
    for (input, row, choice) in space.choices() {
        let (changed, there) =
            (|column: usize| atom(CHANGED, [input, row, column].map(number)), || is_there(input, row));
        rules.push(rule(
            changed(choice.cells.len()),
            [if choice.original.is_some() { fails(there()) } else { holds(there()) }],
        ));
        for (column, old) in choice.original.iter().flatten().enumerate() {
            rules.push(rule(
                changed(column),
                [holds(there()), fails(cell(input, row, column, (*old).into()))],
            ));
        }
    }
    rules
}

fn domain_of(space: &Space, input: usize, column: usize) -> &Domain {
    &space.0[input].input.columns[column].domain
}

/// What makes a change the same as this one. If it is `fine`, a listed value and a direction count too.
fn moves(space: &Space, picks: &Picks, is_fine: bool) -> Vec<Move> {
    let mut all = Vec::new();
    for decision @ Decision { input, row, column } in changes(space, picks) {
        let (choice, new) = (&space.0[input].rows[row], picks[input][row].as_deref().unwrap_or_default());
        let Some((column, old)) = column.zip(choice.original.as_ref()) else {
            all.push((decision, Vec::new()));
            let listed = (0..new.len())
                .filter(|it| is_fine && matches!(domain_of(space, input, *it), Domain::List(_)));
            all.extend(listed.map(|it| (Decision { column: Some(it), ..decision }, vec![new[it]])));
            continue;
        };
        let is_alike = |value: &&Value| match domain_of(space, input, column) {
            Domain::List(_) if is_fine => **value == new[column],
            Domain::Ordered(_) if is_fine => old[column].cmp(value) == old[column].cmp(&new[column]),
            _ => **value != old[column],
        };
        all.push((decision, choice.cells[column].iter().filter(is_alike).copied().collect()));
    }
    all
}

fn makes(space: &Space, picks: &Picks, (Decision { input, row, column }, values): &Move) -> bool {
    let (picked, is_stored) = (&picks[*input][*row], space.0[*input].rows[*row].original.is_some());
    column.map_or(picked.is_some() != is_stored, |at| {
        picked.as_ref().is_some_and(|it| values.contains(&it[at]))
    })
}

/// Rules that leave no input with all moves of one of the lists.
fn excluding(space: &Space, known: &[Vec<Move>]) -> Vec<Rule> {
    let mut rules = Vec::new();
    for (at, all) in known.iter().enumerate() {
        let made = |part: usize| atom("#made", [number(at), number(part)]);
        for (part, (Decision { input, row, column }, values)) in all.iter().enumerate() {
            let whole = atom(CHANGED, [*input, *row, space.0[*input].input.columns.len()].map(number));
            let cells = column
                .iter()
                .flat_map(|column| values.iter().map(|it| cell(*input, *row, *column, Term::from(*it))));
            rules.extend(
                cells.chain(column.is_none().then_some(whole)).map(|it| rule(made(part), [holds(it)])),
            );
        }
        rules.push(forbid((0..all.len()).map(|it| holds(made(it)))));
    }
    rules
}

fn distance(one: Value, other: Value) -> Number {
    let size = |it: Value| it.as_number().or_else(|| Some(it.as_date()?.number().into())).unwrap_or_default();
    (&size(one) - &size(other)).abs()
}

/// Moves each number and date back towards its old value, as far as the judge agrees.
fn nearest(explorer: &mut Explorer, mut picks: Picks, judge: Judge<()>) -> Result<Picks, SolveError> {
    let space = explorer.space;
    for Decision { input, row, column } in changes(space, &picks) {
        let choice = &space.0[input].rows[row];
        let Some(((column, old), new)) = column.zip(choice.original.as_ref()).zip(picks[input][row].clone())
        else {
            continue;
        };
        let Domain::Ordered(quantities) = domain_of(space, input, column) else { continue };
        let (old, mut best, line) = (old[column], new[column], NumberLine::of(quantities));
        let mut adopt = |value: Value| {
            let mut tried = picks.clone();
            tried[input][row].iter_mut().for_each(|it| it[column] = value);
            let hit = explorer.confirm(&tried, judge)?;
            Ok::<_, SolveError>(hit.map(|it| picks = it.0).is_some())
        };
        let nearer = choice.cells[column]
            .iter()
            .copied()
            .filter(|it| *it != old && distance(*it, old) < distance(best, old));
        for value in nearer.sorted_by_cached_key(|it| distance(*it, old)) {
            if adopt(value)? {
                best = value;
                break;
            }
        }
        // Where the column is only sampled, the threshold may lie between two of its values.
        let (from, to, mut outcome) = (line.index(old), line.index(best), Ok(()));
        let at = |steps: i128| line.value(from + steps * (to - from).signum());
        let last = (to - from).abs() - 1;
        if last > 0 && adopt(at(last))? {
            first_index(1, last - 1, |it| {
                adopt(at(it)).unwrap_or_else(|error| {
                    outcome = Err(error);
                    true
                })
            });
        }
        outcome?;
    }
    Ok(picks)
}

impl Groundwork {
    fn alteration(&self, picks: &Picks) -> Alteration {
        let space = &self.classes.space;
        let changed = changes(space, picks);
        let rows = changed.iter().map(|it| (it.input, it.row)).dedup().map(|(input, row)| {
            [&space.0[input].rows[row].original, &picks[input][row]]
                .map(|it| Some(space.0[input].input.fact(it.as_ref()?)))
        });
        Alteration { rows: rows.collect(), size: changed.len() }
    }

    fn alterations(
        &self,
        explorer: &mut Explorer,
        probe: &Rule,
        is_wanted: bool,
    ) -> Result<Vec<Alteration>, SolveError> {
        let (space, dependence, budget) =
            (&self.classes.space, Dependence::new(&self.sketch), explorer.budget.clone());
        let goal = &probe.heads()[0];
        let mut is_granted = |solver: &mut Solver, picks: &Picks| {
            self.replay(picks, |program| {
                let probed = program.extended(GOAL, Layer::unwritten([probe.clone()]));
                let reasoning = if is_wanted { Reasoning::Cautious } else { Reasoning::Brave };
                let bound = solver.ask(&probed, Question::Bounds(reasoning), &showing(GOAL), &budget)?;
                Ok(bound.and_then(Answer::into_set).filter(|it| it.is_empty() != is_wanted).map(drop))
            })
        };
        let unchanged: Picks =
            space.0.iter().map(|it| it.rows.iter().map(|it| it.original.clone()).collect()).collect();
        if explorer.confirm(&unchanged, &mut is_granted)?.is_some() {
            return Ok(vec![Alteration::default()]);
        }
        let ends = dependence.open.iter().chain(dependence.breaches()).cloned().chain([bare(goal)]);
        let demands = no_breach(&dependence)
            .into_iter()
            .chain([forbid([Condition::of(goal.clone(), !is_wanted)])])
            .chain(counting_changes(space));
        let hunt = Hunt::new(dependence.slice(ends), demands, Some(dependence.interface(&dependence.open)));
        let Some((any, ())) = explorer.seek(&hunt, &mut is_granted)? else { return Ok(Vec::new()) };
        let mut found: Vec<Picks> = Vec::new();
        for size in 1..=changes(space, &any).len() {
            // Other cells come before other values of the same.
            for is_fine in [false, true] {
                while found.len() < MOST_SHOWN && (!is_fine || !found.is_empty()) {
                    let known = found.iter().map(|it| moves(space, it, is_fine)).collect_vec();
                    let bound =
                        forbid([counted(atom(CHANGED, (0..3).map(variable)), 0, Comparison::Gt, size)]);
                    let mut judge = |solver: &mut Solver, picks: &Picks| {
                        let is_new = changes(space, picks).len() <= size
                            && !known.iter().any(|all| all.iter().all(|it| makes(space, picks, it)));
                        if is_new { is_granted(solver, picks) } else { Ok(None) }
                    };
                    let Some((picks, ())) = explorer
                        .seek(&hunt.and(excluding(space, &known).into_iter().chain([bound])), &mut judge)?
                    else {
                        break;
                    };
                    let mut is_as_good = |solver: &mut Solver, tried: &Picks| {
                        let is_known = known.iter().any(|all| all.iter().all(|it| makes(space, tried, it)));
                        if is_known { Ok(None) } else { is_granted(solver, tried) }
                    };
                    found.push(nearest(explorer, picks, &mut is_as_good)?);
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        found.sort_by_cached_key(|it| {
            changes(space, it).iter().map(|it| (it.input, it.row, it.column)).collect_vec()
        });
        Ok(found.iter().map(|it| self.alteration(it)).unique_by(|it| it.rows.clone()).collect())
    }
}

/// The rows that stay as they are, and those that may change.
fn stored(program: &Program, input: &Declaration, literal: &Literal) -> [Vec<Row>; 2] {
    let mut rows = program.layers().flat_map(|it| it.rows_of(input, program.integers)).unique().collect_vec();
    let (is_crowded, mut taken) = (rows.len() > MOST_CHANGING, 0);
    let is_meant =
        |row: &Row| literal.arguments.iter().filter_map(Term::as_value).any(|it| row.contains(&it));
    let changing = rows.extract_if(.., |row| {
        let is_changing = !is_crowded || (taken < MOST_CHANGING && is_meant(row));
        taken += usize::from(is_changing);
        is_changing
    });
    let changing = changing.collect();
    [rows, changing]
}

impl Solver {
    /// Starts from the rows that the program has, and adds at most so many `rows` to each input.
    pub fn what_if(
        &mut self,
        program: &Program,
        Wish { literal, holds: is_wanted }: &Wish,
        rows: usize,
        budget: &Budget,
    ) -> Result<WhatIf, SolveError> {
        let _span = tracing::info_span!("what-if", %literal).entered();
        let inputs = program.declarations().cloned().collect_vec();
        let stored = inputs.iter().map(|it| stored(program, it, literal)).collect_vec();
        let (policy, probe) =
            (program.without_rows(&inputs, true), rule(atom(GOAL, []), [holds(literal.clone())]));
        let probed = policy.extended(GOAL, Layer::unwritten([probe.clone()]));
        let variation = Variation {
            policies: &[&probed],
            inputs: &inputs,
            rows,
            stored: &stored,
            compared: &Default::default(),
        };
        let classes = self.classes(&variation, budget).map_err(|it| it.traced(&probed, program))?;
        let groundwork =
            Groundwork::of(policy, &inputs, classes, |_| vec![(StatementId::NOWHERE, probe.clone())]);
        let mut explorer = groundwork.explorer(self, budget);
        let alterations = groundwork
            .alterations(&mut explorer, &probe, *is_wanted)
            .map_err(|it| it.traced(&groundwork.policy, program))?;
        // A sampled column matters only if it bears on the literal, or on whether there is an answer set.
        let unsure = groundwork.unsure(&Dependence::new(&groundwork.sketch), true);
        let is_apart =
            explorer.passed_over.is_none() && unsure.is_some_and(|it| !it.contains(&StatementId::NOWHERE));
        let assurance = if is_apart { Assurance::All } else { groundwork.classes.assurance.clone() };
        let crowded = inputs.iter().zip(&stored).filter(|it| !it.1[0].is_empty());
        let untried = Assurance::Sampled(crowded.map(|it| it.0.name.to_string()).collect());
        Ok(WhatIf { assurance: assurance.and(&untried), alterations })
    }
}
