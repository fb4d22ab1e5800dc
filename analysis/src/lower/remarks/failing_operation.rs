//! `failing-operation`: in the `dlpi` dialect, an operation that has no result, whatever values the variables have.

use dlpi_model::{Builtin, BuiltinKind, Condition, Fault, Integers, Operator, Rule, Term, Value};
use itertools::Itertools;

use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

fn is_closed(term: &Term) -> bool {
    !term.any(&mut |it| matches!(it, Term::Variable(_) | Term::MaxInt))
}

/// Whether a built-in holds, if its inputs are written out. One that gives a variable its values counts as true.
fn outcome(condition: &Condition, integers: Integers) -> Option<Result<bool, Fault>> {
    let builtin @ Builtin { kind, arguments } = condition.builtin()?;
    if let BuiltinKind::Compare(_) = kind {
        return arguments
            .iter()
            .all(is_closed)
            .then(|| builtin.calculate(None, condition.is_exact, &mut [], integers));
    }
    let inputs = arguments.iter().take(2).map(Term::as_value).collect::<Option<Vec<Value>>>()?;
    let known = [0, 1, 2].map(|at| arguments.get(at)?.as_value());
    let agrees = |row: [Value; 3]| row.starts_with(&inputs) && known[2].is_none_or(|it| it == row[2]);
    Some(
        kind.solve(known, condition.is_exact, integers)
            .map(|mut rows| rows.any(agrees) != condition.is_negated()),
    )
}

fn cause(rule: &Rule, condition: &Condition, integers: Integers) -> Option<String> {
    let mut found = None;
    condition.builtin().filter(|_| condition.is_exact)?.arguments.iter().any(|side| {
        side.any(&mut |part| {
            let Term::Calculation(it) = part else { return false };
            found = match (it.operator, &*it.operands) {
                _ if is_closed(part) => part.evaluate(&[], integers).err().map(|it| it.to_string()),
                (Operator::Divide | Operator::Modulo, [_, divisor]) if divisor.as_int() == Some(0) => {
                    Some(format!("`{}` has no value: it divides by zero", part.display(&rule.variables)))
                }
                _ => None,
            };
            found.is_some()
        })
    });
    found.or_else(|| Some(outcome(condition, integers)?.err()?.to_string()))
}

/// The error for a rule in which nothing could protect the operation, and no `#const` change it.
pub(crate) fn certain(rule: &Rule) -> Option<Remark> {
    let only = rule.body.iter().exactly_one().ok()?;
    let mut is_open = false;
    for side in &only.builtin()?.arguments {
        side.for_each_leaf(&mut |it| is_open |= it.as_value().is_some_and(|it| it.as_constant().is_some()));
    }
    Some(Remark::new(
        only.span,
        Code::FailingOperation,
        cause(rule, only, Integers::EXACT).filter(|_| !is_open)?,
    ))
}

/// The warnings for a rule whose constants have their values. A condition on those alone may switch it off.
pub(crate) fn possible(rule: &Rule, integers: Integers) -> Vec<Remark> {
    let conditions = || rule.conditions().flat_map(Condition::leaves);
    let remark = |it: &Condition| {
        let remark = Remark::new(it.span, Code::FailingOperation, cause(rule, it, integers)?);
        let is_off = conditions().any(|it| outcome(it, integers) == Some(Ok(false)));
        // A name may be a constant that only the command line sets.
        let names =
            |term: &Term| term.any(&mut |it| it.as_value().is_some_and(|it| it.as_constant().is_some()));
        let severity = Severity::warning_if(!it.builtin()?.arguments.iter().any(names));
        (!is_off).then_some(Remark { severity, ..remark })
    };
    conditions().filter_map(remark).collect()
}
