//! Why a literal does not hold: each rule that could give it, and what stopped that rule.

use dlpi_model::{Condition, Literal, Member, Rule, Test};
use itertools::Itertools;

use super::derivation::Derivation;
use super::premise::Premise;
use super::relevance::with_suppliers;
use crate::join::world::narrowing_order;
use crate::limits::error::SolveError;
use crate::reading::instance::{HeldInstance, Instance};
use crate::reading::reader::Reading;

#[derive(Debug)]
pub struct Absence {
    /// Those of its rivals that hold.
    pub rivals: Vec<Literal>,
    pub attempts: Vec<Attempt>,
}

#[derive(Debug)]
pub struct Attempt {
    pub rule: usize,
    pub instance: HeldInstance,
    pub obstacle: Obstacle,
}

/// A condition that cannot hold with those before it that can.
#[derive(Debug)]
pub struct Hindrance {
    pub premise: Premise,
    /// Why it fails, where that has been followed down.
    pub grounds: Vec<Ground>,
    /// The condition, and those from which its values come.
    pub(crate) culprits: Vec<Condition>,
    pub(crate) instance: HeldInstance,
}

/// A literal that makes a condition fail.
#[derive(Debug)]
pub enum Ground {
    /// An argument may be `_`.
    Absent(Literal, Absence),
    Present(Derivation),
    /// It is explained elsewhere in this explanation.
    Told(Literal),
    /// A limit on the size of the explanation came first.
    Unexplored(Literal),
}

#[derive(Debug)]
pub enum Obstacle {
    Overridden {
        by: Vec<usize>,
    },
    /// With each condition that fails, of which there is at least one.
    BodyFails(Vec<Hindrance>),
    OtherDisjunct {
        chosen: Vec<Literal>,
    },
    /// The table of an `#import` lacks it.
    NoRow,
    /// A choice offers it, and has left it out.
    NotChosen,
}

impl Reading<'_> {
    /// An argument may be `_`, if no instance holds.
    pub fn absence(&self, literal: &Literal) -> Result<Absence, SolveError> {
        let mut attempts: Vec<Attempt> = Vec::new();
        for (member, start) in self.candidates(literal) {
            let Some(start) = start.narrowed_to(literal) else { continue };
            let attempt = self.attempt(member, start, literal)?;
            // A range that leaves the literal out is no near miss.
            if !(member.rule.is_fact() && matches!(attempt.obstacle, Obstacle::BodyFails(_))) {
                attempts.push(attempt);
            }
        }
        // Of several elements of one head that could give it, one that does speaks for the others.
        attempts.sort_by_key(|attempt| (attempt.rule, matches!(attempt.obstacle, Obstacle::BodyFails(_))));
        attempts.dedup_by_key(|attempt| (attempt.rule, attempt.instance.to_string()));
        let rivals = if literal.is_ground() { self.true_rivals(literal) } else { Vec::new() };
        Ok(Absence { rivals, attempts })
    }

    /// An instance with a true body, or else one that gets furthest, with the first condition that it fails and then
    /// those from which that has its values.
    pub fn furthest<'r>(
        &self,
        rule: &'r Rule,
        start: Instance,
    ) -> Result<(Instance, Vec<&'r Condition>), SolveError> {
        self.furthest_in(&self.order(rule, &start), start)
    }

    pub fn furthest_in<'r>(
        &self,
        plan: &[&'r Condition],
        start: Instance,
    ) -> Result<(Instance, Vec<&'r Condition>), SolveError> {
        let mut furthest = start.clone();
        for length in 1..=plan.len() {
            let Some(reached) = self.first(&plan[..length], start.clone())? else {
                return Ok((furthest, with_suppliers(&plan[..length], &start.bound())));
            };
            furthest = reached;
        }
        Ok((furthest, Vec::new()))
    }

    fn hindrance(&self, culprits: Vec<&Condition>, instance: &Instance) -> Result<Hindrance, SolveError> {
        Ok(Hindrance {
            premise: self.describe(culprits[0], instance)?,
            grounds: Vec::new(),
            culprits: culprits.into_iter().cloned().collect(),
            instance: instance.clone().into(),
        })
    }

    /// The conditions after the first that fails, and that fail too with the values that were `reached` before it.
    fn further_hindrances(
        &self,
        plan: &[&Condition],
        first: &Condition,
        reached: &Instance,
    ) -> Result<Vec<Hindrance>, SolveError> {
        let at = plan.iter().position(|it| std::ptr::eq(*it, first)).unwrap_or(0);
        let (given, mut current) = (reached.bound(), reached.clone());
        // The variables to which a condition that fails would have given their values.
        let mut is_lacking = vec![false; given.len()];
        first.for_each_variable(&mut |it| is_lacking[it] = !given[it]);
        let (mut kept, mut found) = (Vec::new(), Vec::new());
        for &condition in &plan[at + 1..] {
            let mut lacks_a_value = false;
            condition.for_each_variable(&mut |it| lacks_a_value |= is_lacking[it]);
            let tried = kept.iter().copied().filter(|_| !lacks_a_value).chain([condition]).collect_vec();
            let order = narrowing_order(tried.iter().copied(), &given, &|_| 0);
            if order.len() == tried.len() && (!lacks_a_value || condition.positive_literal().is_some()) {
                match self.first(&order, reached.clone())? {
                    Some(extended) if !lacks_a_value => {
                        (kept, current) = (tried, extended);
                        continue;
                    }
                    None if !condition.is_implied => {
                        let before = plan[..at].iter().chain(&tried).copied().collect_vec();
                        let culprits = with_suppliers(&before, &vec![false; given.len()]);
                        found.push(self.hindrance(culprits, &current)?);
                    }
                    _ => {}
                }
            }
            condition.for_each_variable(&mut |it| is_lacking[it] = current.values[it].is_none());
        }
        Ok(found)
    }

    fn attempt(&self, member: Member, start: Instance, literal: &Literal) -> Result<Attempt, SolveError> {
        let plan = self.order(member.rule, &start);
        let (furthest, culprits) = self.furthest_in(&plan, start)?;
        let attempt = |instance: &Instance, obstacle| Attempt {
            rule: member.index,
            instance: instance.clone().into(),
            obstacle,
        };
        if culprits.first().is_some_and(|it| matches!(it.test, Test::Lookup(_))) {
            return Ok(attempt(&Instance::blank(member.rule), Obstacle::NoRow));
        }
        if let Some(&failing) = culprits.first() {
            let mut all = vec![self.hindrance(culprits, &furthest)?];
            all.extend(self.further_hindrances(&plan, failing, &furthest)?);
            return Ok(attempt(&furthest, Obstacle::BodyFails(all)));
        }
        let obstacle = match self.overriders(member, &furthest)? {
            by if by.is_empty() && member.rule.is_choice() => Obstacle::NotChosen,
            by if by.is_empty() => {
                Obstacle::OtherDisjunct { chosen: self.other_true_heads(member, &furthest, literal)? }
            }
            by => Obstacle::Overridden { by },
        };
        Ok(attempt(&furthest, obstacle))
    }
}
