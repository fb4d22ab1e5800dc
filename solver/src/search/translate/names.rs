//! The helpers that the worker reads, and others whose names several files share.

use dlpi_model::{Name, Signature, behind_super};

/// `_overflow(rule)` can be derived if a rule's arithmetic overflows.
pub const OVERFLOW: &str = "_overflow";
/// `_addend((rule,...),value,tuple)` is a possible part of a `#sum`.
pub const ADDEND: &str = "_addend";
/// `_cost(weight,level,instance)` holds for a violated instance of a weak constraint.
pub const COST: &str = "_cost";
/// `_keep(rule)` decides whether a rule binds, while looking for the rules to blame.
pub const KEEP: &str = "_keep";
/// `#rowsN` has the rows of the `#import` with the index N.
pub const ROWS: &str = "#rows";
/// While looking for the rules to blame, the variable for the number of a row, which has a `_keep` of its own.
pub const ROW_NUMBER: &str = "_Row";
/// Holds with the literal that is to be explained.
pub const WANTED: &str = "_wanted";
/// `_exact("1/3")` stands for a date, or for a number that clingo does not have.
pub const EXACT: &str = "_exact";
/// `_sum(instance)` can be derived where the value of a sum is needed.
pub const SUM: &str = "_sum";
/// `_asked(instance)` is the same as a fact, so that the terms that are certain are facts too.
pub const ASKED: &str = "_asked";
/// Can be derived if a built-in has a fault, which a later condition may still excuse.
pub const SUSPECT: &str = "_suspect";
/// `_fault(rule,(cause,instance))` can be derived for a fault that nothing excuses.
pub const FAULT: &str = "_fault";
/// Stands for the result of what has a fault, while the rest of its body is tried.
pub const POISON: &str = "_poison";

/// A predicate's name and sign for clingo, which would take a helper of `#super` and its complement for a conflict.
pub fn outer_name(signature: &Signature) -> (Name, bool) {
    match signature.negative && signature.is_super_helper() {
        true => (format!("-{}", signature.name).into(), false),
        false => (signature.name.clone(), signature.negative),
    }
}

/// The reverse of [`outer_name`].
pub fn inner_signature(name: &str, arity: usize, negative: bool) -> Signature {
    let helper = name.strip_prefix('-').filter(|it| behind_super(it).is_some());
    Signature { name: helper.unwrap_or(name).into(), arity, negative: negative || helper.is_some() }
}

/// An [`outer_name`] as the user would write it.
pub fn written_name(name: &str) -> String {
    inner_signature(name, 0, false).open_literal().to_string()
}
