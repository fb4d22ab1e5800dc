//! The helpers that the worker reads, and others whose names several files share.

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
