//! Why a literal does not hold: each rule that could give it, and what stopped that rule.

use dlpi_model::{Literal, Member, Rule};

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
    pub fn absence(&self, literal: &Literal) -> Result<Absence, SolveError> {
        let mut attempts: Vec<Attempt> = Vec::new();
        for (member, start) in self.candidates(literal) {
            let attempt = self.attempt(member, start, literal)?;
            // A range that leaves the literal out is no near miss.
            if !(member.rule.is_fact() && matches!(attempt.obstacle, Obstacle::BodyFails(_))) {
                attempts.push(attempt);
            }
        }
        // Of several elements of one head that could give it, one that does speaks for the others.
        attempts.sort_by_key(|attempt| (attempt.rule, matches!(attempt.obstacle, Obstacle::BodyFails(_))));
        attempts.dedup_by_key(|attempt| (attempt.rule, attempt.instance.to_string()));
        Ok(Absence { rivals: self.true_rivals(literal), attempts })
    }

    /// An instance with a true body, or else one that gets furthest, with the first condition that it fails.
    pub fn furthest(&self, rule: &Rule, start: Instance) -> Result<(Instance, Option<Premise>), SolveError> {
        let (plan, mut furthest) = (self.order(rule, &start), start.clone());
        for length in 1..=plan.len() {
            let Some(reached) = self.first(&plan[..length], start.clone())? else {
                let failing = self.describe(plan[length - 1], &furthest)?;
                return Ok((furthest, Some(failing)));
            };
            furthest = reached;
        }
        Ok((furthest, None))
    }

    fn attempt(&self, member: Member, start: Instance, literal: &Literal) -> Result<Attempt, SolveError> {
        let attempt = |instance: &Instance, obstacle| Attempt {
            rule: member.index,
            instance: instance.clone(),
            obstacle,
        };
        let (furthest, failing) = self.furthest(member.rule, start)?;
        if failing.is_some() && member.rule.imported().is_some() {
            return Ok(attempt(&Instance::blank(member.rule), Obstacle::NoRow));
        }
        if let Some(failing) = failing {
            return Ok(attempt(&furthest, Obstacle::BodyFails(failing)));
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
