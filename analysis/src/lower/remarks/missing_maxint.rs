//! `missing-maxint`: integers that need a bound. It stands only if the knowledge base sets none.

use dlpi_model::binding::Mode;
use dlpi_model::{Builtin, BuiltinKind, Condition, Literal, Rule, Span, Term, Test};

use crate::messages::code::Code;
use crate::messages::remark::Remark;

pub(crate) fn at(span: Span, cause: &str) -> Remark {
    Remark::new(span, Code::MissingMaxint, format!("{cause}; add `#maxint = n.` or pass `-N n`"))
}

/// `uses` counts the occurrences of each variable.
pub(crate) fn check(rule: &Rule, order: &[(&Condition, Mode)], uses: &[u32]) -> impl Iterator<Item = Remark> {
    order.iter().filter_map(|(condition, mode)| match mode {
        Mode::Enumerate => Some(at(condition.span, "this runs through all integers, and they have no bound")),
        _ => counts_forever(rule, condition, uses)
            .then(|| at(condition.span, "this rule counts up for ever, as the integers have no bound")),
    })
}

/// Recognises `p(T1) :- p(T), #succ(T,T1)` where nothing else can stop `T`.
pub(crate) fn counts_forever(rule: &Rule, condition: &Condition, uses: &[u32]) -> bool {
    let Test::Builtin(builtin @ Builtin { kind: BuiltinKind::Succ | BuiltinKind::Prec, .. }) =
        &condition.test
    else {
        return false;
    };
    let ([head], (now @ Term::Variable(first), next @ Term::Variable(second))) =
        (rule.heads(), builtin.neighbours())
    else {
        return false;
    };
    let earlier = head.map_terms(&|term| if term == next { now.clone() } else { term.clone() });
    let is_earlier =
        |literal: &Literal| literal.signature() == head.signature() && literal.arguments == earlier.arguments;
    !condition.is_negated()
        && head.arguments.contains(next)
        && (uses[*first as usize], uses[*second as usize]) == (2, 2)
        && rule.body.iter().filter_map(Condition::positive_literal).any(is_earlier)
}
