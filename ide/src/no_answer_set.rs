//! The diagnostic `no-answer-set`, which comes from evaluation.

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Code, Diagnostic, Location, Severity};
use dlpi_api::Ending;
use dlpi_api::Narrator;
use dlpi_model::ObjectId;
use itertools::Itertools;

use crate::Snapshot;
use crate::anchor;
use crate::evaluation::Evaluated;
use crate::markup::Markup;

const MOST: usize = 100;
const RULES_SHOWN: usize = 10;
const REASONS_SHOWN: usize = 3;

/// The rules to blame and the reasons, for a tooltip or a hover.
pub fn account(evaluated: &Evaluated, markup: &Markup) -> Option<String> {
    let (blame, program) = (evaluated.outcome.blame.as_ref()?, evaluated.program.as_ref()?);
    let narrator = Narrator { sources: markup.sources, program, reader: markup.reader };
    let rules = cut_list(
        blame.rules.iter().map(|rule| markup.rule(program.rule(*rule).id)),
        blame.rules.len(),
        RULES_SHOWN,
    );
    let reasons = blame
        .reasons
        .iter()
        .take(REASONS_SHOWN)
        .map(|reason| narrator.reason_with(reason, &|text| markup.code(text)));
    Some(std::iter::once(format!("To blame: {rules}.")).chain(reasons).join(" "))
}

pub fn diagnostics(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let view = &snapshot.view;
    let header = |object: ObjectId| view.kb.hierarchy.object(object).map(|named| named.id);
    let failing = snapshot.own_results().objects().filter(|(object, evaluated)| {
        evaluated.outcome.ending == Ok(Ending::NoAnswerSet)
            && header(*object).map_or(view.kb.hierarchy.is_leaf(*object), |id| id.file == view.file)
    });
    let diagnostics =
        failing.k_smallest_by_key(MOST, |(object, _)| *object).filter_map(|(object, evaluated)| {
            let name = view.kb.hierarchy.name(object);
            let leaf = view.widest().iter().all(|kb| {
                kb.hierarchy.is_leaf(name.and_then(|name| kb.hierarchy.find(name)).unwrap_or(ObjectId::TOP))
            });
            let (code, severity) = (Code::NoAnswerSet, Severity::warning_if(leaf));
            let statement = header(object);
            let first =
                view.source().slots().first().map(|&slot| dlpi_model::StatementId { file: view.file, slot });
            if statement.or(first).is_some_and(|id| view.sources.allows(id, code)) {
                return None;
            }
            let plain = Markup { sources: view.sources, reader: view.file, address: None };
            let account = account(evaluated, &plain)
                .unwrap_or_else(|| "The search for the rules to blame reached a limit.".to_owned());
            let blamed =
                evaluated.outcome.blame.iter().zip(&evaluated.program).flat_map(|(blame, program)| {
                    blame.rules.iter().take(RULES_SHOWN).map(|rule| {
                        (view.sources.location(program.rule(*rule).id), "this rule is to blame".to_owned())
                    })
                });
            let subject = name.map_or("the program".to_owned(), |name| format!("`{name}`"));
            let location = Location { file: view.file, range: anchor(view, object) };
            Some(Diagnostic::evaluated(
                code,
                severity,
                location,
                format!("{subject} has no answer set. {account}"),
                blamed.collect(),
            ))
        });
    diagnostics.collect()
}
