//! What is known of a program before any question: how each relation is derived, and what the facts of a request reach.

use std::sync::Arc;

use dlpi_model::{
    AggregateFunction, Condition, Head, Integers, Literal, Program, Relation, Rule, Signature, Term, Test,
    behind_super,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::clauses::{Clause, Clauses, Places, VIOLATED};
use crate::eval::split::{Split, Stratum};
use crate::eval::state::Computed;

/// The predicate that holds what a request states of another. No user can write it.
pub(super) fn given_signature(signature: &Signature) -> Signature {
    let sign = if signature.negative { "-" } else { "" };
    Signature { name: format!("#given {sign}{}", signature.name).into(), negative: false, ..*signature }
}

/// Which rows of a relation are meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Tense {
    /// Without the facts of the request.
    Before,
    After,
    /// At least those that hold only after, and none that does not hold after.
    Gained,
    /// The reverse.
    Lost,
}

/// A relation whose rows keep a head from being derived.
pub(super) struct Veto {
    pub place: usize,
    pub terms: Box<[Term]>,
    /// Only a row with another last value than the head's counts.
    pub is_by_rival: bool,
}

/// A clause, or a query.
pub(super) struct Way {
    pub rule: Arc<Rule>,
    /// For each of the rule's `body_literals`.
    pub reads: Box<[usize]>,
    pub vetoes: Vec<Veto>,
}

impl Way {
    pub fn head(&self) -> &[Term] {
        self.rule.heads().first().map_or(&[], |it| &it.arguments)
    }

    /// Each literal that it reads, with the condition of the body in which that stands, and with its relation.
    pub fn uses(&self) -> impl Iterator<Item = (&Condition, &Literal, usize)> {
        let body = self.rule.body.iter();
        let all =
            body.flat_map(|outer| outer.leaves().filter_map(Condition::literal).map(move |it| (outer, it)));
        all.zip(&self.reads).map(|((outer, literal), place)| (outer, literal, *place))
    }

    /// The relations that must have a row for it to apply.
    pub fn supports(&self) -> impl Iterator<Item = usize> {
        self.uses().filter(|it| it.0.positive_literal().is_some()).map(|it| it.2)
    }

    pub fn can_fail(&self, integers: Integers) -> bool {
        self.rule.body.iter().any(|it| can_fail(it, integers))
    }
}

/// Whether some values would make it a fault or an overflow.
pub(super) fn can_fail(condition: &Condition, integers: Integers) -> bool {
    let Test::Aggregate(aggregate) = &condition.test else { return condition.may_fault() };
    let has_safe_guards =
        aggregate.guards.iter().all(|(how, term)| !how.is_order() || term.as_int().is_some());
    let is_safe = match aggregate.function {
        AggregateFunction::Count => has_safe_guards || !integers.is_exact,
        function => function.is_extreme() && !integers.is_exact,
    };
    !is_safe || condition.leaves().any(Condition::may_fault)
}

/// What must be so of a body, whatever is asked, for the program to have its answer set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duty {
    NeverHolds,
    NeverFails,
    /// It is a query of the object.
    Holds,
}

pub(super) struct Obligation {
    pub way: Way,
    pub duty: Duty,
    /// It is met before a request, so only instances that a request changes need a look.
    pub is_met_before: bool,
}

#[derive(Default)]
pub(super) struct Node {
    pub ways: Vec<Way>,
    pub stratum: usize,
    /// Those that it has before a request, if they are at hand.
    pub rows: Option<Relation>,
    /// Its number, if it holds the facts of a request.
    pub given: Option<usize>,
    /// The relation that always has the same rows.
    pub same_as: Option<usize>,
    /// A bit for each given predicate on which it depends. Beyond 64 they share bits.
    pub reach: u64,
    /// Whether it may have a row before a request, and after.
    may_have_rows: [bool; 2],
}

pub(super) struct Basis {
    places: Places,
    /// The last stands for every predicate that no rule mentions.
    pub nodes: Vec<Node>,
    pub obligations: Vec<Obligation>,
    pub integers: Integers,
    /// In all its tables.
    pub stated_rows: usize,
}

impl Basis {
    /// `given` are the predicates for which the program's last layer reads a [`given_signature`]. Nothing if it needs search.
    pub fn new(program: &Program, given: &[Signature], before: Option<&Computed>) -> Option<Basis> {
        let mut clauses = Clauses::new(program, before.map(|it| it.places.clone()).unwrap_or_default());
        let Split { strata, numbers, remainder } = Split::new(program, &mut clauses);
        if !remainder.is_empty() || program.untabled().any(|it| matches!(it.rule.head, Head::Cost(_))) {
            return None;
        }
        let Clauses { places, all, given: tables, .. } = clauses;
        let rows = |place: usize| before.map(|it| it.relations.get(place).cloned().unwrap_or_default());
        let node = |(place, stratum): (usize, &usize)| Node {
            stratum: *stratum,
            rows: rows(place),
            ..Node::default()
        };
        let mut nodes = numbers.iter().enumerate().map(node).collect_vec();
        nodes.push(Node { stratum: strata.len(), rows: Some(Relation::default()), ..Node::default() });
        tables.iter().for_each(|(place, rows)| nodes[*place].rows = Some(Relation::clone(rows)));
        for (number, signature) in given.iter().enumerate() {
            let node = &mut nodes[places.truth(&given_signature(signature))?];
            (node.given, node.reach, node.may_have_rows) = (Some(number), 1 << (number % 64), [false, true]);
        }
        let imported = program.imports().map(|(_, table, _)| table.rows.len());
        let stated_rows = tables.iter().map(|it| it.1.len()).chain(imported).sum();
        let mut basis =
            Basis { places, nodes, obligations: Vec::new(), integers: program.integers, stated_rows };

        let stated: FxHashSet<usize> = tables.iter().map(|it| it.0).collect();
        let (keys, mut checked) = (basis.keys(program), FxHashSet::default());
        let (homes, is_sound) = (homes(program), before.map(|it| !it.is_violated()));
        let mut ways: Vec<Option<Way>> = Vec::new();
        for clause in &all {
            let plain = || Way { rule: clause.rule.clone(), reads: clause.reads.clone(), vetoes: Vec::new() };
            let is_clash = clause.head == VIOLATED && clause.index.is_none();
            if clause.head == VIOLATED && (!is_clash || basis.may_clash(program, &homes, &clause.reads)) {
                basis.oblige(plain(), Duty::NeverHolds, is_sound == Some(true));
            } else if plain().can_fail(program.integers) && checked.insert(clause.index) {
                basis.oblige(plain(), Duty::NeverFails, is_sound.is_some());
            }
            let is_row = clause.copies().map_or_else(|| clause.rule.is_fact(), |it| stated.contains(&it));
            let vetoes = basis.vetoes(clause, is_row.then_some(&keys));
            ways.push((clause.head != VIOLATED).then(|| Way { vetoes, ..plain() }));
        }
        strata.iter().for_each(|stratum| basis.add(stratum, &all, &mut ways));
        Some(basis)
    }

    pub fn oblige(&mut self, way: Way, duty: Duty, is_met_before: bool) {
        self.obligations.push(Obligation { way, duty, is_met_before });
    }

    pub fn place(&self, signature: &Signature) -> usize {
        self.places.truth(signature).unwrap_or(self.nodes.len() - 1)
    }

    pub fn arity(&self, place: usize) -> usize {
        self.places.signatures[place].arity
    }

    /// For a rule that nothing overrides.
    pub fn way(&self, rule: Arc<Rule>) -> Way {
        let reads = rule.body_literals().map(|it| self.place(&it.signature())).collect();
        Way { rule, reads, vetoes: Vec::new() }
    }

    /// True only if it surely is.
    pub fn is_empty(&self, place: usize, tense: Tense) -> bool {
        let Node { may_have_rows: [before, after], reach, .. } = self.nodes[place];
        match tense {
            Tense::Before => !before,
            Tense::After => !after,
            Tense::Gained => !after || reach == 0,
            Tense::Lost => !before || reach == 0,
        }
    }

    pub fn may_apply(&self, way: &Way, tense: Tense) -> bool {
        way.supports().all(|it| !self.is_empty(it, tense))
    }

    pub fn reach(&self, way: &Way) -> u64 {
        let places = way.reads.iter().copied().chain(way.vetoes.iter().map(|it| it.place));
        places.fold(0, |all, place| all | self.nodes[place].reach)
    }

    /// For each given input with a key, the relation of the request's rows, and the columns of that key.
    fn keys(&self, program: &Program) -> FxHashMap<Signature, (usize, Vec<usize>)> {
        let keyed = program.declarations().filter_map(|input| {
            Some((
                input.signature(),
                (self.places.truth(&given_signature(&input.signature()))?, input.key()?),
            ))
        });
        keyed.collect()
    }

    /// With `keys`, the clause states rows, which those of a request may replace.
    fn vetoes(&self, clause: &Clause, keys: Option<&FxHashMap<Signature, (usize, Vec<usize>)>>) -> Vec<Veto> {
        let head = clause.head_terms();
        let veto = |place: usize, is_by_rival: bool, counts: &dyn Fn(usize) -> bool| {
            let term = |(at, term): (usize, &Term)| if counts(at) { term.clone() } else { Term::Anything };
            Veto { place, terms: head.iter().enumerate().map(term).collect(), is_by_rival }
        };
        let own = &self.places.signatures[clause.head];
        let written = Signature { name: behind_super(&own.name).unwrap_or(&own.name).into(), ..*own };
        let replacing = keys.and_then(|it| it.get(&written));
        [
            clause.guard.map(|it| veto(it, false, &|_| true)),
            clause.rival.map(|it| veto(it, true, &|at| at + 1 < head.len())),
            replacing.map(|(place, key)| veto(*place, false, &|at| key.contains(&at))),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// Two literals cannot clash where the rule for one always overrides that for the other.
    fn may_clash(&self, program: &Program, homes: &Homes, pair: &[usize]) -> bool {
        let [one, other] = [0, 1].map(|at| homes.get(&self.places.signatures[pair[at]]));
        let yields = |(upper, is_strict): &(_, bool), (lower, _): &(_, bool)| {
            !is_strict && program.order.is_below(*lower, *upper)
        };
        one.zip(other).is_none_or(|(one, other)| {
            one.iter().cartesian_product(other).any(|(one, other)| !yields(one, other) && !yields(other, one))
        })
    }

    /// The strata below it must be there.
    fn add(&mut self, stratum: &Stratum, clauses: &[Clause], ways: &mut [Option<Way>]) {
        let number = self.nodes[stratum.places[0]].stratum;
        let is_inner = |place: usize| self.nodes[place].stratum == number;
        let mut own =
            stratum.clauses.iter().filter_map(|at| Some((&clauses[*at], ways[*at].take()?))).collect_vec();
        own.retain(|(_, way)| way.supports().all(|it| is_inner(it) || !self.is_empty(it, Tense::After)));
        own.iter_mut().for_each(|(_, way)| way.vetoes.retain(|it| !self.is_empty(it.place, Tense::After)));
        let starts =
            |tense| own.iter().any(|(_, way)| !way.supports().any(is_inner) && self.may_apply(way, tense));
        let (before, after) = (starts(Tense::Before), starts(Tense::After));
        let is_recursive = own.iter().any(|(_, way)| way.supports().any(is_inner));
        let reach = own.iter().fold(0, |all, (_, way)| all | self.reach(way));

        if let [(clause, way)] = &own[..]
            && way.vetoes.is_empty()
            && !is_recursive
        {
            let given = way.reads.first().copied().filter(|it| self.nodes[*it].given.is_some());
            let node = &mut self.nodes[clause.head];
            node.same_as = clause.copies().or(given);
            node.rows = node.rows.take().or_else(|| Some(way.rule.whole_table()?.rows.clone()));
        }
        for place in &stratum.places {
            let node = &mut self.nodes[*place];
            if node.given.is_none() {
                let before = node.rows.as_ref().map_or(before, |it| !it.is_empty());
                node.reach = reach;
                node.may_have_rows = [before, if reach == 0 { before } else { after }];
            }
        }
        own.into_iter().for_each(|(clause, way)| self.nodes[clause.head].ways.push(way));
    }
}

/// For each predicate, the objects with a rule for it, and whether that is strict.
type Homes = FxHashMap<Signature, FxHashSet<(dlpi_model::ObjectId, bool)>>;

fn homes(program: &Program) -> Homes {
    let mut homes = Homes::default();
    for object in program.objects() {
        let facts = program.facts(object).iter().map(|it| (it.signature.clone(), it.strict));
        let rules = program
            .others(object)
            .filter_map(|(it, _)| Some((it.rule.heads().first()?.signature(), it.rule.strict)));
        for (signature, is_strict) in facts.chain(rules) {
            homes.entry(signature).or_default().insert((object, is_strict));
        }
    }
    homes
}
