//! `overridden-by-final`: wherever a rule applies, a final rule applies too, and contradicts it.

use dlpi_model::{Condition, HeadEntry, Literal, RankDirection, Rule, StatementId, Term, Test};
use rustc_hash::FxHashSet;

use crate::diagnostics::finding::{Finding, Found, Notes, PAIR_BUDGET, Scene};
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::messages::code::{Code, Severity};

/// With more conditions, a final rule is not compared.
const LONGEST_BODY: usize = 6;

#[derive(Debug)]
struct OverriddenByFinal(StatementId);

pub(crate) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>) {
    // A rule that always loses may still give what a `#super` reads.
    if !predicate.has_tiers()
        || predicate.uses.iter().any(|it| it.is_super && !index.hierarchy.is_test(it.object))
    {
        return;
    }
    let order = &index.hierarchy.order;
    let is_simple = |it: &&HeadEntry| !it.traits.guesses && !it.traits.strict && !it.placed.rule.broken;
    let finals = predicate.all_heads().filter(|it| it.traits.tier.is_final).filter(is_simple).filter(|it| {
        it.placed.rule.body.len() <= LONGEST_BODY
            && index.candidates_over(it.rank(), it.literal()).next().is_none()
    });
    let pairs = finals.flat_map(|winner| {
        let outranked = index.functional().rivals(winner.literal()).flat_map(|it| {
            index.heads_of(&it.signature).ranking(
                RankDirection::Outranked,
                &it.arguments,
                order,
                winner.rank(),
            )
        });
        outranked.map(move |loser| (winner, loser))
    });
    let mut reported = FxHashSet::default();
    for (winner, loser) in pairs.take(PAIR_BUDGET) {
        if is_simple(&loser)
            && order.is_at_or_below(loser.object(), winner.object())
            && !order.is_hidden(loser.object())
            && always_beats(winner, loser)
            && reported.insert((loser.placed.id, loser.literal().span.0))
        {
            found.push(Found::new(
                loser.placed.id,
                loser.literal().span,
                OverriddenByFinal(winner.placed.id),
            ));
        }
    }
}

/// For each variable of the final rule, the term of the other rule that it stands for.
type Mapping = Vec<Option<Term>>;

fn always_beats(winner: &HeadEntry, loser: &HeadEntry) -> bool {
    let [own, other] = [winner, loser].map(HeadEntry::literal);
    let key = own.arguments.len() - usize::from(own.negative == other.negative);
    let values = own.arguments.get(key).zip(other.arguments.get(key));
    let mut mapping = vec![None; winner.placed.rule.variables.len()];
    values.is_none_or(|(own, other)| own.is_ground() && other.is_ground() && own != other)
        && fit(&own.arguments[..key], &other.arguments[..key], &mut mapping)
        && is_implied(&winner.placed.rule.body, &loser.placed.rule, &mapping)
}

fn fit(patterns: &[Term], terms: &[Term], mapping: &mut Mapping) -> bool {
    patterns.len() == terms.len()
        && patterns.iter().zip(terms).all(|(pattern, term)| match (pattern, term) {
            (Term::Variable(index), _) => {
                !term.has_wildcard() && mapping[*index as usize].get_or_insert_with(|| term.clone()) == term
            }
            (Term::Function(own), _) => term.as_function().is_some_and(|(name, arguments)| {
                own.name == name && fit(&own.arguments, &arguments, mapping)
            }),
            (Term::Calculation(own), Term::Calculation(other)) => {
                (own.operator, own.is_exact) == (other.operator, other.is_exact)
                    && fit(&own.operands, &other.operands, mapping)
            }
            _ => pattern == term,
        })
}

/// Whether the rule's body has each of the conditions.
fn is_implied(conditions: &[Condition], rule: &Rule, mapping: &Mapping) -> bool {
    let Some((wanted, rest)) = conditions.split_first() else { return true };
    let alike =
        rule.body.iter().filter(|it| (it.negation, it.is_exact) == (wanted.negation, wanted.is_exact));
    let is_same = |own: &Literal, other: &Literal| {
        own.signature_key() == other.signature_key() && !own.is_super && !other.is_super
    };
    alike.take(LONGEST_BODY).any(|given| {
        let (patterns, terms) = match (&wanted.test, &given.test) {
            (Test::Literal(own), Test::Literal(other)) if is_same(own, other) => {
                (&own.arguments, &other.arguments)
            }
            (Test::Builtin(own), Test::Builtin(other)) if own.kind == other.kind => {
                (&own.arguments, &other.arguments)
            }
            _ => return false,
        };
        let mut mapping = mapping.clone();
        fit(patterns, terms, &mut mapping) && is_implied(rest, rule, &mapping)
    })
}

impl Finding for OverriddenByFinal {
    fn classify(&self) -> (Code, Severity) {
        (Code::OverriddenByFinal, Severity::Warning)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.point_at(scene, self.0, "the final rule");
        format!(
            "this never takes effect: wherever it applies, so does `{}` of {}, which overrides it",
            scene.sources.quote(self.0),
            scene.home(self.0)
        )
    }
}
