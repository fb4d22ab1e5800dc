//! Why there is no answer set: a minimal set of rules, and what keeps overriding from settling it.
//!
//! Deleting rules to find the set would be unsound, as a deleted rule switches on what it overrode.
//! So a rule outside the set stays, and still overrides, but may derive its head literals or not.

use dlpi_model::{
    Condition, Dependencies, Literal, Member, Program, RowPlace, Signature, SignatureKey, literals_clash,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::recursion_ends::ending_recursion;
use super::totals::{inputs_of_sums, inputs_of_totals};
use crate::limits::budget::Budget;
use crate::limits::error::{Excess, SolveError};
use crate::question::{Answer, Options, Question};
use crate::reading::flow::{Flow, predicate};
use crate::reading::rules::name_once;
use crate::solver::Solver;

/// Blamed rules that are compared in pairs for reasons.
const COMPARED: usize = 300;

#[derive(Debug, Default)]
pub struct Blame {
    pub rules: Vec<usize>,
    /// Of those that are imports: the index, and each fact to blame with its place.
    pub rows: Vec<(usize, Literal, RowPlace)>,
    pub reasons: Vec<Reason>,
    /// Some of the rules could not be made optional, so fewer may do.
    pub has_untested: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Reason {
    Strict {
        general: usize,
        specific: usize,
    },
    /// Two rules contradict each other, and neither's object is more specific.
    Unrelated {
        first: usize,
        second: usize,
    },
    /// No blamed rule contradicts the head literals at `left`.
    LeftOver {
        general: usize,
        specific: usize,
        left: Vec<usize>,
    },
    Constraint {
        rule: usize,
    },
    /// A choice cannot keep its bounds, or the conditions of a head leave it no literal.
    Unmet {
        rule: usize,
    },
    /// One rule gives a functional predicate two values for one key.
    SeveralValues {
        rule: usize,
        predicate: Signature,
    },
    OddLoop {
        rule: usize,
        predicate: Signature,
    },
    /// The rule's body depends on the literal that it overrides, or on its absence.
    SelfDefeating {
        general: usize,
        specific: usize,
    },
}

impl Solver {
    /// For a program without an answer set.
    pub fn blame(&mut self, program: &Program, budget: &Budget) -> Result<Blame, SolveError> {
        let flow = Flow::new(program);
        let mut held = [ending_recursion(program, &flow), inputs_of_totals(program, &flow)].concat();
        let mut ask = |held: &[Member]| {
            let binding = held.iter().map(|it| it.index).collect();
            self.ask(program, Question::Blame(&binding), &Options::default(), budget)
        };
        let answer = match ask(&held) {
            Err(SolveError::Overflow(Excess::ScaledSum, _)) => {
                held.extend(inputs_of_sums(program, &flow));
                ask(&held)?
            }
            answer => answer?,
        };
        let mut rules = if let Some(Answer::Blame(rules)) = answer { rules } else { Vec::new() };
        let mut rows = Vec::new();
        for (member, table, first) in program.imports() {
            let numbers = rules.extract_if(.., |it| (first..first + table.rows.len()).contains(it)).sorted();
            let own = numbers.filter_map(|it| table.rows.rows().nth(it - first));
            rows.extend(own.filter_map(|row| {
                Some((member.index, member.rule.heads()[0].with_values(row), table.place_of(row)?))
            }));
        }
        rules.extend(rows.iter().map(|it| it.0).dedup());
        // A held rule was not put to the test, so it shares the blame wherever it may bear on it.
        let named = rules
            .iter()
            .map(|it| program.rule(*it).rule)
            .flat_map(|it| it.heads().iter().chain(it.body_literals()));
        let (behind, is_alone) = (flow.leading_to(named.map(predicate)), rules.is_empty());
        let bearing = held.iter().filter(|it| is_alone || behind.contains(&predicate(&it.rule.heads()[0])));
        let tested = rules.len();
        rules.extend(bearing.map(|it| it.index));
        let has_untested = rules.len() > tested;
        let mut rules = rules.into_iter().map(|it| program.as_written(program.rule(it)).index).collect_vec();
        rules.sort_unstable();
        rules.dedup();
        let copies =
            program.copies().filter(|(_, original)| rules.binary_search(original).is_ok()).map(|it| it.0);
        let blamed = rules
            .iter()
            .map(|index| program.rule(*index))
            .chain(copies)
            .map(|it| (it.index, it))
            .collect_vec();
        name_once(program, &mut rules);
        Ok(Blame { reasons: reasons(program, &blamed), rules, rows, has_untested })
    }
}

fn reasons(program: &Program, blamed: &[(usize, Member)]) -> Vec<Reason> {
    let contradicts = |placed: Member, literal: &Literal, other: Member| {
        let mut complements = other
            .rule
            .heads()
            .iter()
            .filter(|it| program.functional.opposes(it.signature_key(), literal.signature_key()));
        complements.any(|it| literals_clash((placed.rule, literal), (other.rule, it), program.integers))
    };
    let derived: FxHashSet<Signature> =
        blamed.iter().flat_map(|(_, it)| it.rule.heads()).map(Literal::signature).collect();
    let is_contested = |placed: &Member| {
        placed
            .rule
            .heads()
            .iter()
            .any(|it| program.functional.rivals(it).any(|rivals| derived.contains(&rivals.signature)))
    };
    let contested = blamed
        .iter()
        .filter(|(_, it)| !program.is_copy(*it) && is_contested(it))
        .take(COMPARED)
        .collect_vec();

    let (mut reasons, mut overridings) = (Vec::new(), Vec::new());
    // Rules come from the top down, so the second of a pair is never the more general.
    for (&&(general, upper), &&(specific, lower)) in contested.iter().tuple_combinations() {
        if !upper.rule.heads().iter().any(|literal| contradicts(upper, literal, lower)) {
            continue;
        }
        let is_answered = |literal: &Literal| {
            contested.iter().any(|(_, other)| {
                program.order.is_below(other.object, upper.object) && contradicts(upper, literal, *other)
            })
        };
        let left = upper.rule.heads().iter().positions(|literal| !is_answered(literal)).collect_vec();
        if !program.order.is_below(lower.object, upper.object) {
            reasons.push(Reason::Unrelated { first: general, second: specific });
        } else if !upper.rule.is_defeasible() {
            reasons.push(Reason::Strict { general, specific });
        } else if !left.is_empty() {
            reasons.push(Reason::LeftOver { general, specific, left });
        } else {
            overridings.push(Reason::SelfDefeating { general, specific });
        }
    }
    reasons.extend(
        blamed
            .iter()
            .filter(|(_, it)| it.rule.heads().is_empty())
            .map(|&(rule, _)| Reason::Constraint { rule }),
    );

    let is_demanding = |member: &Member| member.rule.offering().is_some() && !member.rule.heads().is_empty();
    reasons.extend(blamed.iter().filter(|(_, it)| is_demanding(it)).map(|&(rule, _)| Reason::Unmet { rule }));
    let mut dependencies = Dependencies::default();
    for &(_, member) in blamed {
        for (head, (needed, negated)) in member.rule.heads().iter().cartesian_product(needs(member)) {
            dependencies.add(head.signature_key(), needed, negated);
        }
    }
    let odd_loop = blamed
        .iter()
        .filter(|(_, it)| it.rule.body.iter().any(|it| it.positive_literal().is_none()))
        .take(COMPARED)
        .find_map(|&(rule, placed)| {
            let reached = dependencies.reached(needs(placed));
            let head =
                placed.rule.heads().iter().find(|head| reached.contains(&(head.signature_key(), true)))?;
            Some(Reason::OddLoop { rule, predicate: head.signature() })
        });
    reasons.extend(odd_loop);
    overridings.retain(|reason| {
        let Reason::SelfDefeating { general, specific } = reason else { return false };
        let reached = dependencies.reached(needs(program.rule(*specific)));
        program.rule(*general).rule.heads().iter().map(Literal::signature_key).any(
            |head @ (name, arity, negative)| {
                reached.contains(&((name, arity, !negative), true)) || reached.contains(&(head, false))
            },
        )
    });
    reasons.extend(overridings.into_iter().take(if reasons.is_empty() { 3 } else { 0 }));
    let several = contested.iter().filter_map(|&&(rule, member)| {
        let head =
            member.rule.heads().iter().find(|it| !it.is_ground() && contradicts(member, it, member))?;
        Some(Reason::SeveralValues { rule, predicate: head.signature() })
    });
    reasons.extend(several.take(if reasons.is_empty() { 3 } else { 0 }));
    reasons
}

/// The predicates of a body, each with whether it stands under `not`.
fn needs<'a>(member: Member<'a>) -> Vec<(SignatureKey<'a>, bool)> {
    let needs = |outer: &'a Condition| {
        outer.leaves().filter_map(Condition::literal).flat_map(move |literal| {
            // An aggregate or a condition may count either way.
            let signs = if outer.literal().is_some() { vec![outer.is_negated()] } else { vec![false, true] };
            signs.into_iter().map(|is_negated| (literal.signature_key(), is_negated))
        })
    };
    member.rule.body.iter().flat_map(needs).collect()
}
