//! One job on the embedded clingo.

use dlpi_analysis::model::Term;
use dlpi_clingo::{ClingoError, Control, SolverLiteral, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::growth::Watch;
use super::helpers::{Outcome, first_number, helper_atoms};
use super::optimise::Optimiser;
use super::overflow;
use super::printer::Printer;
use super::protocol::{Job, Reply, Task};
use crate::answer::{SEPARATOR, parse_literal};
use crate::translate::{KEEP, Translation, WANTED};

const FLAGS: &[&str] = &["--warn=none"];

/// Returns whether the search was exhaustive, and the solver for the caller to free.
pub(super) fn search(job: &Job, send: &mut impl FnMut(Reply)) -> Outcome<(bool, Control)> {
    let mut control = Control::new(FLAGS)?;
    let searched = ground(&mut control, &job.program, send).and_then(|()| run(&mut control, job, send));
    match searched {
        Err(ClingoError::Refused(reason)) if overflow::is_meant_by(&reason) => {
            // The solver may have broken off the grounding, so the culprit is sought without it.
            control = Control::without_solver(FLAGS)?;
            ground(&mut control, &job.program, send)?;
            let culprit = overflow::in_rules(&control)?.or(overflow::in_weights(&control)?);
            send(culprit.ok_or(ClingoError::Refused(reason))?);
            Ok((false, control))
        }
        searched => Ok((searched?, control)),
    }
}

fn ground(control: &mut Control, program: &Translation, send: &mut impl FnMut(Reply)) -> Outcome<()> {
    // The text comes first, or its `#show` would not apply to the facts.
    control.add(&program.text)?;
    add_facts(control, &program.facts.grounded)?;
    let mut watch = Watch::new(&program.originals);
    control.ground(|atoms| watch.after_rule(atoms).into_iter().for_each(&mut *send))?;
    watch.end().into_iter().for_each(send);

    // The solver does not learn of atoms that occur only in rules that it drops, and gives their numbers
    // to helpers of its own, so that they can seem true. A last atom makes it count them all.
    control.with_backend(|backend| backend.add_fact(None))
}

fn run(control: &mut Control, job: &Job, send: &mut impl FnMut(Reply)) -> Outcome<bool> {
    if job.task == Task::Blame {
        return blame(control, send).map(|()| true);
    }
    if let Some(culprit) = overflow::in_rules(control)? {
        send(culprit);
        return Ok(false);
    }
    let Translation { facts, shows_all, originals, .. } = &job.program;
    let mut printer = Printer::new(originals.clone(), &facts.inert, *shows_all);
    let mut optimiser = Optimiser::new(control, job)?;
    if let Some(optimiser) = &mut optimiser
        && let Some(exhausted) = optimiser.prepare(control, &mut printer, send)?
    {
        return Ok(exhausted);
    }

    let (models, mode) = match job.task {
        Task::Enumerate { most, .. } => (most.min(i32::MAX as usize), "auto"),
        Task::Brave => (0, "brave"),
        Task::Cautious => (0, "cautious"),
        _ => (1, "auto"),
    };
    control.configure("solve.models", &models.to_string())?;
    control.configure("solve.enum_mode", mode)?;
    if let Task::Enumerate { projected: true, .. } = job.task {
        control.configure("solve.project", "project")?;
    }
    let assumptions = match job.task {
        Task::Witness(truth) => {
            helper_atoms(control, WANTED, 0)?.iter().map(|(_, it)| it.with_truth(truth)).collect()
        }
        _ => Vec::new(),
    };
    // Brave and cautious search report ever better estimates; only the last is the result.
    let (mut estimate, keeps_last) = (None, mode != "auto");
    let mut accept = |symbols: Vec<Symbol>, printer: &mut Printer, send: &mut dyn FnMut(Reply)| {
        match keeps_last {
            true => estimate = Some(symbols),
            false => send(Reply::AnswerSet(printer.print(&symbols)?)),
        }
        Ok(())
    };
    let end = match &mut optimiser {
        Some(optimiser) => optimiser.search(control, &assumptions, &mut printer, send, Some(&mut accept))?,
        None => {
            control.configure("solve.opt_mode", "ignore")?;
            let mut handle = control.solve(&assumptions)?;
            while let Some(model) = handle.next_model()? {
                accept(model.symbols(*shows_all)?, &mut printer, send)?;
            }
            handle.end()?
        }
    };
    if let Some(symbols) = estimate {
        send(Reply::AnswerSet(printer.print(&symbols)?));
    }
    Ok(end.exhausted)
}

fn add_facts(control: &mut Control, facts: &str) -> Outcome<()> {
    fn symbol(name: &str, arguments: &[Term], negative: bool) -> Outcome<Symbol> {
        let arguments = arguments.iter().map(|term| match term {
            Term::Int(value) => Ok(Symbol::number(*value)),
            Term::Constant(name) => symbol(name, &[], false),
            Term::Str(text) => Symbol::text(text),
            Term::Function(function) => symbol(&function.name, &function.arguments, false),
            Term::Variable(_) | Term::MaxInt => unreachable!("facts are ground"),
        });
        Symbol::function(name, &arguments.collect::<Outcome<Vec<_>>>()?, negative)
    }
    control.with_backend(|backend| {
        facts.split_terminator(SEPARATOR).try_for_each(|text| {
            let fact = parse_literal(text).expect("source text nests less deeply than this parser allows");
            backend.add_fact(Some(symbol(&fact.name, &fact.arguments, fact.negative)?))
        })
    })
}

/// Shrinks the set of binding rules for as long as there is still no answer set.
fn blame(control: &mut Control, send: &mut impl FnMut(Reply)) -> Outcome<()> {
    let switches = helper_atoms(control, KEEP, 1)?;
    let mut suspects: Vec<SolverLiteral> = switches.iter().map(|(_, literal)| *literal).collect();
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
    let blamed = switches.iter().filter(|(_, literal)| needed.contains(literal));
    send(Reply::Blame(blamed.map(|(symbol, _)| first_number(*symbol)).collect_vec()));
    Ok(())
}
