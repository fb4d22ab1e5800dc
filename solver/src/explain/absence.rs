//! Why a literal does not hold: each rule that could give it, and what stopped that rule.

use dlpi_model::{HeadEntry, Literal};

use super::reading::{Instance, Premise, Reading};
use crate::error::SolveError;

#[derive(Debug)]
pub struct Absence {
    pub complement_holds: bool,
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
}

impl Reading<'_> {
    pub fn absence(&self, literal: &Literal) -> Result<Absence, SolveError> {
        let mut attempts: Vec<Attempt> = Vec::new();
        for (head, start) in self.rules.deriving(literal) {
            let attempt = self.attempt(head, start, literal)?;
            // A range that leaves the literal out is no near miss.
            if !(head.placed.rule.is_fact() && matches!(attempt.obstacle, Obstacle::BodyFails(_))) {
                attempts.push(attempt);
            }
        }
        attempts.sort_by_key(|attempt| attempt.rule);
        attempts.dedup_by_key(|attempt| (attempt.rule, attempt.instance.to_string()));
        Ok(Absence { complement_holds: self.holds(&literal.complement()), attempts })
    }

    fn attempt(&self, head: &HeadEntry, start: Instance, literal: &Literal) -> Result<Attempt, SolveError> {
        let placed = &head.placed;
        let attempt = |instance: &Instance, obstacle| Attempt {
            rule: self.rules.index(head),
            instance: instance.clone(),
            obstacle,
        };
        let plan = start.order(&placed.rule);
        let mut furthest = start.clone();
        for length in 1..=plan.len() {
            let Some(reached) = self.first(&plan[..length], start.clone())? else {
                let failing = self.describe(plan[length - 1], &furthest)?;
                return Ok(attempt(&furthest, Obstacle::BodyFails(failing)));
            };
            furthest = reached;
        }
        let obstacle = match self.overriders(placed, &furthest)? {
            by if by.is_empty() => {
                Obstacle::OtherDisjunct { chosen: self.other_true_heads(placed, &furthest, literal) }
            }
            by => Obstacle::Overridden { by },
        };
        Ok(attempt(&furthest, obstacle))
    }
}
