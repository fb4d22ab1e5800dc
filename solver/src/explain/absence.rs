//! Why a literal does not hold: each rule that could give it, and what stopped that rule.

use dlpi_model::{Condition, Literal, Member, Rule};

use super::bearing::with_suppliers;
use super::instance::Instance;
use super::reading::{Premise, Reading};
use crate::error::SolveError;

#[derive(Debug)]
pub struct Absence {
    /// Those of its rivals that hold.
    pub rivals: Vec<Literal>,
    pub attempts: Vec<Attempt>,
}

#[derive(Debug)]
pub struct Attempt {
    pub rule: usize,
    pub instance: Instance,
    pub obstacle: Obstacle,
    /// The condition that fails, and those from which its values come.
    pub(super) culprits: Vec<Condition>,
}

#[derive(Debug)]
pub enum Obstacle {
    Overridden {
        by: Vec<usize>,
    },
    /// The first condition that cannot hold with those before it.
    BodyFails(Premise),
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

    fn attempt(&self, member: Member, start: Instance, literal: &Literal) -> Result<Attempt, SolveError> {
        let (furthest, culprits) = self.furthest(member.rule, start)?;
        let attempt = |instance: &Instance, obstacle| Attempt {
            rule: member.index,
            instance: instance.clone(),
            obstacle,
            culprits: culprits.iter().copied().cloned().collect(),
        };
        if !culprits.is_empty() && member.rule.imported().is_some() {
            return Ok(attempt(&Instance::blank(member.rule), Obstacle::NoRow));
        }
        if let Some(failing) = culprits.first() {
            return Ok(attempt(&furthest, Obstacle::BodyFails(self.describe(failing, &furthest)?)));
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
