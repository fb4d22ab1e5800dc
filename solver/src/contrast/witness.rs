//! Looks for an answer set that only one of two programs has, where their consequences are the same.

use std::collections::BTreeSet;

use dlpi_model::{AnswerSet, Condition, Head, Layer, Literal, Member, Rule, Signature, Span};
use rustc_hash::FxHashSet;

use super::side::{Side, everything};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Answer, Question};
use crate::solver::Hoard;

/// Edited rules of each program that are tried as a lead.
const LEADS: usize = 10;
const PROBE: &str = "#probe";

/// An error comes with the program that it is about.
type Sided<T> = Result<T, (usize, SolveError)>;

pub(super) struct WitnessSearch<'s, 'a> {
    pub sides: &'s mut [Side<'a>; 2],
    pub edited: &'s [Vec<Member<'a>>; 2],
    pub budget: &'s Budget,
}

fn only_in(side: usize, set: AnswerSet) -> [Option<AnswerSet>; 2] {
    [0, 1].map(|at| (at == side).then(|| set.clone()))
}

impl WitnessSearch<'_, '_> {
    /// Two nothings if the answer sets are the same, and one if there are too many to tell.
    pub fn run(&mut self, most: usize) -> Sided<Option<[Option<AnswerSet>; 2]>> {
        let [certain, possible] = self.sides[0].bounds.each_ref().map(|it| self.sides[0].visible(it));
        let varying = possible.without(&certain);
        if varying.is_empty() || self.is_same_search()? {
            return Ok(Some([None, None]));
        }
        if let Some(found) = self.follow_leads(&varying)? {
            return Ok(Some(found));
        }
        let over = varying.relations().iter().map(|(it, _)| it.clone()).collect();
        let [(old, is_old_whole), (new, is_new_whole)] =
            [self.enumerate(0, &over, &certain, most)?, self.enumerate(1, &over, &certain, most)?];
        for (at, own, other, is_other_whole) in [(1, &new, &old, is_old_whole), (0, &old, &new, is_new_whole)]
        {
            let known: FxHashSet<u64> = other.iter().map(AnswerSet::fingerprint).collect();
            for set in own.iter().filter(|it| !known.contains(&it.fingerprint())).take(LEADS) {
                if is_other_whole || self.find(1 - at, exactly(set, &varying))?.is_none() {
                    return Ok(Some(only_in(at, self.find(at, exactly(set, &varying))?.unwrap_or_default())));
                }
            }
        }
        Ok((is_old_whole && is_new_whole).then_some([None, None]))
    }

    /// It spares the enumeration after an edit that the search does not read.
    fn is_same_search(&mut self) -> Sided<bool> {
        let budget = self.budget;
        let mut key = |at: usize| {
            self.sides[at].with(|solver, program| solver.search_key(program, budget)).map_err(|it| (at, it))
        };
        let (old, new) = (key(0)?, key(1)?);
        Ok(old.is_some() && old == new)
    }

    /// What is shown of an answer set in which the body of a probe holds.
    fn find(&mut self, at: usize, probe: Rule) -> Sided<Option<AnswerSet>> {
        let (side, budget) = (&mut self.sides[at], self.budget);
        let found = side.with(|solver, program| {
            solver.witness(
                &program.extended(PROBE, Layer::unwritten([probe])),
                &Literal::new(PROBE, []),
                true,
                &everything(),
                budget,
            )
        });
        Ok(found.map_err(|it| (at, it))?.map(|set| side.visible(&set)))
    }

    /// An answer set that breaks a rule of the other program is likely none of that.
    fn follow_leads(&mut self, varying: &AnswerSet) -> Sided<Option<[Option<AnswerSet>; 2]>> {
        let can_cross = self.sides[0].program().integers == self.sides[1].program().integers;
        for (at, edited) in self.edited.iter().enumerate().filter(|_| can_cross) {
            for Member { rule, .. } in edited.iter().filter(|it| it.rule.offering().is_none()).take(LEADS) {
                let broken = rule.probe(
                    Literal::new(PROBE, []),
                    rule.heads().iter().map(|it| Condition::of(it.clone(), false)),
                );
                // Its arithmetic may overflow on the values of the other program.
                let found = self
                    .find(1 - at, broken)
                    .or_else(|error| if error.1.is_arithmetic() { Ok(None) } else { Err(error) })?;
                if let Some(set) = found
                    && self.find(at, exactly(&set, varying))?.is_none()
                {
                    return Ok(Some(only_in(1 - at, set)));
                }
            }
        }
        Ok(None)
    }

    /// What each answer set has beyond the `certain` literals, and whether those are all.
    fn enumerate(
        &mut self,
        at: usize,
        over: &BTreeSet<Signature>,
        certain: &AnswerSet,
        most: usize,
    ) -> Sided<(Vec<AnswerSet>, bool)> {
        let (budget, most) =
            (&self.sides[at].solver.limited(self.budget), most.saturating_add(usize::from(most > 0)));
        let (mut sets, mut hoard) = (Vec::new(), Hoard::default());
        let mut keep = |answer: Answer| {
            answer.into_set().map_or(Ok(()), |it| hoard.admit(sets.push_mut(it.without(certain)), budget))
        };
        let is_whole = self.sides[at].with(|solver, program| {
            solver.answer(program, Question::Distinct { most, over }, &everything(), budget, &mut keep)
        });
        Ok((sets, is_whole.map_err(|it| (at, it))?))
    }
}

/// A probe for the answer sets that agree with `set` on all `varying` literals.
fn exactly(set: &AnswerSet, varying: &AnswerSet) -> Rule {
    let body = varying.literals().map(|it| {
        Condition::of(
            it.signature.open_literal().with_values(it.arguments),
            set.contains(it.signature, it.arguments),
        )
    });
    Rule::new(Head::Single(Literal::new(PROBE, [])), body.collect(), Box::default(), Span::default())
}
