//! Between our values and the terms on the wire, which have clingo's names.

use dlpi_model::{Backslashes, Date, Number, Value, ValueKind};

use super::terms::Flat;
use super::translate::print::Spelling;

pub(super) fn flat_value(value: Value, spelling: &Spelling) -> Flat<String, Vec<Value>> {
    match value.open().kind() {
        ValueKind::Int(number) => Flat::Number(number),
        ValueKind::Number(_) | ValueKind::Date(_) => Flat::Exact(value.to_string()),
        ValueKind::Text(text) => Flat::Text(text.to_owned()),
        kind @ (ValueKind::Constant(name) | ValueKind::Function(name, _)) => Flat::Function(
            spelling.constant(name.trim_start_matches('-')).to_owned(),
            name.starts_with('-'),
            kind.arguments().to_vec(),
        ),
        kind @ (ValueKind::Infimum | ValueKind::Supremum) => Flat::Extreme(kind == ValueKind::Supremum),
    }
}

pub(super) fn value_of(flat: Flat<&str, &[Value]>, spelling: &Spelling, backslashes: Backslashes) -> Value {
    match flat {
        Flat::Number(number) => Value::int(number),
        Flat::Exact(text) => Date::parse(text).map_or_else(|| (&exact_number(text)).into(), Value::from),
        Flat::Text(text) => Value::text(text, backslashes),
        Flat::Extreme(is_greatest) => {
            Value::new(if is_greatest { ValueKind::Supremum } else { ValueKind::Infimum })
        }
        Flat::Function(name, true, arguments) => {
            Value::new(ValueKind::Function(&format!("-{}", spelling.original(name)), arguments))
        }
        Flat::Function(name, false, arguments) => {
            Value::new(ValueKind::Function(spelling.original(name), arguments))
        }
    }
}

pub(super) fn exact_number(printed: &str) -> Number {
    Number::parse(printed).expect("only numbers within the limit are sent")
}
