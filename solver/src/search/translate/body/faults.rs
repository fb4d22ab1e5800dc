//! The rules that find whether a fault counts: whether all conditions that do not need its result could hold.
//!
//! They repeat a body leniently. What has a fault holds, and gives poison to its variables; what meets poison holds too.

use dlpi_model::Comparison::Eq;
use dlpi_model::{Aggregate, AggregateFunction, Condition, Conditional, Head, Member, Negation, Test};
use itertools::Itertools;

use super::Body;
use crate::search::routines::{Flaw, Routine, Sought};
use crate::search::translate::names::{FAULT, POISON};
use crate::search::translate::translator::Translator;
use crate::search::translate::tree::{Atom, Expression, compare};

/// Makes the atom that records a fault.
type Record<'r> = &'r dyn Fn(Expression) -> Atom;

pub(super) fn fault_atom(member: Member) -> impl Fn(Expression) -> Atom + use<> {
    let index = member.index;
    move |fault| Atom::helper(FAULT, [index.into(), fault])
}

impl<'a> Body<'_, 'a> {
    pub(super) fn add_fault_checks(translator: &mut Translator<'a>, member: Member<'a>) {
        let rule = member.rule;
        if !rule.conditions().any(Condition::may_fault) && !matches!(rule.head, Head::Cost(_)) {
            return;
        }
        let statements = std::mem::take(&mut translator.statements);
        translator.seeks_faults = false;
        let (mut body, record) = (Body::empty(translator, member), fault_atom(member));
        let mut faults = body.leniently(&rule.body);
        if let Head::Cost(it) = &rule.head {
            let terms = [&it.weight, &it.level].map(|it| body.term(it));
            faults.push(body.seek(Flaw::Payment { is_exact: it.is_exact }, terms));
        }
        body.report(faults, &record);
        for index in 0..rule.heads().len() {
            body.check_inside(rule.head_conditions(index), &record, |_| Vec::new());
        }
        body.check_inside(rule.offering().and_then(|it| it.bound.as_ref()), &record, |_| Vec::new());
        translator.seeks_faults = true;
        let checks = std::mem::replace(&mut translator.statements, statements);
        translator.overflow_checks.extend(checks);
    }

    fn seek(&mut self, flaw: Flaw, arguments: impl IntoIterator<Item = Expression>) -> Expression {
        let call = self.call(Routine::Seek(flaw), arguments);
        self.computed(call)
    }

    /// Records the first of these that is a fault, wherever the conditions so far hold.
    fn report(&mut self, faults: Vec<Expression>, record: Record) {
        if faults.is_empty() {
            return;
        }
        let variables = &self.member.rule.variables;
        let named = variables
            .iter()
            .positions(|it| !it.is_implied && it.name != "_")
            .filter(|it| self.bound[*it])
            .collect_vec();
        let (names, values) =
            (named.iter().map(|it| variables[*it].name.to_string()).collect(), self.variables(&named));
        let (first, call) =
            (self.temporary(), self.call(Routine::FirstFault(names), values.into_iter().chain(faults)));
        self.derive(record(first.clone()), &[compare(first, Eq, call)]);
    }

    /// Reports the faults of further conditions, and those that `more` finds where they hold.
    fn check_inside<'c>(
        &mut self,
        conditions: impl IntoIterator<Item = &'c Condition>,
        record: Record,
        more: impl FnOnce(&mut Self) -> Vec<Expression>,
    ) {
        self.inside(|body| {
            let faults = [body.leniently(conditions), more(body)].concat();
            body.report(faults, record);
        });
    }

    /// Adds the conditions, and returns the variables that take their faults.
    fn leniently<'c>(&mut self, conditions: impl IntoIterator<Item = &'c Condition>) -> Vec<Expression> {
        let mut faults = Vec::new();
        for (condition, _) in self.order(conditions) {
            if condition.literal().is_some() && self.is_self_support(condition) {
                continue;
            }
            if matches!(condition.test, Test::Literal(_) | Test::Lookup(_))
                && condition.negation != Negation::Double
            {
                self.conditions([condition]);
                continue;
            }
            let ((given, sought), fault) = (self.given_and_sought(condition), self.temporary());
            let (arguments, results) =
                (self.variables(&given), [vec![fault.clone()], self.variables(&sought)].concat());
            let requirement = match condition.builtin() {
                Some(builtin) => {
                    let recipe = self.recipe(builtin, [&given, &sought], condition.is_exact);
                    let wanted = Sought::Leniently { is_negated: condition.is_negated() };
                    compare(
                        Expression::Tuple(results),
                        Eq,
                        self.call(Routine::Builtin(recipe, wanted), arguments),
                    )
                }
                None => Atom::helper(
                    self.lenient_helper(condition, &arguments, &sought),
                    [arguments, results].concat(),
                )
                .holds(),
            };
            self.done.push(requirement);
            sought.into_iter().for_each(|it| self.bound[it] = true);
            faults.extend(condition.may_fault().then_some(fault));
        }
        faults
    }

    /// Defines a predicate over what a condition is given, its fault, and what it gives.
    fn lenient_helper(&mut self, condition: &Condition, given: &[Expression], sought: &[usize]) -> String {
        let name = self.translator.fresh("lenient");
        let atom = |fault, results: &[Expression]| Atom::helper(&name, [given, &[fault], results].concat());
        let poisoned = |fault| atom(fault, &vec![POISON.into(); sought.len()]);
        self.inside(|body| {
            body.conditions([condition]);
            body.derive(atom(0.into(), &body.variables(sought)), &[]);
        });
        let any_poison = self.call(Routine::AnyPoison, given.to_vec());
        self.derive(poisoned(0.into()), &[compare(1, Eq, any_poison)]);
        match &condition.test {
            Test::Aggregate(it) => self.check_aggregate(it, condition.is_exact, given, &poisoned),
            Test::Conditional(it) => self.check_conditional(it, &poisoned),
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => {}
        }
        name
    }

    fn check_conditional(&mut self, conditional: &Conditional, record: Record) {
        self.check_inside(&conditional.condition, record, |body| {
            conditional.alternatives.iter().for_each(|it| body.check_inside(it, record, |_| Vec::new()));
            Vec::new()
        });
    }

    fn check_aggregate(
        &mut self,
        aggregate: &Aggregate,
        is_exact: bool,
        given: &[Expression],
        record: Record,
    ) {
        let (function, instance) = (aggregate.function, Expression::Tuple(given.to_vec()));
        let name = self.translator.fresh("among");
        let among = |term| Atom::helper(&name, [instance.clone(), term]);
        for element in &aggregate.elements {
            self.check_inside(&element.body, record, |body| {
                match element.tuple.first().map(|it| body.term(it)) {
                    Some(first) if function.is_extreme() => {
                        body.derive(among(first), &[]);
                        Vec::new()
                    }
                    Some(first) if function != AggregateFunction::Count => {
                        vec![body.seek(Flaw::Weight { function, is_exact }, [first])]
                    }
                    _ => Vec::new(),
                }
            });
        }
        let guards =
            aggregate.guards.iter().filter(|it| it.0.is_order()).map(|it| self.term(&it.1)).collect_vec();
        self.check_inside([], record, |body| match function.is_extreme() {
            _ if !is_exact => Vec::new(),
            true => {
                let term = body.temporary();
                body.done.push(among(term.clone()).holds());
                let mixed = body.seek(Flaw::Mixed, [instance.clone(), term.clone()]);
                let unlike = guards.into_iter().map(|it| body.seek(Flaw::Incomparable, [term.clone(), it]));
                [mixed].into_iter().chain(unlike).collect()
            }
            false => guards.into_iter().map(|it| body.seek(Flaw::Guard(function), [it])).collect(),
        });
    }
}
