//! Reads the translation's helper atoms in a ground program.

use dlpi_clingo::{ClingoError, Control, GroundAtom, Symbol, SymbolSignature};

pub(super) type Attempted<T> = Result<T, ClingoError>;

pub(super) fn helper_atoms(control: &Control, name: &str, arity: u32) -> Attempted<Vec<GroundAtom>> {
    control.atoms()?.of(SymbolSignature::positive(name, arity)?)
}

/// The number of a rule, which comes first in the helpers that speak of one.
pub(super) fn first_number(symbol: Symbol) -> usize {
    symbol.arguments().first().and_then(|first| first.as_number()).map_or(usize::MAX, |it| it as usize)
}
