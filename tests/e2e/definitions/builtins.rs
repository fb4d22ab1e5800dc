//! What docs/language.md says of built-ins and aggregates, in integers that do not overflow.

use std::collections::BTreeSet;

use super::syntax::Value;

pub fn compare(relation: &str, left: &Value, right: &Value) -> Option<bool> {
    Some(match relation {
        "=" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        ">=" => left >= right,
        _ => return None,
    })
}

pub fn number(value: &Value) -> Option<i64> {
    if let Value::Int(number) = value { Some(*number) } else { None }
}

pub fn operate(name: &str, a: i64, b: i64) -> Option<i64> {
    match name {
        "+" => Some(a.saturating_add(b)),
        "-" => (a >= b).then(|| a - b),
        "*" => Some(a.saturating_mul(b)),
        "/" => a.checked_div(b),
        "#mod" => a.checked_rem(b),
        "#absdiff" => Some((a - b).abs()),
        _ => None,
    }
}

/// The arithmetic of `asp`.
pub fn calculate(name: &str, operands: &[Value]) -> Option<i64> {
    match (name, &operands.iter().map(number).collect::<Option<Vec<_>>>()?[..]) {
        ("|", [a]) => Some(a.abs()),
        ("-", [a, b]) => Some(a - b),
        ("\\", [a, b]) => a.checked_rem(*b),
        ("**", [a, 2]) => Some(a * a),
        (_, [a, b]) => operate(name, *a, *b),
        _ => unreachable!("{name}"),
    }
}

pub fn holds(name: &str, values: &[Value], maxint: Option<i64>) -> bool {
    if let [left, right] = values
        && let Some(truth) = compare(name, left, right)
    {
        return truth;
    }
    let Some(numbers) = values.iter().map(number).collect::<Option<Vec<_>>>() else { return false };
    let fits = |value: i64| value >= 0 && maxint.is_none_or(|bound| value <= bound);
    match (name, &numbers[..]) {
        ("#int", &[a]) => fits(a),
        ("#int", &[low, high, a]) => low <= a && a <= high && fits(a.max(0)),
        ("#succ", &[a, b]) | ("#prec", &[b, a]) => a >= 0 && a.checked_add(1) == Some(b) && fits(b),
        (_, &[a, b, result]) => operate(name, a, b) == Some(result) && fits(result),
        _ => unreachable!("{name}"),
    }
}

/// Values among which are all that the one unknown argument can take.
pub fn candidates(name: &str, known: &[Value], maxint: Option<i64>) -> Vec<Value> {
    let numbers: Vec<i64> = match (name, &known.iter().filter_map(number).collect::<Vec<_>>()[..]) {
        ("=", _) => return known.to_vec(),
        ("#int", []) if known.is_empty() => (0..=maxint.unwrap()).collect(),
        ("#int", &[low, high]) => (low..=high.min(maxint.unwrap_or(high))).collect(),
        ("#succ" | "#prec", &[a]) => vec![a - 1, a.saturating_add(1)],
        (_, &[a, b]) => operate(name, a, b).into_iter().collect(),
        _ => Vec::new(),
    };
    numbers.into_iter().map(Value::Int).collect()
}

pub fn aggregate(function: &str, tuples: &BTreeSet<&Vec<Value>>, is_asp: bool) -> Option<Value> {
    let firsts = tuples.iter().map(|tuple| &tuple[0]);
    match function {
        "#count" => Some(Value::Int(tuples.len() as i64)),
        "#sum" => Some(Value::Int(firsts.filter_map(number).fold(0, i64::saturating_add))),
        "#times" => Some(Value::Int(firsts.filter_map(number).fold(1, i64::saturating_mul))),
        "#sum+" => Some(Value::Int(firsts.filter_map(number).filter(|it| *it > 0).sum())),
        "#min" => firsts.min().cloned().or(is_asp.then_some(Value::Greatest)),
        _ => firsts.max().cloned().or(is_asp.then_some(Value::Least)),
    }
}
