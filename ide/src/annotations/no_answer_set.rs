//! The diagnostic `no-answer-set`, which comes from evaluation, and its quick fixes.

use dlpi_analysis::edits::append_rules;
use dlpi_analysis::wording::{self, cut_list, shorten};
use dlpi_analysis::{Code, Diagnostic, Fix, Location, Severity, View, greater_or_lesser};
use dlpi_engine::narration::phrase::Phrase;
use dlpi_model::{ObjectId, StatementId};
use dlpi_solver::Ending;
use itertools::Itertools;

use super::summary;
use crate::context::markup::Markup;
use crate::context::snapshot::{Snapshot, anchor};
use crate::evaluation::evaluated::{Citation, Evaluated};

pub const MOST: usize = 100;

/// The rules to blame and the reasons, for a tooltip or a hover.
pub fn account(evaluated: &Evaluated, view: &View, markup: &Markup) -> Option<String> {
    let account = evaluated.account.as_ref()?;
    let mention = |(rule, text): &(Citation, String)| match rule.find(view.sources, view.kb) {
        Some(id) => markup.rule(id),
        None => format!("{} (since changed)", markup.code(text)),
    };
    let rules = cut_list(account.rules.iter().map(mention), account.total, account.rules.len());
    let render =
        |reason: &Phrase| reason.render(&str::to_owned, &|code| markup.code(code), &|_| String::new());
    Some(std::iter::once(format!("To blame: {rules}.")).chain(account.reasons.iter().map(render)).join(" "))
}

/// Each with its object, and how many more there are. Those of leaves are the more serious, and are kept.
pub fn diagnostics(snapshot: &Snapshot) -> (Vec<(ObjectId, Diagnostic)>, usize) {
    let view = &snapshot.view;
    let header = |object: ObjectId| view.kb.hierarchy.object(object).map(|named| named.id);
    let failing = snapshot.own_results().objects().filter(|(object, evaluated)| {
        evaluated.outcome.ending == Ok(Ending::NoAnswerSet)
            && header(*object).map_or(view.kb.hierarchy.is_leaf(*object), |id| id.file == view.file)
    });
    let first = view.source().slots().first().map(|&slot| StatementId { file: view.file, slot });
    let is_allowed =
        |object| header(object).or(first).is_some_and(|id| view.sources.allows(id, Code::NoAnswerSet));
    let failing = failing.filter(|(object, _)| !is_allowed(*object)).collect_vec();
    let omitted = failing.len().saturating_sub(MOST);
    let shown = failing
        .into_iter()
        .k_smallest_by_key(MOST, |(object, _)| (!view.kb.hierarchy.is_leaf(*object), *object));
    (
        shown
            .sorted_by_key(|it| it.0)
            .map(|(object, evaluated)| (object, diagnostic(view, object, evaluated)))
            .collect(),
        omitted,
    )
}

pub fn subject(view: &View, object: ObjectId) -> String {
    view.kb.hierarchy.name(object).map_or("the program".to_owned(), |name| wording::object(Some(name)))
}

fn diagnostic(view: &View, object: ObjectId, evaluated: &Evaluated) -> Diagnostic {
    let name = view.kb.hierarchy.name(object);
    let is_leaf = view.widest().iter().all(|kb| {
        kb.hierarchy.is_leaf(name.and_then(|name| kb.hierarchy.find(name)).unwrap_or(ObjectId::TOP))
    });
    let plain = Markup { sources: view.sources, reader: view.file, address: None };
    let account = account(evaluated, view, &plain).unwrap_or_else(|| match evaluated.lacks_account() {
        true => "The rules to blame are not found yet.".to_owned(),
        false => "The search for the rules to blame reached a limit.".to_owned(),
    });
    let blamed = evaluated
        .account
        .iter()
        .flat_map(|it| &it.rules)
        .filter_map(|(rule, _)| rule.find(view.sources, view.kb));
    let subject = subject(view, object);
    Diagnostic::evaluated(
        Code::NoAnswerSet,
        // The program may be right by now.
        Severity::warning_if(is_leaf && !evaluated.is_out_of_date),
        Location { file: view.file, range: anchor(view, object) },
        summary::dated(evaluated, format!("{subject} has no answer set. {account}")),
        blamed.map(|id| (view.sources.location(id), "this rule is to blame".to_owned())).collect(),
    )
}

/// For a conflict between two parents: the object repeats one side's rule, which then overrides the other's,
/// or takes the greater or the lesser value.
pub fn fixes(snapshot: &Snapshot, object: ObjectId) -> Vec<Fix> {
    let (sources, kb) = (snapshot.view.sources, snapshot.view.kb);
    let account =
        snapshot.own_results().get(object).filter(|it| !it.is_out_of_date).and_then(|it| it.account.as_ref());
    let sides =
        account.iter().flat_map(|it| &it.conflicts).flat_map(|&[left, right]| [[left, right], [right, left]]);
    let settle = |side: [Citation; 2]| {
        let [winner, loser] = side.map(|it| kb.rule(sources, it.find(sources, kb)?));
        let (winner, loser) = (winner?, loser?);
        let are_inherited = winner.object != loser.object && ![winner.object, loser.object].contains(&object);
        (are_inherited
            && loser.rule.is_defeasible()
            && !loser.rule.tier.is_final
            && winner.rule.imported().is_none()
            // Its text would mean something else there.
            && winner.rule.super_literals().next().is_none()
            && [winner.id, kb.hierarchy.object(object)?.id].iter().all(|it| sources[it.file].guarding(it.slot).next().is_none())
            && [&winner, &loser]
                .iter()
                .all(|it| !it.rule.guesses() && sources[it.id.file].item(it.id.slot).rules().len() == 1))
        .then_some(())?;
        (sources[winner.id.file].dialect() == sources[kb.hierarchy.object(object)?.id.file].dialect())
            .then_some(())?;
        let text = &sources[winner.id.file].text()[sources.location(winner.id).range];
        let rule = format!("{}.", text.strip_suffix(['.', '!'])?);
        let title = format!(
            "Settle in favour of `{}`: add `{}`",
            kb.hierarchy.name(winner.object)?,
            shorten(&rule.split_whitespace().join(" "), 60)
        );
        Some(Fix::new(title, append_rules(sources, kb.hierarchy.object(object)?.id, &[rule])?))
    };
    let compare = |conflict: &[Citation; 2]| {
        let [left, right] = conflict.map(|it| kb.rule(sources, it.find(sources, kb)?));
        let rivals = [left?, right?];
        let key = rivals[0].rule.heads().first()?.signature().open_literal();
        let are_inherited =
            rivals[0].object != rivals[1].object && rivals.iter().all(|it| it.object != object);
        let header = kb
            .hierarchy
            .object(object)
            .filter(|_| are_inherited && kb.functional().governs(key.signature_key()))?;
        Some(greater_or_lesser(sources, header.id, &rivals, &key))
    };
    sides
        .filter_map(settle)
        .chain(account.iter().flat_map(|it| &it.conflicts).filter_map(compare).flatten())
        .collect()
}
