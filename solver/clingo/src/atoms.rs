//! The atoms that grounding has found possible.

use std::collections::HashMap;
use std::marker::PhantomData;

use crate::error::{Result, check, fetch};
use crate::ffi::{self, Handle};
use crate::symbol::{Symbol, SymbolSignature};

/// An atom of the ground program, or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct SolverLiteral(pub(crate) i32);

impl SolverLiteral {
    pub fn with_truth(self, truth: bool) -> SolverLiteral {
        SolverLiteral(if truth { self.0 } else { -self.0 })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct GroundAtom {
    pub symbol: Symbol,
    pub literal: SolverLiteral,
    /// Grounding has shown that it is true.
    pub is_fact: bool,
}

#[derive(Clone, Copy)]
pub struct Atoms<'control>(pub(crate) Handle, pub(crate) PhantomData<&'control ()>);

impl Atoms<'_> {
    /// The position of the predicate's atom after `last`, or of its first.
    fn advance(self, signature: SymbolSignature, last: Option<u64>) -> Result<Option<u64>> {
        // SAFETY: the control is borrowed. Positions are indexes, which clingo checks.
        unsafe {
            let next = fetch(|next| match last {
                Some(last) => ffi::clingo_symbolic_atoms_next(self.0, last, next),
                None => ffi::clingo_symbolic_atoms_begin(self.0, &raw const signature.0, next),
            })?;
            Ok(fetch(|valid| ffi::clingo_symbolic_atoms_is_valid(self.0, next, valid))?.then_some(next))
        }
    }

    /// Those of one predicate that can be true.
    pub fn of(self, signature: SymbolSignature) -> Result<Vec<GroundAtom>> {
        let (mut atoms, mut last) = (Vec::new(), None);
        while let Some(position) = self.advance(signature, last)? {
            // SAFETY: the control is borrowed, and the position is valid.
            let atom = unsafe {
                GroundAtom {
                    symbol: Symbol(fetch(|it| ffi::clingo_symbolic_atoms_symbol(self.0, position, it))?),
                    literal: SolverLiteral(fetch(|it| {
                        ffi::clingo_symbolic_atoms_literal(self.0, position, it)
                    })?),
                    is_fact: fetch(|it| ffi::clingo_symbolic_atoms_is_fact(self.0, position, it))?,
                }
            };
            atoms.extend((atom.literal.0 != 0).then_some(atom));
            last = Some(position);
        }
        Ok(atoms)
    }

    fn signatures(self) -> Result<Vec<SymbolSignature>> {
        // SAFETY: the control is borrowed, and the list has the size that clingo asked for.
        unsafe {
            let mut all = vec![0; fetch(|size| ffi::clingo_symbolic_atoms_signatures_size(self.0, size))?];
            check(ffi::clingo_symbolic_atoms_signatures(self.0, all.as_mut_ptr(), all.len()))?;
            Ok(all.into_iter().map(SymbolSignature).collect())
        }
    }
}

/// Counts the atoms of one control while they are added, visiting each once.
#[derive(Default)]
pub struct Census(HashMap<SymbolSignature, Option<u64>>);

impl Census {
    /// Each predicate that has gained atoms since the last call, with how many.
    pub fn gains(&mut self, atoms: Atoms) -> Result<Vec<(SymbolSignature, usize)>> {
        let mut gains = Vec::new();
        for signature in atoms.signatures()? {
            let (last, mut gain) = (self.0.entry(signature).or_default(), 0);
            while let Some(position) = atoms.advance(signature, *last)? {
                (*last, gain) = (Some(position), gain + 1);
            }
            gains.extend((gain > 0).then_some((signature, gain)));
        }
        Ok(gains)
    }
}
