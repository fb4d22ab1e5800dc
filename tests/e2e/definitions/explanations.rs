//! Why, why not, what is overridden, and what is to blame.

use std::collections::BTreeSet;

use dlpi_solver::Options;
use dlpi_solver::explain::{Absence, Derivation, Explanation, Extent, Obstacle, Trace};

use super::case::{Case, budget, for_each_solvable_case};
use super::grounding::ground;
use super::oracle::{Instance, Mask, bits, complement};
use super::shapes::SHAPES;
use super::syntax::{Base, Kind, LOCAL, VARIABLES};

fn label(instance: &impl ToString) -> BTreeSet<String> {
    let is_local =
        |part: &&str| VARIABLES[LOCAL..].iter().any(|name| part.starts_with(&format!("{name} = ")));
    instance.to_string().split_terminator(", ").filter(|part| !is_local(part)).map(str::to_owned).collect()
}

#[test]
fn the_overridden_instances_are_those_of_the_definition() {
    for_each_solvable_case(SHAPES, 250, |case, solver| {
        let mut sets = Vec::new();
        solver.enumerate(&case.program, &Options::default(), &budget(), |set, _| sets.push(set)).unwrap();
        for set in sets.chunks(1).take(6) {
            let (mask, ground) = (case.mask(&set[0]), &case.ground);
            let overridden =
                ground.instances.iter().filter(|it| it.body.holds(mask) && ground.is_overridden(it, mask));
            let expected: BTreeSet<_> =
                overridden.map(|instance| (instance.rule, case.label(instance))).collect();
            let mut found = BTreeSet::new();
            for rule in Trace::new(&case.program, set, Extent::ALL, &budget()).unwrap().rules {
                for entry in &rule.overridden {
                    let loser = case
                        .instances(rule.rule)
                        .find(|it| case.label(it) == label(&entry.instance))
                        .unwrap();
                    let beats = |winner: &Instance| {
                        bits(loser.head_in(mask)).any(|bit| ground.overrides(winner, loser, bit, mask))
                    };
                    assert!(
                        !entry.by.is_empty()
                            && entry.by.iter().all(|winner| case.instances(*winner).any(beats)),
                        "{case}"
                    );
                    found.insert((case.rule(rule.rule), label(&entry.instance)));
                }
            }
            assert_eq!(found, expected, "{} in {case}", set[0]);
        }
    });
}

/// Counting that stops early must say so, miss no rule, and be right about each instance that it names.
#[test]
fn a_brief_trace_agrees_with_the_full_one() {
    let mut cut = 0;
    for_each_solvable_case(SHAPES, 250, |case, solver| {
        let mut sets = Vec::new();
        solver.enumerate(&case.program, &Options::default(), &budget(), |set, _| sets.push(set)).unwrap();
        let [full, brief] = [Extent::ALL, Extent { counted: 1, ..Extent::ALL }]
            .map(|extent| Trace::new(&case.program, &sets, extent, &budget()).unwrap().rules);
        assert_eq!(full.len(), brief.len(), "{case}");
        for (full, brief) in full.iter().zip(&brief) {
            let [all, some] = [full, brief].map(|trace| {
                let overridden = trace
                    .overridden
                    .iter()
                    .map(|it| (it.instance.to_string(), it.answer_sets, it.by.clone()));
                overridden
                    .chain(trace.applying.iter().map(|it| (it.to_string(), 0, Vec::new())))
                    .collect::<BTreeSet<_>>()
            });
            assert!(some.is_subset(&all), "{case}");
            assert!(brief.has_more_overridden || brief.overridden_count == full.overridden_count, "{case}");
            assert!(brief.has_more_applying || brief.applying_count == full.applying_count, "{case}");
            cut += usize::from(some != all);
        }
    });
    assert!(cut > 0);
}

fn check_derivation(case: &Case, derivation: &Derivation, set: Mask) {
    for step in &derivation.steps {
        let premises = step.premises.iter().filter_map(|premise| premise.step);
        let premises: BTreeSet<String> =
            premises.map(|index| derivation.steps[index].literal.to_string()).collect();
        let true_heads: BTreeSet<String> =
            step.alongside.iter().chain([&step.literal]).map(ToString::to_string).collect();
        let fits = |it: &Instance| {
            step.instance.iter().all(|own| label(own).is_subset(&case.label(it)))
                && it.body.holds(set)
                && !case.ground.is_overridden(it, set)
                && it.offers.iter().any(|(literal, condition)| {
                    case.ground.names(*literal).contains(&step.literal.to_string())
                        && condition.holds(set)
                        && case.ground.names(it.body.positive | condition.positive) == premises
                })
                && (it.choice.is_some() || case.ground.names(it.head_in(set) & set) == true_heads)
        };
        assert!(case.instances(step.rule).any(fits), "{step:?} in {case}");
    }
    let mut founded = vec![false; derivation.steps.len()];
    for _ in &derivation.steps {
        for (index, step) in derivation.steps.iter().enumerate() {
            founded[index] =
                step.premises.iter().filter_map(|premise| premise.step).all(|premise| founded[premise]);
        }
    }
    assert!(founded.iter().all(|it| *it), "a step rests on itself in {case}");
}

fn check_absence(case: &Case, absence: &Absence, literal: Mask, set: Mask) {
    let attempted: BTreeSet<usize> = absence.attempts.iter().map(|attempt| case.rule(attempt.rule)).collect();
    assert!(
        case.ground.instances.iter().all(|it| it.head & literal == 0 || attempted.contains(&it.rule)),
        "{case}"
    );
    for attempt in &absence.attempts {
        let is_meant =
            |it: &&Instance| it.head & literal != 0 && label(&attempt.instance).is_subset(&case.label(it));
        let mut applying = case.instances(attempt.rule).filter(is_meant).filter(|it| it.body.holds(set));
        let is_right = match &attempt.obstacle {
            // Another element of the same head may still offer it.
            Obstacle::BodyFails(_) => applying.all(|it| {
                it.head_in(set) & literal == 0
                    || absence.attempts.iter().any(|other| {
                        other.rule == attempt.rule && !matches!(other.obstacle, Obstacle::BodyFails(_))
                    })
            }),
            Obstacle::NoRow => case.instances(attempt.rule).all(|it| it.head & literal == 0),
            Obstacle::NotChosen => applying.any(|it| {
                it.choice.is_some() && it.head_in(set) & literal != 0 && !case.ground.is_overridden(it, set)
            }),
            Obstacle::Overridden { .. } => applying.any(|it| case.ground.is_overridden(it, set)),
            Obstacle::OtherDisjunct { chosen } => {
                !chosen.is_empty()
                    && applying.any(|it| {
                        case.ground.names(it.head_in(set) & set)
                            == chosen.iter().map(ToString::to_string).collect()
                    })
            }
        };
        assert!(is_right, "{attempt:?} in {case}");
    }
}

#[test]
fn explanations_are_valid() {
    for_each_solvable_case(SHAPES, 25, |case, solver| {
        solver.optimise_by(case.strategy());
        let sets = case.ground.reported();
        let heads = case.ground.head_literals();
        for bit in bits(heads | complement(heads)).filter(|_| !sets.is_empty()) {
            let literal = case.kb.parse_literal(case.ground.names(bit).first().unwrap()).unwrap();
            let explanation = solver.explain_literal(&case.program, &literal, &budget());
            let Ok(Explanation::Literal { holds, fails, .. }) = explanation else {
                panic!("{explanation:?} for {literal} in {case}")
            };
            let expected = (sets.iter().any(|set| set & bit != 0), sets.iter().any(|set| set & bit == 0));
            assert_eq!((holds.is_some(), fails.is_some()), expected, "{literal} in {case}");
            if let Some((set, derivation)) = holds {
                assert!(
                    sets.contains(&case.mask(&set))
                        && derivation.steps[0].literal.to_string() == literal.to_string(),
                    "{case}"
                );
                check_derivation(case, &derivation, case.mask(&set));
            }
            if let Some((set, absence)) = fails {
                assert!(sets.contains(&case.mask(&set)), "{case}");
                check_absence(case, &absence, bit, case.mask(&set));
            }
        }
    });
}

#[test]
fn blame_is_minimal_and_no_deletion_of_other_rules_helps() {
    let (mut blamed_objects, mut untested) = (0, 0);
    for_each_solvable_case(SHAPES, 150, |case, solver| {
        if !case.ground.stable_sets(&|_| true).is_empty() {
            return;
        }
        // Without some of its rules a program may go further, and overflow.
        let blame = match solver.blame(&case.program, &budget()) {
            Err(error) => return assert!(case.is_fair_overflow(&error), "{error} in {case}"),
            Ok(blame) => blame,
        };
        let blamed: BTreeSet<usize> = blame.rules.iter().map(|index| case.rule(*index)).collect();
        assert!(case.ground.stable_sets(&|rule| blamed.contains(&rule)).is_empty(), "{blamed:?} in {case}");
        untested += usize::from(blame.has_untested);
        for spared in blamed.iter().filter(|_| !blame.has_untested) {
            assert!(
                !case.ground.stable_sets(&|rule| rule != *spared && blamed.contains(&rule)).is_empty(),
                "{spared} of {blamed:?} in {case}"
            );
        }
        for kept in [0, 0x555, 0xaaa, 0x333, 0xccc] {
            let rules = case
                .base
                .rules
                .iter()
                .enumerate()
                .filter(|(index, _)| blamed.contains(index) || kept >> index & 1 == 1);
            let smaller = Base { rules: rules.map(|(_, rule)| rule.clone()).collect(), ..case.base.clone() };
            assert!(
                ground(&smaller, case.object).unwrap().stable_sets(&|_| true).is_empty(),
                "{blamed:?} in {case}"
            );
        }
        assert!(
            blamed.iter().all(|rule| matches!(case.base.rules[*rule].kind, Kind::Defeasible | Kind::Strict))
        );
        assert!(!blame.reasons.is_empty(), "no reason for {blamed:?} in {case}");
        blamed_objects += 1;
    });
    assert!(
        blamed_objects > 100 && untested * 100 < blamed_objects,
        "{untested} of {blamed_objects} may not be minimal"
    );
}
