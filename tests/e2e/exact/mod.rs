//! The `dlpi` dialect, against Python's `fractions` and `datetime`, and on both evaluators.

mod library;
mod tables;

use std::process::Command;

use dlpi_analysis::{Checked, Code, Dialect, KnowledgeBase, Severity, Sources};
use dlpi_model::{Program, scope};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Filter, Options, Rewriting, ShowDirectives, SolveError, Solver};
use serde_json::Value;

use crate::as_in_clingo::second_opinion::SOUND_OPTIONS;
use crate::as_in_clingo::writer::{Construct, Writer};
use crate::definitions::case::{budget, by_clingo_alone, names, seeds, solver, sorted};
use crate::support::{Sets, root, run, sets_of, stock_clingo_verdicts};

/// The program of the last object, or the code of its first error.
fn load(text: &str) -> Result<Program, Code> {
    let mut sources = Sources::new(&Default::default(), Dialect::Dlpi);
    let file = sources.set("random".into(), text.to_owned());
    let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
    assert!(
        kb.report(&sources, Severity::Hint, usize::MAX).diagnostics.iter().all(|it| !it.message.is_empty())
    );
    let checked = Checked::new(&sources, &kb, 1).map_err(|errors| errors.diagnostics[0].code)?;
    Ok(checked.program(kb.hierarchy.solvable().last().unwrap()))
}

/// The answer sets, and the weights other than 0.
fn solve(solver: &mut Solver, program: &Program) -> Result<(Sets, Vec<String>), SolveError> {
    let (mut sets, mut weights) = (Vec::new(), Vec::new());
    let filter = Filter { show: ShowDirectives::Obeyed, ..Filter::default() };
    solver.enumerate(program, &Options { filter, ..Options::default() }, &budget(), |set, cost| {
        sets.push(names(&set));
        weights = cost
            .iter()
            .flat_map(|it| &it.levels)
            .filter(|it| !it.1.is_zero())
            .map(|it| it.1.to_string())
            .collect();
    })?;
    Ok((sorted(sets.into_iter()), weights))
}

/// Each literal of the first answer set must have a derivation.
fn explains(solver: &mut Solver, program: &Program) -> bool {
    let mut derived = Vec::new();
    let listed =
        solver.enumerate(program, &Options { most: 1, ..Options::default() }, &budget(), |set, _| {
            let signatures = set.relations().iter().map(|(it, _)| it).filter(|it| it.name.len() == 1);
            derived.extend(signatures.filter_map(|it| set.matching(&it.open_literal()).next()));
        });
    let is_explained = |it| {
        matches!(
            solver.explain_literal(program, it, &budget()),
            Ok(Explanation::Literal { holds: Some(_), .. })
        )
    };
    listed.is_ok() && derived.iter().all(is_explained)
}

#[derive(Clone, Copy)]
enum Agreement {
    OnAnswers,
    OnFault,
    /// There is a fault in one but not in the other, in an instance that no answer set has.
    Unjudged,
}

fn compare(solver: &mut Solver, case: &Value) -> Result<Agreement, String> {
    let expected = (!case["sets"].is_null())
        .then(|| (sets_of(&case["sets"]), serde_json::from_value(case["cost"].clone()).unwrap()));
    let text = case["text"].as_str().unwrap();
    let program = match load(text) {
        Err(Code::FailingOperation) if expected.is_none() => return Ok(Agreement::OnFault),
        loaded => loaded.map_err(|code| code.name())?,
    };
    match (solve(solver, &program), expected) {
        (Ok(found), Some(expected)) if found == expected => explains(solver, &program)
            .then_some(Agreement::OnAnswers)
            .ok_or("a literal is not explained".to_owned()),
        // A constraint that needs no search has ruled out every answer set before a search or a cost could meet the fault.
        (Ok((sets, _)), None) if sets.is_empty() && text.contains("\n:-") => Ok(Agreement::Unjudged),
        (Err(error), None) if error.is_arithmetic() && error.rule().is_some() => Ok(Agreement::OnFault),
        (Err(error), Some(_)) if error.is_arithmetic() && case["guesses"] == true => Ok(Agreement::Unjudged),
        (found, expected) => Err(format!("found {found:?}\nexpected {expected:?}")),
    }
}

#[track_caller]
fn assert_none(mut faults: Vec<String>) {
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(5)].join("\n\n"));
}

fn agrees_with_python(what: &str, mut solver: Solver) {
    let script = root().join("tests/e2e/exact/reference.py");
    let cases =
        run(Command::new("python3").arg(script).args([what, &seeds(500).end.to_string()]), b"").json();
    let (mut counts, mut faults) = ([0; 3], Vec::new());
    for case in cases.as_array().unwrap() {
        match scope(|| compare(&mut solver, case)) {
            Ok(agreement) => counts[agreement as usize] += 1,
            Err(fault) => faults.push(format!("{}\n{fault}", case["text"].as_str().unwrap())),
        }
    }
    let [solved, failing, unjudged] = counts;
    println!(
        "{what}: {solved} with the same answer sets, {failing} with a fault in both, {unjudged} unjudged"
    );
    assert_none(faults);
    assert!(solved > failing && failing * 20 > solved && unjudged * 20 < solved, "too dull");
}

#[test]
fn expressions_as_in_python() {
    agrees_with_python("expressions", solver());
}

#[test]
fn programs_as_in_python() {
    agrees_with_python("programs", solver());
}

#[test]
fn programs_by_clingo_alone_as_in_python() {
    agrees_with_python("programs", by_clingo_alone());
}

/// With every construct of `asp`. What can be translated must mean the same to stock clingo.
#[test]
fn both_evaluators_agree() {
    use Construct::*;
    let constructs = [
        Everything,
        Arithmetic,
        Intervals,
        Equations,
        Chains,
        Aggregates,
        HeadAggregates,
        Conditionals,
        Cardinalities,
        Optimisation,
        Negations,
        OddTerms,
    ];
    let (mut solvers, mut faults, mut translated) = ([solver(), by_clingo_alone()], Vec::new(), Vec::new());
    let [mut solved, mut failing, mut refused] = [0; 3];
    for text in
        constructs.into_iter().flat_map(|it| seeds(100).map(move |seed| Writer::new(it, seed).program()))
    {
        let Ok(program) = load(&text) else { continue };
        match solvers.each_mut().map(|solver| solve(solver, &program)) {
            [Ok(own), Ok(theirs)] if own == theirs => {
                solved += 1;
                if solvers[0].fit_for_stock(&program, &budget()).is_ok() {
                    translated.push((dlpi_solver::translate(&program, Rewriting::Exact), own.0));
                }
            }
            [Err(own), Err(theirs)] if own.is_arithmetic() && theirs.is_arithmetic() => failing += 1,
            // Our evaluator knows more of what cannot apply than the grounder does.
            [Ok(_), Err(theirs)] if theirs.is_arithmetic() => refused += 1,
            found => faults.push(format!("{text}\n{found:?}")),
        }
    }
    translated.retain(|(text, _)| !text.contains("stands for _"));
    let (texts, expected): (Vec<_>, Vec<_>) = translated.into_iter().unzip();
    for ((found, mut expected), text) in
        stock_clingo_verdicts(&texts, SOUND_OPTIONS).into_iter().zip(expected).zip(&texts)
    {
        let mut found = found.unwrap_or_default();
        found.dedup();
        expected.dedup();
        faults.extend(
            (found != expected).then(|| format!("{text}\nis a translation, and should give {expected:?}")),
        );
    }
    println!(
        "{solved} with the same answer sets, {} of them translated, {failing} with a fault in both, {refused} refused",
        texts.len()
    );
    assert_none(faults);
    assert!(texts.len() * 3 > solved && solved > failing && refused * 50 < solved, "too dull");
}
