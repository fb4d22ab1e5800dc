//! `diff`, on random edits.

use std::collections::{BTreeMap, BTreeSet};

use dlpi_analysis::{Checked, Edition};
use dlpi_api::internal::diff::{ChangeKind, DiffSettings, Editions};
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
            worker: worker(),
            memo: Default::default(),
            threads: 1,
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
                    assert_eq!(*weights, expected, "{about}");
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
