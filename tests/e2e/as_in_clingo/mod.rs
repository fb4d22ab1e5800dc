//! Random `asp` programs without objects, against stock clingo. Each test dwells on one construct.

mod overflow;
mod writer;

use std::collections::BTreeSet;

use dlpi_analysis::{Checked, Dialect, KnowledgeBase, Severity, Sources};
use dlpi_model::{ObjectId, Program};
use dlpi_solver::{Filter, Options, Rewriting, ShowDirectives, SolveError, Solver};

use crate::definitions::case::{budget, by_clingo_alone, names, seeds, solver};
use crate::support::stock_clingo_verdicts;
use writer::{Construct, Writer};

type Distinct = BTreeSet<BTreeSet<String>>;

/// The program with its first warning, or else its first error.
fn load(text: &str) -> Result<(Program, Option<String>), String> {
    let mut sources = Sources::new(Dialect::Asp);
    let file = sources.set("random".into(), text.to_owned());
    let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
    let checked = Checked::new(&sources, &kb, 1).map_err(|errors| errors.diagnostics[0].message.clone())?;
    Ok((
        checked.program(ObjectId::TOP),
        kb.report(&sources, Severity::Warning, 1).diagnostics.pop().map(|it| it.message),
    ))
}

fn answer_sets(solver: &mut Solver, program: &Program) -> Result<Distinct, SolveError> {
    let (mut sets, filter) = (Distinct::new(), Filter { show: ShowDirectives::Obeyed, ..Filter::default() });
    solver.enumerate(program, &Options { filter, ..Options::default() }, &budget(), |set, _| {
        sets.extend([names(&set)])
    })?;
    Ok(sets)
}

/// clingo drops some heads with conditions that rest on their own atoms, unless it knows of those beforehand.
/// An external atom is false unless a rule derives it, so the meaning stays.
fn with_atoms_declared(text: &str) -> Distinct {
    let declared = format!(
        "{text}\n#external a. #external b. #external p(-3..7). #external q(-3..7). #external -q(-3..7)."
    );
    stock_clingo_verdicts(&[declared]).remove(0).map(Distinct::from_iter).expect(text)
}

fn agrees_on(construct: Construct) {
    let programs: Vec<String> = seeds(150).map(|seed| Writer::new(construct, seed).program()).collect();
    let (mut solvers, mut translations, mut all) = ([solver(), by_clingo_alone()], Vec::new(), Vec::new());
    for (text, expected) in programs.iter().zip(stock_clingo_verdicts(&programs)) {
        let (loaded, expected) = (load(text), expected.map(Distinct::from_iter));
        assert_eq!(loaded.is_ok(), expected.is_some(), "{:?} for\n{text}", loaded.err());
        let (Ok((program, warning)), Some(expected)) = (loaded, expected) else { continue };
        assert!(warning.is_none() || expected.is_empty(), "{warning:?} for\n{text}");
        let found = solvers.each_mut().map(|solver| answer_sets(solver, &program));
        // There clingo wraps; `overflow` tests that the error is right. A route may not need the instance.
        if found.iter().any(|it| matches!(it, Err(SolveError::Overflow(..)))) && text.contains("**") {
            continue;
        }
        let expected = if found[0].as_ref() == Ok(&expected) { expected } else { with_atoms_declared(text) };
        for sets in &found {
            assert_eq!(sets.as_ref(), Ok(&expected), "{text}");
        }
        translations.push(dlpi_solver::translate(&program, Rewriting::Exact));
        all.push(expected);
    }
    for ((found, expected), text) in
        stock_clingo_verdicts(&translations).into_iter().zip(&all).zip(&translations)
    {
        // A name that clingo cannot spell is replaced there.
        assert!(
            found.map(Distinct::from_iter).as_ref() == Some(expected) || text.contains("stands for _"),
            "{text}"
        );
    }
    let solvable = all.iter().filter(|it| !it.is_empty()).count();
    println!("{} programs: {} safe, {solvable} with answer sets", programs.len(), all.len());
    assert!(solvable * 3 > programs.len(), "too dull");
}

macro_rules! comparisons {
 ($($name:ident $construct:ident),*) => { $(#[test] fn $name() { agrees_on(Construct::$construct); })* };
}

comparisons! {
    arithmetic Arithmetic, intervals Intervals, pools Pools, odd_terms OddTerms, chains Chains, equations Equations,
    choices Choices, head_aggregates HeadAggregates, conditional_heads ConditionalHeads, conditionals Conditionals,
    cardinalities Cardinalities, aggregates Aggregates, negations Negations, optimisation Optimisation, show Show,
    constants Constants, everything Everything
}
