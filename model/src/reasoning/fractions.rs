//! Whether built-ins can hold together where there is a number between any two, and no day between two that follow each other.

use super::satisfiable::{SYMBOL_SPACING, Verdict, satisfiable, satisfiable_on};
use crate::operations::operator::Operator;
use crate::rules::builtin::{Builtin, BuiltinKind, Comparison, Integers};
use crate::rules::term::Term;
use crate::values::value::Value;

/// On the line of all terms: the point before the first date, and that after the last.
const DATES: i64 = 1 << 56;
const NAMES: i64 = DATES + SYMBOL_SPACING;

/// Nothing unless it is ground and no fault. The `dlpi` dialect has every solution that another has.
fn truth(builtin: &Builtin, integers: Integers) -> Option<bool> {
    let values: Vec<Value> = builtin.arguments.iter().map(Term::as_value).collect::<Option<_>>()?;
    let is_small = values.iter().all(|it| !it.needs_dlpi());
    let is_exact = builtin.kind == BuiltinKind::Range && !is_small;
    let mut solutions =
        builtin.kind.solve([0, 1, 2].map(|at| values.get(at).copied()), is_exact, integers).ok()?;
    Some(solutions.any(|row| row.starts_with(&values)))
}

fn at_most(smaller: &Term, larger: &Term) -> (bool, Builtin) {
    let arguments = [smaller.clone(), larger.clone()].into();
    (false, Builtin { kind: BuiltinKind::Compare(Comparison::Le), arguments })
}

/// `No` holds for all numbers. `Unknown` is the verdict where only a fraction would do and none is written, as with
/// `X > 17, X < 18`, so that a rule about integers gets its guard, but no warning.
pub(super) fn satisfiable_exactly(builtins: &[(bool, Builtin)], integers: Integers) -> Verdict {
    let (mut open, mut comparisons, mut is_all_order) = (Vec::new(), Vec::new(), true);
    for entry @ (is_negated, builtin) in builtins {
        match (truth(builtin, integers), builtin.kind, &*builtin.arguments) {
            (Some(truth), ..) if truth == *is_negated => return Verdict::No,
            (Some(_), ..) => continue,
            (_, BuiltinKind::Compare(_), _) => comparisons.push(entry.clone()),
            (_, BuiltinKind::Range | BuiltinKind::Between, [low, high, value]) if !is_negated => {
                comparisons.extend([at_most(low, value), at_most(value, high)]);
                is_all_order &= low.as_value().is_some_and(|it| it.as_date().is_some());
            }
            _ => is_all_order = false,
        }
        open.push(entry.clone());
    }
    let place = |rank: i64, value: Value| match value.as_date() {
        Some(date) => DATES + i64::from(date.number()),
        None => rank * SYMBOL_SPACING + if value.as_number().is_some() { 0 } else { NAMES },
    };
    let on_the_line = satisfiable_on(&comparisons, integers, [0, NAMES], place);
    let has = |test: fn(&Term) -> bool| {
        open.iter().flat_map(|(_, it)| &it.arguments).any(|it| it.any(&mut |part| test(part)))
    };
    let is_opaque = has(|it| matches!(it, Term::Calculation(it) if matches!(it.operator, Operator::Call(_))))
        || open.iter().any(|(_, it)| it.kind == BuiltinKind::Like);
    if on_the_line == Verdict::No {
        Verdict::No
    } else if is_opaque {
        Verdict::Unknown
    } else if !has(|it| it.as_value().is_some_and(|it| it.needs_dlpi() && it.as_date().is_none())) {
        satisfiable(if is_all_order { &comparisons } else { &open }, integers)
            .min(on_the_line)
            .max(Verdict::Unknown)
    } else if is_all_order {
        on_the_line
    } else {
        Verdict::Unknown
    }
}
