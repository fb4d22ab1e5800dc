//! Answer sets, costs and consequences.

use std::collections::{BTreeMap, BTreeSet};

use dlpi_analysis::Checked;
use dlpi_solver::{Ending, Options, Reasoning, Rewriting, Solver, Strategy};

use super::case::{
    budget, by_clingo_alone, for_each_case_of, for_each_solvable_case, names, on, seeds, solver, sorted,
};
use super::generator::{generate, generate_edits};
use super::oracle::{Instance, Mask};
use super::shapes::{self, SHAPES, Shape};
use super::syntax::Test;
use crate::support::stock_clingo;

const EDITS: usize = 10;

#[derive(Clone, Copy)]
enum Route {
    Usual,
    ClingoAlone,
    /// Each knowledge base is an edit of the one before.
    Edited,
    Optimising(Strategy),
    /// With no thread and no process.
    InMemory,
    /// As if the knowledge base also had a file of the `dlpi` dialect, which changes the order of joins and how search computes.
    BesideDlpi {
        is_clingo_alone: bool,
    },
}

fn agrees_on(shape: Shape, route: Route) {
    let (mut all, mut several, mut overriding, mut refused) = (0, 0, 0, 0);
    let bases: Box<dyn Iterator<Item = _>> = match route {
        Route::Edited => {
            Box::new(seeds(400).step_by(EDITS).flat_map(|seed| generate_edits(&shape, seed).take(EDITS)))
        }
        _ => Box::new(seeds(400).map(|seed| generate(&shape, seed))),
    };
    let mut solver = match route {
        Route::ClingoAlone | Route::BesideDlpi { is_clingo_alone: true } => by_clingo_alone(),
        Route::InMemory => Solver::new(on(Default::default()), Default::default()),
        _ => solver(),
    };
    solver.optimise_by(if let Route::Optimising(strategy) = route { Some(strategy) } else { None });
    for_each_case_of(bases, solver, |case, solver| {
        all += 1;
        let expected = case.ground.reported();
        let mut found = Vec::new();
        let mut program = Checked::again(case.sources, case.kb).program(case.id);
        program.integers.is_exact = matches!(route, Route::BesideDlpi { .. });
        let ending = solver.enumerate(&program, &Options::default(), &budget(), |set, cost| {
            let levels = cost.iter().flat_map(|cost| &cost.levels).filter(|(_, weight)| !weight.is_zero());
            let cost: BTreeMap<i64, i64> =
                levels.map(|(level, weight)| (i64::from(*level), weight.to_i64().unwrap())).collect();
            assert_eq!(cost, case.ground.cost(case.mask(&set)), "{case}");
            found.push(names(&set));
        });
        if ending.as_ref().is_err_and(|error| case.is_fair_overflow(error) || case.is_fair_limit(error)) {
            refused += 1;
            return;
        }
        let applies = |instance: &Instance| expected.iter().any(|set| instance.body.holds(*set));
        assert!(!case.ground.overflowing.iter().any(applies), "an overflow went unnoticed in {case}");
        assert_eq!(sorted(found.into_iter()), case.sets(&expected), "{ending:?} for {case}");
        let none = || {
            if case.ground.stable_sets(&|_| true).is_empty() {
                Ending::NoAnswerSet
            } else {
                Ending::QueryFails
            }
        };
        assert_eq!(ending, Ok(if expected.is_empty() { none() } else { Ending::Complete }), "{case}");
        several += usize::from(expected.len() > 1);
        overriding += usize::from(expected.iter().any(|set| {
            case.ground.instances.iter().any(|it| it.body.holds(*set) && case.ground.is_overridden(it, *set))
        }));
    });
    let counts = format!(
        "{all} objects: {several} with several answer sets, {overriding} with overriding, {refused} refused"
    );
    println!("{counts}");
    let has_choices = several * 20 > all || shape.head_widths == [1];
    assert!(has_choices && overriding * 200 > all && refused * 5 < all, "too dull: {counts}");
}

macro_rules! comparisons {
    ($($name:ident $shape:ident),*) => {
                $(mod $name {
            use super::{Route, agrees_on, shapes};

            #[test]
            fn as_usual() {
                agrees_on(shapes::$shape, Route::Usual);
            }

            #[test]
            fn by_clingo_alone() {
                agrees_on(shapes::$shape, Route::ClingoAlone);
            }

            #[test]
            fn beside_the_dlpi_dialect() {
                for is_clingo_alone in [false, true] {
                    agrees_on(shapes::$shape, Route::BesideDlpi { is_clingo_alone });
                }
            }

            #[test]
            fn after_edits() {
                agrees_on(shapes::$shape, Route::Edited);
            }
        })*
    };
}

mod of_shape {
    use super::{Route, agrees_on, shapes};

    shapes::shapes!(comparisons);
    comparisons!(pools POOLS);
}

/// Left to itself, the worker settles programs this small by branch and bound.
#[test]
fn costs_by_core_guided_search() {
    agrees_on(shapes::COSTS, Route::Optimising(Strategy::CoreGuided));
}

#[test]
fn costs_by_both_strategies() {
    agrees_on(shapes::COSTS, Route::Optimising(Strategy::Both));
}

#[test]
fn on_a_host_in_memory() {
    for shape in [shapes::EVERYTHING, shapes::ALL_OF_ASP, shapes::COSTS] {
        agrees_on(shape, Route::InMemory);
    }
}

#[test]
fn a_single_answer_set_is_an_optimal_one() {
    for_each_solvable_case(&[shapes::COSTS], 200, |case, solver| {
        solver.optimise_by(case.strategy());
        let (expected, mut found) = (case.ground.reported(), Vec::new());
        let options = Options { most: 1, ..Options::default() };
        let ending =
            solver.enumerate(&case.program, &options, &budget(), |set, _| found.push(case.mask(&set)));
        assert!(
            found.len() == expected.len().min(1) && found.iter().all(|it| expected.contains(it)),
            "{case}"
        );
        assert!(expected.len() < 2 || ending == Ok(Ending::Truncated), "{case}");
    });
}

#[test]
fn brave_and_cautious_reasoning() {
    for_each_solvable_case(SHAPES, 120, |case, solver| {
        solver.optimise_by(case.strategy());
        let sets = case.ground.optimal(case.ground.stable_sets(&|_| true));
        for reasoning in [Reasoning::Brave, Reasoning::Cautious] {
            let found =
                solver.consequences(&case.program, reasoning, &Options::default(), &budget()).unwrap();
            let combine = |left: Mask, right: Mask| {
                if reasoning == Reasoning::Brave { left | right } else { left & right }
            };
            assert_eq!(found.has_answer_set, !sets.is_empty(), "{case}");
            if case.program.queries().next().is_none() {
                assert_eq!(
                    found.literals.as_ref().map(names),
                    sets.iter().copied().reduce(combine).map(|it| case.ground.names(it)),
                    "{case}"
                );
            }
            for (query, answer) in case.program.queries().zip(&found.queries).filter(|_| !sets.is_empty()) {
                let instances = case.ground.instances.iter().filter(|it| it.rule == case.number(query));
                let holding = instances.filter(|it| {
                    sets.iter().map(|set| Mask::from(it.body.holds(*set))).reduce(combine) == Some(1)
                });
                let expected = sorted(holding.map(|instance| case.label(instance)));
                let pairs = |values: &Vec<dlpi_model::Held>| {
                    answer
                        .variables
                        .iter()
                        .zip(values)
                        .map(|(name, value)| format!("{name} = {value}"))
                        .collect()
                };
                assert_eq!(answer.holds, !expected.is_empty(), "{case}");
                assert!(
                    answer.variables.is_empty() || sorted(answer.substitutions.iter().map(pairs)) == expected,
                    "{case}"
                );
            }
        }
    });
}

#[test]
fn translations_run_on_stock_clingo() {
    let (mut programs, mut expected) = (Vec::new(), Vec::new());
    for_each_solvable_case(SHAPES, 200, |case, _| {
        // Stock clingo lacks our mend for aggregates at the largest integer.
        let has_aggregate =
            case.base.rules.iter().flat_map(|it| &it.body).any(|it| matches!(it.test, Test::Aggregate(_)));
        if has_aggregate && case.base.to_string().contains("214748364") {
            return;
        }
        programs.push(dlpi_solver::translate(&case.program, Rewriting::Exact));
        expected.push(case.sets(&case.ground.reported()));
    });
    let found = stock_clingo(&programs);
    assert_eq!(found.len(), expected.len());
    for ((found, expected), program) in found.into_iter().zip(expected).zip(programs) {
        let legend = program.lines().filter_map(|line| line.strip_prefix("% ")?.split_once(" stands for "));
        let respell = |literal: &String| {
            legend.clone().fold(literal.replace("\\\\", "\\"), |text, (new, old)| text.replace(new, old))
        };
        assert_eq!(sorted(found.iter().map(|set| set.iter().map(respell).collect())), expected, "{program}");
    }
}

#[test]
fn the_papers_rewriting_is_right_without_disjunction() {
    for_each_solvable_case(&[shapes::GROUND, shapes::ARITHMETIC, shapes::TERMS], 300, |case, solver| {
        if case.program.rules().all(|placed| placed.rule.heads().len() < 2) {
            let mut found = BTreeSet::new();
            let options = Options { rewriting: Rewriting::Paper, ..Options::default() };
            solver
                .enumerate(&case.program, &options, &budget(), |set, _| found.extend([names(&set)]))
                .unwrap();
            assert_eq!(sorted(found.into_iter()), case.sets(&case.ground.reported()), "{case}");
        }
    });
}
