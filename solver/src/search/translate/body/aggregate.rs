//! Translates aggregates: DLV's `#min` and `#max` fail on an empty set, and clingo has no `#times`.

use dlpi_model::Comparison::{Eq, Gt, Le, Ne};
use dlpi_model::{Aggregate, AggregateFunction, Comparison};
use itertools::Itertools;

use super::{Body, product_fits};
use crate::search::translate::ADDEND;
use crate::search::translate::tree::{Atom, Expression, Requirement, Statement, binary, compare};

/// The parts of an aggregate, as clingo reads them.
struct Set {
    tuple: Vec<Expression>,
    body: Vec<Requirement>,
    shared: Vec<Expression>,
}

/// Compares with 0 whether the body holds at all.
pub(super) fn presence(body: Vec<Requirement>, comparison: Comparison) -> Requirement {
    let (function, right) = (AggregateFunction::Count, Some((comparison, 0.into())));
    Requirement::Aggregate { function, tuple: vec![0.into()], body, left: None, right }
}

/// Each way in which a comparison or an aggregate can be false.
pub(super) fn failures(test: &Requirement) -> Vec<Requirement> {
    match test {
        Requirement::Bare(left, comparison, right) => {
            vec![Requirement::Bare(left.clone(), comparison.negated(), right.clone())]
        }
        Requirement::Aggregate { function, tuple, body, left, right } => {
            let guards = left.iter().map(|(guard, it)| (it.mirrored(), guard.clone())).chain(right.clone());
            let violating = |(comparison, guard): (Comparison, Expression)| Requirement::Aggregate {
                function: *function,
                tuple: tuple.clone(),
                body: body.clone(),
                left: None,
                right: Some((comparison.negated(), guard)),
            };
            guards.map(violating).collect()
        }
        Requirement::Atom(_) | Requirement::Not(_) => vec![Requirement::Not(Box::new(test.clone()))],
    }
}

impl Set {
    /// Compares with 0 whether any element also meets `more`.
    fn presence(&self, more: &[Requirement], comparison: Comparison) -> Requirement {
        presence([&self.body, more].concat(), comparison)
    }
}

impl Body<'_, '_> {
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate) -> Vec<Requirement> {
        let (outer, bound, variables) = (self.done.len(), self.bound.clone(), &self.member.rule.variables);
        self.is_in_aggregate = true;
        self.conditions(&aggregate.body);
        (self.bound, self.is_in_aggregate) = (bound, false);
        let set = Set {
            body: self.done.split_off(outer),
            tuple: Expression::all(&aggregate.tuple, variables),
            shared: aggregate
                .shared
                .iter()
                .map(|index| Expression::variable(variables, *index as usize))
                .collect(),
        };
        let mut guards =
            aggregate.guards.iter().map(|(comparison, term)| (*comparison, Expression::of(term, variables)));
        let function = aggregate.function;
        let mut native = || {
            let left = guards.next().map(|(comparison, guard)| (guard, comparison.mirrored()));
            Requirement::Aggregate {
                function,
                tuple: set.tuple.clone(),
                body: set.body.clone(),
                left,
                right: guards.next(),
            }
        };
        match function {
            AggregateFunction::Count => vec![native()],
            AggregateFunction::Min | AggregateFunction::Max => vec![native(), set.presence(&[], Ne)],
            AggregateFunction::Sum => {
                self.list_addends(&set);
                vec![native()]
            }
            AggregateFunction::Times => {
                let (product, value) = self.product(&set);
                [product]
                    .into_iter()
                    .chain(guards.map(|(comparison, guard)| compare(&value, comparison, guard)))
                    .collect()
            }
        }
    }

    /// No rule can test a sum for overflow, so the worker adds up these atoms after grounding.
    fn list_addends(&mut self, set: &Set) {
        self.translator.helpers += 1;
        let sum = [&[self.member.index.into(), self.translator.helpers.into()], &set.shared[..]].concat();
        let head = Atom::helper(
            ADDEND,
            [Expression::Tuple(sum), set.tuple[0].clone(), Expression::Tuple(set.tuple.clone())],
        );
        self.translator.checks.push(Statement::Rule(vec![head], [&self.done[..], &set.body].concat()));
    }

    /// Multiplies the tuples in their order. Returns an atom that binds the product, and its variable.
    fn product(&mut self, set: &Set) -> (Requirement, Expression) {
        let name = self.translator.fresh("times");
        let value = Expression::from(&*format!("_P{}", self.translator.helpers));
        let result = |product: Expression| Atom::helper(&name, [&set.shared[..], &[product]].concat());
        let running = |last: &str, product| {
            Atom::helper(format!("{name}_up_to"), [&set.shared[..], &[last.into(), product]].concat())
        };
        let (factor, whole) = (&set.tuple[0], Expression::Tuple(set.tuple.clone()));
        let zero = [compare(factor, Eq, 0)];
        let later = [
            compare(factor, Ne, 1),
            factor.is_integer(),
            Requirement::Bare(whole.clone(), Gt, "_Last".into()),
        ];

        self.derive(result(0.into()), &[set.presence(&zero, Ne)]);
        self.derive(running("#inf", 1.into()), &[set.presence(&zero, Eq)]);
        let rest = (1..set.tuple.len()).map(|it| Expression::from(&*format!("_R{it}")));
        let pattern = Expression::Tuple(["_Factor".into()].into_iter().chain(rest).collect_vec());
        let so_far = running("_Last", "_P".into()).holds();
        let step = |comparison| {
            let (body, left) =
                ([&set.body[..], &later, &[compare(factor, Ne, 0)]].concat(), Some(("_Next".into(), Eq)));
            let next = Requirement::Aggregate {
                function: AggregateFunction::Min,
                tuple: vec![whole.clone()],
                body,
                left,
                right: None,
            };
            let fits = product_fits(&"_P".into(), &"_Factor".into(), comparison, i32::MAX);
            [so_far.clone(), next, Requirement::Bare(pattern.clone(), Eq, "_Next".into()), fits]
        };
        let overflow = self.overflow_atom();
        self.translator.rule([running("_Next", binary("_P", "*", "_Factor"))], step(Le));
        self.translator.rule([overflow], step(Gt));
        self.translator.rule([result("_P".into())], [so_far, set.presence(&later, Eq)]);
        (result(value.clone()).holds(), value)
    }
}
