//! Which predicates the rules of a program read, whatever their signs, and which of them it guesses.

use dlpi_model::{Condition, Dependencies, Literal, Member, Name, Program};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) type UnsignedKey<'a> = (&'a Name, usize);

pub(crate) fn predicate(literal: &Literal) -> UnsignedKey<'_> {
    (&literal.name, literal.arguments.len())
}

pub(crate) fn deriving<'a>(program: &'a Program, predicates: &FxHashSet<UnsignedKey<'a>>) -> Vec<Member<'a>> {
    program
        .rules()
        .filter(|it| it.rule.heads().iter().any(|it| predicates.contains(&predicate(it))))
        .collect()
}

pub(crate) struct Flow<'a> {
    dependencies: Dependencies<UnsignedKey<'a>>,
    strata: FxHashMap<UnsignedKey<'a>, usize>,
    guessed: FxHashSet<UnsignedKey<'a>>,
}

impl<'a> Flow<'a> {
    pub fn new(program: &'a Program) -> Self {
        let heads = || {
            program
                .untabled()
                .flat_map(|it| it.rule.heads().iter().map(move |head| (it.rule, predicate(head))))
        };
        let mut dependencies = Dependencies::default();
        for (rule, head) in heads() {
            rule.body_literals().for_each(|it| dependencies.add(head, predicate(it), false));
        }
        let flow =
            Flow { strata: dependencies.strata().numbers, dependencies, guessed: FxHashSet::default() };
        let guessing = heads().filter(|(rule, head)| {
            let mut denied =
                rule.body.iter().filter(|it| it.positive_literal().is_none()).filter_map(Condition::literal);
            rule.guesses() || denied.any(|it| flow.is_cycle(*head, predicate(it)))
        });
        Flow { guessed: guessing.map(|it| it.1).collect(), ..flow }
    }

    /// For a rule's head and a predicate that it reads.
    pub fn is_cycle(&self, head: UnsignedKey<'a>, read: UnsignedKey<'a>) -> bool {
        self.strata[&head] == self.strata[&read]
    }

    pub fn components(&self) -> FxHashMap<(Name, usize), usize> {
        self.strata.iter().map(|((name, arity), number)| ((Name::clone(name), *arity), *number)).collect()
    }

    pub fn guesses_among(&self, predicates: &FxHashSet<UnsignedKey<'a>>) -> bool {
        !predicates.is_disjoint(&self.guessed)
    }

    /// These predicates, and all that they rest on.
    pub fn leading_to(&self, ends: impl Iterator<Item = UnsignedKey<'a>>) -> FxHashSet<UnsignedKey<'a>> {
        self.dependencies.reached(ends.map(|it| (it, false)).collect()).into_iter().map(|it| it.0).collect()
    }
}
