//! Turns an object's present result into a test.

use dlpi_analysis::edits::add_object;
use dlpi_analysis::wording::count;
use dlpi_analysis::{Dialect, Edit, KnowledgeBase, SourceFile, View};
use dlpi_engine::narration::highlights::Highlights;
use dlpi_model::{FileId, GroundLiteral, Head, ObjectId, conjunction_text};
use dlpi_solver::Ending;
use dlpi_syntax::Parse;
use itertools::Itertools;

use crate::annotations::summary;
use crate::context::snapshot::Snapshot;
use crate::evaluation::evaluated::Evaluated;

/// Expectations of each kind.
const MOST: usize = 12;

/// What differs from the parents comes first, then what rules derive. Of some answer sets, only what is possible is known.
fn expectations(
    evaluated: &Evaluated,
    dialect: Dialect,
    is_literal: impl Fn(&GroundLiteral) -> bool,
) -> Vec<String> {
    let Highlights { ranking, common, varying } = &evaluated.outcome.highlights;
    let line = |word: &str, literal: GroundLiteral| {
        Some(format!("#{word} {literal}."))
            .filter(|it| is_literal(&literal) && Parse::new(it, dialect).errors().is_empty())
    };
    let difference = || evaluated.difference.iter();
    let certain = difference()
        .flat_map(|it| it.reversed.literals().chain(ranking.literals(&it.gained)))
        .chain(ranking.literals(common));
    let always = certain.unique().take(MOST).filter_map(|it| line("always", it));
    let never =
        difference().flat_map(|it| ranking.literals(&it.lost)).take(MOST).filter_map(|it| line("never", it));
    let sometimes = varying
        .iter()
        .flat_map(|set| ranking.literals(set).take(MOST))
        .unique()
        .take(MOST)
        .filter_map(|it| line("sometimes", it));
    if evaluated.outcome.ending == Ok(Ending::Truncated) {
        let seen = ranking.literals(common).take(MOST).filter_map(|it| line("sometimes", it));
        return seen.chain(sometimes).collect();
    }
    always
        .chain(never)
        .chain(sometimes)
        .chain([format!("#answers {}.", evaluated.outcome.sets.len())])
        .collect()
}

/// A test runs in every knowledge base that holds its file. So it goes into this file only if the object means the same in
/// all of those, and else into one that only the present knowledge base has.
pub(super) fn home(view: &View, object: ObjectId) -> Option<FileId> {
    let meaning = |kb: &KnowledgeBase| {
        let header = view.kb.hierarchy.object(object);
        let own = header.map_or(ObjectId::TOP, |named| kb.hierarchy.object_of(view.sources, named.id));
        kb.fingerprints(view.sources, &[own])
    };
    let holders = view.project.holders(view.file);
    let is_alike = holders.len() == view.widest().len()
        && view.widest().iter().chain([&view.kb]).map(|kb| meaning(kb)).all_equal();
    if holders == [view.base] || is_alike {
        return Some(view.file);
    }
    view.project
        .get(view.base)?
        .roots
        .iter()
        .copied()
        .rfind(|root| view.project.holders(*root) == [view.base])
}

/// In quotes, and numbered if the file has such a test.
pub(super) fn free_name(source: &SourceFile, words: &str) -> Option<String> {
    let taken =
        source.headers().iter().filter_map(|slot| Some(source.header(*slot)?.name.as_str())).collect_vec();
    let mut names = (1..).map(|number| match number {
        1 => format!("\"{words}\""),
        _ => format!("\"{words} ({number})\""),
    });
    names.find(|name| !taken.contains(&name.as_str()))
}

/// Its title, with the edit or the reason why there is none.
pub fn assist(snapshot: &Snapshot, object: ObjectId) -> Option<(String, Result<Edit, String>)> {
    let (view, evaluated) = (&snapshot.view, snapshot.own_results().get(object)?);
    let named = view.kb.hierarchy.object(object);
    let subject = named.map_or("the program", |it| &it.header.name);
    let title = format!("Turn the result of {subject} into a test");
    let file = match (home(view, object), &evaluated.outcome.ending) {
        _ if evaluated.is_out_of_date => return Some((title, Err("the result is out of date".to_owned()))),
        (_, Err(_)) => return Some((title, Err(summary::verdict(evaluated, view)))),
        (None, _) => {
            return Some((title, Err("it differs between the knowledge bases of this file".to_owned())));
        }
        (Some(file), _) => file,
    };
    let name = free_name(&view.sources[file], &format!("{subject} keeps its result"))?;
    let parent = named.map(|it| format!(" : {}", it.header.name)).unwrap_or_default();
    let lines = scenario(view, object, evaluated, view.sources[file].dialect());
    let place = view.sources[file]
        .path
        .file_name()
        .filter(|_| file != view.file)
        .map(|it| format!(" in {}", it.display()));
    let extent = (evaluated.outcome.ending == Ok(Ending::Truncated))
        .then(|| format!(" of what its first {} show", count(evaluated.outcome.sets.len(), "answer set")));
    let title = title + &extent.unwrap_or_default() + &place.unwrap_or_default();
    Some((title, Ok(add_object(view.sources, file, None, &format!("#test {name}{parent}"), &lines))))
}

/// The lines of the test.
fn scenario(view: &View, object: ObjectId, evaluated: &Evaluated, dialect: Dialect) -> Vec<String> {
    let hierarchy = &view.kb.hierarchy;
    // Queries do not apply to a test, so each becomes a constraint.
    let queries = hierarchy
        .asking(object)
        .flat_map(|it| view.kb.rules_of(view.sources, it))
        .filter(|it| it.rule.head == Head::Query);
    let mut names =
        (1..).map(|number| format!("query{number}")).filter(|it| view.kb.namesakes(it).is_empty());
    let mut lines = Vec::new();
    for (query, name) in queries.zip(&mut names) {
        let text = &view.sources[query.id.file].text()[view.sources.location(query.id).range];
        let is_pooled = view.sources[query.id.file].item(query.id.slot).rules().len() > 1;
        let body = if is_pooled {
            conjunction_text(&query.rule.body, &query.rule.variables)
        } else {
            text.trim_end_matches('?').to_owned()
        };
        lines.extend([format!("{name} :- {body}."), format!(":- not {name}.")]);
    }
    // A term of `#show` is no literal, and the constants of the text would stand for their values.
    let is_literal = |it: &GroundLiteral| {
        let sets = evaluated.outcome.whole.iter().zip(&evaluated.outcome.sets);
        sets.map(|(whole, shown)| [whole, shown].map(|set| set.contains(it.signature, it.arguments)))
            .all(|[is_true, is_shown]| is_true == is_shown)
            && view
                .kb
                .parse_literal(&it.to_string())
                .is_some_and(|read| read.values(&[]).as_deref() == Some(it.arguments))
    };
    lines.extend(expectations(evaluated, dialect, is_literal));
    lines
}
