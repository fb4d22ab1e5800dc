//! clingo's ground terms and atoms. They are interned for the life of the process.

use crate::error::{Result, c_text, fetch};
use crate::ffi;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Symbol(pub(crate) u64);

#[derive(Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Number(i32),
    Text(&'static str),
    /// Also a constant, an atom, or with an empty name a tuple.
    Function {
        name: &'static str,
        arguments: &'static [Symbol],
        negative: bool,
    },
    Infimum,
    Supremum,
}

impl Symbol {
    pub fn number(value: i32) -> Symbol {
        let mut symbol = 0;
        // SAFETY: the pointer is to a local.
        unsafe { ffi::clingo_symbol_create_number(value, &raw mut symbol) };
        Symbol(symbol)
    }

    /// `#sup`, or else `#inf`.
    pub fn extreme(is_greatest: bool) -> Symbol {
        let mut symbol = 0;
        let create =
            if is_greatest { ffi::clingo_symbol_create_supremum } else { ffi::clingo_symbol_create_infimum };
        // SAFETY: the pointer is to a local.
        unsafe { create(&raw mut symbol) };
        Symbol(symbol)
    }

    pub fn text(text: &str) -> Result<Symbol> {
        let text = c_text(text)?;
        // SAFETY: clingo copies the text.
        fetch(|symbol| unsafe { ffi::clingo_symbol_create_string(text.as_ptr(), symbol) }).map(Symbol)
    }

    pub fn function(name: &str, arguments: &[Symbol], negative: bool) -> Result<Symbol> {
        let (name, start) = (c_text(name)?, arguments.as_ptr().cast());
        // SAFETY: clingo copies the name and the arguments, and a `Symbol` is its `u64`.
        fetch(|symbol| unsafe {
            ffi::clingo_symbol_create_function(name.as_ptr(), start, arguments.len(), !negative, symbol)
        })
        .map(Symbol)
    }

    pub fn kind(self) -> Result<SymbolKind> {
        // SAFETY: every `Symbol` came from clingo, which keeps its parts for ever.
        unsafe {
            Ok(match ffi::clingo_symbol_type(self.0) {
                ffi::SYMBOL_NUMBER => SymbolKind::Number(fetch(|it| ffi::clingo_symbol_number(self.0, it))?),
                ffi::SYMBOL_STRING => {
                    SymbolKind::Text(ffi::interned(fetch(|it| ffi::clingo_symbol_string(self.0, it))?))
                }
                ffi::SYMBOL_FUNCTION => {
                    let mut size = 0;
                    let start = fetch(|it| ffi::clingo_symbol_arguments(self.0, it, &raw mut size))?;
                    SymbolKind::Function {
                        name: ffi::interned(fetch(|it| ffi::clingo_symbol_name(self.0, it))?),
                        arguments: ffi::slice(start.cast(), size),
                        negative: fetch(|it| ffi::clingo_symbol_is_negative(self.0, it))?,
                    }
                }
                ffi::SYMBOL_INFIMUM => SymbolKind::Infimum,
                _ => SymbolKind::Supremum,
            })
        }
    }

    pub fn as_number(self) -> Option<i32> {
        if let Ok(SymbolKind::Number(value)) = self.kind() { Some(value) } else { None }
    }

    /// Empty unless it is a function.
    pub fn arguments(self) -> &'static [Symbol] {
        if let Ok(SymbolKind::Function { arguments, .. }) = self.kind() { arguments } else { &[] }
    }
}

/// A predicate with its sign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct SymbolSignature(pub(crate) u64);

impl SymbolSignature {
    pub fn positive(name: &str, arity: u32) -> Result<SymbolSignature> {
        let name = c_text(name)?;
        // SAFETY: clingo copies the name.
        fetch(|it| unsafe { ffi::clingo_signature_create(name.as_ptr(), arity, true, it) })
            .map(SymbolSignature)
    }

    /// The name, the arity, and whether it is strongly negated.
    pub fn parts(self) -> (&'static str, usize, bool) {
        // SAFETY: every signature came from clingo, which keeps its name for ever.
        unsafe {
            let name = ffi::interned(ffi::clingo_signature_name(self.0));
            (name, ffi::clingo_signature_arity(self.0) as usize, ffi::clingo_signature_is_negative(self.0))
        }
    }
}
