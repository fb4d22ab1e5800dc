//! Objects that change alike, and what there is to say about each group.

use dlpi_analysis::wording::{abridged, count, cut_list};
use dlpi_model::{AnswerSet, Cost};
use itertools::Itertools;

use crate::narration::inputs::{as_facts, reservation};
use crate::tasks::diff::{ChangeKind, ObjectDiff};

/// Literals of one kind, objects of one group, and causes that are spelled out. JSON has more.
pub(crate) const SPELLED: usize = 30;

pub(crate) struct Alike<'a> {
    pub first: &'a ObjectDiff,
    pub names: Vec<&'a str>,
}

/// Literals under a title, with `+` or `-`.
pub(crate) struct Listing {
    pub title: &'static str,
    pub sign: char,
    pub literals: AnswerSet,
}

/// Without the objects that are known to be the same. Those that have come to lack an answer set are first.
pub(crate) fn groups(objects: &[ObjectDiff]) -> Vec<Alike<'_>> {
    let differing =
        objects.iter().enumerate().filter(|(_, it)| it.change != ChangeKind::Same || it.is_sampled());
    let grouped = differing.into_group_map_by(|&(_, object)| object.likeness());
    let groups = grouped
        .into_values()
        .sorted_by_key(|all| (all[0].1.contrast.has_answer_set != [true, false], all[0].1.change, all[0].0));
    groups
        .map(|all| Alike {
            first: all[0].1,
            names: all.iter().map(|(_, it)| it.name.as_deref().unwrap_or("the program")).collect(),
        })
        .collect()
}

impl Alike<'_> {
    pub fn verdict(&self) -> &'static str {
        match (self.first.change, self.first.contrast.has_answer_set) {
            (ChangeKind::Changed, [true, false]) => "no answer set any more",
            (ChangeKind::Changed, [false, true]) => "an answer set again",
            (ChangeKind::Added, [_, false]) => "added, and has no answer set",
            (ChangeKind::Same, _) => "same for the inputs that were tried",
            (change, _) => change.name(),
        }
    }

    /// The input on which they differ, and what else there is to know before the literals.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let input = self.first.input.as_ref().map(|all| match &all[..] {
            [] => "for the input without any rows".to_owned(),
            all => format!("for the input: {}", as_facts(all)),
        });
        let doubt = self.first.assurance.as_ref().and_then(reservation);
        input.into_iter().chain(doubt).chain(self.first.reason.clone()).chain(self.costs())
    }

    /// "the cost goes from <[1:1]> to <[2:1]>".
    pub fn costs(&self) -> Option<String> {
        let costs = &self.first.contrast.costs;
        let cost = |at: usize| Cost {
            levels: costs.iter().map(|(level, both)| (*level, both[at].clone())).collect(),
            is_optimal: true,
        };
        (!costs.is_empty()).then(|| format!("the cost goes from {} to {}", cost(0), cost(1)))
    }

    /// What is certain is not repeated as possible.
    pub fn listings(&self) -> Vec<Listing> {
        let contrast = &self.first.contrast;
        let ([lost, gained], [no_longer, now], [old, new]) =
            (&contrast.certain, &contrast.possible, &contrast.witness);
        let all = [
            ("gains", '+', gained.clone()),
            ("loses", '-', lost.without(&lost.without(no_longer))),
            ("no longer certain", '-', lost.without(no_longer)),
            ("now possible", '+', now.without(gained)),
            ("no longer possible", '-', no_longer.without(lost)),
        ];
        let witnesses = [("an answer set that is gone", '-', old), ("a new answer set", '+', new)]
            .into_iter()
            .filter_map(|(title, sign, set)| Some((title, sign, set.clone()?)));
        // Without an answer set all is lost, which says nothing.
        let all = all.into_iter().filter(|it| !it.2.is_empty() && contrast.has_answer_set == [true; 2]);
        all.chain(witnesses).map(|(title, sign, literals)| Listing { title, sign, literals }).collect()
    }
}

/// "2 objects changed, 1 added, 4 same".
pub fn summary(objects: &[ObjectDiff]) -> String {
    let kind = |it: &ObjectDiff| match (it.change, it.assurance.is_some(), it.is_sampled()) {
        (ChangeKind::Same, true, true) => (it.change, " where sampled"),
        (ChangeKind::Same, true, false) => (it.change, " for every input"),
        _ => (it.change, ""),
    };
    let counts = objects.iter().map(kind).sorted().dedup_with_count().enumerate();
    counts
        .map(|(at, (number, (change, extent)))| {
            format!(
                "{} {}{extent}",
                if at == 0 { count(number, "object") } else { number.to_string() },
                change.name()
            )
        })
        .join(", ")
}

/// The first group in a few words. Nothing if all objects are the same.
pub fn headline(objects: &[ObjectDiff]) -> Option<String> {
    let groups = groups(objects);
    let (first, others) = groups.split_first()?;
    let listings = first.listings();
    let how = listings
        .iter()
        .take(2)
        .map(|it| format!("{} {}", it.title, abridged(it.literals.literals(), it.literals.len(), 40)))
        .chain(first.costs())
        .join("; ");
    let sizes = |is_meant: &dyn Fn(&ObjectDiff) -> bool| {
        others.iter().filter(|group| is_meant(group.first)).map(|group| group.names.len()).sum::<usize>()
    };
    let grave = [
        (sizes(&|it| it.contrast.has_answer_set == [true, false]), "without an answer set"),
        (sizes(&|it| it.change == ChangeKind::Undecided), "undecided"),
    ];
    let grave =
        grave.iter().filter(|(number, _)| *number > 0).map(|(number, what)| format!(", {number} {what}"));
    let more = Some(sizes(&|_| true))
        .filter(|it| *it > 0)
        .map(|it| format!(" (and {}{})", count(it, "other object"), grave.collect::<String>()))
        .unwrap_or_default();
    Some(format!(
        "{}: {}{more}",
        cut_list(&first.names, first.names.len(), 3),
        if how.is_empty() { first.verdict() } else { &how }
    ))
}
