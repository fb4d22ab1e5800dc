//! Translates aggregates: DLV's `#min` and `#max` fail on an empty set, and clingo has no `#times`.

use dlpi_model::Comparison::{self, Eq, Gt, Le, Ne};
use dlpi_model::{Aggregate, AggregateFunction, AggregateStyle, Element, Operator};

use super::Body;
use super::calls::call;
use super::requirements::{Set, product_fits};
use crate::search::routines::{Flaw, Routine};
use crate::search::translate::names::ADDEND;
use crate::search::translate::tree::{Atom, Expression, Requirement, Statement, binary, compare};

impl Body<'_, '_> {
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, is_exact: bool) -> Vec<Requirement> {
        let variables = &self.member.rule.variables;
        let element = |it: &Element| {
            (Expression::all(&it.tuple, variables), self.inside(|body| body.conditions(&it.body)).0)
        };
        let set = Set {
            elements: aggregate.elements.iter().map(element).collect(),
            shared: aggregate
                .shared
                .iter()
                .map(|index| Expression::variable(variables, *index as usize))
                .collect(),
        };
        let guards =
            aggregate.guards.iter().map(|(comparison, term)| (*comparison, Expression::of(term, variables)));
        let (function, has_calls) = (aggregate.function, self.translator.has_calls);
        if has_calls && function != AggregateFunction::Times {
            return self.aggregate_by_calls(aggregate, &set, is_exact);
        }
        let native = || Set::aggregate(function, set.elements.clone(), guards.clone());
        match function {
            AggregateFunction::Min | AggregateFunction::Max if aggregate.style == AggregateStyle::Dlv => {
                vec![native(), set.presence(|_| Vec::new(), Ne)]
            }
            AggregateFunction::Count | AggregateFunction::Min | AggregateFunction::Max => vec![native()],
            AggregateFunction::Sum | AggregateFunction::SumPlus => {
                self.list_addends(&set, function);
                vec![native()]
            }
            AggregateFunction::Times => {
                let (product, value) = self.product(&set, is_exact);
                let test = |(comparison, guard): (Comparison, Expression)| match has_calls
                    && comparison.is_order()
                {
                    true => self.comparison_by_call([value.clone(), guard], comparison, is_exact),
                    false => compare(&value, comparison, guard),
                };
                [product].into_iter().chain(guards.map(test)).collect()
            }
        }
    }

    /// No rule can test a sum for overflow, so the worker adds up these atoms after grounding.
    fn list_addends(&mut self, set: &Set, function: AggregateFunction) {
        self.translator.helpers += 1;
        let sum = [&[self.member.index.into(), self.translator.helpers.into()], &set.shared[..]].concat();
        for (tuple, body) in &set.elements {
            let head = Atom::helper(
                ADDEND,
                [Expression::Tuple(sum.clone()), tuple[0].clone(), Expression::Tuple(tuple.clone())],
            );
            let is_positive =
                Vec::from_iter((function == AggregateFunction::SumPlus).then(|| compare(&tuple[0], Gt, 0)));
            self.translator
                .checks
                .push(Statement::Rule(vec![head], [&self.done[..], body, &is_positive].concat()));
        }
    }

    /// Multiplies the tuples in their order. Returns an atom that binds the product, and its variable.
    fn product(&mut self, set: &Set, is_exact: bool) -> (Requirement, Expression) {
        let name = self.translator.fresh("times");
        let value = Expression::from(&*format!("_P{}", self.translator.helpers));
        let result = |product: Expression| Atom::helper(&name, [&set.shared[..], &[product]].concat());
        let running = |last: &str, product| {
            Atom::helper(format!("{name}_up_to"), [&set.shared[..], &[last.into(), product]].concat())
        };
        let is_signed = self.translator.program.integers.is_signed;
        let whole = |tuple: &[Expression]| {
            Expression::Tuple(vec![tuple[0].clone(), Expression::Tuple(tuple[1..].to_vec())])
        };
        let zero = |tuple: &[Expression]| vec![compare(&tuple[0], Eq, 0)];
        let flaw = Flaw::Weight { function: AggregateFunction::Times, is_exact };
        let admit = self.translator.has_calls.then(|| self.routine(Routine::Admit(flaw)));
        let later = |tuple: &[Expression]| {
            let is_number = match admit {
                Some(routine) => compare(1, Eq, call(routine, [tuple[0].clone()])),
                None if is_signed => tuple[0].is_signed_integer(),
                None => tuple[0].is_integer(),
            };
            vec![compare(&tuple[0], Ne, 1), is_number, Requirement::Bare(whole(tuple), Gt, "_Last".into())]
        };
        self.derive(result(0.into()), &[set.presence(zero, Ne)]);
        self.derive(running("#inf", 1.into()), &[set.presence(zero, Eq)]);
        let elements = set.elements.iter().map(|(tuple, body)| {
            (vec![whole(tuple)], [body.clone(), later(tuple), vec![compare(&tuple[0], Ne, 0)]].concat())
        });
        let next = Requirement::Aggregate {
            function: AggregateFunction::Min,
            elements: elements.collect(),
            left: Some(("_Next".into(), Eq)),
            right: None,
        };
        let so_far = running("_Last", "_P".into()).holds();
        let step = [
            so_far.clone(),
            next,
            Requirement::Bare(Expression::Tuple(vec!["_Factor".into(), "_Rest".into()]), Eq, "_Next".into()),
        ];
        let fits = |comparison| {
            Vec::from_iter(
                (!is_signed).then(|| product_fits(&"_P".into(), &"_Factor".into(), comparison, i32::MAX)),
            )
        };
        let (factors, mut product) = (["_P", "_Factor"].map(Expression::from), binary("_P", "*", "_Factor"));
        let mut multiplies = fits(Le);
        if self.translator.has_calls {
            product = "_Product".into();
            multiplies.push(self.product_by_call(&step, factors.clone(), &product, is_exact));
        }
        self.translator.rule([running("_Next", product)], [&step[..], &multiplies].concat());
        if is_signed && !self.translator.has_calls {
            self.check(Operator::Multiply, factors, &step, false);
        } else if !is_signed {
            let overflow = self.overflow_atom();
            self.translator.rule([overflow], [&step[..], &fits(Gt)].concat());
        }
        self.translator.rule([result("_P".into())], [so_far, set.presence(later, Eq)]);
        (result(value.clone()).holds(), value)
    }
}
