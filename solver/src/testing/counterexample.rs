//! An answer set that breaks an expectation, cut down to what bears on it.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use dlpi_model::{AnswerSet, Literal, Member, Program};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::guesses::guessing_rules;
use crate::explain::{Absence, Derivation, Obstacle, Premise};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::reading::instance::{HeldInstance, Instance};
use crate::reading::reader::Reading;
use crate::reading::rules::Rules;

/// Literals that are explained, from the expectation's own outwards.
const EXPLAINED: usize = 20;

#[derive(Debug)]
pub enum Evidence {
    Holds(Derivation),
    Fails(Literal, Absence),
}

#[derive(Debug)]
pub struct Counterexample {
    pub set: AnswerSet,
    pub instance: HeldInstance,
    /// Whether the body holds. Then `conditions` are all of its own, and otherwise the first that fails.
    pub holds: bool,
    pub conditions: Vec<Premise>,
    pub evidence: Vec<Evidence>,
    /// What the scenario has chosen; nothing if it guesses nothing.
    pub guessed: Option<Vec<Literal>>,
}

impl Counterexample {
    /// `alternatives` are the rules that one expectation stands for.
    pub(crate) fn new(
        test: &Program,
        alternatives: &[Member],
        set: AnswerSet,
        budget: &Budget,
    ) -> Result<Counterexample, SolveError> {
        let rules = Rules::new(test);
        let reading = Reading::new(&rules, &set, budget);
        let mut tried: Vec<_> = alternatives
            .iter()
            .map(|it| reading.furthest(it.rule, Instance::blank(it.rule)))
            .try_collect()?;
        let (instance, culprits) =
            tried.swap_remove(tried.iter().position(|(_, culprits)| culprits.is_empty()).unwrap_or(0));
        let holds = culprits.is_empty();
        let telling =
            if holds { instance.rule.body.iter().filter(|it| !it.is_implied).collect() } else { culprits };
        let described = if holds { &telling[..] } else { &telling[..1] };
        let conditions = described.iter().map(|it| reading.describe(it, &instance)).try_collect()?;
        let evidence = reading.evidence(reading.subjects(telling, &instance)?.into())?;
        Ok(Counterexample {
            guessed: Counterexample::guessed(test, &set, budget)?,
            instance: instance.into(),
            holds,
            conditions,
            evidence,
            set: set.clone(),
        })
    }

    /// The true head literals of the scenario's rules that leave a choice, by their head or by `not` among themselves.
    pub(crate) fn guessed(
        test: &Program,
        set: &AnswerSet,
        budget: &Budget,
    ) -> Result<Option<Vec<Literal>>, SolveError> {
        let guessing = guessing_rules(test);
        let (rules, mut chosen) = (Rules::new(test), Vec::new());
        let reading = Reading::new(&rules, set, budget);
        for member in &guessing {
            reading.for_each(member.rule, Instance::blank(member.rule), |instance| {
                chosen.extend(reading.heads(*member, &instance)?.into_iter().filter(|it| reading.holds(it)));
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok((!guessing.is_empty()).then(|| chosen.into_iter().unique().collect()))
    }

    /// The true literals that matter: those that are explained, and what they rest on in the end.
    pub fn literals(&self) -> Vec<&Literal> {
        let derivations = || {
            self.evidence.iter().filter_map(|it| {
                if let Evidence::Holds(derivation) = it { Some(&derivation.steps) } else { None }
            })
        };
        let grounds = derivations().flatten().filter(|step| step.premises.iter().all(|it| it.step.is_none()));
        let literals = derivations().map(|steps| &steps[0]).chain(grounds).map(|step| &step.literal);
        literals.filter(|it| it.without_super().is_none()).unique().collect()
    }
}

impl Reading<'_> {
    fn evidence(&self, mut pending: VecDeque<Literal>) -> Result<Vec<Evidence>, SolveError> {
        let (mut evidence, mut told) = (Vec::new(), FxHashSet::default());
        while evidence.len() < EXPLAINED
            && let Some(literal) = pending.pop_front()
        {
            if !told.insert(literal.clone()) {
                continue;
            }
            if self.holds(&literal) {
                let derivation = self.derivation(&literal)?;
                told.extend(derivation.steps.iter().map(|it| it.literal.clone()));
                evidence.push(Evidence::Holds(derivation));
                continue;
            }
            let absence = self.absence(&literal)?;
            pending.extend(absence.rivals.iter().cloned());
            if absence.attempts.iter().all(|it| matches!(it.obstacle, Obstacle::NoRow)) {
                pending.extend(self.near_miss(&literal));
            }
            for attempt in &absence.attempts {
                match &attempt.obstacle {
                    Obstacle::BodyFails(hindrances) => {
                        for it in hindrances {
                            pending.extend(self.subjects(&it.culprits, &it.instance)?);
                        }
                    }
                    Obstacle::OtherDisjunct { chosen } => pending.extend(chosen.iter().cloned()),
                    Obstacle::Overridden { .. } | Obstacle::NotChosen | Obstacle::NoRow => {}
                }
            }
            evidence.push(Evidence::Fails(literal, absence));
        }
        Ok(evidence)
    }
}
