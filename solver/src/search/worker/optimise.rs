//! Finds the answer sets of least cost, by the strategy that suits the program.
//!
//! Branch and bound is hopeless where many small costs add up, and core-guided search where the weights
//! vary widely. Each gets a short trial, which settles most programs the same way on every run. After
//! that both run, on two threads that share their bounds, or without threads in ever longer turns.

use std::collections::BTreeMap;
use std::time::Duration;

use dlpi_clingo::{Control, Model, SearchEnd, SolverLiteral, Symbol};
use itertools::Itertools;

use super::helpers::{Attempted, helper_atoms};
use super::scale::Scale;
use super::symbols::Outbox;
use crate::search::translate::names::COST;
use crate::search::wire::{Goal, Reply, Strategy, WireCost, WorkerJob};

const TRIAL_CONFLICTS: u32 = 1000;
const TRIAL_MODELS: u32 = 20;
const MOST_DOUBLINGS: u32 = 20;
const BRANCH_AND_BOUND: &str = "bb,lin";
const CORE_GUIDED: &str = "usc,oll,disjoint,stratify";
/// Printing each of many quick improvements would take longer than finding them.
const REPORT_EVERY: Duration = Duration::from_millis(20);

type Accept<'a> = dyn FnMut(Vec<Symbol>, &mut Outbox) -> Attempted<()> + 'a;

pub(super) struct Optimiser<'a> {
    job: &'a WorkerJob,
    /// The instances of weak constraints, each with its level and its weight.
    violations: Vec<(SolverLiteral, i32, i32)>,
    /// For each level, what its weights stand for, unless that is themselves.
    scales: BTreeMap<i32, Scale>,
    /// The least cost so far, from the highest level down.
    best: Option<Vec<(i32, i64)>>,
    /// An answer set of that cost, and whether the parent is still to get it.
    symbols: Vec<Symbol>,
    is_news: bool,
    reported_at: Duration,
}

impl<'a> Optimiser<'a> {
    /// Nothing if there is nothing to optimise.
    pub fn new(
        control: &Control,
        job: &'a WorkerJob,
        scales: Option<BTreeMap<i32, Scale>>,
        now: Duration,
    ) -> Attempted<Option<Self>> {
        let atoms = if job.goal == Goal::Exists { Vec::new() } else { helper_atoms(control, COST, 3)? };
        let violations = atoms
            .into_iter()
            .filter_map(|it| {
                let (weight, level) = (it.symbol.arguments()[0], it.symbol.arguments()[1].as_number()?);
                let steps = |scales: &BTreeMap<i32, Scale>| {
                    Some(*scales.get(&level)?.steps.get(&it.symbol).unwrap_or(&0))
                };
                Some((it.literal, level, scales.as_ref().map_or(weight.as_number(), steps)?))
            })
            .collect_vec();
        Ok((!violations.is_empty()).then(|| Optimiser {
            job,
            violations,
            scales: scales.unwrap_or_default(),
            best: None,
            symbols: Vec::new(),
            is_news: false,
            reported_at: now,
        }))
    }

    /// Sets the control up to find only optimal answer sets. If no further search is needed,
    /// it returns whether all of them have been sent.
    pub fn prepare(&mut self, control: &mut Control, outbox: &mut Outbox) -> Attempted<Option<bool>> {
        let mut is_settled = false;
        let mut turns = 0;
        while self.job.strategy.is_none() && !is_settled && (turns == 0 || !control.has_threads()) {
            control.configure("solve.models", &(TRIAL_MODELS << turns).to_string())?;
            control.configure("solve.solve_limit", &(TRIAL_CONFLICTS << turns).to_string())?;
            is_settled = self.improve(control, Strategy::BranchAndBound, outbox)?
                || self.improve(control, Strategy::CoreGuided, outbox)?;
            control.configure("solve.solve_limit", "umax")?;
            turns = MOST_DOUBLINGS.min(turns + 1);
        }
        let strategy = self.job.strategy.unwrap_or(Strategy::Both);
        let most = if let Goal::Enumerate { most, .. } = self.job.goal { Some(most) } else { None };
        if !is_settled && most.is_some_and(|most| most != 1) {
            choose(control, strategy)?;
        } else if !is_settled {
            // The least cost comes first, since an assumption must not change what counts as optimal.
            control.configure("solve.models", "0")?;
            is_settled = self.improve(control, strategy, outbox)?;
            if let (Some(1), Some(cost)) = (most, &self.best) {
                outbox.send(Reply::Optimum(self.all_levels(cost)));
                outbox.send_atoms(&self.symbols, Reply::AnswerSet)?;
                return Ok(Some(false));
            }
        }
        self.bound(control, "optN")?;
        Ok((is_settled && self.best.is_none()).then_some(true))
    }

    /// Returns whether the best cost is now known to be the least.
    fn improve(&mut self, control: &mut Control, strategy: Strategy, outbox: &mut Outbox) -> Attempted<bool> {
        choose(control, strategy)?;
        self.bound(control, "opt")?;
        Ok(self.search(control, &[], outbox, None)?.exhausted)
    }

    /// Rules out what is worse than the best so far.
    fn bound(&self, control: &mut Control, mode: &str) -> Attempted<()> {
        let weights = self.best.iter().flatten().map(|(_, weight)| weight.to_string());
        control.configure("solve.opt_mode", &std::iter::once(mode.to_owned()).chain(weights).join(","))
    }

    /// Reports improvements, and gives `accept` the answer sets that are proven optimal.
    pub fn search(
        &mut self,
        control: &mut Control,
        assumptions: &[SolverLiteral],
        outbox: &mut Outbox,
        mut accept: Option<&mut Accept>,
    ) -> Attempted<SearchEnd> {
        let mut handle = control.solve_aside(assumptions)?;
        let mut is_first = true;
        loop {
            if self.is_news {
                let patience = REPORT_EVERY.saturating_sub(outbox.host.since(self.reported_at));
                if patience.is_zero() || !handle.wait(patience)? {
                    self.report(outbox)?;
                }
            }
            let Some(model) = handle.next_model()? else { return handle.end() };
            let (cost, symbols) = (self.cost(&model)?, model.symbols()?);
            match &mut accept {
                Some(accept) if cost.is_empty() || model.is_proven_optimal()? => {
                    if std::mem::take(&mut is_first) {
                        self.is_news = false;
                        outbox.send(Reply::Optimum(self.all_levels(&cost)));
                    }
                    accept(symbols, outbox)?;
                }
                _ if self.best.as_ref().is_none_or(|best| cost < *best) => {
                    self.is_news = matches!(self.job.goal, Goal::Enumerate { .. });
                    (self.best, self.symbols) = (Some(cost), symbols);
                }
                _ => {}
            }
        }
    }

    fn report(&mut self, outbox: &mut Outbox) -> Attempted<()> {
        if let Some(cost) = &self.best {
            outbox.send_atoms(&self.symbols, |rows| Reply::Improved(self.all_levels(cost), rows))?;
        }
        (self.is_news, self.reported_at) = (false, outbox.host.now());
        Ok(())
    }

    fn cost(&self, model: &Model) -> Attempted<Vec<(i32, i64)>> {
        let mut sums: BTreeMap<i32, i64> = model.levels()?.into_iter().map(|level| (level, 0)).collect();
        for &(literal, level, weight) in &self.violations {
            if let Some(sum) = sums.get_mut(&level)
                && model.is_true(literal)?
            {
                *sum += i64::from(weight);
            }
        }
        Ok(sums.into_iter().rev().collect())
    }

    /// Also those that the solver has dropped, since nothing weighs on them.
    fn all_levels(&self, cost: &[(i32, i64)]) -> WireCost {
        let mut levels: BTreeMap<i32, i64> = self.violations.iter().map(|it| (it.1, 0)).collect();
        levels.extend(cost.iter().copied());
        let total = |level, steps: i64| self.scales.get(&level).map_or(steps.into(), |it| it.total(steps));
        levels.into_iter().map(|(level, steps)| (level, total(level, steps).to_string())).collect()
    }
}

fn choose(control: &mut Control, strategy: Strategy) -> Attempted<()> {
    let first = if strategy == Strategy::CoreGuided { CORE_GUIDED } else { BRANCH_AND_BOUND };
    control.configure("solver.0.opt_strategy", first)?;
    if strategy == Strategy::Both && control.has_threads() {
        control.configure("solve.parallel_mode", "2")?;
        control.configure("solver.1.opt_strategy", CORE_GUIDED)?;
    }
    Ok(())
}
