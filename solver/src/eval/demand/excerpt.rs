//! The part of an answer set that the explanation of one literal can read.

use dlpi_model::{Literal, Program, Signature, Term, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

const MOST_PATTERNS: usize = 2_000;

/// The rows of a predicate that have these values.
pub(super) type RowPattern = (Signature, Vec<Option<Value>>);

/// With a literal, they take in its rivals and all that a rule for any of these reads. Nothing if they are very many.
pub(super) fn patterns(program: &Program, literal: &Literal) -> Option<FxHashSet<RowPattern>> {
    // The explanation of a `#super` also reads the literals as they are written.
    program.copies().next().is_none().then_some(())?;
    let by_head = program
        .untabled()
        .filter_map(|it| Some((it.rule.heads().first()?.signature(), it.rule)))
        .into_group_map();
    let of = |literal: &Literal, variables: &[Option<Value>]| -> RowPattern {
        let known =
            |term: &Term| if matches!(term, Term::Function(_)) { None } else { term.value(variables) };
        (literal.signature(), literal.arguments.iter().map(known).collect())
    };
    let (mut all, mut waiting) = (FxHashSet::default(), vec![of(literal, &[])]);
    while let Some((signature, mut known)) = waiting.pop() {
        let positive = Signature { negative: false, ..signature.clone() };
        if let Some(last) = known.last_mut().filter(|_| program.functional.governs(positive.key())) {
            *last = None;
        }
        if !all.insert((signature.clone(), known.clone())) {
            continue;
        } else if all.len() > MOST_PATTERNS {
            return None;
        }
        for rule in by_head.get(&signature).into_iter().flatten() {
            let (mut variables, mut head) =
                (vec![None; rule.variables.len()], rule.heads()[0].arguments.iter().zip(&known));
            if head.all(|(term, value)| value.is_none_or(|it| term.bind(it, &mut variables))) {
                waiting.extend(rule.body_literals().map(|it| of(it, &variables)));
            }
        }
        waiting.push((signature.complement(), known));
    }
    Some(all)
}
