//! Tests and their coverage. The last object of a random knowledge base becomes a test, which expects the bodies of
//! the rules.

use std::collections::{BTreeMap, BTreeSet};

use dlpi_analysis::{Checked, Severity};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::tasks::test::trial::{TestResult, Trial};
use dlpi_model::{Head, Program};
use dlpi_solver::explain::Obstacle;
use dlpi_solver::{Counterexample, Evidence, Loss, Marks, Skipped};
use dlpi_solver::{SolveError, Violation};

use super::case::{budget, load, names, seeds, solver};
use super::generator::generate;
use super::oracle::{Ground, Instance, Mask, bits};
use super::shapes::SHAPES;
use super::syntax::{Base, Kind, Rule, Standing, Term, conditions};

/// The text before the last object, and then with that object as a test. Every rule keeps its line.
fn as_test(base: &Base, expectations: &str) -> (String, String) {
    let (text, header) = (base.to_string(), format!(" o{}", base.parents.len() - 1));
    let (before, rest) = text.split_once(&format!("{header} ")).unwrap();
    (
        before.to_owned(),
        format!("{before} #test \"t\" {}\n{expectations} }}", rest.strip_suffix(" }").unwrap()),
    )
}

fn cases(usual: u64) -> impl Iterator<Item = (Base, Ground)> {
    let all = SHAPES.iter().flat_map(move |shape| seeds(usual).map(|seed| generate(shape, seed)));
    // A test has no guard, and here no block.
    let may_be_a_test =
        |base: &Base| matches!(&base.guards[base.guards.len() - 1][..], [only] if only.body.is_empty());
    all.filter(move |(base, _)| base.parents.len() > 1 && may_be_a_test(base))
        .map(|(base, mut grounds)| (base, grounds.pop().unwrap()))
}

/// Queries do not apply.
fn answer_sets(ground: &Ground) -> Vec<Mask> {
    ground.optimal(ground.stable_sets(&|_| true))
}

fn is_in(base: &Base, ground: &Ground, rule: &Rule) -> bool {
    let test = base.parents.len() - 1;
    rule.object == test || ground.ancestors[test].contains(&rule.object)
}

fn calculates(term: &Term) -> bool {
    match term {
        Term::Operation(..) | Term::Range(..) | Term::Pool(..) => true,
        Term::Function(_, inner) => inner.iter().any(calculates),
        _ => false,
    }
}

fn test_of(sources: &dlpi_analysis::Sources, kb: &dlpi_analysis::KnowledgeBase) -> Program {
    Checked::new(sources, kb, 1).unwrap().program(kb.hierarchy.tests().next().unwrap())
}

/// Whether no literal that is said to fail has a true instance, and each rule has a reason for not giving it.
fn is_truthful(example: &Counterexample) -> bool {
    example.evidence.iter().all(|evidence| match evidence {
        Evidence::Holds(_) => true,
        Evidence::Fails(literal, absence) => {
            example.set.matching(literal).next().is_none()
                && absence.attempts.iter().all(
                    |it| !matches!(&it.obstacle, Obstacle::OtherDisjunct { chosen } if chosen.is_empty()),
                )
        }
    })
}

#[test]
fn verdicts_of_tests() {
    let (mut solver, mut counts) = (solver(), [0; 2]);
    for (base, ground) in cases(25) {
        let sets = answer_sets(&ground);
        let holds =
            |rule: usize, set: Mask| ground.instances.iter().any(|it| it.rule == rule && it.body.holds(set));
        // A head with arithmetic has a say in which instances exist.
        let usable = base.rules.iter().enumerate().filter(|(_, it)| {
            is_in(&base, &ground, it)
                && matches!(it.kind, Kind::Defeasible | Kind::Strict)
                && !it.body.is_empty()
                && (!it.reads_super()
                    || (it.object, it.standing) == (base.parents.len() - 1, Standing::default()))
                && !it.head.iter().flat_map(|it| &it.arguments).any(calculates)
        });
        let mut expected = [0, 1, sets.len(), sets.len() + 1]
            .map(|it| (format!("#answers {it}."), it == sets.len(), None::<(usize, bool)>))
            .to_vec();
        for (number, rule) in usable {
            let (body, count) =
                (conditions(&rule.body), sets.iter().filter(|set| holds(number, **set)).count());
            let kinds = [
                ("always", count == sets.len(), false),
                ("never", count == 0, true),
                ("sometimes", count > 0, false),
            ];
            expected.extend(kinds.map(|(word, passes, truth)| {
                (format!("#{word} {body}."), passes && !sets.is_empty(), Some((number, truth)))
            }));
        }
        let text = as_test(&base, &expected.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join("\n")).1;
        let (sources, kb) = load(&text);
        let program = test_of(&sources, &kb);
        let trial = Trial::new(&mut solver, &program, 2, &budget());
        let breaches = match &trial.breaches {
            Err(SolveError::Overflow(..)) => continue,
            other => other.as_ref().unwrap(),
        };
        for (at, (line, passes, about)) in expected.iter().enumerate() {
            let breach = breaches.iter().find(|it| it.expectation == program.rule_count() + at);
            assert_eq!(breach.is_none(), *passes, "{line} in\n{text}");
            counts[usize::from(*passes)] += 1;
            if let (Some(Violation::Counterexample(example)), Some((rule, truth))) =
                (breach.map(|it| &it.violation), about)
            {
                let set = sets.iter().find(|set| ground.names(**set) == names(&example.set));
                assert!(
                    set.is_some_and(|set| holds(*rule, *set) == *truth) && example.holds == *truth,
                    "{line} in\n{text}"
                );
                assert!(is_truthful(example), "{line} in\n{text}");
                assert!(
                    example
                        .literals()
                        .into_iter()
                        .chain(example.guessed.iter().flatten())
                        .all(|it| names(&example.set).contains(&it.to_string())),
                    "{text}"
                );
            }
        }
        let header = kb.hierarchy.object(kb.hierarchy.tests().next().unwrap()).unwrap().id;
        assert_eq!(
            TestResult::new(
                header,
                &trial,
                &Narrator { sources: &sources, program: &program, reader: header.file }
            )
            .failures
            .len(),
            breaches.len()
        );
    }
    println!("{counts:?} expectations failed and passed");
    assert!(counts[0] * 5 > counts[1] && counts[1] * 5 > counts[0], "too dull: {counts:?}");
}

/// For each rule, whether it applied, won and was overridden.
fn marks(ground: &Ground, base: &Base, rule: usize) -> [bool; 3] {
    let (sets, own) = (answer_sets(ground), || ground.instances.iter().filter(|it| it.rule == rule));
    let is_constraint =
        |rule: usize| base.rules[rule].head.is_empty() && !matches!(base.rules[rule].kind, Kind::Weak(..));
    if is_constraint(rule) {
        return [
            ground
                .stable_sets(&|it| !is_constraint(it))
                .iter()
                .any(|set| own().any(|it| it.body.holds(*set))),
            false,
            false,
        ];
    }
    let is_lost = |it: &Instance, set: Mask| it.body.holds(set) && ground.is_overridden(it, set);
    let wins = |winner: &Instance, set: Mask| {
        ground.instances.iter().any(|loser| {
            is_lost(loser, set)
                && bits(loser.head_in(set)).any(|literal| ground.overrides(winner, loser, literal, set))
        })
    };
    let anywhere =
        |test: &dyn Fn(&Instance, Mask) -> bool| sets.iter().any(|set| own().any(|it| test(it, *set)));
    [
        anywhere(&|it, set| it.body.holds(set) && !ground.is_overridden(it, set)),
        anywhere(&wins),
        anywhere(&is_lost),
    ]
}

#[test]
fn coverage_of_tests() {
    let (mut solver, mut seen) = (solver(), [0; 3]);
    for (base, ground) in cases(40) {
        let text = as_test(&base, "").1;
        let (sources, kb) = load(&text);
        let (program, mut found) = (test_of(&sources, &kb), BTreeMap::<usize, [bool; 3]>::new());
        let wanted = |id| {
            let has_head = !base.rules[Base::rule_on_line(sources.line(id))].head.is_empty();
            Marks { applied: true, won: has_head, overridden: has_head }
        };
        let note = |id, it: Marks| {
            let marks = found.entry(Base::rule_on_line(sources.line(id))).or_default();
            *marks = [marks[0] || it.applied, marks[1] || it.won, marks[2] || it.overridden];
        };
        match solver.cover(&program, wanted, note, &budget()) {
            Err(SolveError::Overflow(..)) => continue,
            other => other.unwrap(),
        }
        // The search is led only roughly to where a head with conditions is overridden.
        let is_exact = base.rules.iter().all(|it| it.choice.is_none() && it.offers.iter().all(Vec::is_empty));
        for rule in program.rules().map(|it| Base::rule_on_line(sources.line(it.id))) {
            let (found, expected) =
                (found.get(&rule).copied().unwrap_or_default(), marks(&ground, &base, rule));
            assert!(
                (0..3).all(|at| if is_exact { found[at] == expected[at] } else { found[at] <= expected[at] }),
                "{found:?} for `{}` in\n{text}",
                base.rules[rule]
            );
            (0..3).for_each(|at| seen[at] += usize::from(found[at]));
        }
    }
    println!("{seen:?} rules applied, won and were overridden");
    assert!(seen.iter().all(|it| *it * 100 > seen[0]), "too dull: {seen:?}");
}

/// A guess that is said to be passed over is in no answer set that the test sees. If none is, each is in one.
#[test]
fn guesses_that_a_test_passes_over() {
    let (mut solver, mut counts) = (solver(), [0; 3]);
    for (base, ground) in cases(150) {
        let (text, seen) = (as_test(&base, "#never unknown.").1, answer_sets(&ground));
        let (sources, kb) = load(&text);
        let (program, test) = (test_of(&sources, &kb), base.parents.len() - 1);
        let Ok(skipped) = solver.skipped_guess(&program, &budget()) else { continue };
        if seen.is_empty() {
            continue;
        }
        if let Some(Skipped::Guess { literals, loss, .. }) = skipped {
            let agrees = |set: &Mask| {
                literals.iter().all(|(it, holds)| ground.names(*set).contains(&it.to_string()) == *holds)
            };
            assert!(!seen.iter().any(agrees), "{literals:?} in {text}");
            assert_eq!(
                ground.stable_sets(&|_| true).iter().any(agrees),
                loss == Loss::NotOptimal,
                "{literals:?} in {text}"
            );
            counts[usize::from(loss == Loss::NotOptimal)] += 1;
            continue;
        }
        // Where the scenario's one rule is a bare disjunction over predicates of its own, its guesses are its literals.
        let own: Vec<&Instance> = ground.instances.iter().filter(|it| it.object == test).collect();
        let [guess] = own[..] else { continue };
        let is_bare = program
            .rules()
            .next_back()
            .is_some_and(|it| matches!(it.rule.head, Head::Disjunction(_)) && it.rule.body.is_empty());
        let heads =
            || program.rules().flat_map(|it| it.rule.heads().iter().map(move |head| (it.id, &head.name)));
        let last = program.rules().next_back().map(|it| it.id);
        if is_bare
            && heads()
                .all(|(id, name)| Some(id) == last || !heads().any(|it| Some(it.0) == last && it.1 == name))
        {
            assert!(bits(guess.head).all(|literal| seen.iter().any(|set| set & literal != 0)), "{text}");
            counts[2] += 1;
        }
    }
    println!("{counts:?} guesses had no answer set, cost too much, and were all seen");
    assert!(counts[0] > 0, "too dull: {counts:?}");
}

#[test]
fn a_test_is_invisible() {
    for (base, _) in cases(100) {
        let (without, with) = as_test(&base, "");
        let [alone, tested] = [&without, &with].map(|text| {
            let (sources, kb) = load(text);
            let objects: Vec<_> = kb.hierarchy.solvable().collect();
            // A `#functional` is part of no object.
            let found =
                kb.report(&sources, Severity::Hint, usize::MAX).diagnostics.into_iter().filter(|it| {
                    usize::from(it.location.range.end()) <= without.len()
                        && !it.message.contains("this declaration")
                });
            (
                found.map(|it| it.message).collect::<BTreeSet<_>>(),
                kb.fingerprints(&sources, &objects),
                dlpi_engine::tasks::graph::Graph::new(&sources, &kb).overrides.len(),
            )
        });
        assert_eq!(alone, tested, "{with}");
    }
}
