//! Aggregates over values that clingo does not have. It adds up integers that stand for the weights, and orders keys.

use dlpi_model::Comparison::{self, Eq, Ne};
use dlpi_model::binding::is_bound;
use dlpi_model::{Aggregate, AggregateFunction, AggregateStyle, BuiltinKind, Operator, Term};

use super::Body;
use super::calls::call;
use super::faults::fault_atom;
use super::requirements::Set;
use crate::search::routines::{Routine, Sought, SumTraits};
use crate::search::translate::names::{ADDEND, ASKED, SUM};
use crate::search::translate::tree::{Atom, Expression, Requirement, Statement, compare};

impl Body<'_, '_> {
    /// For all but `#times`. What converts the guards is added to the conditions, as no `not` may cover that.
    pub(super) fn aggregate_by_calls(
        &mut self,
        aggregate: &Aggregate,
        set: &Set,
        is_exact: bool,
    ) -> Vec<Requirement> {
        let function = aggregate.function;
        let (mut elements, mut instance, mut keys) = (set.elements.clone(), Expression::from(0), 0);
        if function.is_extreme() {
            keys = self.routine(Routine::SortKey { is_watched: is_exact });
            for (tuple, body) in &mut elements {
                let key = self.temporary();
                body.push(compare(&key, Eq, call(keys, [tuple[0].clone()])));
                *tuple = vec![key];
            }
        } else if function != AggregateFunction::Count {
            instance = self.scale(aggregate, &mut elements, &set.shared, is_exact);
        }
        let (mut guards, mut more) = (Vec::new(), Vec::new());
        for &(comparison, ref term) in &aggregate.guards {
            let (guard, is_count) = (self.term(term), function == AggregateFunction::Count);
            let converted = if is_count && (!comparison.is_order() || term.as_int().is_some()) {
                guard
            } else if !is_bound(term, &self.bound) {
                let found = self.temporary();
                let value = match function.is_extreme() {
                    true => self.call(Routine::Unsort, [found.clone()]),
                    false => self.call(Routine::Total, [instance.clone(), found.clone()]),
                };
                more.push(compare(guard, Eq, value));
                found
            } else {
                let converted = match function.is_extreme() {
                    true if comparison.is_order() => call(keys, [guard]),
                    true => self.call(Routine::SortKey { is_watched: false }, [guard]),
                    false => self
                        .call(Routine::Bound { function, comparison, is_exact }, [instance.clone(), guard]),
                };
                self.computed(converted)
            };
            guards.push((comparison, converted));
        }
        more.extend(
            (function.is_extreme() && aggregate.style == AggregateStyle::Dlv)
                .then(|| set.presence(|_| Vec::new(), Ne)),
        );
        [Set::aggregate(function, elements, guards)].into_iter().chain(more).collect()
    }

    /// Puts an integer in front of each tuple of a sum, and returns what names the sum's instance.
    fn scale(
        &mut self,
        aggregate: &Aggregate,
        elements: &mut [(Vec<Expression>, Vec<Requirement>)],
        shared: &[Expression],
        is_exact: bool,
    ) -> Expression {
        let read = aggregate.elements.iter().flat_map(|it| &it.body);
        let traits = SumTraits {
            rule: self.member.index,
            function: aggregate.function,
            is_exact,
            is_recursive: self.rests_on_the_head(read),
            is_in_cycle: self.rests_on_the_head(&self.member.rule.body),
        };
        let routine = self.routine(Routine::Addend(traits));
        let instance = Expression::Tuple([&[routine.into()], shared].concat());
        self.derive(Atom::helper(SUM, [instance.clone()]), &[]);
        for (tuple, body) in elements {
            let (whole, steps) = ([instance.clone(), Expression::Tuple(tuple.clone())], self.temporary());
            let asked = Atom::helper(ASKED, [instance.clone()]).holds();
            self.translator.checks.push(Statement::Rule(
                vec![Atom::helper(ADDEND, whole.clone())],
                [&[asked], &body[..]].concat(),
            ));
            body.push(compare(&steps, Eq, call(routine, whole)));
            tuple.insert(0, steps);
        }
        instance
    }

    /// What gives `product` its value in a step of `#times`. One that is too long is a fault.
    pub(super) fn product_by_call(
        &mut self,
        step: &[Requirement],
        factors: [Expression; 2],
        product: &Expression,
        is_exact: bool,
    ) -> Requirement {
        let multiply = if is_exact { Term::exact_calculation } else { Term::calculation };
        let sides = [multiply(Operator::Multiply, [0, 1].map(Term::Variable)), Term::Variable(2)];
        let recipe = self.own_recipe(BuiltinKind::Compare(Eq), sides, is_exact);
        let outcome = self.call(Routine::Builtin(recipe, Sought::Leniently { is_negated: false }), factors);
        let gives = |fault| compare(Expression::Tuple(vec![fault, product.clone()]), Eq, &outcome);
        if self.translator.seeks_faults {
            let [fault, first] = [self.temporary(), self.temporary()];
            let report = compare(&first, Eq, self.call(Routine::FirstFault(Vec::new()), [fault.clone()]));
            self.translator.rule([fault_atom(self.member)(first)], [step, &[gives(fault), report]].concat());
        }
        gives(0.into())
    }

    /// Of a product with a guard.
    pub(super) fn comparison_by_call(
        &mut self,
        sides: [Expression; 2],
        comparison: Comparison,
        is_exact: bool,
    ) -> Requirement {
        let recipe = self.own_recipe(BuiltinKind::Compare(comparison), [0, 1].map(Term::Variable), is_exact);
        self.suspect(&recipe, vec![1.into(), sides[1].clone()]);
        compare(1, Eq, self.call(Routine::Builtin(recipe, Sought::Truth), sides))
    }
}
