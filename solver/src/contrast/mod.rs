//! Whether two programs have the same answer sets, as far as they are shown, and what differs if not.

pub mod causes;
mod side;
mod witness;

use std::collections::BTreeMap;
use std::sync::Arc;

use dlpi_model::{AnswerSet, Literal, Member, Name, Number, Program, Shown, Signature};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Filter, Options, Question};
use crate::solver::Solver;
use causes::behind;
use side::Side;
use witness::WitnessSearch;

/// Each pair is of the old program and the new.
#[derive(Debug, Clone, Default)]
pub struct Contrast {
    /// Nothing if there are too many answer sets to tell.
    pub differs: Option<bool>,
    pub has_answer_set: [bool; 2],
    /// The literals that only this program has in every answer set.
    pub certain: [AnswerSet; 2],
    /// The literals that only this program has in some.
    pub possible: [AnswerSet; 2],
    /// An answer set that the other lacks, if nothing above tells the two apart.
    pub witness: [Option<AnswerSet>; 2],
    /// If the answer sets cost otherwise: each level with a weight other than 0 in either, rising, and the two weights.
    pub costs: Vec<(i32, [Number; 2])>,
    /// The indexes of the rules that the other lacks, and that are behind the difference.
    pub causes: [Vec<usize>; 2],
}

pub struct Contraster {
    pub(crate) solvers: [Solver; 2],
    /// By the serials of two layers, the places of the rules that only the first has.
    edits: FxHashMap<(u64, u64), Arc<[usize]>>,
    /// The differences so far, by fingerprint. Objects that change alike share theirs.
    differences: FxHashMap<u64, AnswerSet>,
}

impl Contraster {
    pub fn new(solvers: [Solver; 2]) -> Contraster {
        Contraster { solvers, edits: FxHashMap::default(), differences: FxHashMap::default() }
    }

    /// For a program that only the new edition has.
    pub fn has_answer_set(&mut self, program: &Program, budget: &Budget) -> Result<bool, SolveError> {
        Ok(self.solvers[1].ask(program, Question::Exists, &Options::default(), budget)?.is_some())
    }

    /// The rules and queries of `own` that the object of the same name lacks in `other`.
    fn edited<'a>(&mut self, own: &'a Program, other: &Program) -> Vec<Member<'a>> {
        let theirs: FxHashMap<_, _> = other.objects().map(|it| other.key(it)).zip(other.layers()).collect();
        let mut edited = Vec::new();
        for (object, layer) in own.objects().zip(own.layers()).filter(|(it, _)| !own.key(*it).is_copy) {
            let places = match theirs.get(own.key(object)) {
                Some(theirs) if theirs.serial == layer.serial => continue,
                Some(theirs) => self
                    .edits
                    .entry((layer.serial, theirs.serial))
                    .or_insert_with(|| layer.beyond(theirs).into())
                    .clone(),
                None => (0..layer.rule_count()).collect(),
            };
            edited.extend(places.iter().map(|place| own.rule_in(object, *place)));
        }
        let text = |query: Member| dlpi_model::conjunction_text(&query.rule.body, &query.rule.variables);
        edited.extend(own.queries().filter(|it| !other.queries().map(text).contains(&text(*it))));
        edited
    }

    /// Enumerates at most `most` answer sets of each, or with 0 all, and only if nothing else decides. An error comes
    /// with the program that it is about.
    pub fn contrast(
        &mut self,
        programs: [&Program; 2],
        filter: &Filter,
        most: usize,
        budget: &Budget,
    ) -> Result<Contrast, (usize, SolveError)> {
        let _span = tracing::info_span!("diff", object = programs[1].name().map(Name::as_str)).entered();
        let budget = &self.solvers[0].limited(budget);
        let edited = [0, 1].map(|at| self.edited(programs[at], programs[1 - at]));
        let [old, new] = &mut self.solvers;
        let as_terms = programs.iter().any(|it| Side::shows_terms(it, filter));
        let mut sides = [
            Side::new(old, programs[0], filter, as_terms, budget).map_err(|it| (0, it))?,
            Side::new(new, programs[1], filter, as_terms, budget).map_err(|it| (1, it))?,
        ];
        let mut beyond = |bound: usize, at: usize| {
            let [own, other] = [at, 1 - at].map(|it| sides[it].visible(&sides[it].bounds[bound]));
            let found = own.without(&other);
            let known = self.differences.entry(found.fingerprint()).or_insert_with(|| found.clone());
            if known.len() == found.len() && found.beyond(known).next().is_none() {
                known.clone()
            } else {
                found
            }
        };
        let [certain, possible] = [0, 1].map(|bound| [0, 1].map(|at| beyond(bound, at)));
        let has_answer_set = [0, 1].map(|at| sides[at].has_answer_set);
        let noticed: Vec<&Signature> =
            certain.iter().chain(&possible).flat_map(AnswerSet::relations).map(|(it, _)| it).collect();
        let costs = if has_answer_set == [true; 2] { differing_costs(&sides) } else { Vec::new() };
        let mut contrast = Contrast { differs: Some(true), has_answer_set, costs, ..Contrast::default() };
        let mut suspects = edited.clone();
        if noticed.is_empty() && has_answer_set[0] == has_answer_set[1] {
            let found = WitnessSearch { sides: &mut sides, edited: &edited, budget }.run(most)?;
            if found.is_none() && contrast.costs.is_empty() {
                return Ok(Contrast { differs: None, ..contrast });
            }
            contrast.witness = found.unwrap_or_default().map(|it| it.as_ref().map(printed));
            contrast.differs =
                Some(!contrast.costs.is_empty() || contrast.witness.iter().any(Option::is_some));
        } else if let Some(at) = has_answer_set.iter().position(|it| !it) {
            let blamed = sides[at].solver.blame(programs[at], budget).unwrap_or_default().rules;
            suspects[at].retain(|it| blamed.contains(&it.index));
            if !suspects[at].is_empty() {
                // A rule of the other version may have overridden one that is to blame.
                let heads = blamed
                    .iter()
                    .filter_map(|it| programs[at].member(*it))
                    .flat_map(|it| it.rule.heads())
                    .collect_vec();
                let is_rival = |own: &Literal| {
                    heads.iter().any(|it| (&it.name, it.arguments.len()) == (&own.name, own.arguments.len()))
                };
                suspects[1 - at].retain(|it| it.rule.heads().iter().any(is_rival));
            }
        } else {
            let is_single = sides.iter().all(|it| it.bounds[0].len() == it.bounds[1].len());
            let differing = [0, 1]
                .map(|at| [0, 1].map(|bound| sides[at].bounds[bound].without(&sides[1 - at].bounds[bound])));
            for at in 0..2 {
                let (differing, only) = if is_single {
                    (&differing[at][..1], Some([at, 1 - at].map(|it| &sides[it].bounds[0])))
                } else {
                    (differing.as_flattened(), None)
                };
                suspects[at] = behind(sides[at].program(), &edited[at], differing, only, &noticed, budget)
                    .unwrap_or_default();
            }
        }
        let causes = if suspects.iter().all(Vec::is_empty) { &edited } else { &suspects };
        // The other version of an edited rule belongs with it.
        let heads = |at: usize, it: &Member| {
            (
                programs[at].object_name(it.object).cloned(),
                it.rule.heads().iter().map(Literal::signature).collect_vec(),
            )
        };
        contrast.causes = [0, 1].map(|at| {
            let theirs: FxHashSet<_> =
                causes[1 - at].iter().filter(|it| !it.rule.is_fact()).map(|it| heads(1 - at, it)).collect();
            let versions = edited[at].iter().filter(|it| {
                !it.rule.is_fact() && !it.rule.heads().is_empty() && theirs.contains(&heads(at, it))
            });
            causes[at].iter().chain(versions).map(|it| it.index).sorted().dedup().collect()
        });
        Ok(Contrast {
            certain: certain.each_ref().map(printed),
            possible: possible.each_ref().map(printed),
            ..contrast
        })
    }
}

fn differing_costs(sides: &[Side; 2]) -> Vec<(i32, [Number; 2])> {
    let mut levels = BTreeMap::<i32, [Number; 2]>::new();
    for (at, side) in sides.iter().enumerate() {
        let weights = side.cost.iter().flat_map(|it| &it.levels).filter(|(_, weight)| !weight.is_zero());
        weights.for_each(|(level, weight)| levels.entry(*level).or_default()[at] = weight.clone());
    }
    if levels.values().all(|[old, new]| old == new) { Vec::new() } else { levels.into_iter().collect() }
}

fn printed(set: &AnswerSet) -> AnswerSet {
    Shown::ALL.part_of(set)
}
