//! What is said of every input, against solving each input of a small random policy. `DLPI_SEEDS=n` tries n policies.

mod columns;
mod commands;
mod one_by_one;
pub mod policies;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde_json::Value;

use crate::definitions::case::seeds;
use crate::support::{Output, dlpi, dlpi_in, folder_with};
use columns::{Input, cells};
use one_by_one::{Answers, OneByOne};
use policies::{HEADERS, LITERALS, Policy};

/// `check` returns what it has seen. Each of the `expected` must be common, and a verdict that is no proof rare.
fn for_each_policy(usual: u64, expected: &[&str], check: impl Fn(&mut Policy, &mut OneByOne) -> Vec<String>) {
    let mut seen = BTreeMap::<String, usize>::new();
    for seed in seeds(usual) {
        let mut policy = Policy::new(seed);
        let Some(mut reference) = OneByOne::new(&policy) else { continue };
        let text = policy.text(true);
        let found =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut policy, &mut reference)));
        found
            .unwrap_or_else(|_| panic!("seed {seed}:\n{text}"))
            .into_iter()
            .for_each(|it| *seen.entry(it).or_default() += 1);
    }
    println!("{seen:?}");
    let count = |word: &str| seen.get(word).copied().unwrap_or(0);
    assert!(expected.iter().all(|it| count(it) >= 3), "too dull: {seen:?}");
    assert!(10 * (count("sampled") + count("undecided")) < count("all"), "{seen:?}");
}

fn facts(json: &Value) -> Input {
    json.as_array().unwrap().iter().map(|it| it.as_str().unwrap().trim_end_matches('.').to_owned()).collect()
}

#[track_caller]
fn valid(policy: &Policy, reference: &mut OneByOne, input: Input) -> Input {
    assert!(
        policy.declared.iter().all(|it| it.allows(&input)) && reference.allows(&input),
        "{input:?} is not valid"
    );
    input
}

fn scope(json: &Value) -> String {
    json["scope"].as_str().unwrap().to_owned()
}

fn has_none(answers: &Answers) -> bool {
    answers.as_ref().is_none_or(|it| it.0.is_empty())
}

#[test]
fn verify_finds_each_conflict_and_each_rule_that_never_matters() {
    for_each_policy(60, &["conflict", "sound", "dead", "idle"], |policy, reference| {
        let (output, mut seen) = (dlpi("verify - --format json", &policy.text(true)), Vec::new());
        let report = output.json();
        for (object, verdict) in (1..).zip(report["objects"].as_array().unwrap()) {
            if let Some(conflict) = verdict["conflict"].as_object() {
                let input = valid(policy, reference, facts(&conflict["input"]));
                assert!(has_none(&reference.solve(object, &input, false)), "o{object} has one for {input:?}");
                assert!(output.status == 1 && conflict["blame"] != serde_json::json!([]), "{verdict}");
            } else if scope(verdict) == "all" {
                let missed = reference
                    .inputs
                    .clone()
                    .into_iter()
                    .find(|it| has_none(&reference.solve(object, it, false)));
                assert_eq!(missed, None, "o{object}");
            }
            seen.extend([
                scope(verdict),
                if verdict["conflict"].is_null() { "sound" } else { "conflict" }.to_owned(),
            ]);
        }
        let lines = |json: &Value| -> BTreeSet<u64> {
            json.as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect()
        };
        let is_judged = report["objects"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| scope(it) != "undecided" && it["conflict"]["error"].is_null());
        for (kind, unused) in ["dead", "idle"].into_iter().zip(reference.unused()) {
            let (certain, doubtful) = (lines(&report[kind]), lines(&report["unconfirmed"][kind]));
            assert!(
                certain.is_subset(&unused) && (!is_judged || unused.is_subset(&(&certain | &doubtful))),
                "{kind}: {certain:?} and {doubtful:?}, not {unused:?}"
            );
            seen.extend(certain.iter().map(|_| kind.to_owned()));
        }
        seen
    });
}

fn holds(set: &BTreeSet<String>, condition: &str) -> bool {
    condition.strip_prefix("not ").map_or(set.contains(condition), |it| !set.contains(it))
}

#[test]
fn a_test_for_all_inputs_passes_only_if_it_does_for_each() {
    for_each_policy(80, &["pass", "fail"], |policy, reference| {
        let (parent, has_descendants) = (policy.pick(&[1, 2, 3, 4]), policy.chance(0.4));
        let (word, conditions) = (
            policy.pick(&["always", "never", "never", "sometimes", "answers"]),
            [policy.on_literal(), policy.on_literal()],
        );
        let conditions = &conditions[..policy.pick(&[1, 2])];
        let expectation = if word == "answers" { "1".to_owned() } else { conditions.join(", ") };
        let quantifier = if has_descendants { "#all_descendants." } else { "" };
        let test = format!("#test \"t\" : o{parent} {{ #all_inputs. {quantifier} #{word} {expectation}. }}");
        let passes = |answers: Answers| {
            let mut truths =
                answers.iter().flat_map(|it| &it.0).map(|set| conditions.iter().all(|it| holds(set, it)));
            !has_none(&answers)
                && match word {
                    "always" => truths.all(|it| it),
                    "never" => !truths.any(|it| it),
                    "sometimes" => truths.any(|it| it),
                    _ => truths.count() == 1,
                }
        };
        let report = dlpi("test - --format json", &(policy.text(true) + &test)).json();
        let (verdict, below) = (&report["tests"][0], [&[1, 2, 3, 4][..], &[2, 4], &[3, 4], &[4]][parent - 1]);
        for &object in below.iter().take(if has_descendants { 4 } else { 1 }) {
            let mut failures = verdict["failures"].as_array().unwrap().iter();
            if let Some(failure) = failures.find(|it| it["object"] == format!("o{object}")) {
                let input = valid(policy, reference, facts(&failure["inputs"]));
                assert!(
                    !passes(reference.solve(object, &input, false)),
                    "{test} passes for {input:?} in o{object}"
                );
            } else if scope(verdict) == "all" {
                let missed = reference
                    .inputs
                    .clone()
                    .into_iter()
                    .find(|it| !passes(reference.solve(object, it, false)));
                assert_eq!(missed, None, "{test} in o{object}");
            }
        }
        vec![scope(verdict), verdict["status"].as_str().unwrap().to_owned()]
    });
}

#[test]
fn two_versions_are_the_same_only_if_they_are_for_each_input() {
    for_each_policy(60, &["same", "changed"], |policy, old| {
        let (edited, mut seen) = (policy.edited(), Vec::new());
        let Some(mut new) = OneByOne::new(&edited) else { return seen };
        let folder = folder_with(&[("old.dlpi", &policy.text(true)), ("new.dlpi", &edited.text(true))]);
        let report = dlpi_in(folder.path(), "diff old.dlpi new.dlpi --all-inputs --format json", "").json();
        for verdict in report["objects"].as_array().unwrap() {
            let object =
                1 + HEADERS.iter().position(|it| it.starts_with(verdict["name"].as_str().unwrap())).unwrap();
            let sets = |side: &mut OneByOne, input: &Input| side.solve(object, input, true).map(|it| it.0);
            if verdict["change"] == "changed" {
                let input = valid(policy, old, facts(&verdict["input"]));
                assert_ne!(
                    old.solve(object, &input, true),
                    new.solve(object, &input, true),
                    "o{object} for {input:?} in\n{}",
                    edited.text(true)
                );
            } else if scope(verdict) == "all" {
                let missed = old.inputs.clone().into_iter().find(|it| sets(old, it) != sets(&mut new, it));
                assert_eq!(missed, None, "o{object} in\n{}", edited.text(true));
            }
            seen.extend([scope(verdict), verdict["change"].as_str().unwrap().to_owned()]);
        }
        seen
    });
}

fn what_if(text: &str, object: usize, wish: &str) -> Output {
    let line = format!("explain - --format json --rows 1 --object o{object} --what-if");
    let mut command = std::process::Command::new(crate::support::BINARY);
    crate::support::run(command.args(line.split(' ')).arg(wish), text.as_bytes())
}

#[test]
fn a_what_if_is_the_least_change_that_will_do() {
    for_each_policy(120, &["0 changes", "1 changes", "no way"], |policy, reference| {
        let starts = reference
            .inputs
            .iter()
            .filter(|input| policy.declared.iter().all(|it| it.rows_in(input).len() <= 1))
            .cloned()
            .collect_vec();
        let derived =
            LITERALS.into_iter().filter(|it| policy.text(false).contains(&format!("  {it} "))).collect_vec();
        if starts.is_empty() || derived.is_empty() {
            return Vec::new();
        }
        let (start, object) = (policy.pick(&starts), policy.pick(&[1, 2, 3, 4]));
        let wish = format!("{}{}", policy.pick(&["", "", "not "]), policy.pick(&derived));
        let output =
            what_if(&(policy.text(true) + &start.iter().map(|it| format!("{it}. ")).join("")), object, &wish);
        let (report, case) = (output.json(), format!("{wish} in o{object} from {start:?}"));
        let (verdict, inputs) = (&report["objects"][0], reference.inputs.clone());
        let grants = |reference: &mut OneByOne, input: &Input| {
            let answers = reference.solve(object, input, true);
            !has_none(&answers) && answers.unwrap().0.iter().all(|set| holds(set, &wish))
        };
        let distance = |input: &Input| {
            policy.declared.iter().map(|it| it.distance(&start, input)).sum::<Option<usize>>()
        };
        let least = inputs.iter().filter(|it| grants(reference, it)).filter_map(distance).min();
        let changes = verdict["whatIf"].as_array().unwrap();
        for change in changes {
            let (removed, added) = (facts(&change["remove"]), facts(&change["add"]));
            let with = |added: &[String]| {
                start.iter().filter(|it| !removed.contains(it)).chain(added).cloned().collect_vec()
            };
            let input = valid(policy, reference, with(&added));
            assert!(
                grants(reference, &input) && (scope(verdict) != "all" || distance(&input) == least),
                "{change}, not {least:?}, for {case}"
            );
            if let ([old], [new]) = (&removed[..], &added[..])
                && old.starts_with("age")
            {
                let [old, new] = [old, new].map(|it| cells(it)[0].parse::<i32>().unwrap());
                let mut between = (old.min(new) + 1..old.max(new)).map(|it| with(&[format!("age({it})")]));
                assert!(
                    !between.any(|it| reference.allows(&it) && grants(reference, &it)),
                    "{change} goes too far for {case}"
                );
            }
        }
        assert!(
            scope(verdict) != "all"
                || (changes.is_empty(), output.status) == (least.is_none(), i32::from(least.is_none())),
            "{case}"
        );
        vec![scope(verdict), least.map_or("no way".to_owned(), |it| format!("{it} changes"))]
    });
}
