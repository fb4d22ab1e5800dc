//! Brings a rule of the `asp` dialect into its final form, once its constants have their values.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::binding::{binding_order, bindings};
use crate::reasoning::bounds::Bounds;
use crate::rules::builtin::{Builtin, BuiltinKind, Comparison, Integers};
use crate::rules::condition::{Condition, Conjunction, Test};
use crate::rules::rule::{Head, Rule, Variable};
use crate::rules::term::Term;
use crate::values::value::Value;

/// The variable and the value of an implied `V = 3`.
fn known_result(condition: &Condition) -> Option<(u32, Value)> {
    let builtin = condition
        .builtin()
        .filter(|it| condition.is_implied && it.kind == BuiltinKind::Compare(Comparison::Eq))?;
    if let [Term::Variable(variable), Term::Value(value)] = &*builtin.arguments {
        Some((*variable, **value))
    } else {
        None
    }
}

impl Rule {
    /// Works out the arithmetic that has no variables, and gives a range to each variable that has only
    /// bounds, as in `0 < X < 9`. The result is broken if it is unsafe.
    pub fn settled(&self, integers: Integers) -> Rule {
        let mut rule = self.map_terms(&|term| term.folded(integers));
        loop {
            let results: FxHashMap<u32, Value> =
                rule.conditions().flat_map(Condition::leaves).filter_map(known_result).collect();
            if results.is_empty() {
                break;
            }
            let drop_results = |all: &mut Conjunction| {
                *all = all.iter().filter(|it| known_result(it).is_none()).cloned().collect()
            };
            rule.inner_conjunctions().into_iter().for_each(|(all, _)| drop_results(all));
            drop_results(&mut rule.body);
            let result = |part: &Term| {
                if let Term::Variable(it) = part { results.get(it).copied().map(Term::from) } else { None }
            };
            rule = rule.map_terms(&|term| term.substitute(&result).folded(integers));
        }
        if !rule.broken && bindings(&rule).1.contains(&false) {
            let (variables, mut bounds) = (rule.variables.clone(), Bounds::default());
            add_ranges(&mut rule.body, &mut bounds, &variables, false);
            for (conjunction, _) in
                rule.inner_conjunctions().into_iter().filter(|(_, is_own_scope)| *is_own_scope)
            {
                add_ranges(conjunction, &mut bounds.clone(), &variables, true);
            }
            rule.broken = bindings(&rule).1.contains(&false);
        }
        Rule { is_unsettled: false, ..rule }
    }

    /// All but the body, each with whether it is the one that binds its local variables.
    fn inner_conjunctions(&mut self) -> Vec<(&mut Conjunction, bool)> {
        let (mut all, mut bound) = (Vec::new(), None);
        if let Head::Offering(offering) = &mut self.head {
            all.extend(
                offering
                    .offers
                    .iter_mut()
                    .flat_map(|it| [(&mut it.condition, true), (&mut it.implied, false)]),
            );
            bound = offering.bound.as_mut();
        }
        for condition in self.body.iter_mut().chain(bound) {
            match &mut condition.test {
                Test::Aggregate(it) => {
                    all.extend(it.elements.iter_mut().map(|element| (&mut element.body, true)))
                }
                Test::Conditional(it) => all.extend(
                    it.alternatives.iter_mut().map(|it| (it, false)).chain([(&mut it.condition, true)]),
                ),
                Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => {}
            }
        }
        all
    }
}

/// The narrowest comes first, since it may give the others their values.
fn add_ranges(conjunction: &mut Conjunction, bounds: &mut Bounds, variables: &[Variable], is_inner: bool) {
    bounds.learn(conjunction);
    let is_exact = conjunction.iter().any(|it| it.is_exact);
    for (variable, low, high) in
        bounds.closed().sorted_by_key(|&(variable, low, high)| (i64::from(high) - i64::from(low), variable))
    {
        let mut bound = variables.iter().map(|it| it.local != is_inner).collect_vec();
        binding_order(conjunction.iter(), &mut bound);
        if !bound[variable] {
            let range = Builtin {
                kind: BuiltinKind::Range,
                arguments: [Term::int(low), Term::int(high), Term::Variable(variable as u32)].into(),
            };
            *conjunction = conjunction
                .iter()
                .cloned()
                .chain([Condition { is_exact, ..Condition::implied(range, variables[variable].span) }])
                .collect();
        }
    }
}
