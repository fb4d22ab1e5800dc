//! Has clingo look for inputs, and the ordinary solver judge each that it finds.
//!
//! Where a space cannot be grounded in one piece, since it is too large or some of its values make arithmetic fail, it
//! is halved until its parts can.

use std::collections::BTreeSet;

use dlpi_model::{AggregateFunction, Comparison, Layer, Program, Rule, Signature, Term};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::dependence::Dependence;
use super::factoring::factored;
use super::guessing::{ANCHOR, PICKED, PRESENT, name_of};
use super::sketch::{Extract, Reads};
use super::space::{Decision, Picks, Space, row_count};
use super::terms::{atom, bare, counted, forbid, holds, rule, variable};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Answer, Filter, Options, Question};
use crate::solver::Solver;

const GUESSES: &str = "#guesses";

/// Into which one search splits its space.
const MOST_PARTS: usize = 5_000;

/// Combinations of the columns that one literal reads, in one part.
const MOST_COMBINATIONS: usize = 50_000;

/// Of a cell that is added up for a variable, in one part. The grounder lists the sum of every subset.
const MOST_ADDENDS: usize = 4;

/// Inputs that are tried in search of a smaller one.
const SMALLER_TRIED: usize = 64;

/// The ordinary solver's word on an input: something if it is what is sought.
pub(super) type Judge<'a, T> = &'a mut dyn FnMut(&mut Solver, &Picks) -> Result<Option<T>, SolveError>;

pub(super) type Hit<T> = Option<(Picks, T)>;
pub(super) type Ruling<T> = Result<Hit<T>, SolveError>;

/// Every input that is sought gives its program an answer set. Others may do so too.
pub(super) struct Hunt {
    pub program: Program,
    /// Of the inputs that agree in these predicates, either all are sought or none. With nothing, each is judged.
    pub over: Option<BTreeSet<Signature>>,
}

impl Hunt {
    pub fn new(
        slice: Program,
        demands: impl IntoIterator<Item = Rule>,
        over: Option<BTreeSet<Signature>>,
    ) -> Hunt {
        // Only the columns that some rule reads are extracted from the guess.
        let readers =
            over.iter().flatten().map(|it| rule(atom("#projected", []), [holds(it.open_literal())]));
        Hunt { program: slice.extended("#hunt", Layer::unwritten(demands.into_iter().chain(readers))), over }
    }

    pub fn and(&self, demands: impl IntoIterator<Item = Rule>) -> Hunt {
        Hunt {
            program: self.program.extended("#narrowed", Layer::unwritten(demands)),
            over: self.over.clone(),
        }
    }
}

pub(super) fn showing(name: &str) -> Options {
    Options { filter: Filter { positive: vec![name.to_owned()], ..Filter::default() }, ..Options::default() }
}

fn assigns_a_sum(rule: &Rule) -> bool {
    rule.aggregates().any(|(_, it)| {
        matches!(it.function, AggregateFunction::Sum | AggregateFunction::SumPlus | AggregateFunction::Times)
            && it
                .guards
                .iter()
                .any(|(relation, term)| *relation == Comparison::Eq && matches!(term, Term::Variable(_)))
    })
}

pub(super) struct Explorer<'a> {
    /// For the sketches.
    pub solver: Solver,
    /// For the inputs that are found.
    pub judge: Solver,
    pub budget: Budget,
    pub space: &'a Space,
    extracts: &'a [Extract],
    /// Each input and column that a sum adds up.
    summed: &'a [(usize, usize)],
    /// The program whose rules errors name.
    written: &'a Program,
    /// The first input that was passed over, since its arithmetic fails.
    pub passed_over: Option<(Picks, SolveError)>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        solver: &Solver,
        written: &'a Program,
        (space, summed): (&'a Space, &'a [(usize, usize)]),
        extracts: &'a [Extract],
        budget: &Budget,
    ) -> Self {
        let (budget, solver, judge) = (solver.limited(budget), solver.twin(), solver.twin());
        Explorer { solver, judge, budget, space, extracts, summed, written, passed_over: None }
    }

    /// An input that is not valid is not sought.
    pub fn confirm<T>(&mut self, picks: &Picks, judge: Judge<T>) -> Result<Hit<T>, SolveError> {
        confirm(&mut self.judge, self.space, &mut self.passed_over, picks, judge)
    }

    /// The first input that the judge confirms.
    pub fn seek<T>(&mut self, hunt: &Hunt, judge: Judge<T>) -> Result<Hit<T>, SolveError> {
        let all = Signature { name: PICKED.into(), arity: 4, negative: false };
        let mut over = hunt.over.clone().unwrap_or_else(|| [all].into());
        over.insert(atom(ANCHOR, []).signature());
        self.in_parts(&hunt.program, judge, &mut |this, guessed, judge| {
            // Most hunts are exact, and one answer set costs less than breaking off.
            let Some(first) = this.sample(guessed)? else { return Ok(Ok(None)) };
            match this.confirm(&first, judge) {
                Ok(None) => {}
                verdict => return Ok(verdict),
            }
            let mut verdict = Ok(None);
            let ending = this.solver.answer(
                guessed,
                Question::Samples { over: &over },
                &showing(PICKED),
                &this.budget,
                &mut |answer| {
                    let picks = answer.into_set().map(|it| this.space.picks(&it)).filter(|it| *it != first);
                    verdict = picks.map_or(Ok(None), |it| {
                        confirm(&mut this.judge, this.space, &mut this.passed_over, &it, judge)
                    });
                    if matches!(verdict, Ok(None)) { Ok(()) } else { Err(SolveError::Cancelled) }
                },
            );
            if matches!(verdict, Ok(None)) { ending.map(|_| verdict) } else { Ok(verdict) }
        })
    }

    /// The same, but with as few rows as can be found.
    pub fn seek_smallest<T>(&mut self, hunt: &Hunt, judge: Judge<T>) -> Result<Hit<T>, SolveError> {
        let Some(mut best) = self.seek(hunt, judge)? else { return Ok(None) };
        let least = self.space.choices().filter(|it| it.2.is_there == Some(true)).count();
        let mut tried = 0;
        while let count = row_count(&best.0)
            && count > least
        {
            let smaller = hunt.and([forbid([counted(
                atom(PRESENT, [variable(0), variable(1)]),
                0,
                Comparison::Ge,
                count,
            )])]);
            let mut impatient = |solver: &mut Solver, picks: &Picks| match tried {
                SMALLER_TRIED.. => Err(SolveError::TooManyCases),
                _ if row_count(picks) >= count => Ok(None),
                _ => {
                    tried += 1;
                    judge(solver, picks)
                }
            };
            // What is found stands, also if a limit comes now.
            match self.seek(&smaller, &mut impatient) {
                Ok(Some(hit)) => best = hit,
                Ok(None) => return Ok(Some(best)),
                Err(_) => break,
            }
        }
        Ok(Some(self.trim(best, judge)))
    }

    /// Leaves out one row after the other, as long as the judge agrees.
    pub fn trim<T>(&mut self, mut best: (Picks, T), judge: Judge<T>) -> (Picks, T) {
        for (input, row, _) in self.space.choices().filter(|it| it.2.is_there.is_none()) {
            let mut picks = best.0.clone();
            if picks[input][row].take().is_some()
                && let Ok(Some(hit)) = self.confirm(&picks, judge)
            {
                best = hit;
            }
        }
        best
    }

    /// An input for which the arithmetic of the sketch fails, and which the judge confirms.
    pub fn seek_failure<T>(&mut self, sketch: &Program, judge: Judge<T>) -> Result<Hit<T>, SolveError> {
        let may_fail = sketch.untabled().flat_map(|it| it.rule.conditions()).any(|it| it.may_fault());
        let mut ground = |this: &mut Self, guessed: &Program, _: Judge<T>| {
            this.solver.ask(guessed, Question::Exists, &Options::default(), &this.budget).map(|_| Ok(None))
        };
        let found = if may_fail { self.in_parts(sketch, judge, &mut ground)? } else { None };
        Ok(found.map(|it| self.trim(it, judge)))
    }

    fn sample(&mut self, guessed: &Program) -> Result<Option<Picks>, SolveError> {
        let first =
            self.solver.ask(guessed, Question::AnswerSets { most: 1 }, &showing(PICKED), &self.budget)?;
        Ok(first.and_then(Answer::into_set).map(|it| self.space.picks(&it)))
    }

    /// Has `search` look at the program with the guesses of each part, and the judge at a part of one input. An error of
    /// `search` is about that program, and the one inside its result is the judge's.
    pub fn in_parts<T>(
        &mut self,
        program: &Program,
        judge: Judge<T>,
        search: &mut impl FnMut(&mut Self, &Program, Judge<T>) -> Result<Ruling<T>, SolveError>,
    ) -> Result<Hit<T>, SolveError> {
        let read: FxHashSet<_> =
            program.untabled().flat_map(|it| it.rule.body_literals()).map(|it| &it.name).collect();
        let extracts = self.extracts.iter().filter(|it| read.contains(&it.name)).collect_vec();
        let mut lighter = Some(factored(program, &extracts.iter().map(|it| &it.name).collect()));
        let has_sums = program.untabled().any(|it| assigns_a_sum(it.rule));
        let mut pending = vec![self.space.clone()];
        for _ in 0..MOST_PARTS {
            self.budget.check()?;
            let Some(part) = pending.pop() else { return Ok(None) };
            let hit = if let Some(picks) = part.only() {
                self.confirm(&picks, judge)?
            } else if let Some(decision) = self.burden(&part, &extracts, has_sums)? {
                pending.extend(part.halves(decision));
                None
            } else {
                let guesses = Layer::unwritten(part.guesses(extracts.iter().copied()));
                let guessed = lighter.as_ref().unwrap_or(program).extended(GUESSES, guesses);
                match search(self, &guessed, judge) {
                    Ok(verdict) => verdict?,
                    // Factoring may have parted an operation from the condition that protects it.
                    Err(error) if error.is_arithmetic() && lighter.take().is_some() => {
                        pending.push(part);
                        None
                    }
                    Err(error) if error.is_arithmetic() => {
                        self.narrow(&part, (program, &guessed), &error, judge, &mut pending)?
                    }
                    Err(error) => return Err(error.traced(&guessed, self.written)),
                }
            };
            if hit.is_some() {
                return Ok(hit);
            }
        }
        Err(SolveError::TooManyCases)
    }

    /// What to halve, if the part is too large to ground.
    fn burden(
        &self,
        part: &Space,
        extracts: &[&Extract],
        has_sums: bool,
    ) -> Result<Option<Decision>, SolveError> {
        for Extract { input, columns, .. } in extracts {
            for row in 0..part.0[*input].rows.len() {
                let is_read = |it: &Decision| {
                    (it.input, it.row) == (*input, row)
                        && it.column.is_some_and(|at| columns[at] == Reads::Any)
                };
                let read = part.decisions().filter(|it| is_read(&it.0)).collect_vec();
                let combinations = read.iter().fold(1_usize, |all, it| all.saturating_mul(it.1));
                if combinations > MOST_COMBINATIONS * MOST_PARTS.isqrt() {
                    return Err(SolveError::TooManyCases);
                }
                let is_summed = |it: &Decision| {
                    has_sums && it.column.is_some_and(|at| self.summed.contains(&(*input, at)))
                };
                let heavy = read.iter().filter(|it| {
                    combinations > MOST_COMBINATIONS || (is_summed(&it.0) && it.1 > MOST_ADDENDS)
                });
                if let Some((decision, _)) = heavy.max_by_key(|it| it.1) {
                    return Ok(Some(*decision));
                }
            }
        }
        Ok(None)
    }

    /// For a part in which some instance of a rule has no result. That need not be one that a valid input reaches.
    fn narrow<T>(
        &mut self,
        part: &Space,
        (program, guessed): (&Program, &Program),
        error: &SolveError,
        judge: Judge<T>,
        pending: &mut Vec<Space>,
    ) -> Result<Hit<T>, SolveError> {
        let valid = Dependence::new(program).slice([]);
        let is_read = |it: &&Extract| {
            valid.untabled().flat_map(|it| it.rule.body_literals()).any(|read| read.name == it.name)
        };
        let valid =
            valid.extended(GUESSES, Layer::unwritten(part.guesses(self.extracts.iter().filter(is_read))));
        let mut fails = false;
        match self.sample(&valid) {
            Ok(None) => return Ok(None),
            Ok(Some(picks)) => {
                let earlier = self.passed_over.take();
                let hit = self.confirm(&picks, judge)?;
                fails = self.passed_over.is_some();
                self.passed_over = earlier.or(self.passed_over.take());
                if hit.is_some() {
                    return Ok(hit);
                }
            }
            Err(error) if error.is_arithmetic() => {}
            Err(error) => return Err(error.traced(&valid, self.written)),
        }
        let culprit = error.rule().and_then(|it| guessed.member(it));
        let behind =
            Dependence::new(guessed).behind(culprit.iter().flat_map(|it| it.rule.body_literals()).map(bare));
        let bears = |it: &Decision| behind.contains(&(name_of(*it), usize::from(it.column.is_some())));
        let widest = |only_behind: bool| {
            part.decisions()
                .filter(|it| !only_behind || bears(&it.0))
                .max_by_key(|it| (it.0.column.is_some(), it.1))
        };
        // If all that the rule reads is settled, and it fails for one input, it does so for all of the part.
        let decision = widest(true).or_else(|| widest(false).filter(|_| !fails));
        pending.extend(decision.into_iter().flat_map(|it| part.halves(it.0)));
        Ok(None)
    }
}

fn confirm<T>(
    solver: &mut Solver,
    space: &Space,
    passed_over: &mut Option<(Picks, SolveError)>,
    picks: &Picks,
    judge: Judge<T>,
) -> Result<Hit<T>, SolveError> {
    match if space.keeps_keys(picks) { judge(solver, picks) } else { Ok(None) } {
        Err(SolveError::BadInput(_)) => Ok(None),
        Err(error) if error.is_arithmetic() => {
            passed_over.get_or_insert((picks.clone(), error));
            Ok(None)
        }
        verdict => Ok(verdict?.map(|it| (picks.clone(), it))),
    }
}
