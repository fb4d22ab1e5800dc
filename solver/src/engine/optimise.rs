//! Finds the answer sets of least cost, by the strategy that suits the program.
//!
//! Branch and bound is hopeless where many small costs add up, and core-guided search where the weights
//! vary widely. Each gets a short trial, which settles most programs the same way on every run. After
//! that both run, on two threads that share their bounds.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use dlpi_clingo::{Control, SearchEnd, SolverLiteral, Symbol};
use itertools::Itertools;

use super::helpers::{Outcome, helper_atoms};
use super::printer::Printer;
use super::protocol::{Job, Reply, Strategy, Task};
use crate::translate::COST;

const TRIAL_CONFLICTS: &str = "1000";
const TRIAL_MODELS: &str = "20";
const BRANCH_AND_BOUND: &str = "bb,lin";
const CORE_GUIDED: &str = "usc,oll,disjoint,stratify";
/// Printing each of many quick improvements would take longer than finding them.
const REPORT_EVERY: Duration = Duration::from_millis(20);

type Accept<'a> = dyn FnMut(Vec<Symbol>, &mut Printer, &mut dyn FnMut(Reply)) -> Outcome<()> + 'a;

pub(super) struct Optimiser<'a> {
    job: &'a Job,
    /// Each level that a weak constraint can reach, with no weight.
    levels: BTreeMap<i32, i64>,
    /// The least cost so far, from the highest level down.
    best: Option<Vec<(i32, i64)>>,
    /// An answer set of that cost, and whether the parent is still to get it.
    symbols: Vec<Symbol>,
    is_news: bool,
    reported_at: Instant,
}

impl<'a> Optimiser<'a> {
    /// Nothing if there is nothing to optimise.
    pub fn new(control: &Control, job: &'a Job) -> Outcome<Option<Self>> {
        let violations = helper_atoms(control, COST, 3)?;
        let levels =
            violations.iter().filter_map(|(it, _)| Some((it.arguments()[1].as_number()?, 0))).collect();
        let optimiser = Optimiser {
            job,
            levels,
            best: None,
            symbols: Vec::new(),
            is_news: false,
            reported_at: Instant::now(),
        };
        Ok((!violations.is_empty() && job.task != Task::Exists).then_some(optimiser))
    }

    /// Sets the control up to find only optimal answer sets. If no further search is needed,
    /// it returns whether all of them have been sent.
    pub fn prepare(
        &mut self,
        control: &mut Control,
        printer: &mut Printer,
        send: &mut dyn FnMut(Reply),
    ) -> Outcome<Option<bool>> {
        let mut is_settled = false;
        if self.job.strategy.is_none() {
            control.configure("solve.models", TRIAL_MODELS)?;
            control.configure("solve.solve_limit", TRIAL_CONFLICTS)?;
            is_settled = self.improve(control, Strategy::BranchAndBound, printer, send)?
                || self.improve(control, Strategy::CoreGuided, printer, send)?;
            control.configure("solve.solve_limit", "umax")?;
        }
        let strategy = self.job.strategy.unwrap_or(Strategy::Both);
        let most = if let Task::Enumerate { most, .. } = self.job.task { Some(most) } else { None };
        if !is_settled && most.is_some_and(|most| most != 1) {
            choose(control, strategy)?;
        } else if !is_settled {
            // The least cost comes first, since an assumption must not change what counts as optimal.
            control.configure("solve.models", "0")?;
            is_settled = self.improve(control, strategy, printer, send)?;
            if let (Some(1), Some(cost)) = (most, &self.best) {
                send(Reply::Optimum(self.all_levels(cost)));
                send(Reply::AnswerSet(printer.print(&self.symbols)?));
                return Ok(Some(false));
            }
        }
        self.bound(control, "optN")?;
        Ok((is_settled && self.best.is_none()).then_some(true))
    }

    /// Returns whether the best cost is now known to be the least.
    fn improve(
        &mut self,
        control: &mut Control,
        strategy: Strategy,
        printer: &mut Printer,
        send: &mut dyn FnMut(Reply),
    ) -> Outcome<bool> {
        choose(control, strategy)?;
        self.bound(control, "opt")?;
        Ok(self.search(control, &[], printer, send, None)?.exhausted)
    }

    /// Rules out what is worse than the best so far.
    fn bound(&self, control: &mut Control, mode: &str) -> Outcome<()> {
        let weights = self.best.iter().flatten().map(|(_, weight)| weight.to_string());
        control.configure("solve.opt_mode", &std::iter::once(mode.to_owned()).chain(weights).join(","))
    }

    /// Reports improvements, and gives `accept` the answer sets that are proven optimal.
    pub fn search(
        &mut self,
        control: &mut Control,
        assumptions: &[SolverLiteral],
        printer: &mut Printer,
        send: &mut dyn FnMut(Reply),
        mut accept: Option<&mut Accept>,
    ) -> Outcome<SearchEnd> {
        let mut handle = control.solve_aside(assumptions)?;
        let mut is_first = true;
        loop {
            if self.is_news {
                let patience = REPORT_EVERY.saturating_sub(self.reported_at.elapsed());
                if patience.is_zero() || !handle.wait(patience)? {
                    self.report(printer, send)?;
                }
            }
            let Some(model) = handle.next_model()? else { return handle.end() };
            let (cost, symbols) = (model.cost()?, model.symbols(self.job.program.shows_all)?);
            match &mut accept {
                Some(accept) if cost.is_empty() || model.is_proven_optimal()? => {
                    if std::mem::take(&mut is_first) {
                        self.is_news = false;
                        send(Reply::Optimum(self.all_levels(&cost)));
                    }
                    accept(symbols, printer, send)?;
                }
                _ if self.best.as_ref().is_none_or(|best| cost < *best) => {
                    self.is_news = matches!(self.job.task, Task::Enumerate { .. });
                    (self.best, self.symbols) = (Some(cost), symbols);
                }
                _ => {}
            }
        }
    }

    fn report(&mut self, printer: &mut Printer, send: &mut dyn FnMut(Reply)) -> Outcome<()> {
        if let Some(cost) = &self.best {
            send(Reply::Improved(self.all_levels(cost), printer.print(&self.symbols)?));
        }
        (self.is_news, self.reported_at) = (false, Instant::now());
        Ok(())
    }

    fn all_levels(&self, cost: &[(i32, i64)]) -> Vec<(i32, i64)> {
        let mut levels = self.levels.clone();
        levels.extend(cost.iter().copied());
        levels.into_iter().collect()
    }
}

fn choose(control: &mut Control, strategy: Strategy) -> Outcome<()> {
    let first = if strategy == Strategy::CoreGuided { CORE_GUIDED } else { BRANCH_AND_BOUND };
    control.configure("solver.0.opt_strategy", first)?;
    if strategy == Strategy::Both {
        control.configure("solve.parallel_mode", "2")?;
        control.configure("solver.1.opt_strategy", CORE_GUIDED)?;
    }
    Ok(())
}
