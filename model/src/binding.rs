//! Which conditions give values to which variables.

use crate::builtin::{Builtin, BuiltinKind, Comparison};
use crate::rule::{Condition, Rule, Test};
use crate::term::Term;

/// What a condition can do once some variables have values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Test,
    /// A positive literal gives values to its variables.
    Match,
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
    if complete || condition.negated {
        return complete.then_some(Mode::Test);
    }
    match &condition.test {
        Test::Literal(_) => Some(Mode::Match),
        Test::Builtin(Builtin { kind, arguments }) => {
            let has = |index: usize| is_bound(&arguments[index], bound);
            match kind {
                BuiltinKind::Compare(relation) => {
                    (*relation == Comparison::Eq && (has(0) || has(1))).then_some(Mode::Compute)
                }
                BuiltinKind::Compute(_) | BuiltinKind::Between | BuiltinKind::Range => {
                    (has(0) && has(1)).then_some(Mode::Compute)
                }
                BuiltinKind::Succ | BuiltinKind::Prec if has(0) || has(1) => Some(Mode::Compute),
                BuiltinKind::Succ | BuiltinKind::Prec | BuiltinKind::Int => Some(Mode::Enumerate),
            }
        }
        Test::Aggregate(aggregate) => {
            let mut open = aggregate.guards.iter().filter(|(_, term)| !is_bound(term, bound));
            let assigns =
                matches!((open.next(), open.next()), (Some((Comparison::Eq, Term::Variable(_))), None));
            (assigns && aggregate.shared.iter().all(|variable| bound[*variable as usize]))
                .then_some(Mode::Compute)
        }
    }
}

/// Orders a body so that each condition has the values that it needs, and marks what it binds.
/// Of the conditions that are ready, the first with the least `cost` goes next.
pub fn order_by<'a, Cost: Ord>(
    body: &'a [Condition],
    bound: &mut [bool],
    cost: impl Fn(&Condition, Mode, &[bool]) -> Cost,
) -> Vec<(&'a Condition, Mode)> {
    let mut waiting: Vec<&Condition> = body.iter().collect();
    let mut order = Vec::with_capacity(body.len());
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

/// Literals first, so that a built-in computes or enumerates only what nothing else binds.
pub fn binding_order<'a>(body: &'a [Condition], bound: &mut [bool]) -> Vec<(&'a Condition, Mode)> {
    order_by(body, bound, |_, mode, _| mode)
}

/// All conditions of a rule that can be evaluated, those in aggregates too, and which variables they bind.
pub fn bindings(rule: &Rule) -> (Vec<(&Condition, Mode)>, Vec<bool>) {
    let mut bound = vec![false; rule.variables.len()];
    let mut order = binding_order(&rule.body, &mut bound);
    for (_, aggregate) in rule.aggregates() {
        let mut inner: Vec<bool> = rule.variables.iter().map(|variable| !variable.local).collect();
        order.extend(binding_order(&aggregate.body, &mut inner));
        rule.variables
            .iter()
            .enumerate()
            .for_each(|(index, variable)| bound[index] |= variable.local && inner[index]);
    }
    (order, bound)
}
