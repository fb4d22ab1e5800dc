//! `unoverridable-partial`: only a part of a disjunction is contradicted, which never overrides it.

use dlpi_model::{Literal, PlacedRule, Span, StatementId, Verdict};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::messages::code::{Code, Severity};
use crate::wording::and_list;

/// Head literals beyond which the search for a threatened part is not worth its time.
const WIDEST_HEAD: usize = 100;

/// `left` indexes the head literals that are not threatened together with the others.
#[derive(Debug)]
struct PartlyThreatened {
    left: Vec<usize>,
    challengers: Vec<StatementId>,
}

/// A rule is checked with the predicate of its first head literal.
pub(crate) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>) {
    let heads = predicate.all_heads().filter(|it| {
        it.traits.guesses && !it.traits.strict && it.index == 0 && it.placed.rule.offering().is_none()
    });
    let inherited = heads.filter(|it| index.may_be_outranked(&it.placed) && !it.placed.rule.broken);
    found.extend(inherited.filter_map(|head| partial(index, &head.placed)));
}

fn partial(index: &Index, placed: &PlacedRule) -> Option<Found> {
    let literals: Vec<&Literal> = placed.rule.heads().iter().collect();
    if literals.len() > WIDEST_HEAD || index.contradict_all(placed, &literals).0 != Verdict::No {
        return None;
    }
    let (mut threatened, mut left, mut challengers) = (Vec::new(), Vec::new(), Vec::new());
    for (at, literal) in literals.iter().enumerate() {
        threatened.push(*literal);
        if let (Verdict::Yes, heads) = index.contradict_all(placed, &threatened) {
            challengers = heads.iter().map(|head| head.placed.id).unique().collect();
        } else {
            threatened.pop();
            left.push(at);
        }
    }
    let span = Span(literals.iter().fold(threatened.first()?.span.0, |all, it| all.cover(it.span.0)));
    Some(Found::new(placed.id, span, PartlyThreatened { left, challengers }))
}

impl Finding for PartlyThreatened {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnoverridablePartial, Severity::Warning)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let objects = notes.point_at_rules(scene, &self.challengers, "contradicts a part of the head");
        let left = scene.rule().into_iter().flat_map(|rule| {
            self.left.iter().map(|at| format!("`{}`", rule.heads()[*at].display(&rule.variables)))
        });
        format!(
            "this rule is never overridden, since that takes contradicting its whole head in one object: \
             {objects} contradicts a part, but not {}",
            and_list(left)
        )
    }
}
