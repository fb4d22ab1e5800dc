//! Built-ins as calls of the worker's routines, which read the same definitions as our own evaluator.

use dlpi_model::Comparison::Eq;
use dlpi_model::binding::is_bound;
use dlpi_model::{Builtin, BuiltinKind, Condition, Integers, Negation, Term};
use itertools::Itertools;

use super::Body;
use crate::reading::flow::{Flow, predicate};
use crate::search::routines::{Flaw, Recipe, Routine, Sought};
use crate::search::translate::names::SUSPECT;
use crate::search::translate::tree::{Atom, Expression, Requirement, compare};

pub(super) fn call(routine: usize, arguments: impl IntoIterator<Item = Expression>) -> Expression {
    Expression::Call([routine.into()].into_iter().chain(arguments).collect())
}

/// The variable that a built-in can compute even if that has a value, so that the grounder need not try every value.
fn result_variable(builtin: &Builtin, bound: &[bool]) -> Option<usize> {
    let (result, inputs) = match (builtin.kind, &*builtin.arguments) {
        (BuiltinKind::Compare(Eq), [Term::Variable(result), input] | [input, Term::Variable(result)]) => {
            (result, std::slice::from_ref(input))
        }
        (BuiltinKind::Compute(_), [inputs @ .., Term::Variable(result)]) => (result, inputs),
        _ => return None,
    };
    let is_ready = |it: &Term| is_bound(it, bound) && !it.any(&mut |part| *part == Term::Variable(*result));
    inputs.iter().all(is_ready).then_some(*result as usize)
}

impl Body<'_, '_> {
    /// Equal values are equal terms, so clingo can test that itself.
    pub(super) fn needs_a_call(&self, builtin: &Builtin) -> bool {
        self.translator.has_calls
            && match builtin.kind {
                BuiltinKind::Compare(comparison) => comparison.is_order() || builtin.calculates(),
                kind => !matches!(kind, BuiltinKind::Truth(_)),
            }
    }

    pub(super) fn rests_on_the_head<'c>(&self, conditions: impl IntoIterator<Item = &'c Condition>) -> bool {
        let flow = self.translator.flow.get_or_init(|| Flow::new(self.translator.program));
        let read = conditions.into_iter().flat_map(Condition::leaves).filter_map(Condition::literal);
        read.cartesian_product(self.member.rule.heads())
            .any(|(it, head)| flow.is_cycle(predicate(head), predicate(it)))
    }

    /// As in `a :- not not a, …`. If a fault keeps the head from being derived, it seems false, and so must protect nothing.
    pub(super) fn is_self_support(&self, condition: &Condition) -> bool {
        condition.negation == Negation::Double && self.rests_on_the_head([condition])
    }

    pub(super) fn routine(&mut self, routine: Routine) -> usize {
        self.translator.routines.push(routine);
        self.translator.routines.len() - 1
    }

    pub(super) fn call(
        &mut self,
        routine: Routine,
        arguments: impl IntoIterator<Item = Expression>,
    ) -> Expression {
        call(self.routine(routine), arguments)
    }

    pub(super) fn temporary(&mut self) -> Expression {
        Expression::Word(self.translator.fresh("T").into())
    }

    /// Adds the condition that gives a new variable the results of a call, and returns that variable.
    pub(super) fn computed(&mut self, call: Expression) -> Expression {
        let result = self.temporary();
        self.done.push(compare(&result, Eq, call));
        result
    }

    pub fn admits(&mut self, flaw: Flaw, arguments: Vec<Expression>) -> Requirement {
        compare(1, Eq, self.call(Routine::Admit(flaw), arguments))
    }

    pub(super) fn variables(&self, indexes: &[usize]) -> Vec<Expression> {
        indexes.iter().map(|it| Expression::variable(&self.member.rule.variables, *it)).collect()
    }

    /// Those of a condition that have values, and those that it gives one.
    pub(super) fn given_and_sought(&self, condition: &Condition) -> (Vec<usize>, Vec<usize>) {
        let mut all = Vec::new();
        condition.for_each_variable(&mut |it| all.push(it));
        all.into_iter().unique().partition(|it| self.bound[*it])
    }

    pub(super) fn recipe(&mut self, builtin: &Builtin, variables: [&[usize]; 2], is_exact: bool) -> Recipe {
        Recipe::new(
            builtin,
            variables,
            is_exact,
            self.translator.program.integers,
            &mut self.translator.constants,
        )
    }

    /// For a built-in that the translation needs itself, over two given variables and perhaps a third. No `#maxint` cuts it.
    pub(super) fn own_recipe(&mut self, kind: BuiltinKind, sides: [Term; 2], is_exact: bool) -> Recipe {
        let sought = if sides[0].is_calculation() { &[2][..] } else { &[] };
        let mut recipe = self.recipe(&Builtin { kind, arguments: sides.into() }, [&[0, 1], sought], is_exact);
        recipe.integers = Integers { maxint: None, ..recipe.integers };
        recipe
    }

    /// The grounder skips instances that would add nothing, so a rule itself may never meet the fault of a built-in.
    pub(super) fn suspect(&mut self, recipe: &Recipe, arguments: Vec<Expression>) {
        if self.translator.seeks_faults {
            let suspicion = self.call(Routine::Builtin(recipe.clone(), Sought::Suspicion), arguments);
            self.derive(Atom::helper(SUSPECT, []), &[compare(1, Eq, suspicion)]);
        }
    }

    pub(super) fn builtin_by_call(&mut self, condition: &Condition, builtin: &Builtin) {
        let (mut given, mut sought) = self.given_and_sought(condition);
        if let Some(result) = result_variable(builtin, &self.bound).filter(|_| !condition.is_negated()) {
            given.retain(|it| *it != result);
            sought = vec![result];
        }
        let (recipe, arguments) =
            (self.recipe(builtin, [&given, &sought], condition.is_exact), self.variables(&given));
        if condition.may_fault() {
            self.suspect(&recipe, arguments.clone());
        }
        let (results, wanted) = match sought.is_empty() {
            true => (i32::from(!condition.is_negated()).into(), Sought::Truth),
            false => (Expression::Tuple(self.variables(&sought)), Sought::Solutions),
        };
        let call = self.call(Routine::Builtin(recipe, wanted), arguments);
        self.done.push(compare(results, Eq, call));
        sought.into_iter().for_each(|it| self.bound[it] = true);
    }
}
