//! The instances of an object's rules. Terms are endless, so it leaves out those with a positive body
//! literal that no instance has in its head: their bodies are false in every answer set.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::builtins::{aggregate, calculate, candidates, holds};
use super::oracle::{
    Body, Contender, Ground, GroundAggregate, GroundSuper, Instance, Mask, outranks, rivals,
};
use super::syntax::*;

/// Beyond these, trying every interpretation takes too long.
const MOST_LITERALS: u32 = 14;
const MOST_TUPLES: usize = 8;

pub type Values = [Option<Value>; VARIABLES.len()];

pub fn value(term: &Term, values: &Values) -> Option<Value> {
    match term {
        Term::Value(value) | Term::Alias(_, value) => Some(value.clone()),
        Term::Var(index) | Term::Unnamed(index) | Term::Range(index, ..) | Term::Pool(index, _) => {
            values[*index].clone()
        }
        Term::Operation(name, terms) => calculate(name, &all(terms, values)?).map(Value::Int),
        Term::Function(name, terms) => Some(Value::Function(terms.len(), name, all(terms, values)?)),
    }
}

pub fn all(terms: &[Term], values: &Values) -> Option<Vec<Value>> {
    terms.iter().map(|term| value(term, values)).collect()
}

fn bind(term: &Term, wanted: &Value, values: &mut Values) -> bool {
    match (term, wanted) {
        (Term::Var(index) | Term::Unnamed(index), _) => {
            values[*index].get_or_insert(wanted.clone()) == wanted
        }
        (Term::Function(name, terms), Value::Function(arity, other, parts)) => {
            (name, terms.len()) == (other, *arity)
                && terms.iter().zip(parts).all(|(term, part)| bind(term, part, values))
        }
        (Term::Function(..), _) => false,
        (Term::Operation("+", terms), Value::Int(sum))
            if let [Term::Var(index), Term::Value(Value::Int(step))] = terms[..] =>
        {
            bind(&Term::Var(index), &Value::Int(sum - step), values)
        }
        _ => value(term, values).as_ref() == Some(wanted),
    }
}

fn bound(terms: &[Term], wanted: &[Value], values: &Values) -> Option<Values> {
    let mut values = values.clone();
    terms.iter().zip(wanted).all(|(term, wanted)| bind(term, wanted, &mut values)).then_some(values)
}

/// Without the values that each `_` of these conditions has taken.
fn without_unnamed(conditions: &[Condition], mut values: Values) -> Values {
    fn forget(terms: &[Term], values: &mut Values) {
        for term in terms {
            match term {
                Term::Unnamed(variable) => values[*variable] = None,
                Term::Function(_, arguments) => forget(arguments, values),
                _ => {}
            }
        }
    }
    for condition in conditions {
        if let Test::Literal(literal) | Test::Super(literal) = &condition.test {
            forget(&literal.arguments, &mut values);
        }
    }
    values
}

fn is_too_large(value: &Value) -> bool {
    matches!(value, Value::Int(number) if *number > LARGEST)
}

#[derive(Default)]
struct Grounder {
    is_asp: bool,
    maxint: Option<i64>,
    atoms: Vec<(&'static str, Vec<Value>)>,
    /// The head literals so far.
    possible: Mask,
    /// The instances that the rule at hand outranks.
    contenders: Vec<Rc<Contender>>,
    gave_up: bool,
}

/// Nothing if it is too large.
pub fn ground(base: &Base, object: usize) -> Option<Ground> {
    let mut ancestors: Vec<BTreeSet<usize>> = vec![BTreeSet::new()];
    for parents in &base.parents[1..] {
        let inherited = parents.iter().flat_map(|parent| ancestors[*parent].iter().chain([parent]));
        ancestors.push(inherited.copied().chain([TOP]).collect());
    }
    let applies = |(_, rule): &(usize, &Rule)| match rule.kind {
        Kind::Query => rule.object == object || (rule.object == TOP && base.is_leaf(object)),
        _ => rule.object == object || ancestors[object].contains(&rule.object),
    };
    let rules: Vec<(usize, &Rule)> = base.rules.iter().enumerate().filter(applies).collect();
    // A rule comes after those that it outranks, since its `#super` reads their instances.
    let is_over = |one: &Rule, other: &Rule| {
        outranks(&ancestors, (one.object, one.standing), (other.object, other.standing))
    };
    let mut rising = rules.clone();
    if base.rules.iter().any(Rule::reads_super) {
        rising.sort_by_key(|(_, rule)| rules.iter().filter(|(_, other)| is_over(rule, other)).count());
    }
    let mut grounder = Grounder { maxint: base.maxint, is_asp: base.is_asp, ..Grounder::default() };
    loop {
        let (before, mut instances) = (grounder.possible, Vec::new());
        for &(index, rule) in &rising {
            grounder.contenders.clear();
            let outranked = instances.iter().rev().filter(|it: &&Instance| {
                rule.reads_super() && it.head != 0 && is_over(rule, &base.rules[it.rule])
            });
            for instance in outranked {
                let (own, opposed) =
                    (&base.rules[instance.rule], rivals(&grounder.atoms, &base.functional, instance.head));
                let opponents = grounder.contenders.iter().filter(|it| {
                    own.kind == Kind::Defeasible
                        && is_over(&base.rules[it.rule], own)
                        && it.head & opposed != 0
                });
                let (rule, head, body) = (instance.rule, instance.head, instance.body.clone());
                grounder.contenders.push(Rc::new(Contender {
                    rule,
                    head,
                    body,
                    opponents: opponents.cloned().collect(),
                }));
            }
            instances.extend(grounder.instances(index, rule)?);
        }
        if grounder.possible == before {
            let (overflowing, instances) =
                instances.into_iter().partition(|it| it.values.iter().flatten().any(is_too_large));
            let queries = rules.iter().filter(|(_, rule)| rule.kind == Kind::Query).map(|it| it.0).collect();
            return Some(Ground {
                atoms: grounder.atoms,
                instances,
                overflowing,
                queries,
                ancestors,
                functional: base.functional.clone(),
            });
        }
    }
}

impl Grounder {
    fn instances(&mut self, index: usize, rule: &Rule) -> Option<Vec<Instance>> {
        let mut starts = vec![Values::default()];
        for term in rule.head.iter().flat_map(|literal| &literal.arguments) {
            let (variable, options) = match term {
                Term::Range(variable, low, high) => (*variable, (*low..=*high).map(Value::Int).collect()),
                Term::Pool(variable, options) => (*variable, options.clone()),
                _ => continue,
            };
            starts = starts
                .iter()
                .flat_map(|values| {
                    options
                        .iter()
                        .filter_map(|it| bound(&[Term::Var(variable)], std::slice::from_ref(it), values))
                })
                .collect();
        }
        let mut instances = Vec::new();
        for (values, body) in self.bodies(&rule.body, starts) {
            let fits = !values.iter().flatten().any(is_too_large);
            let is_defined = |literal: &Literal| all(&literal.arguments, &values).is_some();
            if rule.offers.is_empty() && !rule.head.iter().all(is_defined) {
                continue;
            }
            let (mut offers, mut origins) = (Vec::new(), Vec::new());
            for (index, literal) in rule.head.iter().enumerate().filter(|_| fits) {
                let conditions = rule.offers.get(index).map_or(&[][..], |it| it);
                for (values, condition) in self.bodies(conditions, vec![values.clone()]) {
                    let Some(atom) = all(&literal.arguments, &values).map(|it| (literal.name, it)) else {
                        continue;
                    };
                    self.gave_up |= self.atoms.len() > 28 || atom.1.iter().any(|it| self.is_unwieldy(it));
                    self.atoms.extend((!self.atoms.contains(&atom) && !self.gave_up).then_some(atom));
                    offers.push((self.bit(literal, &values), condition));
                    origins.push((index, without_unnamed(conditions, values)));
                }
            }
            let head = offers.iter().fold(0, |all, it| all | it.0);
            self.possible |= head;
            self.gave_up |= self.possible.count_ones() > MOST_LITERALS;
            if self.gave_up {
                break;
            }
            let cost = match &rule.kind {
                Kind::Weak(weight, level) => value(weight, &values).zip(value(level, &values)),
                _ => None,
            };
            let (object, kind) = (rule.object, rule.kind.clone());
            instances.push(Instance {
                rule: index,
                values,
                head,
                offers,
                elements: origins.iter().filter_map(|own| origins.iter().position(|it| it == own)).collect(),
                choice: rule.choice,
                body,
                object,
                standing: rule.standing,
                kind,
                cost,
            });
        }
        (!self.gave_up).then_some(instances)
    }

    /// Overflow in `asp` has a test of its own.
    fn is_unwieldy(&self, value: &Value) -> bool {
        self.is_asp && matches!(value, Value::Int(number) if number.abs() > 100)
    }

    /// 0 if no head has its atom.
    fn bit(&self, literal: &Literal, values: &Values) -> Mask {
        let atom = (literal.name, all(&literal.arguments, values).unwrap());
        let index = self.atoms.iter().position(|other| *other == atom);
        index.map_or(0, |index| 1 << (2 * index + usize::from(literal.negative)))
    }

    fn bodies(&mut self, conditions: &[Condition], starts: Vec<Values>) -> Vec<(Values, Body)> {
        let mut partial: Vec<_> = starts.into_iter().map(|values| (values, Body::default())).collect();
        for condition in conditions {
            partial =
                partial.into_iter().flat_map(|(values, body)| self.extend(condition, values, body)).collect();
            self.gave_up |=
                partial.iter().flat_map(|it| it.0.iter().flatten()).any(|it| self.is_unwieldy(it));
            partial.retain(|_| !self.gave_up);
        }
        partial
    }

    fn extend(&mut self, condition: &Condition, values: Values, mut body: Body) -> Vec<(Values, Body)> {
        match &condition.test {
            Test::Super(literal) => self.read_super(condition, literal, values, &body),
            Test::Literal(literal)
                if (condition.not || condition.twice) && all(&literal.arguments, &values).is_none() =>
            {
                Vec::new()
            }
            Test::Literal(literal) if condition.twice => {
                // It may yet be derived through this very instance. No set has the last bit.
                body.doubled |= Some(self.bit(literal, &values)).filter(|it| *it != 0).unwrap_or(1 << 63);
                vec![(values, body)]
            }
            Test::Conditional(literal, conditions) => {
                for (inner, condition) in self.bodies(conditions, vec![values.clone()]) {
                    body.conditionals
                        .push((condition, self.extend(literal, inner, Body::default()).pop().map(|it| it.1)));
                }
                vec![(values, body)]
            }
            Test::Builtin(_, terms)
                if terms
                    .iter()
                    .any(|it| matches!(it, Term::Operation(..)) && value(it, &values).is_none()) =>
            {
                Vec::new()
            }
            Test::Literal(literal) if condition.not => {
                body.negative |= self.bit(literal, &values);
                vec![(values, body)]
            }
            Test::Literal(literal) => {
                let namesakes = self
                    .atoms
                    .iter()
                    .filter(|it| (it.0, it.1.len()) == (literal.name, literal.arguments.len()));
                let matches =
                    namesakes.filter_map(|(_, arguments)| bound(&literal.arguments, arguments, &values));
                let with_bits = matches.map(|values| (self.bit(literal, &values) & self.possible, values));
                let possible = with_bits.filter(|(bit, _)| *bit != 0);
                possible
                    .map(|(bit, values)| (values, Body { positive: body.positive | bit, ..body.clone() }))
                    .collect()
            }
            Test::Builtin(name, terms) => {
                let known: Vec<Value> = terms.iter().filter_map(|term| value(term, &values)).collect();
                let mut ways = match terms.iter().position(|term| value(term, &values).is_none()) {
                    None => vec![values],
                    Some(open) => (candidates(name, &known, self.maxint).into_iter())
                        .filter_map(|it| bound(&terms[open..], &[it], &values))
                        .collect(),
                };
                ways.retain(|values| holds(name, &all(terms, values).unwrap(), self.maxint) != condition.not);
                ways.into_iter().map(|values| (values, body.clone())).collect()
            }
            Test::Aggregate(inner) => self.aggregate(condition.not, inner, &values, &body),
        }
    }

    fn read_super(
        &self,
        condition: &Condition,
        literal: &Literal,
        values: Values,
        body: &Body,
    ) -> Vec<(Values, Body)> {
        let (not, twice) = (condition.not, condition.twice);
        let ways: Vec<Values> = if not || twice {
            Vec::from_iter(all(&literal.arguments, &values).map(|_| values))
        } else {
            let namesakes =
                self.atoms.iter().filter(|it| (it.0, it.1.len()) == (literal.name, literal.arguments.len()));
            namesakes.filter_map(|(_, arguments)| bound(&literal.arguments, arguments, &values)).collect()
        };
        let read = ways.into_iter().filter_map(|values| {
            let givers: Vec<_> =
                self.contenders.iter().filter(|it| it.head == self.bit(literal, &values)).cloned().collect();
            (not || twice || !givers.is_empty()).then(|| {
                let mut body = body.clone();
                body.supers.push(GroundSuper { not, twice, givers });
                (values, body)
            })
        });
        read.collect()
    }

    fn aggregate(
        &mut self,
        not: bool,
        inner: &Aggregate,
        values: &Values,
        body: &Body,
    ) -> Vec<(Values, Body)> {
        let Aggregate { function, tuple, left, right: (relation, right), .. } = inner;
        let found = self.bodies(&inner.body, vec![values.clone()]).into_iter();
        let elements: Vec<_> =
            found.filter_map(|(values, body)| Some((all(tuple, &values)?, body))).collect();
        let tuples: BTreeSet<&Vec<Value>> = elements.iter().map(|(tuple, _)| tuple).collect();
        self.gave_up |= tuples.len() > MOST_TUPLES;
        let of_subset = |chosen: u32| {
            aggregate(
                function,
                &tuples.iter().zip(0..).filter(|it| chosen >> it.1 & 1 == 1).map(|it| *it.0).collect(),
                self.is_asp,
            )
        };
        let guards: BTreeSet<Value> = match value(right, values) {
            _ if self.gave_up => BTreeSet::new(),
            Some(guard) => [guard].into(),
            None => (0..1 << tuples.len()).filter_map(of_subset).collect(),
        };
        let instances = guards.into_iter().map(|guard| {
            let values = bound(std::slice::from_ref(right), std::slice::from_ref(&guard), values).unwrap();
            let left = left.as_ref().map(|(term, relation)| (value(term, &values).unwrap(), *relation));
            let (mut body, elements) = (body.clone(), elements.clone());
            body.aggregates.push(GroundAggregate {
                not,
                is_asp: self.is_asp,
                function,
                elements,
                left,
                right: (relation, guard),
            });
            (values, body)
        });
        instances.collect()
    }
}
