//! Quick fixes. For each diagnostic the likeliest comes first.

mod conflict;
mod maxint;
mod parent;
mod predicate;
mod strict;

use dlpi_analysis::{Diagnostic, Finding, Severity, View};
use dlpi_syntax::ast;

use super::Edit;
use super::actions::Action;
use super::editing::{insert, line_end};

pub fn fixes(view: &View, diagnostic: &Diagnostic) -> Vec<Action> {
    let range = diagnostic.location.range;
    let replace = |text: &str| {
        let title = if range.is_empty() {
            format!("Insert `{}`", text.trim())
        } else {
            format!("Replace with `{text}`")
        };
        Action::edit(title, Edit { file: view.file, range, text: text.to_owned() })
    };
    let mut actions = match (&diagnostic.finding, diagnostic.statement) {
        (Finding::Syntax(error), _) => Vec::from_iter(error.replacement.as_deref().map(replace)),
        (Finding::SingletonVariable(_), _) => vec![replace("_")],
        (Finding::NeedsMaxInt(_) | Finding::EndlessRecursion { counts: true, .. }, _) => {
            vec![maxint::add(view)]
        }
        (Finding::UndefinedParent(name), Some(child)) => parent::undefined(view, child, name, range),
        (Finding::RedundantParent { .. } | Finding::HierarchyCycle { .. }, Some(child)) => {
            Vec::from_iter(parent::remove(view, child, range))
        }
        (Finding::StrictChallenged { .. }, Some(rule))
        | (&Finding::ChallengesStrict { strict: rule, .. }, _) => {
            Vec::from_iter(strict::make_defeasible(view, rule))
        }
        (Finding::UnresolvedConflict { atom, facts }, Some(at)) => conflict::settle(view, at, atom, *facts),
        (Finding::UndefinedPredicate, Some(_)) => Vec::from_iter(predicate::correct(view, range)),
        _ => Vec::new(),
    };
    actions.extend(allow(view, diagnostic));
    actions
}

/// Only where the statement starts its line: a comment must stand above what it silences.
fn allow(view: &View, diagnostic: &Diagnostic) -> Option<Action> {
    let statement = diagnostic
        .statement
        .filter(|_| matches!(diagnostic.severity, Severity::Warning | Severity::Information))?;
    let source = view.source();
    let start = ast::trimmed_range(&source.node(statement.slot)).start();
    let indent = source.text()[..start.into()]
        .rsplit(['\r', '\n'])
        .next()
        .filter(|before| before.trim().is_empty())?;
    let code = diagnostic.code.name();
    Some(Action::edit(
        format!("Allow `{code}` here"),
        insert(view.file, start, format!("% dlpi: allow({code}){}{indent}", line_end(source))),
    ))
}

#[cfg(test)]
mod tests {
    use crate::features::actions::tests::check;

    #[test]
    fn replacements() {
        check("p(“a$0 b”).", "Replace with `\"a b\"`", "p(\"a b\").");
        check("a :- b$0\nc.", "Insert `.`", "a :- b.\nc.");
        check("q(1). p :- q($0X).", "Replace with `_`", "q(1). p :- q(_).");
    }

    #[test]
    fn allowing_a_code() {
        check(
            "o {\r\n\tp :- $0q.\r\n}",
            "Allow `undefined-predicate` here",
            "o {\r\n\t% dlpi: allow(undefined-predicate)\r\n\tp :- q.\r\n}",
        );
    }
}
