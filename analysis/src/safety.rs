//! Which conditions give values to which variables, and the checks that follow from it.

use crate::finding::Finding;
use crate::model::*;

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
                    (*relation == Relation::Eq && (has(0) || has(1))).then_some(Mode::Compute)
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
                matches!((open.next(), open.next()), (Some((Relation::Eq, Term::Variable(_))), None));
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

/// Reports on the variables of a rule, and returns whether the rule is safe.
pub(crate) fn check(rule: &Rule, findings: &mut Vec<(Span, Finding)>) -> bool {
    let mut bound = vec![false; rule.variables.len()];
    let mut order = binding_order(&rule.body, &mut bound);
    let mut inner = vec![];
    for (_, aggregate) in rule.aggregates() {
        if inner.is_empty() {
            inner = rule.variables.iter().map(|variable| !variable.local).collect();
        }
        order.extend(binding_order(&aggregate.body, &mut inner));
    }
    for (condition, mode) in order {
        if mode == Mode::Enumerate {
            findings.push((
                condition.span,
                Finding::NeedsMaxInt("this runs through all integers, and they have no bound"),
            ));
        } else if counts_forever(rule, condition) {
            findings.push((
                condition.span,
                Finding::NeedsMaxInt("this rule counts up for ever, as the integers have no bound"),
            ));
        }
    }

    let uses = occurrences(rule);
    let mut safe = true;
    for (index, variable) in rule.variables.iter().enumerate() {
        let name = variable.name.clone();
        if !(if variable.local { inner[index] } else { bound[index] }) {
            safe = false;
            findings
                .push((variable.span, Finding::UnsafeVariable { name, cause: unsafe_cause(rule, index) }));
        } else if uses[index] == 1 && !name.starts_with('_') && rule.kind != RuleKind::Query {
            findings.push((variable.span, Finding::SingletonVariable(name)));
        }
    }
    safe
}

fn occurrences(rule: &Rule) -> Vec<u32> {
    let mut uses = vec![0; rule.variables.len()];
    rule.for_each_term(&mut |term| term.for_each_variable(&mut |variable| uses[variable] += 1));
    uses
}

/// Recognises `p(T1) :- p(T), #succ(T,T1)` where nothing else can stop `T`.
pub(crate) fn counts_forever(rule: &Rule, condition: &Condition) -> bool {
    let Test::Builtin(builtin @ Builtin { kind: BuiltinKind::Succ | BuiltinKind::Prec, .. }) =
        &condition.test
    else {
        return false;
    };
    let ([head], (now @ Term::Variable(first), next @ Term::Variable(second))) =
        (&*rule.head, builtin.neighbours())
    else {
        return false;
    };
    let earlier = head.map_terms(&|term| if term == next { now.clone() } else { term.clone() });
    let is_earlier =
        |literal: &Literal| literal.signature() == head.signature() && literal.arguments == earlier.arguments;
    let uses = occurrences(rule);
    !condition.negated
        && head.arguments.contains(next)
        && (uses[*first as usize], uses[*second as usize]) == (2, 2)
        && rule.body.iter().filter_map(Condition::positive_literal).any(is_earlier)
}

fn unsafe_cause(rule: &Rule, variable: usize) -> &'static str {
    let mentions = |condition: &&Condition| {
        let mut found = false;
        condition.for_each_variable(&mut |other| found |= other == variable);
        found
    };
    let Variable { name, local, .. } = &rule.variables[variable];
    let mentioning: Vec<&Condition> = match local {
        true => rule.body.iter().flat_map(Condition::leaves).filter(mentions).collect(),
        false => rule.body.iter().filter(mentions).collect(),
    };
    if mentioning.iter().any(|condition| matches!(condition.test, Test::Aggregate(_))) {
        "this aggregate cannot give it a value, so a positive literal outside the braces must"
    } else if mentioning.is_empty() {
        if *local { "it occurs in no literal of the aggregate" } else { "it does not occur in the body" }
    } else if !mentioning.iter().all(|condition| condition.negated) {
        "no positive literal gives it a value, and the built-ins cannot compute one"
    } else if name == "_" {
        "`not` cannot give it a value; drop the argument in a helper rule, and negate that"
    } else {
        "it occurs only under `not`, which cannot give it a value"
    }
}
