//! What must be true for two rules to apply at once, and whether that contradicts itself.

use itertools::Itertools;

use super::satisfiable::Verdict;
use super::unify::{Instances, shifted};
use crate::objects::heads::HeadEntry;
use crate::objects::overriding::Functional;
use crate::rules::condition::{Condition, Negation};
use crate::rules::literal::Literal;
use crate::rules::rule::Rule;
use crate::rules::term::Term;

/// How far a literal is followed to the one rule that can derive it.
const DEPTH: usize = 2;
/// With more literals the question is left open, since each is compared with each.
const MOST_LITERALS: usize = 64;

/// Literals over the variables of some [`Instances`].
struct Premises {
    instances: Instances,
    holding: Vec<Literal>,
    failing: Vec<Literal>,
}

/// True only if no answer set makes both bodies true in any of `instances`, which join the two rules in this order.
/// `sole_head` gives the head that alone can derive a literal, if one does.
pub fn exclude_each_other<'a>(
    instances: &Instances,
    rules: [&Rule; 2],
    functional: &Functional,
    mut sole_head: impl FnMut(&Literal) -> Option<&'a HeadEntry>,
) -> bool {
    if !rules.iter().all(|rule| rule.body.iter().any(|it| it.literal().is_some())) {
        return false;
    }
    let mut premises = Premises { instances: instances.clone(), holding: Vec::new(), failing: Vec::new() };
    premises.assume(&rules[0].body, 0);
    premises.assume(&rules[1].body, rules[0].variables.len() + 1);
    let mut followed = 0;
    for depth in 0..=DEPTH {
        if premises.holding.len() + premises.failing.len() > MOST_LITERALS {
            break;
        }
        if premises.are_contradictory(functional) {
            return true;
        }
        let (known, new) = (premises.holding.len(), premises.holding[followed..].to_vec());
        let supports = new.iter().filter(|_| depth < DEPTH).filter_map(|it| Some((it, sole_head(it)?)));
        let supports = supports.filter(|(_, head)| !head.traits.fact).collect_vec();
        if supports.is_empty() {
            break;
        }
        if !supports.into_iter().all(|(literal, head)| premises.support(literal, head)) {
            return true;
        }
        followed = known;
    }
    false
}

/// Whether the second rule applies only where its `#super` reads another value than the first gives in `head`, as a floor does
/// beside a value above it. `instances` join the two rules in this order.
pub fn waits_for_another_value(instances: &Instances, rules: [&Rule; 2], head: &Literal) -> bool {
    let read = rules[1].body.iter().filter_map(Condition::positive_literal);
    let mut read = read.filter(|it| it.is_super && it.signature_key() == head.signature_key()).peekable();
    read.peek().is_some()
        && read.all(|literal| {
            let mut instances = instances.clone();
            for (own, given) in literal.arguments.iter().zip(&head.arguments) {
                instances.equate(&shifted(own, rules[0].variables.len() + 1), given);
            }
            instances.exist() != Verdict::Yes
        })
}

impl Premises {
    fn assume(&mut self, body: &[Condition], shift: usize) {
        for condition in body {
            let side =
                if condition.negation == Negation::Single { &mut self.failing } else { &mut self.holding };
            side.extend(
                condition
                    .literal()
                    .filter(|it| !it.is_super)
                    .map(|it| it.map_terms(&|term| shifted(term, shift))),
            );
        }
    }

    /// What holds has a rule with a true body, and in a disjunction it is the only true literal. False if it cannot.
    fn support(&mut self, literal: &Literal, head: &HeadEntry) -> bool {
        let (rule, shift) = (&head.placed.rule, self.instances.variable_count());
        let Some(joined) = self.instances.joined(literal, rule, head.literal()) else { return false };
        self.instances = joined;
        self.assume(&rule.body, shift);
        let others =
            rule.heads().iter().filter(|it| rule.offering().is_none() && !std::ptr::eq(*it, head.literal()));
        self.failing.extend(others.map(|it| it.map_terms(&|term| shifted(term, shift))));
        true
    }

    /// Whether the terms are the same in every instance. A `_` in `pattern` matches any.
    fn agree(&self, terms: &[Term], pattern: &[Term]) -> bool {
        terms.iter().zip(pattern).all(|(term, pattern)| {
            let resolved = self.instances.resolve(term).filter(|it| !it.has_wildcard());
            *pattern == Term::Anything
                || resolved.is_some_and(|it| Some(it) == self.instances.resolve(pattern))
        })
    }

    fn are_contradictory(&mut self, functional: &Functional) -> bool {
        for (one, other) in self.holding.clone().iter().tuple_combinations() {
            if !functional.opposes(one.signature_key(), other.signature_key())
                || has_wildcard(one)
                || has_wildcard(other)
            {
                continue;
            }
            let key = one.arguments.len() - usize::from(one.negative == other.negative);
            if self.agree(&one.arguments[..key], &other.arguments[..key]) {
                match one.arguments.get(key) {
                    Some(value) => self.instances.equate(value, &other.arguments[key]),
                    None => return true,
                }
            }
        }
        let fails = |literal: &Literal| {
            let mut alike = self.failing.iter().filter(|it| it.signature_key() == literal.signature_key());
            alike.any(|it| self.agree(&literal.arguments, &it.arguments))
        };
        self.holding.iter().any(fails) || self.instances.exist() == Verdict::No
    }
}

/// Under `not not`.
fn has_wildcard(literal: &Literal) -> bool {
    literal.arguments.iter().any(Term::has_wildcard)
}
