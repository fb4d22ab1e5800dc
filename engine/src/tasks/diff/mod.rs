//! What changes in each object's answer sets between two editions of a knowledge base.

mod all_inputs;
mod causes;
mod object;

use std::hash::BuildHasher;
use std::sync::{LazyLock, OnceLock};

use dlpi_analysis::followers::{self, FollowersInChange};
use dlpi_analysis::wording::nearest;
use dlpi_analysis::{Edition, name_of};
use dlpi_host::parallel;
use dlpi_model::{Name, ObjectId};
use dlpi_solver::{
    Assurance, Budget, Cancel, Contrast, Contraster, Filter, Memo, Resources, SolveError, Solver,
};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use causes::{Cause, RuleEdit};
pub use object::{ChangeKind, ObjectDiff};

/// Answer sets of one object that are enumerated unless the user says otherwise.
pub const MOST_ENUMERATED: usize = 100_000;
const RULES_PER_OBJECT: usize = 30;

pub struct DiffSettings {
    pub filter: Filter,
    pub most: usize,
    /// For each object; 0 for no limit.
    pub seconds: f64,
    pub cancel: Cancel,
    pub resources: Resources,
    /// Results that both editions may start from.
    pub memo: Memo,
    pub most_threads: usize,
    /// To compare for all inputs, the most rows of each.
    pub rows: Option<usize>,
}

/// The old edition, which is absent if the file is new, and the new one.
#[derive(Clone, Copy)]
pub struct Editions<'a>(pub [Option<&'a Edition>; 2]);

impl<'a> Editions<'a> {
    /// Those of the new edition, and then those that are gone.
    pub fn names(self) -> Vec<Option<Name>> {
        let names = |edition: &Edition| {
            edition.hierarchy.solvable().map(|it| edition.hierarchy.name(it).cloned()).collect_vec()
        };
        self.0.into_iter().rev().flatten().flat_map(names).unique().collect()
    }

    /// The object of this name in each edition that has it.
    pub fn find(self, name: &Option<Name>) -> [Option<(&'a Edition, ObjectId)>; 2] {
        self.0.map(|edition| {
            let hierarchy = &edition?.hierarchy;
            let unnamed = hierarchy.is_leaf(ObjectId::TOP).then_some(ObjectId::TOP);
            edition.zip(name.as_ref().map_or(unnamed, |name| hierarchy.find(name)))
        })
    }

    /// Those of [`Editions::names`] that are wanted, or all.
    pub fn chosen(self, wanted: &[String]) -> Result<Vec<Option<Name>>, String> {
        let all = self.names();
        let find = |name: &String| {
            all.iter().find(|it| **it == Some(name_of(name))).cloned().ok_or_else(|| {
                let help = nearest(name, all.iter().flatten())
                    .map(|it| format!("; did you mean `{it}`?"))
                    .unwrap_or_default();
                format!("neither version has an object `{name}`{help}")
            })
        };
        if wanted.is_empty() { Ok(all) } else { wanted.iter().unique().map(find).collect() }
    }

    /// `done` is called after each object.
    pub fn diff(
        self,
        names: &[Option<Name>],
        settings: &DiffSettings,
        done: impl Fn() + Sync,
    ) -> Vec<ObjectDiff> {
        let Some((new, followers)) = settings.rows.is_none().then(|| self.followers(names.len())).flatten()
        else {
            return self.compare(names, settings, &done);
        };
        let asked: FxHashSet<&Name> = names.iter().flatten().collect();
        let leader = |name: &Option<Name>| {
            let leader =
                new.hierarchy.name(followers.leaders[new.hierarchy.find(name.as_ref()?)?.index()])?;
            (Some(leader) != name.as_ref() && asked.contains(leader)).then(|| Some(leader.clone()))
        };
        let compare = |names: Vec<Option<Name>>| {
            self.compare(&names, settings, &done).into_iter().map(|it| (it.name.clone(), it))
        };
        let mut known: FxHashMap<_, _> =
            compare(names.iter().filter(|it| leader(it).is_none()).cloned().collect()).collect();
        let mut left = Vec::new();
        for (name, leader) in names.iter().filter_map(|it| Some((it, leader(it)?))) {
            let ObjectDiff { change, contrast, .. } = &known[&leader];
            let is_told_by_literals =
                contrast.certain.iter().chain(&contrast.possible).any(|it| !it.is_empty());
            if (*change == ChangeKind::Same && followers.is_determinate)
                || (is_told_by_literals && contrast.has_answer_set == [true; 2])
            {
                known.insert(name.clone(), ObjectDiff { name: name.clone(), ..known[&leader].clone() });
                done();
            } else {
                left.push(name.clone());
            }
        }
        known.extend(compare(left));
        names.iter().filter_map(|name| known.remove(name)).collect()
    }

    /// With the new edition. Finding them takes a pass over all rules, which only many objects repay.
    fn followers(self, objects: usize) -> Option<(&'a Edition, FollowersInChange)> {
        let (old, new) = self.0[0]
            .zip(self.0[1])
            .filter(|(_, new)| objects > 1 && new.rule_count() <= objects * RULES_PER_OBJECT)?;
        Some((new, followers::in_change([old, new])?))
    }

    fn compare(
        self,
        names: &[Option<Name>],
        settings: &DiffSettings,
        done: &(impl Fn() + Sync),
    ) -> Vec<ObjectDiff> {
        // Finding them takes a pass over all rules, which only many new objects repay.
        let leaders = LazyLock::new(|| {
            let new = self.0[1].filter(|it| it.rule_count() <= names.len() * RULES_PER_OBJECT);
            new.map(followers::in_having_an_answer_set).unwrap_or_default()
        });
        let stand_in = |object: ObjectId| (*leaders).get(object.index()).copied().unwrap_or(object);
        let start = || {
            // The new results start from the old, so that the two share their rows and compare cheaply.
            let old = settings.memo.branch();
            Contraster::new(
                [old.clone(), old.branch()].map(|memo| Solver::new(settings.resources.clone(), memo)),
            )
        };
        parallel::map(&settings.resources.host, names, settings.most_threads, start, |contraster, name| {
            let diff = self.object(contraster, name, settings, &stand_in);
            done();
            diff
        })
    }

    /// `stand_in` gives an object of the new edition that has an answer set exactly if another has.
    fn object(
        self,
        contraster: &mut Contraster,
        name: &Option<Name>,
        settings: &DiffSettings,
        stand_in: &dyn Fn(ObjectId) -> ObjectId,
    ) -> ObjectDiff {
        let plain = |change| ObjectDiff {
            name: name.clone(),
            change,
            contrast: Contrast::default(),
            causes: Vec::new(),
            reason: None,
            has_failed: false,
            assurance: settings
                .rows
                .map(|_| if change == ChangeKind::Undecided { Assurance::Undecided } else { Assurance::All }),
            input: None,
            fingerprints: OnceLock::new(),
        };
        let found = self.find(name);
        let budget = Budget::new(&settings.resources.host, settings.seconds, settings.cancel.clone());
        let sides = match found {
            [Some(old), Some(new)] => [old, new],
            [None, Some(_)] if settings.rows.is_some() => {
                return ObjectDiff {
                    contrast: Contrast { has_answer_set: [true; 2], ..Contrast::default() },
                    ..plain(ChangeKind::Added)
                };
            }
            [None, Some((edition, object))] => {
                let has_one = contraster.has_answer_set(&edition.program(stand_in(object)), &budget);
                return ObjectDiff {
                    contrast: Contrast {
                        has_answer_set: [true, has_one != Ok(false)],
                        ..Contrast::default()
                    },
                    reason: has_one
                        .err()
                        .map(|error| format!("whether it has an answer set is not known: {error}")),
                    ..plain(ChangeKind::Added)
                };
            }
            [_, None] => return plain(ChangeKind::Removed),
        };
        if sides.iter().map(|(edition, object)| edition.fingerprint(*object)).all_equal() {
            return plain(ChangeKind::Same);
        }
        if settings.cancel.is_cancelled() {
            return plain(ChangeKind::Undecided);
        }
        let programs = sides.map(|(edition, object)| edition.program(object));
        let (editions, programs) = (sides.map(|it| it.0), programs.each_ref());
        if let Some(rows) = settings.rows {
            let found =
                contraster.contrast_all_inputs(programs, (&settings.filter, settings.most), rows, &budget);
            return all_inputs::diff(found, editions, programs, plain);
        }
        match contraster.contrast(programs, &settings.filter, settings.most, &budget) {
            Ok(contrast @ Contrast { differs: Some(true), .. }) => ObjectDiff {
                causes: causes::all(editions, programs, &contrast.causes),
                contrast,
                ..plain(ChangeKind::Changed)
            },
            Ok(Contrast { differs: Some(false), .. }) => plain(ChangeKind::Same),
            Ok(Contrast { differs: None, .. }) => ObjectDiff {
                reason: Some(format!(
                    "the consequences are the same, but there are over {} answer sets to compare",
                    settings.most
                )),
                ..plain(ChangeKind::Undecided)
            },
            Err((at, error)) => ObjectDiff {
                reason: Some(causes::failure(&error, at, editions, programs)),
                has_failed: !error.is_limit() && error != SolveError::Cancelled,
                ..plain(ChangeKind::Undecided)
            },
        }
    }

    /// Whether the two say different things of what inputs are like.
    pub fn have_other_inputs(self) -> bool {
        let described = |edition: &Edition| {
            edition
                .program(ObjectId::TOP)
                .about_inputs()
                .map(|it| FxBuildHasher.hash_one(it.rule))
                .sorted()
                .collect_vec()
        };
        !self.0.into_iter().flatten().map(described).all_equal()
    }
}
