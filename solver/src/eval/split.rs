//! Parts what can be computed, in strata, from what needs search.

use dlpi_model::{Dependencies, Head, Literal, Member, Program, Signature};
use rustc_hash::FxHashSet;

use super::clauses::{Clause, Clauses, VIOLATED};

/// A name and an arity. Its two signs go together, since the rules for one override those for the other.
type Unsigned<'a> = (&'a str, usize);

fn atoms(signature: &Signature) -> Unsigned<'_> {
    (&signature.name, signature.arity)
}

fn atoms_of(literal: &Literal) -> Unsigned<'_> {
    (&literal.name, literal.arguments.len())
}

/// Relations that need each other, with their clauses.
#[derive(Default)]
pub(super) struct Stratum {
    pub places: Vec<usize>,
    pub clauses: Vec<usize>,
}

pub(super) struct Split<'a> {
    /// Each comes after those that it needs. A relation without clauses is in one too.
    pub strata: Vec<Stratum>,
    /// For each relation, its stratum.
    pub numbers: Vec<usize>,
    /// The rules and facts that are left to search; with any, all weak constraints.
    pub remainder: Vec<Member<'a>>,
}

impl<'a> Split<'a> {
    /// Takes the clauses of the remainder out.
    pub fn new(program: &'a Program, clauses: &mut Clauses<'a>) -> Self {
        let mut graph = Dependencies::default();
        (0..clauses.places.len()).for_each(|place| graph.add_node(place));
        for clause in &clauses.all {
            clause.needs().for_each(|(needed, is_negative)| graph.add(clause.head, needed, is_negative));
        }
        let strata = graph.strata();
        let numbers: Vec<usize> = (0..clauses.places.len()).map(|place| strata.numbers[&place]).collect();
        let remainder = take_remainder(program, clauses, &numbers);
        let mut strata: Vec<Stratum> =
            strata.members.into_iter().map(|places| Stratum { places, clauses: Vec::new() }).collect();
        clauses.all.iter().enumerate().for_each(|(at, clause)| strata[numbers[clause.head]].clauses.push(at));
        Split { strata, numbers, remainder }
    }
}

/// Search starts at a disjunction or at a cycle through negation, and spreads to whatever reads its results.
fn take_remainder<'a>(program: &'a Program, clauses: &mut Clauses<'a>, strata: &[usize]) -> Vec<Member<'a>> {
    let Clauses { places, all, beyond, .. } = clauses;
    let of_place = |place: usize| atoms(&places.signatures[place]);
    let cyclic = all.iter().filter(|it| {
        it.needs().any(|(needed, is_negative)| is_negative && strata[needed] == strata[it.head])
    });
    let guessed = beyond.iter().flat_map(|member| member.rule.heads()).map(atoms_of);
    let starts: Vec<_> = cyclic.map(|it| of_place(it.head)).chain(guessed).map(|it| (it, false)).collect();
    if starts.is_empty() && beyond.is_empty() {
        return Vec::new();
    }
    let mut readers = Dependencies::default();
    for clause in all.iter().filter(|it| it.head != VIOLATED) {
        clause.reads.iter().for_each(|read| readers.add(of_place(*read), of_place(clause.head), false));
    }
    let searched: FxHashSet<Unsigned> = readers.reached(starts).into_iter().map(|(atoms, _)| atoms).collect();
    let is_searched =
        |it: &Clause| it.reads.iter().chain([&it.head]).any(|place| searched.contains(&of_place(*place)));

    let mut remainder = std::mem::take(beyond);
    remainder.extend(
        all.extract_if(.., |it| is_searched(it)).filter_map(|it| it.index).map(|index| program.rule(index)),
    );
    for object in program.objects() {
        let tables = program.facts(object).iter().filter(|it| searched.contains(&atoms(&it.signature)));
        remainder.extend(tables.flat_map(|facts| program.stating(object, facts)));
        remainder
            .extend(program.others(object).map(|it| it.0).filter(|it| matches!(it.rule.head, Head::Cost(_))));
    }
    remainder.sort_unstable_by_key(|member| member.index);
    remainder.dedup_by_key(|member| member.index);
    remainder
}
