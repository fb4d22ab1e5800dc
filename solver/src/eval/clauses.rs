//! A program as Datalog clauses over numbered relations, with overriding spelled out as in the translation.
//!
//! A relation keeps its number from one program to the next, so that their clauses can be compared.

use std::sync::Arc;

use dlpi_model::{
    Condition, Head, Literal, Member, Name, ObjectId, Program, Relation, Rule, Signature, Span, Term, Test,
    Variable,
};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::plan::holders::Holders;

/// Planning a body is quadratic, and a recursive one is planned once for each literal.
const LONGEST_BODY: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Purpose {
    /// The literals that hold.
    Truth,
    /// An object's facts, strict or not.
    Stated(Option<Name>, bool),
    /// The literals whose complement an object below this one asserts.
    Vetoed(Option<Name>),
}

/// Numbers the relations. [`VIOLATED`] comes first.
#[derive(Clone)]
pub(super) struct Places {
    numbers: FxHashMap<(Signature, Purpose), usize>,
    pub signatures: Vec<Signature>,
    free: Vec<usize>,
}

/// Has a row if a constraint fails or two literals contradict each other.
pub(super) const VIOLATED: usize = 0;

impl Default for Places {
    fn default() -> Places {
        Places {
            numbers: FxHashMap::default(),
            signatures: vec![Signature { name: Name::default(), arity: 0, negative: false }],
            free: Vec::new(),
        }
    }
}

impl Places {
    fn place(&mut self, signature: &Signature, purpose: Purpose) -> usize {
        *self.numbers.entry((signature.clone(), purpose)).or_insert_with(|| {
            let place = self.free.pop().unwrap_or(self.signatures.len());
            self.signatures.resize(self.signatures.len().max(place + 1), signature.clone());
            self.signatures[place] = signature.clone();
            place
        })
    }

    /// Frees the numbers that these clauses do not use, whose relations are empty.
    pub fn keep_only(&mut self, clauses: &[Clause]) {
        let mut is_used = vec![false; self.len()];
        for clause in clauses {
            clause.reads.iter().chain(&clause.guard).chain([&clause.head]).for_each(|it| is_used[*it] = true);
        }
        self.free.extend(self.numbers.extract_if(|_, place| !is_used[*place]).map(|(_, place)| place));
    }

    pub fn truth(&self, signature: &Signature) -> Option<usize> {
        self.numbers.get(&(signature.clone(), Purpose::Truth)).copied()
    }

    pub fn truths(&self) -> impl Iterator<Item = (&Signature, usize)> {
        self.numbers.iter().filter(|(key, _)| key.1 == Purpose::Truth).map(|(key, place)| (&key.0, *place))
    }

    pub fn len(&self) -> usize {
        self.signatures.len()
    }
}

#[derive(Clone)]
pub(super) struct Clause {
    pub rule: Arc<Rule>,
    /// The rule's index in the program, if the user wrote it.
    pub index: Option<usize>,
    hash: u64,
    pub head: usize,
    /// It derives no row that this relation has.
    pub guard: Option<usize>,
    /// For each of the rule's `body_literals`.
    pub reads: Box<[usize]>,
}

impl Clause {
    pub fn identity(&self) -> (u64, usize, Option<usize>, &[usize]) {
        (self.hash, self.head, self.guard, &self.reads)
    }

    pub fn head_terms(&self) -> &[Term] {
        self.rule.heads().first().map_or(&[], |literal| &literal.arguments)
    }

    /// The relation whose rows it passes on as they are.
    pub fn copies(&self) -> Option<usize> {
        (self.index.is_none() && self.head != VIOLATED).then(|| self.reads[0])
    }

    /// Each relation that it reads, with whether that must be complete first.
    pub fn needs(&self) -> impl Iterator<Item = (usize, bool)> {
        let literals = self.rule.body.iter().flat_map(|outer| {
            let leaves = outer.leaves().iter().filter(|leaf| leaf.literal().is_some());
            leaves.map(move |_| outer.positive_literal().is_none())
        });
        self.reads.iter().copied().zip(literals).chain(self.guard.map(|guard| (guard, true)))
    }
}

/// `p(X1,…,Xn) :- p(X1,…,Xn).`, or with `is_clash` the constraint `:- p(X1,…,Xn), p(X1,…,Xn).`
fn generic_rule(arity: usize, is_clash: bool) -> Arc<Rule> {
    static MADE: Mutex<Vec<(usize, bool, Arc<Rule>)>> = Mutex::new(Vec::new());
    let mut made = MADE.lock();
    made.iter().find(|it| (it.0, it.1) == (arity, is_clash)).map(|it| it.2.clone()).unwrap_or_else(|| {
        let (span, arguments) = (Span::default(), (0..arity as u32).map(Term::Variable).collect());
        let literal = Literal { negative: false, name: Name::default(), arguments, span };
        let body = vec![
            Condition { negated: false, test: Test::Literal(literal.clone()), span };
            1 + usize::from(is_clash)
        ]
        .into();
        let variables = vec![Variable { name: Name::default(), span, local: false }; arity].into();
        let head = if is_clash { Head::Constraint } else { Head::Single(literal) };
        let rule = Arc::new(Rule { head, strict: false, body, variables, span, broken: false });
        made.push((arity, is_clash, rule.clone()));
        rule
    })
}

fn generic_clause(arity: usize, head: usize, guard: Option<usize>, reads: &[usize]) -> Clause {
    Clause {
        rule: generic_rule(arity, head == VIOLATED),
        index: None,
        hash: 0,
        head,
        guard,
        reads: reads.into(),
    }
}

pub(super) struct Clauses<'a> {
    pub places: Places,
    pub all: Vec<Clause>,
    /// The tables of facts, with their places.
    pub given: Vec<(usize, &'a Relation)>,
    /// The rules that no clause can stand for.
    pub beyond: Vec<Member<'a>>,
}

impl<'a> Clauses<'a> {
    /// Goes on with the numbering of `places`.
    pub fn new(program: &'a Program, places: Places) -> Self {
        let mut clauses = Clauses { places, all: Vec::new(), given: Vec::new(), beyond: Vec::new() };
        // For each clause of the user's rules and facts, its object.
        let mut homes = Vec::new();
        for object in program.objects() {
            let name = program.object_name(object);
            for facts in program.facts(object) {
                let source =
                    clauses.places.place(&facts.signature, Purpose::Stated(name.cloned(), facts.strict));
                let (head, guard) = clauses.head(&facts.signature, name, facts.strict);
                clauses.given.push((source, &facts.rows));
                clauses.all.push(generic_clause(facts.signature.arity, head, guard, &[source]));
            }
            program.others(object).for_each(|(member, hash)| clauses.add(member, hash, name));
            homes.resize(clauses.all.len(), object);
        }
        clauses.add_overriding(program, &homes);
        clauses
    }

    /// A guard is there even if nothing threatens the rule, so that a first exception changes no clause.
    fn head(&mut self, signature: &Signature, object: Option<&Name>, strict: bool) -> (usize, Option<usize>) {
        (
            self.places.place(signature, Purpose::Truth),
            (!strict).then(|| self.places.place(signature, Purpose::Vetoed(object.cloned()))),
        )
    }

    fn add(&mut self, member: Member<'a>, hash: u64, object: Option<&Name>) {
        let rule = member.rule;
        let (head, guard) = match &rule.head {
            Head::Cost(_) | Head::Query => return,
            _ if rule.body.iter().map(|it| it.leaves().len()).sum::<usize>() > LONGEST_BODY => {
                return self.beyond.push(member);
            }
            Head::Disjunction(_) => return self.beyond.push(member),
            Head::Constraint => (VIOLATED, None),
            Head::Single(literal) => self.head(&literal.signature(), object, rule.strict),
        };
        let reads =
            rule.body_literals().map(|it| self.places.place(&it.signature(), Purpose::Truth)).collect();
        self.all.push(Clause { rule: rule.clone(), index: Some(member.index), hash, head, guard, reads });
    }

    fn add_overriding(&mut self, program: &Program, homes: &[ObjectId]) {
        // For each derived relation: the objects with defeasible clauses for it, and the guard of each.
        let mut derived: FxHashMap<usize, (Holders, FxHashMap<ObjectId, usize>)> = FxHashMap::default();
        for (clause, home) in self.all.iter().zip(homes).filter(|(it, _)| it.head != VIOLATED) {
            let (holders, guards) = derived.entry(clause.head).or_default();
            if let Some(guard) = clause.guard {
                holders.add(&program.order, *home);
                guards.insert(*home, guard);
            }
        }
        let opposite = |head: usize| self.places.truth(&self.places.signatures[head].complement());
        let opposites: FxHashMap<usize, usize> = derived
            .keys()
            .filter_map(|it| Some((*it, opposite(*it).filter(|it| derived.contains_key(it))?)))
            .collect();
        for (at, home) in homes.iter().enumerate() {
            let Some((holders, guards)) = opposites.get(&self.all[at].head).map(|it| &derived[it]) else {
                continue;
            };
            for above in holders.nearest_above(&program.order, *home) {
                self.all.push(Clause { head: guards[&above], ..self.all[at].clone() });
            }
        }
        for (&head, &opposite) in &opposites {
            let ((holders, guards), arity) = (&derived[&head], self.places.signatures[head].arity);
            for lower in holders.objects() {
                let above = holders.nearest_above(&program.order, lower).into_iter();
                self.all.extend(above.map(|it| generic_clause(arity, guards[&it], None, &[guards[&lower]])));
            }
            self.all
                .extend((head < opposite).then(|| generic_clause(arity, VIOLATED, None, &[head, opposite])));
        }
    }
}
