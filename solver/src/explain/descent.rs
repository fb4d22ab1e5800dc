//! Follows the conditions that fail down to the facts that are missing, or that stand in the way.

use dlpi_model::{Literal, Test};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::absence::{Absence, Ground, Hindrance, Obstacle};
use crate::limits::error::SolveError;
use crate::reading::reader::Reading;

/// Levels below the literal in question.
const DESCENT_DEPTH: usize = 8;
/// The literals that are explained in all.
const LITERALS: usize = 200;
/// The rules of one literal whose conditions are followed.
pub const ATTEMPTS_FOLLOWED: usize = 20;
/// The instances that may bear on a true literal beside the way.
const SUPPORTS: usize = 10_000;

struct Descent<'r, 'a> {
    reading: &'r Reading<'a>,
    told: FxHashSet<Literal>,
}

impl Reading<'_> {
    /// [`Reading::absence`], with the grounds of each condition that fails.
    pub fn deep_absence(&self, literal: &Literal) -> Result<Absence, SolveError> {
        let told = FxHashSet::from_iter([Literal { span: Default::default(), ..literal.clone() }]);
        Descent { reading: self, told }.absence(literal, DESCENT_DEPTH)
    }
}

impl Descent<'_, '_> {
    fn absence(&mut self, literal: &Literal, depth: usize) -> Result<Absence, SolveError> {
        let mut absence = self.reading.absence(literal)?;
        for attempt in absence.attempts.iter_mut().take(ATTEMPTS_FOLLOWED) {
            let Obstacle::BodyFails(hindrances) = &mut attempt.obstacle else { continue };
            for hindrance in hindrances {
                hindrance.grounds =
                    self.subjects(hindrance)?.into_iter().map(|it| self.ground(it, depth)).try_collect()?;
            }
        }
        Ok(absence)
    }

    fn subjects(&self, Hindrance { culprits, instance, .. }: &Hindrance) -> Result<Vec<Literal>, SolveError> {
        // A comparison is only as good as the values that it is given.
        let telling = if culprits[0].builtin().is_some() { &culprits[..] } else { &culprits[..1] };
        let mut subjects = self.reading.subjects(telling, instance)?;
        if matches!(culprits[0].test, Test::Aggregate(_)) {
            // Its members are named beside its value.
            subjects.retain(|it| !self.reading.holds(it));
        }
        Ok(subjects.into_iter().unique().collect())
    }

    fn ground(&mut self, literal: Literal, depth: usize) -> Result<Ground, SolveError> {
        if self.told.contains(&literal) {
            return Ok(Ground::Told(literal));
        } else if depth == 0 || self.told.len() > LITERALS {
            return Ok(Ground::Unexplored(literal));
        }
        if !self.reading.holds(&literal) {
            self.told.insert(literal.clone());
            return self.absence(&literal, depth - 1).map(|absence| Ground::Absent(literal, absence));
        }
        let derivation = self.reading.derivation_within(&literal, SUPPORTS)?;
        let Some(derivation) = derivation.filter(|it| it.steps.len() <= LITERALS) else {
            return Ok(Ground::Unexplored(literal));
        };
        // A fact is as quickly told again.
        self.told.extend(
            derivation.steps.iter().filter(|it| !it.premises.is_empty()).map(|it| it.literal.clone()),
        );
        Ok(Ground::Present(derivation))
    }
}
