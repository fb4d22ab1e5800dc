//! One job on the embedded clingo.

use std::collections::BTreeMap;

use dlpi_clingo::{ClingoError, Control, Oversight, SolverLiteral, Symbol};
use dlpi_model::scope;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::growth::Watch;
use super::helpers::{Attempted, first_number, helper_atoms};
use super::optimise::Optimiser;
use super::overflow;
use super::passes::{Passes, Progress};
use super::scale::Scale;
use super::symbols::{Outbox, add_facts};
use crate::limits::error::Excess;
use crate::search::routines::Routines;
use crate::search::translate::names::{KEEP, WANTED};
use crate::search::wire::{Goal, Reply, WorkerJob};

/// The preprocessing of equivalences loses answer sets, and invents others.
const FLAGS: &[&str] = &["--warn=none", "--eq=0"];

/// Returns whether the search was exhaustive, and the solver for the caller to free.
pub(super) fn search(
    job: &WorkerJob,
    oversight: &Oversight,
    outbox: &mut Outbox,
) -> Attempted<(bool, Control)> {
    if let Some(routines) = &job.routines {
        return scope(|| search_with_calls(job, routines, oversight, outbox));
    }
    let mut control = Control::new(FLAGS, oversight)?;
    let searched = ground(&mut control, job, None, outbox).and_then(|has_overflowed| {
        // The conflict may be due to the instance that was left out, and has kept the checks from being grounded.
        if has_overflowed && control.is_conflicting() {
            let mut grounder = Control::without_solver(FLAGS, oversight)?;
            ground(&mut grounder, job, None, outbox)?;
            if let Some(culprit) = overflow::in_rules(&grounder)? {
                outbox.send(culprit);
                return Ok(false);
            }
        }
        run(&mut control, job, None, outbox)
    });
    match searched {
        Err(ClingoError::Refused(reason)) if overflow::is_meant_by(&reason) => {
            // The solver may have broken off the grounding, so the culprit is sought without it.
            control = Control::without_solver(FLAGS, oversight)?;
            ground(&mut control, job, None, outbox)?;
            let culprit = overflow::in_rules(&control)?
                .or(overflow::heaviest_rule(&control)?.map(|it| Reply::Overflow(Excess::Weights, it)));
            outbox.send(culprit.ok_or(ClingoError::Refused(reason))?);
            Ok((false, control))
        }
        searched => Ok((searched?, control)),
    }
}

fn search_with_calls(
    job: &WorkerJob,
    routines: &Routines,
    oversight: &Oversight,
    outbox: &mut Outbox,
) -> Attempted<(bool, Control)> {
    let mut passes = Passes::new(routines)?;
    let (mut control, scales) = loop {
        let mut control = Control::new(FLAGS, oversight)?;
        ground(&mut control, job, Some(&mut passes), outbox)?;
        // The conflict may be due to a sum that has no scale yet, and would keep its terms from being listed.
        let mut grounder = None;
        if control.is_conflicting() && !routines.addends.is_empty() {
            ground(
                grounder.insert(Control::without_solver(FLAGS, oversight)?),
                job,
                Some(&mut passes),
                outbox,
            )?;
        }
        let scales = match passes
            .review(grounder.as_mut().unwrap_or(&mut control), !job.overflow_checks.is_empty())?
        {
            Progress::Again => continue,
            Progress::Failed(reply) => Err(reply),
            Progress::Settled if matches!(job.goal, Goal::Exists | Goal::Ground) => Ok(BTreeMap::new()),
            Progress::Settled => passes.add_costs(&mut control)?,
        };
        break (control, scales);
    };
    // The solver adds up the weights of costs that always come together.
    let heaviest = overflow::heaviest_rule(&control)?.map(|it| Reply::Overflow(Excess::ScaledCosts, it));
    let failure = match (scales.map(|it| run(&mut control, job, Some(it), outbox)), heaviest) {
        (Ok(Err(ClingoError::Refused(reason))), Some(reply)) if overflow::is_meant_by(&reason) => reply,
        (Ok(searched), _) => return Ok((searched?, control)),
        (Err(reply), _) => reply,
    };
    outbox.send(failure);
    Ok((false, control))
}

/// Returns whether an instance was left out for an overflow.
fn ground(
    control: &mut Control,
    job: &WorkerJob,
    mut passes: Option<&mut Passes>,
    outbox: &mut Outbox,
) -> Attempted<bool> {
    // The text comes first, or its `#show` would not apply to the facts.
    control.add(&job.text)?;
    if let Some(passes) = &mut passes {
        passes.calls.start_pass();
        control.add(if passes.has_checks { &job.overflow_checks } else { "" })?;
    }
    add_facts(control, &job.facts)?;
    let mut watch = Watch::new(outbox.host.clone());
    let has_overflowed = control.ground(
        c"base",
        |call, emit| passes.as_mut().map_or(Ok(()), |it| it.calls.respond(call, emit)),
        |atoms| watch.after_rule(atoms).into_iter().for_each(|reply| outbox.send(reply)),
    )?;
    if has_overflowed && passes.is_none() {
        control.add(&format!("#program checks.\n{}", job.overflow_checks))?;
        control.ground(c"checks", |_, _| Ok(()), |_| {})?;
    }
    watch.end().into_iter().for_each(|reply| outbox.send(reply));
    Ok(has_overflowed)
}

/// With `scales`, they stand between the costs and what the solver minimises.
fn run(
    control: &mut Control,
    job: &WorkerJob,
    scales: Option<BTreeMap<i32, Scale>>,
    outbox: &mut Outbox,
) -> Attempted<bool> {
    outbox.send(Reply::Grounded);
    // The solver does not learn of atoms that occur only in rules that it drops, and gives their numbers
    // to helpers of its own, so that they can seem true. A last atom makes it count them all.
    control.with_backend(|backend| backend.add_fact(None))?;
    if job.goal == Goal::Blame {
        return blame(control, outbox).map(|()| true);
    }
    if let Some(culprit) = overflow::in_rules(control)? {
        outbox.send(culprit);
        return Ok(false);
    }

    if job.goal == Goal::Ground {
        return Ok(true);
    }
    let mut optimiser = Optimiser::new(control, job, scales, outbox.host.now())?;
    if let Some(optimiser) = &mut optimiser
        && let Some(exhausted) = optimiser.prepare(control, outbox)?
    {
        return Ok(exhausted);
    }

    let (models, mode) = match job.goal {
        Goal::Enumerate { most, .. } => (most.min(i32::MAX as usize), "auto"),
        Goal::Brave => (0, "brave"),
        Goal::Cautious => (0, "cautious"),
        _ => (1, "auto"),
    };
    control.configure("solve.models", &models.to_string())?;
    control.configure("solve.enum_mode", mode)?;
    if let Goal::Enumerate { projected: true, .. } = job.goal {
        control.configure("solve.project", "project")?;
    }
    let assumptions = match job.goal {
        Goal::Witness(truth) => {
            helper_atoms(control, WANTED, 0)?.iter().map(|it| it.literal.with_truth(truth)).collect()
        }
        _ => Vec::new(),
    };
    // Brave and cautious search report ever better estimates; only the last is the result.
    let (mut estimate, keeps_last) = (None, mode != "auto");
    let mut accept = |symbols: Vec<Symbol>, outbox: &mut Outbox| {
        match keeps_last {
            true => estimate = Some(symbols),
            false => outbox.send_atoms(&symbols, Reply::AnswerSet)?,
        }
        Ok(())
    };
    let end = match &mut optimiser {
        Some(optimiser) => optimiser.search(control, &assumptions, outbox, Some(&mut accept))?,
        None => {
            control.configure("solve.opt_mode", "ignore")?;
            let mut handle = control.solve(&assumptions)?;
            while let Some(model) = handle.next_model()? {
                accept(model.symbols()?, outbox)?;
            }
            handle.end()?
        }
    };
    if let Some(symbols) = estimate {
        outbox.send_atoms(&symbols, Reply::AnswerSet)?;
    }
    Ok(end.exhausted)
}

/// Shrinks the set of binding rules for as long as there is still no answer set.
fn blame(control: &mut Control, outbox: &mut Outbox) -> Attempted<()> {
    let switches = helper_atoms(control, KEEP, 1)?;
    let mut suspects: Vec<SolverLiteral> = switches.iter().map(|it| it.literal).collect();
    let mut needed: Vec<SolverLiteral> = Vec::new();
    let mut on_trial = None;
    loop {
        // The other switches stay free: a rule that binds never adds an answer set to one that does not.
        let mut handle = control.solve(&[&needed[..], &suspects].concat())?;
        if handle.next_model()?.is_none() {
            let core: FxHashSet<&SolverLiteral> = handle.core()?.iter().collect();
            suspects.retain(|literal| core.contains(literal));
        } else if let Some(literal) = on_trial {
            needed.push(literal);
        } else {
            return Ok(());
        }
        on_trial = suspects.pop();
        if on_trial.is_none() {
            break;
        }
    }
    let needed: FxHashSet<SolverLiteral> = needed.into_iter().collect();
    let blamed = switches.iter().filter(|it| needed.contains(&it.literal));
    outbox.send(Reply::Blame(blamed.map(|it| first_number(it.symbol)).collect_vec()));
    Ok(())
}
