//! `overrides-own-input`: a rule gives a functional predicate a new value, from the very value that it replaces.

use dlpi_model::{Condition, HeadEntry, Instances, Literal, Span, Term, Verdict};

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::files::edits::insert;
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::messages::code::{Code, Severity};

#[derive(Debug)]
struct OverridesOwnInput {
    input: Span,
}

pub(crate) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>) {
    let heads = predicate.heads(false).all();
    if heads.first().is_some_and(|head| index.functional().governs(head.literal().signature_key())) {
        let rules =
            heads.iter().filter(|head| !head.traits.fact && !head.traits.guesses && !head.placed.rule.broken);
        found.extend(rules.filter_map(|head| {
            Some(Found::new(
                head.placed.id,
                head.literal().span,
                OverridesOwnInput { input: own_input(index, head)?.span },
            ))
        }));
    }
}

/// A body literal with the key of the head, whose value need not be that of the head.
fn own_input<'a>(index: &Index, head: &'a HeadEntry) -> Option<&'a Literal> {
    let (rule, instances) = (&head.placed.rule, Instances::of(&head.placed.rule, index.integers()));
    let resolved = |literal: &Literal| {
        literal.arguments.iter().map(|it| instances.resolve(it)).collect::<Option<Vec<Term>>>()
    };
    let own = resolved(head.literal()).filter(|_| instances.exist() != Verdict::No)?;
    let mut alike = rule
        .body
        .iter()
        .filter_map(Condition::positive_literal)
        .filter(|it| !it.is_super && it.signature_key() == head.literal().signature_key());
    alike.find(|it| {
        resolved(it).is_some_and(|theirs| theirs[..own.len() - 1] == own[..own.len() - 1] && theirs != own)
    })
}

impl Finding for OverridesOwnInput {
    fn classify(&self) -> (Code, Severity) {
        (Code::OverridesOwnInput, Severity::Warning)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.related.extend(
            scene.statement.filter(|_| !self.input.is_elsewhere()).map(|id| {
                (scene.sources.locate(id, self.input), "it needs the old value to hold".to_owned())
            }),
        );
        let name = scene.rule().map_or("", |rule| rule.heads()[0].name.as_str());
        format!(
            "`{name}` has one value, so the value that this rule reads cannot hold beside the one that it gives, and it can only remove answer sets; write `#super` before it to read the value that this rule overrides"
        )
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let input = scene
            .statement
            .filter(|_| !self.input.is_elsewhere())
            .map(|id| scene.sources.locate(id, self.input));
        let edit = input.map(|it| insert(it.file, it.range.start(), "#super ".to_owned()));
        Vec::from_iter(edit.map(|it| Fix::new("Read the overridden value, with `#super`", it)))
    }
}
