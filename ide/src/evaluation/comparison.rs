//! What has changed in the objects of several knowledge bases, told once for each.

use std::path::{Path, PathBuf};

use dlpi_analysis::Edition;
use dlpi_engine::tasks::diff::{ChangeKind, DiffSettings, Editions, ObjectDiff};
use dlpi_model::Name;
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

/// Of the old program and the new.
type Fingerprints = [Option<u64>; 2];

/// The objects that are compared already, which many knowledge bases may share.
#[derive(Default)]
pub struct KnownDiffs(Mutex<FxHashMap<Fingerprints, ObjectDiff>>);

struct ComparedObject {
    diff: ObjectDiff,
    fingerprints: Fingerprints,
    /// The file of its header.
    home: Option<PathBuf>,
    /// It has come or gone only because that file has.
    moved_with_file: bool,
}

/// One knowledge base.
pub struct Compared {
    label: String,
    /// It has come or gone as a whole.
    is_one_sided: bool,
    /// Or why it could not be compared.
    objects: Result<Vec<ComparedObject>, String>,
}

impl Compared {
    pub fn failed(label: String, reason: String) -> Compared {
        Compared { label, is_one_sided: false, objects: Err(reason) }
    }

    pub fn new(
        label: String,
        sides: [Option<&Edition>; 2],
        settings: &DiffSettings,
        known: &KnownDiffs,
        between_objects: &(impl Fn() + Sync),
    ) -> Compared {
        let is_blank =
            |edition: &Edition| edition.rule_count() == 0 && edition.hierarchy.named().next().is_none();
        let editions = Editions(sides.map(|side| side.filter(|edition| !is_blank(edition))));
        let fingerprints = |name: &Option<Name>| {
            editions.find(name).map(|side| side.map(|(edition, object)| edition.fingerprint(object)))
        };
        let names = editions.names().into_iter().map(|name| (fingerprints(&name), name)).collect_vec();
        let (mut diffs, missing): (Vec<_>, Vec<_>) = {
            let known = known.0.lock();
            names
                .into_iter()
                .map(|(key, name)| known.get(&key).map(|it| (key, it.clone())).ok_or(name))
                .partition_result()
        };
        for diff in editions.diff(&missing, settings, between_objects) {
            // It is worked out on first use, which would else be under the lock.
            drop(diff.likeness());
            let (key, diff) = diffs.push_mut((fingerprints(&diff.name), diff));
            if !settings.cancel.is_cancelled() {
                known.0.lock().insert(*key, diff.clone());
            }
        }
        let objects = diffs.into_iter().map(|(fingerprints, diff)| {
            let found = editions.find(&diff.name).into_iter().flatten().last();
            let home = found.and_then(|(edition, object)| edition.home(object));
            let is_in_both = |path| editions.0.iter().all(|side| side.is_some_and(|it| it.has_file(path)));
            let moved_with_file = fingerprints.contains(&None) && !home.is_none_or(is_in_both);
            ComparedObject { moved_with_file, home: home.map(Path::to_owned), fingerprints, diff }
        });
        Compared {
            label,
            is_one_sided: editions.0.iter().any(Option::is_none),
            objects: Ok(objects.collect()),
        }
    }
}

/// The changes of a project.
#[derive(Default)]
pub struct ProjectDiff {
    pub objects: Vec<ObjectDiff>,
    /// The labels of the knowledge bases that could not be compared, by the reason.
    pub failures: Vec<(String, Vec<String>)>,
}

impl ProjectDiff {
    /// `is_no_news` tells of a file that has joined or left a knowledge base whether its objects go without saying. It also
    /// gets whether that knowledge base is new or gone.
    pub fn new<'a>(
        all: impl Iterator<Item = &'a Compared>,
        is_no_news: impl Fn(&Path, bool) -> bool,
    ) -> ProjectDiff {
        let all = all.sorted_by_key(|base| &base.label).collect_vec();
        let mut failures: Vec<(String, Vec<String>)> = Vec::new();
        for (reason, label) in all.iter().filter_map(|base| Some((base.objects.as_ref().err()?, &base.label)))
        {
            match failures.iter_mut().find(|(known, _)| known == reason) {
                Some((_, labels)) => labels.push(label.clone()),
                None => failures.push((reason.clone(), vec![label.clone()])),
            }
        }
        let objects =
            all.iter().flat_map(|base| base.objects.iter().flatten().map(move |object| (*base, object)));
        let objects = objects
            .filter(|(base, object)| {
                let home = object.home.as_deref().filter(|_| object.moved_with_file);
                !home.is_some_and(|path| is_no_news(path, base.is_one_sided))
            })
            .collect_vec();
        let present: FxHashSet<Fingerprints> =
            objects.iter().map(|(_, object)| object.fingerprints).collect();
        let has_moved =
            |[old, new]: Fingerprints| old.is_some() != new.is_some() && present.contains(&[new, old]);
        let distinct = objects
            .into_iter()
            .filter(|(_, object)| {
                !(has_moved(object.fingerprints) && object.diff.change == ChangeKind::Removed)
            })
            .unique_by(|&(base, object)| {
                (object.home.as_ref().ok_or(&base.label), &object.diff.name, object.diff.likeness())
            })
            .collect_vec();
        let namesakes = distinct.iter().counts_by(|(_, object)| &object.diff.name);
        let objects = distinct.iter().map(|(base, ComparedObject { diff, fingerprints, .. })| {
            let name = match &diff.name {
                None if all.len() > 1 => Some(Name::new(&base.label)),
                Some(name) if namesakes[&diff.name] > 1 => Some(format!("{name} (in {})", base.label).into()),
                name => name.clone(),
            };
            let change = if has_moved(*fingerprints) { ChangeKind::Same } else { diff.change };
            ObjectDiff { name, change, ..diff.clone() }
        });
        ProjectDiff { objects: objects.collect(), failures }
    }
}
