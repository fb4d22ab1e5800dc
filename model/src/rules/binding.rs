//! Which conditions give values to which variables.

use super::builtin::{Builtin, BuiltinKind, Comparison};
use super::condition::{Condition, Negation, Test};
use super::rule::{Head, Rule};
use super::term::Term;

/// What a condition can do once some variables have values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Test,
    /// A positive literal gives values to its variables.
    Match,
    /// A test with arithmetic. It comes after the literals, which may rule out what would overflow.
    Calculate,
    /// A built-in or an aggregate computes a value.
    Compute,
    /// A built-in runs through `0..#maxint`.
    Enumerate,
}

pub fn is_bound(term: &Term, bound: &[bool]) -> bool {
    !term.any(&mut |part| matches!(part, Term::Variable(variable) if !bound[*variable as usize]))
}

/// Nothing, if the condition has to wait for another.
pub fn mode(condition: &Condition, bound: &[bool]) -> Option<Mode> {
    let mut complete = true;
    condition.for_each_variable(&mut |variable| complete &= bound[variable]);
    if complete && condition.builtin().is_some_and(Builtin::calculates) {
        return Some(Mode::Calculate);
    }
    if complete || condition.negation != Negation::None {
        return complete.then_some(Mode::Test);
    }
    match &condition.test {
        Test::Literal(_) | Test::Lookup(_) => Some(Mode::Match),
        Test::Conditional(_) => None,
        Test::Builtin(Builtin { kind, arguments }) => {
            let has = |index: usize| is_bound(&arguments[index], bound);
            let can_take =
                |index: usize| !arguments[index].is_calculation() || arguments[index].can_be_undone();
            match kind {
                BuiltinKind::Truth(_) | BuiltinKind::Like => None,
                BuiltinKind::Compare(relation) => (*relation == Comparison::Eq
                    && ((has(0) && can_take(1)) || (has(1) && can_take(0))))
                .then_some(Mode::Compute),
                BuiltinKind::Compute(_) | BuiltinKind::Between | BuiltinKind::Range => {
                    (has(0) && has(1)).then_some(Mode::Compute)
                }
                BuiltinKind::Succ | BuiltinKind::Prec if has(0) || has(1) => Some(Mode::Compute),
                BuiltinKind::Succ | BuiltinKind::Prec | BuiltinKind::Int => Some(Mode::Enumerate),
            }
        }
        Test::Aggregate(aggregate) => {
            let mut open = aggregate.guards.iter().filter(|(_, term)| !is_bound(term, bound));
            let assigns = matches!(
                (open.next(), open.next()),
                (Some((Comparison::Eq, Term::Variable(_) | Term::Function(_))), None)
            );
            (assigns && aggregate.shared.iter().all(|variable| bound[*variable as usize]))
                .then_some(Mode::Compute)
        }
    }
}

/// Whether a condition that is ready would give a variable its value by undoing arithmetic.
///
/// That passes over the values for which the arithmetic is a fault, so where there are faults it comes last.
pub fn undoes(condition: &Condition, bound: &[bool]) -> bool {
    condition.builtin().is_some_and(|Builtin { kind, arguments }| {
        let is_step = matches!(kind, BuiltinKind::Succ | BuiltinKind::Prec);
        let mut inputs =
            arguments.iter().enumerate().filter(|(at, it)| (is_step && *at == 0) || it.is_calculation());
        inputs.any(|(_, it)| !is_bound(it, bound))
    })
}

/// Orders a body so that each condition has the values that it needs, and marks what it binds.
/// Of the conditions that are ready, the first with the least `cost` goes next.
pub fn order_by<'a, Cost: Ord>(
    body: impl IntoIterator<Item = &'a Condition>,
    bound: &mut [bool],
    cost: impl Fn(&Condition, Mode, &[bool]) -> Cost,
) -> Vec<(&'a Condition, Mode)> {
    let mut waiting: Vec<&Condition> = body.into_iter().collect();
    let mut order = Vec::with_capacity(waiting.len());
    loop {
        let mut best: Option<(Cost, usize, Mode)> = None;
        let mut kept = 0;
        waiting.retain(|condition| {
            match mode(condition, bound) {
                Some(Mode::Test) => {
                    order.push((*condition, Mode::Test));
                    return false;
                }
                Some(mode) => {
                    let cost = cost(condition, mode, bound);
                    if best.as_ref().is_none_or(|(least, ..)| cost < *least) {
                        best = Some((cost, kept, mode));
                    }
                }
                None => {}
            }
            kept += 1;
            true
        });
        let Some((_, index, mode)) = best else { return order };
        let condition = waiting.remove(index);
        condition.for_each_variable(&mut |variable| bound[variable] = true);
        order.push((condition, mode));
    }
}

/// As [`order_by`], but arithmetic is [undone](undoes) only where nothing else gives its variable a value,
/// short of running through all integers.
/// So that this costs nothing, a literal that takes the result of a calculation waits for it.
pub fn order_forwards<'a, Cost: Ord>(
    body: &[&'a Condition],
    bound: &mut [bool],
    cost: impl Fn(&Condition, Mode, &[bool]) -> Cost,
) -> Vec<(&'a Condition, Mode)> {
    let equations: Vec<&Builtin> = body
        .iter()
        .filter_map(|it| it.builtin())
        .filter(|it| it.arguments.iter().any(Term::can_be_undone))
        .collect();
    order_by(body.iter().copied(), bound, |condition, mode, bound| {
        let mut is_early = false;
        condition.for_each_variable(&mut |variable| {
            let gives_it = |it: &&Builtin| {
                it.kind == BuiltinKind::Compare(Comparison::Eq)
                    && it.arguments.contains(&Term::Variable(variable as u32))
            };
            is_early |= mode == Mode::Match && !bound[variable] && equations.iter().any(gives_it);
        });
        (mode == Mode::Enumerate, undoes(condition, bound), is_early, cost(condition, mode, bound))
    })
}

/// Literals first, so that a built-in computes or enumerates only what nothing else binds.
pub fn binding_order<'a>(
    body: impl IntoIterator<Item = &'a Condition>,
    bound: &mut [bool],
) -> Vec<(&'a Condition, Mode)> {
    order_by(body, bound, |_, mode, _| mode)
}

/// All conditions of a rule that can be evaluated, inner ones too, and which variables are safe.
pub fn bindings<'r>(rule: &'r Rule) -> (Vec<(&'r Condition, Mode)>, Vec<bool>) {
    let mut bound = vec![false; rule.variables.len()];
    // The rules under a guard may give these their values.
    rule.shared_variables().for_each(|(index, _)| bound[index] = true);
    let mut order = binding_order(&rule.body, &mut bound);
    let uses = rule.occurrences();
    let mut is_safe: Vec<bool> = rule
        .variables
        .iter()
        .enumerate()
        .map(|(index, it)| bound[index] || it.local || uses[index] == 0)
        .collect();
    // The stages of a scope bind one after the other, and then its terms need their values.
    let mut scope = |stages: &[&'r [Condition]], terms: &[Term]| {
        let mut inner: Vec<bool> = rule.variables.iter().map(|it| !it.local).collect();
        for stage in stages {
            order.extend(binding_order(*stage, &mut inner));
            stage
                .iter()
                .for_each(|it| it.for_each_variable(&mut |variable| is_safe[variable] &= inner[variable]));
        }
        terms
            .iter()
            .for_each(|it| it.for_each_variable(&mut |variable| is_safe[variable] &= inner[variable]));
    };
    if let Head::Offering(offering) = &rule.head {
        offering
            .offers
            .iter()
            .zip(&offering.literals)
            .for_each(|(offer, literal)| scope(&[&offer.condition, &offer.implied], &literal.arguments));
    }
    for condition in rule.conditions() {
        match &condition.test {
            Test::Aggregate(it) => {
                it.elements.iter().for_each(|element| scope(&[&element.body], &element.tuple))
            }
            Test::Conditional(it) => {
                it.alternatives.iter().for_each(|alternative| scope(&[&it.condition, alternative], &[]))
            }
            Test::Literal(_) | Test::Builtin(_) | Test::Lookup(_) => {}
        }
    }
    (order, is_safe)
}
