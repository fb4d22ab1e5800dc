//! Files the many rules of one relation under the values that they need.

use dlpi_model::{Columns, Term, Value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::basis::Tense;
use super::compiler::{Compiler, Draft};
use super::scripts::{Fetch, Procedure, Script, Selector};

/// So few values are tried sooner than looked up.
const FEW_VALUES: usize = 3;
/// A relation that is larger is read only by a part of the head.
const ROWS_SCANNED: usize = 8;

/// Where a value stands.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Criterion {
    /// In this column of the head.
    Head(usize),
    /// In a relation, with the terms for [`Selector::fetch`].
    Row(usize, Tense, Box<[Term]>),
}

impl Compiler<'_> {
    /// The values without which a rule does not apply.
    fn criteria(&self, Draft { way, caller, tense, .. }: Draft, known: Columns) -> Vec<(Criterion, Value)> {
        let (head, columns) = (way.head(), (0..way.head().len()).collect_vec());
        let known = known.of(&columns).copied().collect_vec();
        let mut all =
            known.iter().filter_map(|at| Some((Criterion::Head(*at), head[*at].as_value()?))).collect_vec();
        let in_head = |term: &Term| {
            let column = known.iter().find(|at| matches!(term, Term::Variable(_)) && head[**at] == *term);
            column.map_or(Term::Anything, |at| Term::Variable(*at as u32))
        };
        for (_, literal, place) in way.uses().filter(|it| it.0.positive_literal().is_some()) {
            let terms: Box<[Term]> = literal.arguments.iter().map(in_head).collect();
            let is_narrow =
                terms.iter().any(|it| *it != Term::Anything) || self.size(place, tense) <= ROWS_SCANNED;
            for (column, term) in literal.arguments.iter().enumerate() {
                if let Some(value) =
                    term.as_value().filter(|_| is_narrow && !self.is_inner(place, tense, caller))
                {
                    let mut terms = terms.clone();
                    terms[column] = Term::Variable(head.len() as u32);
                    all.push((Criterion::Row(place, tense, terms), value));
                }
            }
        }
        all
    }

    /// Each script goes under that of its criteria which tells the most scripts apart.
    pub(super) fn with_scripts(
        &mut self,
        mut procedure: Procedure,
        drafts: Vec<(Draft, Script)>,
    ) -> Procedure {
        let are_many = drafts.len() > FEW_VALUES;
        let of_draft =
            |draft: Draft| if are_many { self.criteria(draft, procedure.known) } else { Vec::new() };
        let criteria = drafts.iter().map(|it| of_draft(it.0)).collect_vec();
        let mut values: FxHashMap<&Criterion, FxHashSet<Value>> = FxHashMap::default();
        criteria.iter().flatten().for_each(|(it, value)| _ = values.entry(it).or_default().insert(*value));
        let mut numbers: FxHashMap<&Criterion, usize> = FxHashMap::default();
        for ((_, script), own) in drafts.into_iter().zip(&criteria) {
            let number = self.made.scripts.len() as u32;
            self.made.scripts.push(script);
            let best =
                own.iter().max_by_key(|it| values[&it.0].len()).filter(|it| values[&it.0].len() > FEW_VALUES);
            let Some((criterion, value)) = best else {
                procedure.scripts.push(number);
                continue;
            };
            let at = *numbers.entry(criterion).or_insert_with(|| {
                procedure.selectors.push(self.selector(criterion, procedure.arity));
                procedure.selectors.len() - 1
            });
            procedure.selectors[at].scripts.entry(*value).or_default().push(number);
        }
        procedure
    }

    fn selector(&mut self, criterion: &Criterion, arity: usize) -> Selector {
        let (fetch, variable) = match criterion {
            Criterion::Head(column) => (None, *column),
            Criterion::Row(place, tense, terms) => {
                let known = terms
                    .iter()
                    .positions(|it| matches!(it, Term::Variable(at) if *at < arity as u32))
                    .collect();
                (
                    Some(Fetch {
                        supply: self.supply(*place, *tense, known, None),
                        known,
                        terms: terms.clone(),
                    }),
                    arity,
                )
            }
        };
        Selector { fetch, variable, scripts: FxHashMap::default() }
    }
}
