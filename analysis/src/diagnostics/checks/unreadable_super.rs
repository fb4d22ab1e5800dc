//! A `#super` whose predicate the outranked rules guess, or never derive.

use dlpi_model::{HeadEntry, Literal, PlacedRule, Signature, Span, StatementId};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::index::Index;
use crate::limits;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

#[derive(Debug)]
struct GuessedSuper {
    predicate: Signature,
    reader: StatementId,
    guess: StatementId,
}

/// `readers` are the rules with a `#super`.
pub(crate) fn check(index: &Index, readers: &[PlacedRule]) -> Vec<Found> {
    let readings = readers.iter().flat_map(|placed| placed.rule.super_literals().map(move |it| (placed, it)));
    let mut found = Vec::new();
    for ((name, arity), readings) in readings.into_group_map_by(|(_, it)| (&it.name, it.arguments.len())) {
        let heads = index.predicate(name, arity).into_iter().flat_map(|it| it.all_heads());
        let guesses = heads.filter(|it| it.traits.guesses && !it.placed.rule.broken).collect_vec();
        for &(reader, literal) in &readings {
            found.extend(guessed(index, reader, literal, &guesses));
            found.extend(underived(index, reader, literal));
        }
        found.extend(too_deep(index, &readings));
    }
    found.into_iter().unique_by(|it| (it.id, it.span.0, it.finding.classify())).collect()
}

fn span_in(reader: &PlacedRule, literal: &Literal) -> Span {
    if literal.span.is_elsewhere() { reader.rule.span } else { literal.span }
}

/// It is marked at the `#super`, or else in the test that brings it about.
fn guessed(index: &Index, reader: &PlacedRule, literal: &Literal, guesses: &[&HeadEntry]) -> Vec<Found> {
    let order = &index.hierarchy.order;
    let outranked =
        guesses.iter().filter(|it| !reader.rule.is_guard() && order.outranks(reader.rank(), it.rank()));
    let place = |guess: &HeadEntry| match order.share_a_program(guess.object(), reader.object) {
        true => Some((reader.id, span_in(reader, literal))),
        false => order
            .share_a_program(reader.object, guess.object())
            .then(|| (guess.placed.id, guess.literal().span)),
    };
    let found = outranked.filter_map(|guess| {
        let finding =
            GuessedSuper { predicate: literal.signature(), reader: reader.id, guess: guess.placed.id };
        place(guess).map(|(id, span)| Found::new(id, span, finding))
    });
    found.collect()
}

/// A final rule is left alone, since the rules that it outranks may be written below it later.
fn underived(index: &Index, reader: &PlacedRule, literal: &Literal) -> Option<Found> {
    let (signature, order) = (literal.signature(), &index.hierarchy.order);
    let mut heads = index.heads_of(&signature).all().iter();
    // Of any other predicate, the check for all bodies tells.
    let is_derived = heads.clone().any(|it| order.share_a_program(it.object(), reader.object));
    let is_checked = !reader.rule.tier.is_final && !reader.rule.is_guard() && !literal.span.is_elsewhere();
    (is_checked && is_derived && !index.constants.defined.contains(&signature)).then_some(())?;
    (!heads.any(|it| order.outranks(reader.rank(), it.rank()))).then(|| {
        let message = format!(
            "no rule that this one outranks derives `{signature}`, so `#super` never finds it; it reads only ancestors, and from a block also what comes before"
        );
        let remark = Remark::new(literal.span, Code::UndefinedPredicate, message);
        Found::new(reader.id, literal.span, Remark { severity: Severity::Warning, ..remark })
    })
}

/// Each reader takes a copy of all that it outranks, so a line of them costs the square of its length.
fn too_deep(index: &Index, readings: &[(&PlacedRule, &Literal)]) -> Option<Found> {
    let order = &index.hierarchy.order;
    let ranks = readings.iter().unique_by(|(it, _)| it.rank()).collect_vec();
    let candidates = ranks.iter().take_while(|_| ranks.len() > limits::SUPERS_IN_A_LINE);
    // Most are siblings, of which one speaks for all.
    let candidates = candidates.unique_by(|(it, _)| {
        (order.parents(it.object), it.rule.tier, it.rule.tier.is_final.then_some(it.object))
    });
    let too_deep = candidates.filter(|(reader, _)| {
        let mut above = ranks.iter().filter(|(it, _)| {
            it.rule.tier.is_final == reader.rule.tier.is_final && order.outranks(reader.rank(), it.rank())
        });
        above.nth(limits::SUPERS_IN_A_LINE - 1).is_some()
    });
    let (reader, literal) = too_deep.min_by_key(|(it, _)| (it.object, it.rule.tier))?;
    let (span, most) = (span_in(reader, literal), limits::SUPERS_IN_A_LINE);
    let message = format!(
        "more than {most} objects and blocks in one line of inheritance that read `#super {}` are not supported",
        literal.signature()
    );
    Some(Found::new(reader.id, span, Remark::new(span, Code::Unsupported, message)))
}

impl Finding for GuessedSuper {
    fn classify(&self) -> (Code, Severity) {
        (Code::Unsupported, Severity::Error)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let GuessedSuper { predicate, reader, guess } = self;
        match scene.statement == Some(*guess) {
            true => notes.point_at(scene, *reader, "this rule reads it with `#super`"),
            false => notes.point_at(scene, *guess, "this rule leaves it open"),
        }
        format!(
            "`#super` cannot read `{predicate}`, which `{}` of {} has in a disjunction or a choice; guess another predicate, and derive this one from that",
            scene.sources.quote(*guess),
            scene.home(*guess)
        )
    }
}
