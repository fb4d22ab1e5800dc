//! Prepares the rules that some questions reach, each for the columns that are known when it is called.

use std::sync::Arc;

use dlpi_model::binding::{is_bound, undoes};
use dlpi_model::{Columns, Condition, Literal, Negation, Term, Test};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::asking::Asking;
use super::basis::{Basis, Duty, Obligation, Tense, Way, can_fail};
use super::scripts::{Clearances, Deed, Fetch, Instruction, Procedure, Repertoire, Script, Supply};
use crate::eval::firing::cheapest_order;

/// A relation may be called with any set of known columns, so there can be very many.
const MOST_SCRIPTS: usize = 200_000;
/// What a request is supposed to add to a relation, and what one is supposed to have that was never computed.
const ROWS_ADDED: usize = 100;
const ROWS_UNKNOWN: usize = 10_000;

/// The relation for which a script runs. Nothing for a question or a duty.
type Caller = Option<(usize, Tense)>;

/// A change from which new or lost instances of a rule are found.
struct Seed<'a> {
    place: usize,
    tense: Tense,
    terms: Box<[Term]>,
    /// The literal that each of its rows makes true.
    satisfied: Option<&'a Condition>,
}

/// A script in the making.
#[derive(Clone, Copy)]
pub(super) struct Draft<'a> {
    pub way: &'a Way,
    pub caller: Caller,
    /// Of its body: before or after.
    pub tense: Tense,
    /// It must meet every fault.
    seeks_faults: bool,
}

pub(super) struct Compiler<'a> {
    pub basis: &'a Basis,
    pub made: Repertoire,
    numbers: FxHashMap<(usize, Tense, Columns), usize>,
    waiting: Vec<(usize, Tense, Columns)>,
}

impl<'a> Compiler<'a> {
    pub fn new(basis: &'a Basis) -> Self {
        let made = Repertoire { integers: basis.integers, ..Repertoire::default() };
        Compiler { basis, made, numbers: FxHashMap::default(), waiting: Vec::new() }
    }

    /// For these questions, and for the duties that a request can breach. Nothing if that is too much.
    pub fn for_questions(mut self, questions: &[Asking]) -> Option<Repertoire> {
        self.add_duties(&self.basis.obligations.iter().collect_vec(), Tense::After);
        for Asking { literal, probes } in questions {
            let known: Columns = literal.arguments.iter().positions(Term::is_ground).collect();
            let supply = match probes {
                Some(probes) => {
                    let ways = probes.iter().map(|it| self.basis.way(Arc::new(it.clone()))).collect_vec();
                    Supply::Derived(self.of_its_own(&ways.iter().collect_vec(), Tense::After, known))
                }
                None => self.supply(self.basis.place(&literal.signature()), Tense::After, known, None),
            };
            self.made.entries.push((supply, known));
        }
        self.finish()
    }

    /// For whether these are met before any request.
    pub fn for_obligations(mut self, obligations: &[&Obligation]) -> Option<Repertoire> {
        self.add_duties(obligations, Tense::Before);
        self.finish()
    }

    fn finish(mut self) -> Option<Repertoire> {
        while let Some((place, tense, known)) = self.waiting.pop() {
            let (node, mut drafts) = (&self.basis.nodes[place], Vec::new());
            let body =
                if matches!(tense, Tense::Before | Tense::Lost) { Tense::Before } else { Tense::After };
            for way in node.ways.iter().filter(|it| self.basis.may_apply(it, body)).collect_vec() {
                let draft =
                    Draft { way, caller: Some((node.stratum, tense)), tense: body, seeks_faults: false };
                let scripts = self
                    .seeds(way, tense)
                    .iter()
                    .map(|it| self.script(draft, known, it.as_ref()).0)
                    .collect_vec();
                drafts.extend(scripts.into_iter().map(|it| (draft, it)));
            }
            let arity = self.basis.arity(place);
            let empty = Procedure { arity, known, is_test: known.len() == arity, ..Procedure::default() };
            let number = self.numbers[&(place, tense, known)];
            self.made.procedures[number] = self.with_scripts(empty, drafts);
            if self.made.scripts.len() > MOST_SCRIPTS {
                return None;
            }
        }
        Some(self.made)
    }

    /// A procedure for rules that nothing reads.
    fn of_its_own(&mut self, ways: &[&Way], tense: Tense, known: Columns) -> usize {
        let seeks_faults = ways.iter().any(|it| it.can_fail(self.basis.integers));
        let drafts = ways.iter().map(|way| Draft { way, caller: None, tense, seeks_faults });
        let drafts = drafts.map(|it| (it, self.script(it, known, None).0)).collect_vec();
        let arity = ways.first().map_or(0, |it| it.head().len());
        let is_test = known.len() == arity && !seeks_faults;
        self.add(Procedure { arity, known, is_test, ..Procedure::default() }, drafts)
    }

    fn add(&mut self, empty: Procedure, drafts: Vec<(Draft, Script)>) -> usize {
        let procedure = self.with_scripts(empty, drafts);
        self.made.procedures.push(procedure);
        self.made.procedures.len() - 1
    }

    fn add_duties(&mut self, obligations: &[&Obligation], tense: Tense) {
        let (mut drafts, none) = (Vec::new(), Columns::default());
        for &Obligation { way, duty, is_met_before } in obligations {
            let (is_known, reach) = (*is_met_before && tense == Tense::After, self.basis.reach(way));
            let seeks_faults = way.can_fail(self.basis.integers);
            let draft = Draft { way, caller: None, tense, seeks_faults };
            if is_known && reach == 0 {
                continue;
            } else if *duty == Duty::Holds {
                let procedure = self.of_its_own(&[way], tense, none);
                self.made.duties.push((procedure, true));
            } else if self.basis.may_apply(way, tense) {
                let seeds = self.seeds(way, if is_known { Tense::Gained } else { tense });
                let mut scripts = seeds.iter().map(|it| self.script(draft, none, it.as_ref())).collect_vec();
                if seeks_faults && scripts.iter().any(|(_, goes_backwards)| *goes_backwards) {
                    scripts = vec![self.script(draft, none, None)];
                }
                drafts.extend(scripts.into_iter().map(|(script, _)| {
                    (
                        draft,
                        Script {
                            duty: Some(*duty),
                            clearances: Clearances { reach, ..Clearances::default() },
                            ..script
                        },
                    )
                }));
            }
        }
        if !drafts.is_empty() {
            let procedure = self.add(Procedure::default(), drafts);
            self.made.duties.push((procedure, false));
        }
    }

    /// One for each script that the rule needs. Nothing in its place for all instances.
    fn seeds<'w>(&self, way: &'w Way, tense: Tense) -> Vec<Option<Seed<'w>>> {
        let opposite = match tense {
            Tense::Gained if self.basis.may_apply(way, Tense::Before) => Tense::Lost,
            Tense::Lost => Tense::Gained,
            _ => return vec![None],
        };
        let mut seeds = Vec::new();
        let is_local =
            |term: &Term| matches!(term, Term::Variable(it) if way.rule.variables[*it as usize].local);
        for (outer, literal, place) in way.uses() {
            let tenses = match (outer.literal(), outer.negation) {
                (Some(_), Negation::Single) => vec![opposite],
                (Some(_), _) => vec![tense],
                (None, _) => vec![tense, opposite],
            };
            let global = |term: &Term| term.substitute(&|it| is_local(it).then_some(Term::Anything));
            let (terms, satisfied) =
                (literal.map_terms(&global).arguments, outer.positive_literal().map(|_| outer));
            seeds.extend(tenses.into_iter().map(|tense| Seed {
                place,
                tense,
                terms: terms.clone(),
                satisfied,
            }));
        }
        let vetoes = way.vetoes.iter();
        seeds.extend(vetoes.map(|it| Seed {
            place: it.place,
            tense: opposite,
            terms: it.terms.clone(),
            satisfied: None,
        }));
        seeds.into_iter().filter(|it| !self.basis.is_empty(it.place, it.tense)).map(Some).collect()
    }

    /// The simplest relation that has the same rows.
    pub fn resolve(&self, mut place: usize, tense: Tense) -> (usize, Tense) {
        while let Some(same) = self.basis.nodes[place].same_as {
            place = same;
        }
        match tense {
            Tense::After if self.basis.nodes[place].reach == 0 => (place, Tense::Before),
            Tense::Gained if self.basis.is_empty(place, Tense::Before) => (place, Tense::After),
            _ => (place, tense),
        }
    }

    pub fn is_inner(&self, place: usize, tense: Tense, caller: Caller) -> bool {
        let (place, tense) = self.resolve(place, tense);
        caller == Some((self.basis.nodes[place].stratum, tense))
    }

    pub fn supply(&mut self, place: usize, tense: Tense, known: Columns, caller: Caller) -> Supply {
        if self.basis.is_empty(place, tense) {
            return Supply::Nothing;
        }
        let (is_inner, (place, tense)) = (self.is_inner(place, tense, caller), self.resolve(place, tense));
        let node = &self.basis.nodes[place];
        if let Some(number) = node.given {
            return Supply::Given(number);
        } else if let Some(rows) = node.rows.as_ref().filter(|_| tense == Tense::Before) {
            return Supply::Stored(rows.clone());
        }
        let number = *self.numbers.entry((place, tense, known)).or_insert_with(|| {
            self.waiting.push((place, tense, known));
            self.made.procedures.push(Procedure::default());
            self.made.procedures.len() - 1
        });
        if is_inner { Supply::Recursive(number) } else { Supply::Derived(number) }
    }

    pub fn size(&self, place: usize, tense: Tense) -> usize {
        let (place, tense) = self.resolve(place, tense);
        let node = &self.basis.nodes[place];
        match &node.rows {
            _ if node.given.is_some() => 1,
            _ if self.basis.is_empty(place, Tense::Before) => 4,
            Some(rows) => rows.len() + if tense == Tense::Before { 0 } else { ROWS_ADDED },
            None => ROWS_UNKNOWN.max(self.basis.stated_rows),
        }
    }

    fn fetch(&mut self, place: usize, tense: Tense, terms: &[Term], bound: &[bool], caller: Caller) -> Fetch {
        let known = known_columns(terms, bound);
        Fetch { supply: self.supply(place, tense, known, caller), known, terms: terms.into() }
    }

    /// Also returns whether it undoes arithmetic.
    fn script(&mut self, draft: Draft, known: Columns, seed: Option<&Seed>) -> (Script, bool) {
        let Draft { way, caller, tense, .. } = draft;
        let (mut bound, mut body) = (vec![false; way.rule.variables.len()], Vec::new());
        known.of(way.head()).for_each(|term| term.for_each_variable(&mut |it| bound[it] = true));
        if let Some(Seed { place, tense, terms, .. }) = seed {
            let deed = Deed::Match(self.fetch(*place, *tense, terms, &bound, caller));
            let mut binds = Vec::new();
            terms.iter().for_each(|it| it.for_each_variable(&mut |it| binds.extend(newly(it, &mut bound))));
            body.push(Instruction { deed, is_negated: false, is_exact: false, binds: binds.into() });
        }
        let satisfied = seed.and_then(|it| it.satisfied);
        let goes_backwards = self.add_conjunction(draft, &way.rule.body, satisfied, &mut bound, &mut body);
        for veto in way.vetoes.iter().filter(|it| !self.basis.is_empty(it.place, tense)).collect_vec() {
            let fetch = self.fetch(veto.place, tense, &veto.terms, &bound, caller);
            let deed = match way.head().last().filter(|_| veto.is_by_rival) {
                Some(value) => Deed::Rival(fetch, value.clone()),
                None => Deed::Match(fetch),
            };
            body.push(Instruction { deed, is_negated: true, is_exact: false, binds: Box::default() });
        }
        let (head, variables) = (way.head().into(), bound.len());
        (Script { head, variables, body, duty: None, clearances: Clearances::default() }, goes_backwards)
    }

    fn inner(&mut self, draft: Draft, conditions: &[Condition], bound: &mut [bool]) -> Vec<Instruction> {
        let mut body = Vec::new();
        self.add_conjunction(Draft { seeks_faults: true, ..draft }, conditions, None, bound, &mut body);
        body
    }

    /// Returns whether it undoes arithmetic.
    fn add_conjunction(
        &mut self,
        draft: Draft,
        conditions: &[Condition],
        satisfied: Option<&Condition>,
        bound: &mut [bool],
        body: &mut Vec<Instruction>,
    ) -> bool {
        let (basis, mut goes_backwards) = (self.basis, false);
        let place = |literal: &Literal| {
            draft.way.uses().find(|it| std::ptr::eq(it.1, literal)).map_or(basis.nodes.len() - 1, |it| it.2)
        };
        let size = |literal: &Literal| self.size(place(literal), draft.tense);
        let order = cheapest_order(conditions, bound, basis.integers, draft.seeks_faults, &size);
        for condition in order.into_iter().filter(|it| satisfied.is_none_or(|done| !std::ptr::eq(done, *it)))
        {
            goes_backwards |= undoes(condition, bound);
            let deed = match &condition.test {
                Test::Literal(it) => {
                    Deed::Match(self.fetch(place(it), draft.tense, &it.arguments, bound, draft.caller))
                }
                Test::Lookup(it) => Deed::Match(Fetch {
                    supply: Supply::Stored(it.table.rows.clone()),
                    known: known_columns(&it.arguments, bound),
                    terms: it.arguments.clone(),
                }),
                Test::Builtin(it) if it.calculates() => {
                    Deed::Calculate(it.clone(), it.arguments.iter().position(|it| !is_bound(it, bound)))
                }
                Test::Builtin(it) => Deed::Solve(it.clone()),
                Test::Aggregate(it) => {
                    let bodies =
                        it.elements.iter().map(|it| self.inner(draft, &it.body, &mut bound.to_vec()));
                    Deed::Total(it.clone(), bodies.collect())
                }
                Test::Conditional(it) => {
                    let mut known = bound.to_vec();
                    Deed::Implies {
                        condition: self.inner(draft, &it.condition, &mut known),
                        alternatives: it
                            .alternatives
                            .iter()
                            .map(|it| self.inner(draft, it, &mut known.clone()))
                            .collect(),
                        can_fail: can_fail(condition, basis.integers),
                    }
                }
            };
            let mut binds = Vec::new();
            condition.for_each_variable(&mut |it| binds.extend(newly(it, bound)));
            body.push(Instruction {
                deed,
                is_negated: condition.is_negated(),
                is_exact: condition.is_exact,
                binds: binds.into(),
            });
        }
        goes_backwards
    }
}

fn known_columns(terms: &[Term], bound: &[bool]) -> Columns {
    terms.iter().positions(|it| is_bound(it, bound) && !it.has_wildcard()).collect()
}

/// Marks a variable as bound, and returns it unless it was.
fn newly(variable: usize, bound: &mut [bool]) -> Option<usize> {
    (!std::mem::replace(&mut bound[variable], true)).then_some(variable)
}
