//! An object's result in parts, with what matters first, for tooltips and for the editors' views.

use dlpi_analysis::wording::abridged;
use dlpi_engine::narration::highlights::{Highlights, Provenance};
use dlpi_model::{AnswerSet, GroundLiteral, Relation, Signature};
use itertools::Itertools;

use crate::context::markup::Markup;
use crate::evaluation::evaluated::Evaluated;

/// Answer sets that get a section of their own.
pub const MOST_SETS: usize = 200;
const NAME_WIDTH: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Gained,
    Lost,
    /// What the answer set with this index adds to all that they share.
    Varying(usize),
    Derived,
    Given,
}

pub struct Section<'a> {
    pub topic: Topic,
    pub title: String,
    /// A predicate may come twice.
    pub relations: Vec<&'a (Signature, Relation)>,
}

impl<'a> Section<'a> {
    pub fn size(&self) -> usize {
        self.relations.iter().map(|(_, rows)| rows.len()).sum()
    }

    pub fn literals(&self) -> impl Iterator<Item = GroundLiteral<'a>> {
        self.relations.iter().flat_map(|(signature, rows)| {
            rows.sorted().map(move |arguments| GroundLiteral { signature, arguments })
        })
    }
}

/// "{region(eu), …}": what sets one of several answer sets apart.
pub fn set_name(highlights: &Highlights, index: usize) -> String {
    let name = highlights.name(index);
    let is_whole = name.len() == highlights.common.len() + highlights.varying[index].len();
    let shown = abridged(name.iter(), name.len(), NAME_WIDTH);
    format!("{{{shown}{}}}", if is_whole || shown.contains('…') { "" } else { ", …" })
}

/// What differs from the parents.
pub fn changes(evaluated: &Evaluated) -> Vec<Section<'_>> {
    let ranking = &evaluated.outcome.highlights.ranking;
    let both = evaluated.difference.iter().flat_map(|it| {
        let gained = it.reversed.relations().iter().chain(ranking.relations(&it.gained));
        [
            (Topic::Gained, "Now", gained.collect_vec()),
            (Topic::Lost, "No longer", ranking.relations(&it.lost).collect()),
        ]
    });
    both.filter(|it| !it.2.is_empty())
        .map(|(topic, title, relations)| Section { topic, title: title.to_owned(), relations })
        .collect()
}

/// With sections for at most `most_sets` answer sets.
pub fn sections(evaluated: &Evaluated, most_sets: usize) -> Vec<Section<'_>> {
    let (outcome, highlights) = (&evaluated.outcome, &evaluated.outcome.highlights);
    let (ranking, is_one) = (&highlights.ranking, outcome.sets.len() == 1);
    let varying = highlights.varying.iter().take(if is_one { 0 } else { most_sets }).enumerate();
    let varying = varying.map(|(index, set): (usize, &AnswerSet)| Section {
        topic: Topic::Varying(index),
        title: format!("Answer set {}: {}", index + 1, set_name(highlights, index)),
        relations: ranking.relations(set).collect(),
    });
    let (given, derived) =
        ranking.relations(&highlights.common).partition(|it| ranking.of(&it.0) == Provenance::Given);
    let title = match (is_one, outcome.is_complete()) {
        (true, _) => "Derived",
        (false, true) => "Derived in every answer set",
        (false, false) => "Derived in every answer set found",
    };
    let shared = [(Topic::Derived, title, derived), (Topic::Given, "Given", given)];
    let shared =
        shared.map(|(topic, title, relations)| Section { topic, title: title.to_owned(), relations });
    changes(evaluated)
        .into_iter()
        .chain(varying)
        .chain(shared.into_iter().filter(|it| it.size() > 0))
        .collect()
}

/// For a tooltip or a hover, of about `width` bytes for the difference and `rest_width` for each other part.
pub fn paragraphs(evaluated: &Evaluated, markup: &Markup, width: usize, rest_width: usize) -> Vec<String> {
    const SETS_SHOWN: usize = 12;
    let (highlights, total) = (&evaluated.outcome.highlights, evaluated.outcome.sets.len());
    let titled = |title: &str, text: &str| format!("{title}:\n{}", markup.block(text));
    let paragraph = |section: &Section, width: usize| {
        titled(&section.title, &abridged(section.literals(), section.size(), width))
    };
    let (changes, shared): (Vec<_>, Vec<_>) =
        sections(evaluated, 0).into_iter().partition(|it| matches!(it.topic, Topic::Gained | Topic::Lost));
    let varying = (total > 1).then(|| {
        let line = |index: usize| {
            let (name, set) = (highlights.name(index), &highlights.varying[index]);
            let others = highlights.ranking.literals(set).filter(|it| !name.contains(it));
            format!("{{{}}}", abridged(name.iter().copied().chain(others), set.len(), rest_width.min(100)))
        };
        let rest = (total > SETS_SHOWN).then(|| format!("… {} more", total - SETS_SHOWN));
        titled("What varies", &(0..total.min(SETS_SHOWN)).map(line).chain(rest).join("\n"))
    });
    let changes = changes.iter().map(|it| paragraph(it, width / 2));
    changes.chain(varying).chain(shared.iter().map(|it| paragraph(it, rest_width))).collect()
}
