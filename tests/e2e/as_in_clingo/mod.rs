//! Random `asp` programs without objects, against stock clingo. Each test dwells on one construct.

mod overflow;
pub mod second_opinion;
pub mod writer;

use std::collections::BTreeSet;

use dlpi_analysis::{Checked, Code, Dialect, KnowledgeBase, Severity, Sources};
use dlpi_model::{ObjectId, Program};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Filter, Options, Rewriting, ShowDirectives, SolveError, Solver};

use crate::definitions::case::{budget, by_clingo_alone, names, seeds, solver};
use crate::support::stock_clingo_verdicts;
use second_opinion::{SOUND_OPTIONS, second_opinion};
use writer::{Construct, Writer};

type Distinct = BTreeSet<BTreeSet<String>>;

/// The program with its first warning, or else its first error.
fn load(text: &str) -> Result<(Program, Option<String>), String> {
    let mut sources = Sources::new(&Default::default(), Dialect::Asp);
    let file = sources.set("random".into(), text.to_owned());
    let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
    let checked = Checked::new(&sources, &kb, 1).map_err(|errors| errors.diagnostics[0].message.clone())?;
    // The writer compares terms of any kinds on purpose.
    let warnings = kb.report(&sources, Severity::Warning, usize::MAX).diagnostics;
    Ok((
        checked.program(ObjectId::TOP),
        warnings.into_iter().find(|it| it.code != Code::MismatchedKinds).map(|it| it.message),
    ))
}

fn answer_sets(solver: &mut Solver, program: &Program) -> Result<Distinct, SolveError> {
    let (mut sets, filter) = (Distinct::new(), Filter { show: ShowDirectives::Obeyed, ..Filter::default() });
    solver.enumerate(program, &Options { filter, ..Options::default() }, &budget(), |set, _| {
        sets.extend([names(&set)])
    })?;
    Ok(sets)
}

/// What a rule derives in the first answer set must have a derivation.
fn explains(solver: &mut Solver, program: &Program) -> Result<(), String> {
    let mut derived = Vec::new();
    let first = Options { most: 1, ..Options::default() };
    solver
        .enumerate(program, &first, &budget(), |set, _| {
            let signatures =
                set.relations().iter().map(|(it, _)| it).filter(|it| ["out", "p", "q"].contains(&&*it.name));
            derived.extend(signatures.filter_map(|it| set.matching(&it.open_literal()).next()));
        })
        .unwrap();
    derived.iter().try_for_each(|literal| match solver.explain_literal(program, literal, &budget()) {
        Ok(Explanation::Literal { holds: Some(_), .. }) => Ok(()),
        other => Err(format!("`{literal}` is explained by {other:?}")),
    })
}

enum Compared {
    /// With the translation, and the answer sets that all agree on.
    Agreed(String, Distinct),
    Refused,
    Overflowed,
    /// Stock clingo disagrees with us, and cannot be asked in a form that avoids its faults.
    BeyondClingo,
}

fn compare(solvers: &mut [Solver; 2], text: &str, expected: Option<Distinct>) -> Result<Compared, String> {
    let ((program, warning), expected) = match (load(text), expected) {
        (Ok(loaded), Some(expected)) => (loaded, expected),
        (Err(_), None) => return Ok(Compared::Refused),
        // These are meant to be unsafe, but clingo does not look at a rule that has an operation without a value.
        (Err(_), Some(_)) if ["Z*Z", "Z/2", "0*Z"].iter().any(|it| text.contains(it)) => {
            return Ok(Compared::Refused);
        }
        // The manual says where these are no operators.
        (Err(_), Some(_)) if ["&f(", "^f(", "?f("].iter().any(|it| text.contains(it)) => {
            return Ok(Compared::Refused);
        }
        (Err(error), Some(_)) => return Err(error),
        (Ok(_), None) => return Err("clingo refuses it".to_owned()),
    };
    let found = solvers.each_mut().map(|solver| answer_sets(solver, &program));
    // There clingo wraps; `overflow` tests that the error is right. A route may not need the instance.
    if found.iter().any(|it| matches!(it, Err(SolveError::Overflow(..)))) && text.contains("**") {
        return Ok(Compared::Overflowed);
    }
    let agreed = (found[0].as_ref() == Ok(&expected)).then_some(expected);
    let Some(expected) = agreed.or_else(|| second_opinion(text)) else { return Ok(Compared::BeyondClingo) };
    if found.iter().any(|it| it.as_ref() != Ok(&expected)) {
        return Err(format!("found {found:?}\nexpected {expected:?}"));
    }
    explains(&mut solvers[0], &program)?;
    match warning.filter(|_| !expected.is_empty()) {
        Some(warning) => Err(warning),
        None => Ok(Compared::Agreed(dlpi_solver::translate(&program, Rewriting::Exact), expected)),
    }
}

fn agrees_on(construct: Construct) {
    let programs: Vec<String> = seeds(150).map(|seed| Writer::new(construct, seed).program()).collect();
    let (mut solvers, mut agreed, mut faults) = ([solver(), by_clingo_alone()], Vec::new(), Vec::new());
    let [mut overruled, mut refused, mut overflowed, mut beyond] = [0; 4];
    for (text, expected) in programs.iter().zip(stock_clingo_verdicts(&programs, &[])) {
        let expected = expected.map(Distinct::from_iter);
        match compare(&mut solvers, text, expected.clone()) {
            Ok(Compared::Agreed(translation, sets)) => {
                overruled += usize::from(Some(&sets) != expected.as_ref());
                agreed.push((translation, sets));
            }
            Ok(Compared::Refused) => refused += 1,
            Ok(Compared::Overflowed) => overflowed += 1,
            Ok(Compared::BeyondClingo) => beyond += 1,
            Err(fault) => faults.push(format!("{text}\n{fault}")),
        }
    }
    let (translations, all): (Vec<String>, Vec<Distinct>) = agreed.into_iter().unzip();
    for ((found, expected), text) in
        stock_clingo_verdicts(&translations, SOUND_OPTIONS).into_iter().zip(&all).zip(&translations)
    {
        // A name that clingo cannot spell is replaced there.
        if found.map(Distinct::from_iter).as_ref() != Some(expected) && !text.contains("stands for _") {
            faults.push(format!("{text}\nis a translation, and should give {expected:?}"));
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(5)].join("\n\n"));
    let solvable = all.iter().filter(|it| !it.is_empty()).count();
    println!(
        "{} programs: {} compared, {solvable} with answer sets, {overruled} by the second opinion; {refused} refused, {overflowed} overflowed, {beyond} beyond clingo",
        programs.len(),
        all.len()
    );
    assert!(beyond * 100 <= programs.len(), "{beyond} disagreements with clingo went unjudged");
    assert!(solvable * 3 > programs.len(), "too dull");
}

macro_rules! comparisons {
 ($($name:ident $construct:ident),*) => { $(#[test] fn $name() { agrees_on(Construct::$construct); })* };
}

comparisons! {
    arithmetic Arithmetic, intervals Intervals, pools Pools,
    pooled_disjunctions PooledDisjunctions, odd_terms OddTerms, chains Chains, equations Equations,
    choices Choices, head_aggregates HeadAggregates, conditional_heads ConditionalHeads, conditionals Conditionals,
    cardinalities Cardinalities, aggregates Aggregates, negations Negations, optimisation Optimisation, show Show,
    constants Constants, bits Bits, externals Externals, edges Edges, hints Hints, spellings Spellings,
    everything Everything
}
