//! `diff`, on random edits.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use std::collections::{BTreeMap, BTreeSet};

use dlpi_analysis::{Checked, Edition, followers};
use dlpi_engine::tasks::diff::{ChangeKind, DiffSettings, Editions};
use dlpi_solver::Filter;

use super::case::{load, names, seeds, worker};
use super::generator::generate_edits;
use super::oracle::Ground;
use super::shapes::SHAPES;

type Literals = BTreeSet<String>;

fn shown(ground: &Ground, only: Option<&str>) -> BTreeSet<Literals> {
    let is_shown = |literal: &String| {
        only.is_none_or(|name| literal.trim_start_matches('-').split('(').next() == Some(name))
    };
    ground.reported().iter().map(|set| ground.names(*set).into_iter().filter(is_shown).collect()).collect()
}

/// The literals of every set, and of some.
fn bounds(sets: &BTreeSet<Literals>) -> [Literals; 2] {
    [
        sets.iter().cloned().reduce(|all, set| &all & &set).unwrap_or_default(),
        sets.iter().flatten().cloned().collect(),
    ]
}

#[test]
fn verdicts_of_diff() {
    let mut counts = BTreeMap::<&str, u64>::new();
    for (shape, seed) in SHAPES.iter().flat_map(|shape| seeds(80).step_by(5).map(move |seed| (shape, seed))) {
        let versions: Vec<_> = generate_edits(shape, seed).take(6).collect();
        let editions: Vec<_> = versions
            .iter()
            .map(|(base, _)| {
                let (sources, kb) = load(base);
                Edition::new(Checked::new(&sources, &kb, 1).unwrap())
            })
            .collect();
        let only = (seed % 2 == 1).then_some(shape.predicates[0].0);
        let filter =
            Filter { both_signs: only.iter().map(|it| it.to_string()).collect(), ..Filter::default() };
        // With room for few answer sets, it may leave a case undecided, but never wrong.
        let most = if seed % 3 == 0 { 1 } else { 0 };
        let settings = DiffSettings {
            filter,
            most,
            seconds: 10.0,
            cancel: Default::default(),
            resources: worker(),
            memo: Default::default(),
            rows: None,
            most_threads: 1,
        };
        for at in 1..versions.len() {
            let ((old, old_grounds), (new, new_grounds)) = (&versions[at - 1], &versions[at]);
            let pair = Editions([Some(&editions[at - 1]), Some(&editions[at])]);
            for ((diff, before), after) in
                pair.diff(&pair.names(), &settings, || {}).iter().zip(old_grounds).zip(new_grounds)
            {
                let (sets, about) = (
                    [shown(before, only), shown(after, only)],
                    format!("{:?} with {only:?}, from\n{old}\nto\n{new}", diff.name),
                );
                if let Some(reason) = &diff.reason {
                    assert!(
                        reason.contains("overflow") || (most > 0 && bounds(&sets[0]) == bounds(&sets[1])),
                        "{reason} for {about}"
                    );
                    *counts.entry("undecided").or_default() += 1;
                    continue;
                }
                let costs = [before, after].map(|it| it.reported().first().map(|set| it.cost(*set)));
                let costs_differ = matches!(&costs, [Some(old), Some(new)] if old != new);
                assert_eq!(diff.contrast.costs.is_empty(), !costs_differ, "{about}");
                for (level, weights) in &diff.contrast.costs {
                    let expected = costs
                        .each_ref()
                        .map(|it| it.as_ref().unwrap().get(&i64::from(*level)).copied().unwrap_or(0));
                    assert_eq!(*weights, expected.map(Into::into), "{about}");
                }
                assert_eq!(
                    diff.change,
                    if sets[0] == sets[1] && !costs_differ { ChangeKind::Same } else { ChangeKind::Changed },
                    "{about}"
                );
                let (contrast, bounds) = (&diff.contrast, sets.each_ref().map(bounds));
                for side in 0..2 {
                    assert_eq!(
                        [&contrast.certain[side], &contrast.possible[side]].map(names),
                        [0, 1].map(|it| &bounds[side][it] - &bounds[1 - side][it]),
                        "{about}"
                    );
                    assert!(
                        contrast.witness[side]
                            .iter()
                            .map(names)
                            .all(|it| sets[side].contains(&it) && !sets[1 - side].contains(&it)),
                        "{about}"
                    );
                }
                let needs_witness =
                    sets[0] != sets[1] && bounds[0] == bounds[1] && sets.iter().all(|it| !it.is_empty());
                // A cost decides, even where there is no room to look for one.
                let has_witness = contrast.witness.iter().any(Option::is_some);
                assert!(
                    has_witness == needs_witness || (costs_differ && most > 0 && !has_witness),
                    "{about}"
                );
                assert_eq!(diff.causes.is_empty(), diff.change == ChangeKind::Same, "{about}");
                *counts.entry(if needs_witness { "witness" } else { diff.change.name() }).or_default() += 1;
            }
        }
    }
    println!("{counts:?}");
    assert!(
        counts["changed"] * 20 > counts["same"]
            && counts["witness"] > 0
            && counts["undecided"] * 5 < counts["same"],
        "too dull: {counts:?}"
    );
}

/// Each `%` stands for a small number.
const LINKS: &[&str] = &[
    "p(%).",
    "p(%).",
    "-p(%).",
    "base(%).",
    "-base(%).",
    "rate(%,%).",
    "-q(%).",
    "p(%..6).",
    "r(f(%)).",
    "q(X) :- p(X), base(X).",
    "q(%) :- not p(%).",
    "s(X+1) :- q(X).",
    "t(X) :- r(f(X)), not s(X).",
    "fee(X,Y) :- rate(X,Y), base(X).",
    "n(X,N) :- base(X), N = #count{Y : rate(X,Y), p(Y)}.",
    "u(X) :- base(X), p(Y) : q(Y).",
];

/// A diff of one object takes no shortcut.
#[test]
fn an_object_that_follows_its_parent_changes_as_if_it_were_compared_alone() {
    let settings = DiffSettings {
        filter: Filter::default(),
        most: 0,
        seconds: 10.0,
        cancel: Default::default(),
        resources: worker(),
        memo: Default::default(),
        rows: None,
        most_threads: 1,
    };
    let mut followed = 0;
    for seed in seeds(200) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let statement = |random: &mut SmallRng, kinds: usize| {
            let parts: Vec<&str> = LINKS[..kinds].choose(random).unwrap().split('%').collect();
            parts[1..]
                .iter()
                .fold(parts[0].to_owned(), |text, part| format!("{text}{}{part}", random.random_range(0..5)))
        };
        let mut objects: Vec<Vec<String>> = (0..12).map(|_| vec![statement(random, 9)]).collect();
        objects[0] = (0..12)
            .map(|_| statement(random, LINKS.len()))
            .filter(|it| !it.starts_with('-') && !it.starts_with("rate"))
            .collect();
        let edition = |objects: &[Vec<String>]| {
            let header = |at: usize| if at == 0 { "o0".to_owned() } else { format!("o{at} : o{}", at - 1) };
            let all = objects
                .iter()
                .enumerate()
                .map(|(at, rules)| format!("{} {{ {} }}\n", header(at), rules.join(" ")));
            let text = all.fold("#dialect asp. #functional rate/2.\n".to_owned(), |text, it| text + &it);
            let (sources, kb) = load(&text);
            (Edition::new(Checked::new(&sources, &kb, 1).unwrap()), text)
        };
        let (old, before) = edition(&objects);
        objects[random.random_range(0..3)].push(statement(random, LINKS.len()));
        let (new, after) = edition(&objects);
        let leaders = followers::in_change([&old, &new]).map(|it| it.leaders).unwrap_or_default();
        followed += leaders.iter().enumerate().filter(|(at, leader)| leader.index() != *at).count();
        let pair = Editions([Some(&old), Some(&new)]);
        for together in pair.diff(&pair.names(), &settings, || {}) {
            let alone = pair.diff(std::slice::from_ref(&together.name), &settings, || {}).remove(0);
            let [together, alone] = [&together, &alone]
                .map(|it| (&it.name, it.change, &it.contrast.certain, &it.contrast.possible, &it.causes));
            assert_eq!(together, alone, "from\n{before}to\n{after}");
        }
    }
    assert!(followed > 3 * seeds(200).count(), "too dull: {followed} followed");
}
