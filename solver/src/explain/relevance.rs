//! The literals that bear on a condition, and so are worth explaining beside it.

use std::ops::ControlFlow;

use dlpi_model::{Condition, Conditional, Literal, Term, Test};
use itertools::Itertools;

use crate::join::world::narrowing_order;
use crate::limits::error::SolveError;
use crate::reading::instance::Instance;
use crate::reading::reader::Reading;

/// Instances that speak for all of one element of an aggregate.
const MEMBERS: usize = 3;

/// The last of the conditions, and then those from which its values come. `given` are values that come from elsewhere.
pub(crate) fn with_suppliers<'r>(conditions: &[&'r Condition], given: &[bool]) -> Vec<&'r Condition> {
    let (mut wanted, mut found) = (vec![false; given.len()], Vec::new());
    for condition in conditions.iter().rev() {
        let mut supplies = false;
        condition.for_each_variable(&mut |it| supplies |= wanted[it]);
        if found.is_empty() || (supplies && !condition.is_negated()) {
            condition.for_each_variable(&mut |it| wanted[it] = !given[it]);
            found.push(*condition);
        }
    }
    found
}

impl Reading<'_> {
    /// Each is ground, or else has `_` for some arguments and no instance that holds.
    pub fn subjects<'c>(
        &self,
        conditions: impl IntoIterator<Item = &'c Condition>,
        instance: &Instance,
    ) -> Result<Vec<Literal>, SolveError> {
        let mut subjects = Vec::new();
        for condition in conditions {
            match &condition.test {
                Test::Literal(literal) => subjects.push(self.representative(instance.literal(literal))),
                Test::Aggregate(aggregate) => {
                    for element in &aggregate.elements {
                        subjects.extend(self.members(&element.body, instance)?);
                        let counted = element.body.iter().filter_map(Condition::positive_literal);
                        subjects.extend(counted.filter_map(|it| self.contradicted(&instance.literal(it))));
                    }
                }
                Test::Conditional(conditional) => subjects.extend(self.cases(conditional, instance)?),
                Test::Builtin(_) | Test::Lookup(_) => {}
            }
        }
        Ok(subjects)
    }

    /// The one literal that holds with another last argument, if there is just one.
    pub fn near_miss(&self, literal: &Literal) -> Option<Literal> {
        if literal.arguments.len() < 2 || !literal.is_ground() {
            return None;
        }
        let mut pattern = literal.clone();
        *pattern.arguments.last_mut()? = Term::Anything;
        self.set.matching(&pattern).exactly_one().ok()
    }

    /// An instance that holds, or else one that is contradicted, or else the like of it.
    fn representative(&self, literal: Literal) -> Literal {
        if literal.is_ground() {
            return literal;
        }
        let open = literal.map_terms(&|term| if term.is_ground() { term.clone() } else { Term::Anything });
        let first = |pattern: &Literal| self.set.matching(pattern).next();
        first(&literal).or_else(|| self.contradicted(&literal)).or_else(|| first(&open)).unwrap_or(open)
    }

    /// An instance whose complement holds.
    fn contradicted(&self, pattern: &Literal) -> Option<Literal> {
        self.set.matching(&pattern.complement()).next().map(|it| it.complement())
    }

    fn first_instances(
        &self,
        conjunction: &[Condition],
        start: &Instance,
    ) -> Result<Vec<Instance>, SolveError> {
        let mut found = Vec::new();
        self.search(&inner_order(conjunction, start), start.clone(), |values| {
            found.push(start.with_values(values));
            Ok(if found.len() < MEMBERS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(found)
    }

    /// Those of the first instances of a conjunction, or if it has none, those of the condition that stops it.
    fn members(&self, conjunction: &[Condition], start: &Instance) -> Result<Vec<Literal>, SolveError> {
        let members = self.first_instances(conjunction, start)?;
        if members.is_empty() {
            let (reached, culprits) = self.furthest_in(&inner_order(conjunction, start), start.clone())?;
            return self.subjects(culprits, &reached);
        }
        members.iter().map(|it| self.subjects(conjunction, it)).flatten_ok().collect()
    }

    /// Those of the case in which it fails, or else of the first in which it holds.
    fn cases(&self, conditional: &Conditional, instance: &Instance) -> Result<Vec<Literal>, SolveError> {
        let cases = match self.failing_case(conditional, instance)? {
            Some(failing) => vec![failing],
            None => self.first_instances(&conditional.condition, instance)?,
        };
        if cases.is_empty() {
            return self.members(&conditional.condition, instance);
        }
        let parts = conditional.alternatives.iter().chain([&conditional.condition]);
        cases
            .iter()
            .cartesian_product(parts)
            .map(|(case, part)| self.members(part, case))
            .flatten_ok()
            .collect()
    }
}

fn inner_order<'c>(conjunction: &'c [Condition], start: &Instance) -> Vec<&'c Condition> {
    narrowing_order(conjunction, &start.bound(), &|_| 0)
}
