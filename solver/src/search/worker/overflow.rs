//! Finds the rule whose integers do not fit in 32 bits.

use dlpi_clingo::{Control, Symbol};
use rustc_hash::FxHashMap;

use super::helpers::{Attempted, first_number, helper_atoms};
use crate::limits::error::Excess;
use crate::search::translate::names::{ADDEND, COST, OVERFLOW};
use crate::search::wire::Reply;

/// Whether clingo's message is about integers that are too large.
pub(super) fn is_meant_by(message: &str) -> bool {
    message.contains("weight too large") || message.contains("overflow")
}

pub(super) fn in_rules(control: &Control) -> Attempted<Option<Reply>> {
    if let Some(atom) = helper_atoms(control, OVERFLOW, 1)?.first() {
        return Ok(Some(Reply::Overflow(Excess::Result, first_number(atom.symbol))));
    }
    let mut sums: FxHashMap<Symbol, i64> = FxHashMap::default();
    for addend in helper_atoms(control, ADDEND, 3)? {
        let &[aggregate, value, _] = addend.symbol.arguments() else { continue };
        let sum = sums.entry(aggregate).or_default();
        *sum += value.as_number().map_or(0, |it| i64::from(it).abs());
        if *sum > i64::from(i32::MAX) {
            return Ok(Some(Reply::Overflow(Excess::Sum, first_number(aggregate))));
        }
    }
    Ok(None)
}

/// The weak constraint with the greatest weight.
pub(super) fn heaviest_rule(control: &Control) -> Attempted<Option<usize>> {
    let violations = helper_atoms(control, COST, 3)?.into_iter().map(|it| it.symbol.arguments());
    let heaviest =
        violations.max_by_key(|arguments| arguments[0].as_number().map_or(u32::MAX, i32::unsigned_abs));
    Ok(heaviest.map(|arguments| first_number(arguments[2])))
}
