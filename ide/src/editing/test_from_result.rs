//! Turns an object's present result into a test.

use dlpi_analysis::edits::add_object;
use dlpi_analysis::{Dialect, Fix};
use dlpi_engine::narration::highlights::Highlights;
use dlpi_model::{GroundLiteral, Head, ObjectId, conjunction_text};
use dlpi_solver::Ending;
use dlpi_syntax::Parse;
use itertools::Itertools;

use crate::context::snapshot::Snapshot;
use crate::evaluation::evaluated::Evaluated;

/// Expectations of each kind.
const MOST: usize = 12;

/// What differs from the parents comes first, then what rules derive.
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
    always
        .chain(never)
        .chain(sometimes)
        .chain([format!("#answers {}.", evaluated.outcome.sets.len())])
        .collect()
}

pub fn assist(snapshot: &Snapshot, object: ObjectId) -> Option<Fix> {
    let (view, hierarchy) = (&snapshot.view, &snapshot.view.kb.hierarchy);
    let is_whole = |it: &&Evaluated| {
        !it.is_out_of_date
            && matches!(it.outcome.ending, Ok(Ending::Complete | Ending::NoAnswerSet | Ending::QueryFails))
    };
    let evaluated = snapshot.own_results().get(object).filter(is_whole)?;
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
    lines.extend(expectations(evaluated, view.source().dialect(), is_literal));
    let named = hierarchy.object(object);
    let subject = named.map_or("the program", |it| &it.header.name);
    let header = format!(
        "#test \"{subject} keeps its result\"{}",
        named.map(|it| format!(" : {}", it.header.name)).unwrap_or_default()
    );
    Some(Fix::new(
        format!("Turn the result of {subject} into a test"),
        add_object(view.sources, view.file, None, &header, &lines),
    ))
}
