//! Why, why not, what is overridden, and what is to blame.

use std::collections::BTreeSet;

use dlpi_model::Member;
use dlpi_solver::Options;
use dlpi_solver::explain::{
    Absence, Derivation, DerivationStep, Explanation, Extent, Ground, Hindrance, Obstacle, Trace,
};

use super::case::{Case, budget, for_each_solvable_case};
use super::grounding::ground;
use super::oracle::{Body, Contender, Instance, Mask, bits, complement};
use super::shapes::{self, SHAPES, Shape};
use super::syntax::{Base, Kind, LOCAL, OF_GUARDS, VARIABLES};

fn label(instance: &impl ToString) -> BTreeSet<String> {
    let is_local =
        |part: &&str| VARIABLES[LOCAL..OF_GUARDS].iter().any(|name| part.starts_with(&format!("{name} = ")));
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
                        .find(|it| case.label(it) == label(&*entry.instance))
                        .unwrap();
                    let beats = |winner: &Instance| {
                        bits(loser.head_in(mask)).any(|bit| ground.overrides(winner, loser, bit, mask))
                    };
                    assert!(
                        !entry.by.is_empty()
                            && entry.by.iter().all(|winner| case.instances(*winner).any(beats)),
                        "{case}"
                    );
                    found.insert((case.rule(rule.rule), label(&*entry.instance)));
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

/// Whether an instance of the step's rule gives its literal to a `#super` of the reader's rule.
fn stands_for(case: &Case, reader: usize, step: &DerivationStep, set: Mask) -> bool {
    fn givers(body: &Body) -> Vec<&Contender> {
        let elements = body.aggregates.iter().flat_map(|it| &it.elements).flat_map(|it| givers(&it.1));
        body.supers.iter().flat_map(|it| &it.givers).map(|it| &**it).chain(elements).collect()
    }
    let bodies = case.instances(reader).flat_map(|it| it.offers.iter().map(|it| &it.1).chain([&it.body]));
    let literal = step.literal.without_super().unwrap().to_string();
    bodies.flat_map(givers).any(|it| {
        it.rule == case.rule(step.rule) && case.ground.names(it.head).contains(&literal) && it.stands(set)
    })
}

fn check_derivation(case: &Case, derivation: &Derivation, set: Mask) {
    let is_super = |index: &usize| derivation.steps[*index].literal.without_super().is_some();
    for (index, step) in derivation.steps.iter().enumerate() {
        let (supers, premises): (Vec<_>, Vec<_>) =
            step.premises.iter().filter_map(|it| it.step).partition(is_super);
        assert!(
            supers.iter().all(|it| stands_for(case, step.rule, &derivation.steps[*it], set)),
            "{step:?} in {case}"
        );
        if is_super(&index) {
            continue;
        }
        let premises = premises.into_iter();
        let premises: BTreeSet<String> =
            premises.map(|index| derivation.steps[index].literal.to_string()).collect();
        let true_heads: BTreeSet<String> =
            step.alongside.iter().chain([&step.literal]).map(ToString::to_string).collect();
        let fits = |it: &Instance| {
            step.instance.iter().all(|own| label(&**own).is_subset(&case.label(it)))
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
            |it: &&Instance| it.head & literal != 0 && label(&*attempt.instance).is_subset(&case.label(it));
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
        if let Obstacle::BodyFails(hindrances) = &attempt.obstacle {
            check_hindrances(case, attempt.rule, hindrances, set);
        }
    }
}

/// Each condition that is named fails, and is followed down. Of a rule with one instance, each that fails is named.
fn check_hindrances(case: &Case, rule: usize, hindrances: &[Hindrance], set: Mask) {
    let (truths, heads) = (case.ground.names(set), case.ground.head_literals());
    let mut named = BTreeSet::new();
    for Hindrance { premise, grounds, .. } in hindrances {
        if let Some((literal, is_negated)) =
            premise.literal.as_ref().filter(|it| it.0.is_ground() && it.0.without_super().is_none())
        {
            assert_eq!(truths.contains(&literal.to_string()), *is_negated, "{premise:?} in {case}");
            let [ground] = &grounds[..] else { panic!("{premise:?} is not followed in {case}") };
            let subject = match ground {
                Ground::Absent(it, _) | Ground::Told(it) | Ground::Unexplored(it) => it,
                Ground::Present(derivation) => &derivation.steps[0].literal,
            };
            assert_eq!(subject.to_string(), literal.to_string(), "{case}");
            named.insert(literal.to_string());
        }
        for ground in grounds {
            match ground {
                Ground::Absent(literal, absence) => {
                    assert!(!truths.contains(&literal.to_string()), "{literal} in {case}");
                    let bit = bits(heads).find(|it| case.ground.names(*it).contains(&literal.to_string()));
                    bit.inspect(|bit| check_absence(case, absence, *bit, set));
                }
                Ground::Present(derivation) => check_derivation(case, derivation, set),
                Ground::Told(_) | Ground::Unexplored(_) => {}
            }
        }
    }
    let is_plain = |it: Member| {
        it.rule.variables.is_empty() && case.sources[it.id.file].item(it.id.slot).rules().len() == 1
    };
    if let [only] = case.instances(rule).collect::<Vec<_>>()[..]
        && is_plain(case.program.rule(rule))
    {
        let failing = ((only.body.positive | only.body.doubled) & !set) | (only.body.negative & set);
        assert!(
            case.ground.names(failing & (heads | complement(heads))).is_subset(&named),
            "{hindrances:?} in {case}"
        );
    }
}

/// The instances that give a true literal and nothing else, from premises that do not rest on it.
fn independent_supports<'a>(case: &'a Case, literal: Mask, set: Mask) -> Vec<&'a Instance> {
    let is_plain = |it: &&Instance| {
        it.body.holds(set)
            && (it.head_in(set) & set).count_ones() == 1
            && it.body.aggregates.is_empty()
            && it.body.conditionals.is_empty()
            && it.body.supers.is_empty()
    };
    let premises = |it: &Instance| {
        it.offers.iter().fold(it.body.positive, |all, (_, condition)| all | condition.positive)
    };
    let ready = |known: Mask| {
        case.ground.instances.iter().filter(is_plain).filter(move |it| premises(it) & !known == 0)
    };
    let known = bits(set)
        .fold(0, |known, _| ready(known).fold(0, |all, it| all | (it.head_in(set) & set)) & !literal);
    ready(known).filter(|it| it.head_in(set) & literal != 0).collect()
}

/// If the answer would differ without one of the rules that give a literal, so it would without the one that is credited.
#[test]
fn the_rule_that_decides_is_credited() {
    let contested = |shape: &Shape| Shape {
        predicates: &shape.predicates[..shape.predicates.len().min(2)],
        ..shape.clone()
    };
    let more = [shapes::GROUND, shapes::RIVALS].each_ref().map(contested);
    let shapes: Vec<Shape> = more.into_iter().chain(SHAPES.iter().cloned()).collect();
    let mut decided = 0;
    for_each_solvable_case(&shapes, 250, |case, solver| {
        let is_needed = |rule: usize, literal: Mask, set: Mask| {
            !case.ground.is_stable_without(set, |it| it.rule == rule && it.head_in(set) & set == literal)
        };
        let has_a_decider = |literal: Mask, set: Mask| {
            let rules: BTreeSet<usize> =
                independent_supports(case, literal, set).iter().map(|it| it.rule).collect();
            rules.len() > 1 && rules.iter().any(|rule| is_needed(*rule, literal, set))
        };
        let Some(first) = case.ground.reported().first().copied() else { return };
        for bit in bits(first).filter(|bit| has_a_decider(*bit, first)) {
            let literal = case.kb.parse_literal(case.ground.names(bit).first().unwrap()).unwrap();
            let Ok(Explanation::Literal { holds: Some((set, derivation)), .. }) =
                solver.explain_literal(&case.program, &literal, &budget())
            else {
                panic!("{literal} in {case}")
            };
            if has_a_decider(bit, case.mask(&set)) {
                let (rule, mask) = (case.rule(derivation.steps[0].rule), case.mask(&set));
                // One instance of a choice may give several literals.
                let is_needed_choice = || {
                    !case.ground.is_stable_without(mask, |it| {
                        it.rule == rule && it.choice.is_some() && it.head_in(mask) & bit != 0
                    })
                };
                assert!(is_needed(rule, bit, mask) || is_needed_choice(), "{literal} in {set} of {case}");
                decided += 1;
            }
        }
    });
    println!("{decided} literals had several rules, of which one decided");
    assert!(decided > 20, "too dull");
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
        // Here a rule that does not bind still gives all that it would to a `#super`, so fewer rules may do.
        let reads_super = case.base.rules.iter().any(|it| it.reads_super());
        for spared in blamed.iter().filter(|_| !blame.has_untested && !reads_super) {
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
