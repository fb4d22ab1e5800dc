//! The cases that a scenario guesses, and those among them that its expectations never see.
//!
//! `#always` speaks of answer sets. A case without one, or without an optimal one, is passed over in silence.

use std::collections::BTreeSet;

use dlpi_model::{
    AnswerSet, Condition, Expected, Head, Layer, Literal, Member, Program, Rule, Signature, Span,
    literals_clash,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Answer, Filter, Options, Question};
use crate::reading::flow::{Flow, UnsignedKey, predicate};
use crate::solver::Solver;

/// With more cases, only the literals that they lack or share are compared.
pub const GUESSES_TRIED: usize = 4_096;
/// The heads of one predicate that are compared in pairs, to rule out a conflict.
const HEADS_COMPARED: usize = 50;
const PASTED: &str = "#pasted";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    NoAnswerSet,
    /// Other cases cost less.
    NotOptimal,
}

#[derive(Debug)]
pub enum Skipped {
    Guess {
        /// The first rule of the scenario that guesses.
        rule: usize,
        /// Each with whether it holds. They are one whole case if there is a `count`, and else stand for all that agree.
        literals: Vec<(Literal, bool)>,
        loss: Loss,
        /// The cases that are passed over, and all.
        count: Option<[usize; 2]>,
    },
    /// There are too many cases to tell, and the rules could reject some.
    Unknown { rule: usize },
}

fn scenario(test: &Program) -> Vec<Member<'_>> {
    test.sections_of(test.name()).flat_map(|it| test.others(it)).map(|(it, _)| it).collect()
}

/// The scenario's rules that leave a choice, by their head or by `not` among themselves.
pub(crate) fn guessing_rules(test: &Program) -> Vec<Member<'_>> {
    let denied = |member: &Member| {
        let negated = member.rule.body.iter().filter(|it| it.positive_literal().is_none());
        negated.filter_map(Condition::literal).map(Literal::signature).collect_vec()
    };
    let denies = |one: &Member, other: &Member| {
        other.rule.heads().iter().any(|it| denied(one).contains(&it.signature()))
    };
    let scenario = scenario(test);
    let is_in_loop = |it: &Member| {
        !denied(it).is_empty() && scenario.iter().any(|other| denies(it, other) && denies(other, it))
    };
    scenario.iter().copied().filter(|it| it.rule.guesses() || is_in_loop(it)).collect()
}

/// A test that counts answer sets, or that speaks of the guesses alone, is about which of them survive.
fn speaks_of_every_case(test: &Program, guessed: &BTreeSet<Signature>) -> bool {
    let is_about_survival = |it: Member| match it.rule.expected() {
        Some(Expected::Answers(_)) => true,
        Some(Expected::Always | Expected::Never) => {
            it.rule.body_literals().all(|it| guessed.contains(&it.signature()))
        }
        Some(Expected::Sometimes) | None => false,
    };
    test.expectations().any(|it| matches!(it.rule.expected(), Some(Expected::Always | Expected::Never)))
        && !test.expectations().any(is_about_survival)
}

fn is_constraint(rule: &Rule) -> bool {
    matches!(rule.head, Head::Constraint | Head::Edge(_))
}

fn is_cost(member: Member) -> bool {
    matches!(member.rule.head, Head::Cost(_))
}

/// The predicates on which the guesses and the scenario's own constraints rest. No other rule has one in its head.
fn inputs<'a>(test: &'a Program, flow: &Flow<'a>, guessing: &[Member<'a>]) -> FxHashSet<UnsignedKey<'a>> {
    let constraints = scenario(test).into_iter().filter(|it| is_constraint(it.rule));
    let mut ends = guessing
        .iter()
        .flat_map(|it| it.rule.heads())
        .chain(constraints.flat_map(|it| it.rule.body_literals()))
        .collect_vec();
    loop {
        let inputs = flow.leading_to(ends.iter().copied().map(predicate));
        let is_input = |literal: &Literal| inputs.contains(&predicate(literal));
        let partly =
            test.untabled().filter(|it| it.rule.heads().iter().any(is_input)).flat_map(|it| it.rule.heads());
        let known = ends.len();
        ends.extend(partly.filter(|it| !is_input(it)));
        if ends.len() == known {
            return inputs;
        }
    }
}

/// False only if each answer set of the other rules goes with an optimal one of all.
fn may_reject<'a>(test: &'a Program, flow: &Flow<'a>, rules: impl Iterator<Item = Member<'a>>) -> bool {
    let mut by_predicate: FxHashMap<UnsignedKey, Vec<(Member, &Literal)>> = FxHashMap::default();
    for member in rules {
        if is_constraint(member.rule) || is_cost(member) || member.rule.guesses() {
            return true;
        }
        let nested =
            member.rule.body.iter().filter(|it| it.positive_literal().is_none()).flat_map(Condition::leaves);
        for head in member.rule.heads() {
            if nested
                .clone()
                .filter_map(Condition::literal)
                .any(|it| flow.is_cycle(predicate(head), predicate(it)))
            {
                return true;
            }
            by_predicate.entry(predicate(head)).or_default().push((member, head));
        }
    }
    let conflict = |[(upper, one), (lower, other)]: [&(Member<'a>, &'a Literal); 2]| {
        let reads_itself =
            |it: &Member<'a>| it.rule.body_literals().any(|it| flow.is_cycle(predicate(one), predicate(it)));
        let is_settled = test.order.is_below(lower.object, upper.object) && upper.rule.is_defeasible();
        test.functional.opposes(one.signature_key(), other.signature_key())
            && (!is_settled || reads_itself(upper) || reads_itself(lower))
            && literals_clash((upper.rule, one), (lower.rule, other), test.integers)
    };
    let has_rivals = |heads: &&Vec<(Member, &Literal)>| {
        heads.iter().any(|(_, it)| test.functional.opposes(it.signature_key(), heads[0].1.signature_key()))
            || heads.iter().any(|(_, it)| test.functional.governs(it.signature_key()))
    };
    by_predicate.values().filter(has_rivals).any(|heads| {
        heads.len() > HEADS_COMPARED
            || heads.iter().combinations_with_replacement(2).any(|pair| conflict([pair[0], pair[1]]))
    })
}

fn literals(set: &AnswerSet, truth: bool) -> impl Iterator<Item = (Literal, bool)> {
    set.literals().map(move |it| (it.signature.open_literal().with_values(it.arguments), truth))
}

impl Solver {
    /// Whether a test that passes has passed over a case that it guesses.
    pub fn skipped_guess(&mut self, test: &Program, budget: &Budget) -> Result<Option<Skipped>, SolveError> {
        let guessing = guessing_rules(test);
        let over: BTreeSet<Signature> =
            guessing.iter().flat_map(|it| it.rule.heads()).map(Literal::signature).collect();
        let Some(first) = guessing.first().filter(|_| speaks_of_every_case(test, &over)) else {
            return Ok(None);
        };
        let (flow, rule) = (Flow::new(test), first.index);
        let inputs = inputs(test, &flow, &guessing);
        let is_scenario = |it: Member| {
            it.rule.heads().iter().any(|it| inputs.contains(&predicate(it)))
                || (test.object_name(it.object) == test.name() && is_constraint(it.rule))
        };
        if !may_reject(test, &flow, test.rules().filter(|it| !is_scenario(*it))) {
            return Ok(None);
        }
        let alone = test.restricted(is_scenario);
        // A scenario with costs of its own means to pass over the dearer guesses.
        let costless = scenario(test).into_iter().any(is_cost).then(|| test.restricted(|it| !is_cost(it)));
        let test = costless.as_ref().unwrap_or(test);
        let [offered, reached] =
            [self.guess_bounds(&alone, &over, budget)?, self.guess_bounds(test, &over, budget)?];
        let (cases, is_whole) = self.cases(&alone, &over, &offered[0], budget)?;
        let (case, count) = if is_whole {
            let seen: FxHashSet<u64> =
                self.cases(test, &over, &offered[0], budget)?.0.iter().map(AnswerSet::fingerprint).collect();
            let lost = cases.iter().filter(|it| !seen.contains(&it.fingerprint())).collect_vec();
            let Some(least) = lost.iter().min_by_key(|it| (it.len(), it.to_string())) else {
                return Ok(None);
            };
            let unchosen = offered[1].without(&offered[0]).without(least);
            (
                literals(least, true).chain(literals(&unchosen, false)).collect_vec(),
                Some([lost.len(), cases.len()]),
            )
        } else {
            let (never, always) = (offered[1].without(&reached[1]), reached[0].without(&offered[0]));
            let Some(telling) = literals(&never, true).chain(literals(&always, false)).next() else {
                return Ok(Some(Skipped::Unknown { rule }));
            };
            (vec![telling], None)
        };
        let pinned = case.iter().map(|(literal, holds)| {
            Rule::new(
                Head::Constraint,
                [Condition::of(literal.clone(), !holds)].into(),
                Box::default(),
                Span::default(),
            )
        });
        let exists = self.ask(
            &test.extended(PASTED, Layer::unwritten(pinned)),
            Question::Exists,
            &Options::default(),
            budget,
        )?;
        let loss = if exists.is_some() { Loss::NotOptimal } else { Loss::NoAnswerSet };
        Ok(Some(Skipped::Guess { rule, literals: case, loss, count }))
    }

    /// The guessed literals of every answer set, and of some.
    fn guess_bounds(
        &mut self,
        program: &Program,
        over: &BTreeSet<Signature>,
        budget: &Budget,
    ) -> Result<[AnswerSet; 2], SolveError> {
        let filter =
            Filter { both_signs: over.iter().map(|it| it.name.to_string()).collect(), ..Filter::default() };
        let bounds =
            self.bounds(program, &Options { filter, ..Options::default() }, budget)?.unwrap_or_default();
        Ok(bounds.map(|set| set.relations().iter().filter(|(it, _)| over.contains(it)).cloned().collect()))
    }

    /// The first cases, without the `certain` literals, and whether those are all.
    fn cases(
        &mut self,
        program: &Program,
        over: &BTreeSet<Signature>,
        certain: &AnswerSet,
        budget: &Budget,
    ) -> Result<(Vec<AnswerSet>, bool), SolveError> {
        let mut cases = Vec::new();
        let mut keep = |answer: Answer| {
            cases.extend(answer.into_set().map(|it| it.without(certain)));
            Ok(())
        };
        self.answer(
            program,
            Question::Distinct { most: GUESSES_TRIED + 1, over },
            &Options::default(),
            budget,
            &mut keep,
        )?;
        let is_whole = cases.len() <= GUESSES_TRIED;
        Ok((cases, is_whole))
    }
}
