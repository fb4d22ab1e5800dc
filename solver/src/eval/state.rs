//! The result for the part of a program that needs no search, reached from an earlier one.

use dlpi_model::{Integers, Layer, Member, Name, Program, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Clause, Clauses, Places, VIOLATED};
use super::split::Split;
use super::stratum::{Delta, Setting, Update};
use crate::limits::error::{Growth, SolveError};
use crate::limits::meter::Meter;

/// Rows that a stratum must have gained to be named at a limit.
const NOTABLE_ROWS: usize = 1_000;

#[derive(Default)]
pub(super) struct Computed {
    integers: Integers,
    pub places: Places,
    clauses: Vec<Clause>,
    pub relations: Vec<Relation>,
    /// The tables of facts as the layers have them. Their relations hold the same rows, but build on older ones.
    given: FxHashMap<usize, Relation>,
    /// The serials of its layers and their fingerprints as far as those are known, sorted.
    pub layers: Vec<u64>,
    pub rule_count: usize,
}

/// By one of these a layer is known again, also in another knowledge base. A false match only costs time.
pub(super) fn marks(layer: &Layer) -> impl Iterator<Item = u64> + use<> {
    [layer.serial].into_iter().chain(layer.known_fingerprint())
}

impl Computed {
    /// Also returns the rules that are left to search.
    pub fn new<'a>(
        program: &'a Program,
        earlier: Option<&Computed>,
        meter: &Meter,
    ) -> Result<(Computed, Vec<Member<'a>>), SolveError> {
        let _span = tracing::info_span!("evaluate", object = program.name().map(Name::as_str)).entered();
        match Computed::reached(program, earlier, meter) {
            // An update tries the values of rows that are gone, which no instance of this program need have.
            Err(SolveError::Fault(_)) if earlier.is_some() => Computed::reached(program, None, meter),
            outcome => outcome,
        }
    }

    fn reached<'a>(
        program: &'a Program,
        earlier: Option<&Computed>,
        meter: &Meter,
    ) -> Result<(Computed, Vec<Member<'a>>), SolveError> {
        let nothing = Computed::default();
        let earlier = earlier.filter(|it| it.integers == program.integers).unwrap_or(&nothing);
        let mut clauses = Clauses::new(program, earlier.places.clone());
        let Split { strata, numbers, remainder } = Split::new(program, &mut clauses);
        let Clauses { mut places, all: clauses, given, .. } = clauses;
        // The facts of a predicate that is left to search are read by no clause.
        let copied: FxHashSet<usize> = clauses.iter().filter_map(Clause::copies).collect();
        let given = given.into_iter().filter(|(place, _)| copied.contains(place));
        let given: FxHashMap<usize, Relation> = given.map(|(place, rows)| (place, rows.clone())).collect();

        let known: FxHashSet<_> = earlier.clauses.iter().map(Clause::identity).collect();
        let current: FxHashSet<_> =
            clauses.iter().filter(|_| !known.is_empty()).map(Clause::identity).collect();
        let mut dropped: FxHashMap<usize, Vec<&Clause>> = FxHashMap::default();
        for clause in earlier.clauses.iter().filter(|it| !current.contains(&it.identity())) {
            dropped.entry(numbers[clause.head]).or_default().push(clause);
        }
        let mut old = earlier.relations.clone();
        old.resize(places.len(), Relation::default());
        let (mut new, mut doomed) = (old.clone(), vec![Relation::default(); places.len()]);
        let mut deltas: Vec<Option<Delta>> = (0..places.len()).map(|_| None).collect();
        // Only a clause that is kept looks at what changed.
        let mut is_watched = vec![false; places.len()];
        clauses
            .iter()
            .filter(|it| known.contains(&it.identity()))
            .flat_map(Clause::needs)
            .for_each(|(it, _)| is_watched[it] = true);

        let setting =
            Setting { places: &places, integers: program.integers, meter, old: &old, strata: &numbers };
        for (number, stratum) in strata.iter().enumerate() {
            let (first, dropped) = (stratum.places[0], dropped.get(&number).map_or(&[][..], Vec::as_slice));
            let (kept, added): (Vec<_>, Vec<_>) =
                stratum.clauses.iter().map(|at| &clauses[*at]).partition(|it| known.contains(&it.identity()));
            let (table, earlier_table) = (given.get(&first), earlier.given.get(&first));
            if table.or(earlier_table).is_some() {
                if table.zip(earlier_table).is_some_and(|(now, then)| now.is_copy_of(then)) {
                    continue;
                }
                new[first] = table.cloned().unwrap_or_default();
            } else if added.is_empty()
                && dropped.is_empty()
                && kept.iter().flat_map(|it| it.needs()).all(|(it, _)| deltas[it].is_none())
            {
                continue;
            } else {
                let update = Update {
                    setting: &setting,
                    places: &stratum.places,
                    kept,
                    added,
                    dropped,
                    deltas: &deltas,
                    unchecked: Default::default(),
                };
                let before = meter.rows();
                let outcome = update.apply(&mut new, &mut doomed);
                meter.end_note();
                outcome.map_err(|error| {
                    let (place, rule) = meter.last_noted();
                    let is_growing = place != VIOLATED && meter.rows() >= before + NOTABLE_ROWS;
                    error.while_growing(
                        is_growing.then(|| Growth { predicate: places.signatures[place].clone(), rule }),
                    )
                })?;
            }
            for &place in
                stratum.places.iter().filter(|place| is_watched[**place] || !old[**place].is_empty())
            {
                let arity = places.signatures[place].arity;
                let [lost, gained] = new[place].changes_since(&old[place], arity);
                // Building on the old rows keeps their indexes, and what other results share of them.
                if lost.len() + gained.len() <= old[place].len() / 2 {
                    new[place] = old[place].changed(lost.clone(), gained.clone());
                }
                new[place] = std::mem::take(&mut new[place]).settled(arity);
                deltas[place] = (lost.len() + gained.len() > 0).then_some([lost, gained]);
            }
        }
        places.keep_only(&clauses);
        let mut layers: Vec<_> = program.layers().flat_map(marks).collect();
        let rule_count = program.layers().map(|it| it.rule_count()).sum();
        layers.sort_unstable();
        Ok((
            Computed {
                integers: program.integers,
                places,
                clauses,
                relations: new,
                given,
                layers,
                rule_count,
            },
            remainder,
        ))
    }

    pub fn is_violated(&self) -> bool {
        !self.relations[VIOLATED].is_empty()
    }

    /// Without the rows, most of which it shares.
    pub fn overhead_in_bytes(&self) -> usize {
        self.places.len() * 200 + self.clauses.len() * (size_of::<Clause>() + 16)
    }
}
