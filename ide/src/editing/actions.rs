//! Code actions: quick fixes, assists, and the commands that solve and explain.

use dlpi_analysis::wording::shorten;
use dlpi_analysis::{Diagnostic, Dialect, Edit, Fix, TextRange, TextSize, View};
use dlpi_model::{Name, ObjectId, Variable};
use itertools::Itertools;

use super::{assists, test_from_input, test_from_result};
use crate::annotations::no_answer_set;
use crate::context::cursor::{holder_at, literal_at, object_at, rule_at, test_at};
use crate::context::snapshot::Snapshot;
use crate::evaluation::test_board::{TestKey, tests_in};

const DIAGNOSTICS_FIXED: usize = 10;
/// Leaves below a rule in which its literal is offered for explanation.
const LEAVES_OFFERED: usize = 3;

pub struct Action {
    pub title: String,
    pub effect: Effect,
    /// The diagnostic that it mends.
    pub fixes: Option<Diagnostic>,
}

pub enum Effect {
    Edits(Vec<Edit>),
    Solve {
        object: Option<Name>,
    },
    Explain {
        object: Option<Name>,
        literal: Option<String>,
    },
    Test(TestKey),
    /// Sets the dialect in the manifest.
    UseAsp,
    /// It cannot be done, for this reason.
    Refused(String),
}

impl Action {
    fn new(Fix { title, edits }: Fix, fixes: Option<&Diagnostic>) -> Action {
        Action { title, effect: Effect::Edits(edits), fixes: fixes.cloned() }
    }
}

pub fn actions(snapshot: &Snapshot, range: TextRange) -> Vec<Action> {
    let view = &snapshot.view;

    let report = view.report(DIAGNOSTICS_FIXED, |other| other.intersect(range).is_some());
    let fixes = report.diagnostics.iter().sorted_by_key(|it| it.severity).flat_map(|diagnostic| {
        let mut all =
            view.fixes(diagnostic).into_iter().map(|fix| Action::new(fix, Some(diagnostic))).collect_vec();
        let source = view.source();
        let has_chosen = Dialect::Asp.unless_declared(source.text()) != Dialect::Asp;
        if diagnostic.asks_for_asp() && source.path.is_absolute() && !has_chosen {
            let title = "Read this folder as `asp`, by its dlpi.toml".to_owned();
            // clingo could not read `#dialect`.
            let at = if source.path.extension().is_some_and(|it| it == "lp") { 0 } else { all.len().min(1) };
            all.insert(at, Action { title, effect: Effect::UseAsp, fixes: Some(diagnostic.clone()) });
        }
        all
    });
    let failures = no_answer_set::diagnostics(snapshot)
        .0
        .into_iter()
        .filter(|(_, it)| it.location.range.intersect(range).is_some());
    let settlements = failures.flat_map(|(object, diagnostic)| {
        no_answer_set::fixes(snapshot, object).into_iter().map(move |fix| Action::new(fix, Some(&diagnostic)))
    });
    let assists = assists::assists(view, range.start()).into_iter().map(|fix| Action::new(fix, None));
    let offer = |(title, edit): (String, Result<Edit, String>)| Action {
        title,
        effect: edit.map_or_else(Effect::Refused, |edit| Effect::Edits(vec![edit])),
        fixes: None,
    };
    let test =
        object_at(view, range.start()).and_then(|it| test_from_result::assist(snapshot, it)).map(offer);
    let kept = test_at(view, range.start())
        .into_iter()
        .flat_map(|it| test_from_input::assists(snapshot, it))
        .map(offer);
    let all =
        fixes.chain(settlements).chain(kept).chain(commands(view, range.start())).chain(assists).chain(test);
    all.unique_by(|action| action.title.clone()).collect()
}

/// The literal at a position as it is written, for `dlpi.explain`.
pub fn literal_text(view: &View, offset: TextSize) -> Option<String> {
    let placed = rule_at(view, offset).filter(|placed| !placed.rule.broken)?;
    let unnamed = placed
        .rule
        .variables
        .iter()
        .map(|it| Variable { name: if it.is_implied { "_".into() } else { it.name.clone() }, ..*it })
        .collect_vec();
    Some(literal_at(view, &placed, offset).filter(|it| !it.0.is_super)?.0.display(&unnamed).to_string())
}

fn commands(view: &View, offset: TextSize) -> Vec<Action> {
    let hierarchy = &view.kb.hierarchy;
    let command = |title: String, effect| Action { title, effect, fixes: None };
    let own = holder_at(view, offset);
    let mut actions = Vec::new();
    let name = own.and_then(|object| hierarchy.name(object)).cloned();
    if let Some(test) = own.filter(|it| hierarchy.is_test(*it)).and_then(|it| hierarchy.object(it)) {
        let key = tests_in(view.sources, view.file).into_iter().find(|(_, header)| *header == test.id);
        actions.extend(key.map(|(key, _)| command("Run this test".to_owned(), Effect::Test(key))));
    } else if own.is_some() {
        let title = name
            .as_ref()
            .map_or("Show answer sets".to_owned(), |name| format!("Show answer sets for {name}"));
        actions.push(command(title, Effect::Solve { object: name.clone() }));
    }
    let Some(literal) = literal_text(view, offset) else {
        let title = name.as_ref().map_or("Explain the program".to_owned(), |name| format!("Explain {name}"));
        actions.extend(own.map(|_| command(title, Effect::Explain { object: name, literal: None })));
        return actions;
    };
    let leaves = hierarchy
        .named()
        .filter(|it| hierarchy.is_leaf(*it) && hierarchy.order.is_below(*it, own.unwrap_or(ObjectId::TOP)));
    for object in
        own.into_iter().chain(leaves.take(LEAVES_OFFERED)).map(|object| hierarchy.name(object).cloned())
    {
        let place = object.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
        actions.push(command(
            format!("Explain {}{place}", shorten(&literal, 40)),
            Effect::Explain { object, literal: Some(literal.clone()) },
        ));
    }
    actions
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::fixture::Fixture;

    pub fn titles(text: &str) -> Vec<String> {
        let fixture = Fixture::new(text);
        actions(&fixture.snapshot(), TextRange::empty(fixture.offset))
            .into_iter()
            .map(|action| action.title)
            .collect()
    }

    /// Applies the action with this title.
    #[track_caller]
    pub fn check(text: &str, title: &str, expected: &str) {
        let fixture = Fixture::new(text);
        let action = actions(&fixture.snapshot(), TextRange::empty(fixture.offset))
            .into_iter()
            .find(|action| action.title == title);
        let Some(Action { effect: Effect::Edits(edits), .. }) = action else {
            panic!("not among {:?}", titles(text))
        };
        assert_eq!(fixture.apply(&edits), expected);
    }

    #[test]
    fn answer_sets_are_offered_on_any_line_of_an_object() {
        for text in
            ["$0  o {\n}", "o {\n$0\n}", "o {\n % c$0\n}", "o {\n} % c$0", "a { }\n$0o { }", "a { } o { $0 }"]
        {
            assert_eq!(titles(text)[0], "Show answer sets for o", "{text}");
        }
        assert!(titles("o { }\n$0\na { }").is_empty());
        assert_eq!(titles("p.\n$0")[0], "Show answer sets");
    }

    #[test]
    fn a_literal_is_explained_here_and_in_the_leaves_below() {
        assert_eq!(
            titles("a { p :- $0-q(1)! -q(1)! } b : a { } c : b { }")[1..3],
            ["Explain -q(1) in a", "Explain -q(1) in c"]
        );
    }
}
