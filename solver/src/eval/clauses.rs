//! A program as Datalog clauses over numbered relations, with overriding spelled out as in the translation.
//!
//! A relation keeps its number from one program to the next, so that their clauses can be compared.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlpi_model::{
    Builtin, BuiltinKind, Comparison, Condition, Head, Literal, Member, Name, ObjectId, Program, Relation,
    Rivalry, Rule, SectionKey, Signature, Span, Term, Test, Variable,
};
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::overriding::ladders::Ladders;

/// Planning a body is quadratic, and a recursive one is planned once for each literal.
const LONGEST_BODY: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Purpose {
    /// The literals that hold.
    Truth,
    /// An object's facts, strict or not.
    Stated(SectionKey, bool),
    /// The literals that an object below this one asserts.
    AssertedBelow(SectionKey),
    /// The literals that some final rules assert. What lies above those differs from one program to the next, and
    /// through this relation their clauses stay the same.
    AssertedBy(SectionKey),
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
            clause
                .reads
                .iter()
                .chain(&clause.guard)
                .chain(&clause.rival)
                .chain([&clause.head])
                .for_each(|it| is_used[*it] = true);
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

/// A clause's `guard` and `rival`.
type GuardPair = [Option<usize>; 2];

#[derive(Clone)]
pub(super) struct Clause {
    pub rule: Arc<Rule>,
    /// The rule's index in the program, if the user wrote it.
    pub index: Option<usize>,
    hash: u64,
    pub head: usize,
    /// It derives no row that this relation has.
    pub guard: Option<usize>,
    /// It derives no row for whose key this relation has another value.
    pub rival: Option<usize>,
    /// For each of the rule's `body_literals`.
    pub reads: Box<[usize]>,
}

impl Clause {
    pub fn identity(&self) -> (u64, usize, GuardPair, &[usize]) {
        (self.hash, self.head, [self.guard, self.rival], &self.reads)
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
            let leaves = outer.leaves().filter(|leaf| leaf.literal().is_some());
            leaves.map(move |_| outer.positive_literal().is_none())
        });
        self.reads
            .iter()
            .copied()
            .zip(literals)
            .chain(self.guard.into_iter().chain(self.rival).map(|guard| (guard, true)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Generic {
    /// `p(X1,…,Xn) :- p(X1,…,Xn).`
    Copy,
    /// `:- p(X1,…,Xn), -p(X1,…,Xn).`, or `:- p(X1,…,Xn), p(X1,…,Y), Xn != Y.`
    Clash(Rivalry),
}

fn generic_rule(arity: usize, kind: Generic) -> Arc<Rule> {
    static MADE: Mutex<Vec<(usize, Generic, Arc<Rule>)>> = Mutex::new(Vec::new());
    let mut made = MADE.lock();
    made.iter().find(|it| (it.0, it.1) == (arity, kind)).map(|it| it.2.clone()).unwrap_or_else(|| {
        let (span, count) = (Span::default(), arity as u32);
        let literal = |arguments: Box<[Term]>| Literal::new(Name::default(), arguments);
        let own = literal((0..count).map(Term::Variable).collect());
        let (head, more) = match kind {
            Generic::Copy => (Head::Single(own.clone()), vec![]),
            Generic::Clash(Rivalry::Complement) => (Head::Constraint, vec![Test::Literal(own.clone())]),
            Generic::Clash(Rivalry::OtherValue) => {
                let differ = Builtin {
                    kind: BuiltinKind::Compare(Comparison::Ne),
                    arguments: [count - 1, count].map(Term::Variable).into(),
                };
                (
                    Head::Constraint,
                    vec![
                        Test::Literal(literal((0..count - 1).chain([count]).map(Term::Variable).collect())),
                        Test::Builtin(differ),
                    ],
                )
            }
        };
        let body =
            [Test::Literal(own)].into_iter().chain(more).map(|test| Condition::plain(test, span)).collect();
        let variables =
            vec![Variable { name: Name::default(), span, local: false, is_implied: false }; arity + 1];
        made.push_mut((arity, kind, Arc::new(Rule::new(head, body, variables.into(), span)))).2.clone()
    })
}

fn generic_clause(arity: usize, kind: Generic, head: usize, reads: &[usize]) -> Clause {
    Clause {
        rule: generic_rule(arity, kind),
        index: None,
        hash: 0,
        head,
        guard: None,
        rival: None,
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
            let key = program.key(object);
            for facts in program.facts(object) {
                let source =
                    clauses.places.place(&facts.signature, Purpose::Stated(key.clone(), facts.strict));
                let (head, guard, rival) = clauses.head(program, &facts.signature, key, facts.strict);
                clauses.given.push((source, &facts.rows));
                clauses.all.push(Clause {
                    guard,
                    rival,
                    ..generic_clause(facts.signature.arity, Generic::Copy, head, &[source])
                });
            }
            program.others(object).for_each(|(member, hash)| clauses.add(program, member, hash, key));
            homes.resize(clauses.all.len(), object);
        }
        clauses.add_overriding(program, &homes);
        clauses
    }

    /// A guard is there even if nothing threatens the rule, so that a first exception changes no clause.
    fn head(
        &mut self,
        program: &Program,
        signature: &Signature,
        object: &SectionKey,
        strict: bool,
    ) -> (usize, Option<usize>, Option<usize>) {
        let rivalries = program.functional.rivalries(signature).filter(|_| !strict);
        let mut guards =
            rivalries.map(|(_, it)| self.places.place(&it, Purpose::AssertedBelow(object.clone())));
        let (guard, rival) = (guards.next(), guards.next());
        (self.places.place(signature, Purpose::Truth), guard, rival)
    }

    fn add(&mut self, program: &Program, member: Member<'a>, hash: u64, object: &SectionKey) {
        let rule = member.rule;
        let (head, guard, rival) = match &rule.head {
            Head::Cost(_)
            | Head::Query
            | Head::Expectation(_)
            | Head::Show(_)
            | Head::Hint(_)
            | Head::Guard(_)
            | Head::Input(_)
            | Head::Impossible
            | Head::Quantifier(_) => return,
            _ if rule.body.iter().map(|it| it.leaves().count()).sum::<usize>() > LONGEST_BODY => {
                return self.beyond.push(member);
            }
            Head::Disjunction(_) | Head::Offering(_) | Head::Edge(_) => return self.beyond.push(member),
            Head::Constraint => (VIOLATED, None, None),
            Head::Single(literal) => self.head(program, &literal.signature(), object, rule.strict),
        };
        let reads =
            rule.body_literals().map(|it| self.places.place(&it.signature(), Purpose::Truth)).collect();
        self.all.push(Clause {
            rule: rule.clone(),
            index: Some(member.index),
            hash,
            head,
            guard,
            rival,
            reads,
        });
    }

    fn add_overriding(&mut self, program: &Program, homes: &[ObjectId]) {
        // For each derived relation, those in which its rows have their rivals: first for `guard`, then for `rival`.
        let derived: FxHashSet<usize> =
            self.all.iter().map(|it| it.head).filter(|it| *it != VIOLATED).collect();
        let rivalries = |head: usize| {
            let all = program.functional.rivalries(&self.places.signatures[head]);
            all.filter_map(|(rivalry, it)| {
                Some((rivalry, self.places.truth(&it).filter(|it| derived.contains(it))?))
            })
            .collect_vec()
        };
        let opposed: FxHashMap<usize, Vec<_>> =
            derived.iter().map(|it| (*it, rivalries(*it))).filter(|(_, all)| !all.is_empty()).collect();
        let mut ladders = Ladders::new(&program.order);
        for (clause, home) in self.all.iter().zip(homes) {
            for (rivalry, asserted) in opposed.get(&clause.head).into_iter().flatten() {
                let rung = if *rivalry == Rivalry::Complement { clause.guard } else { clause.rival };
                rung.inspect(|rung| ladders.add_rung(*asserted, *home, || *rung));
            }
        }
        let mut relays = BTreeSet::new();
        for (at, home) in homes.iter().enumerate() {
            let (asserted, key) = (self.all[at].head, program.key(*home));
            for (number, &rung) in ladders.above(&asserted, *home).enumerate() {
                let signature = key.tier.is_final.then(|| self.places.signatures[asserted].clone());
                let relay = signature.map(|it| self.places.place(&it, Purpose::AssertedBy(key.clone())));
                relays.extend(relay.map(|it| (it, rung)));
                if relay.is_none() || number == 0 {
                    self.all.push(Clause { head: relay.unwrap_or(rung), ..self.all[at].clone() });
                }
            }
        }
        let arity = |place: usize| self.places.signatures[place].arity;
        self.all.extend(
            relays
                .into_iter()
                .map(|(relay, rung)| generic_clause(arity(relay), Generic::Copy, rung, &[relay])),
        );
        self.all.extend(ladders.links().map(|(asserted, lower, upper)| {
            generic_clause(arity(*asserted), Generic::Copy, *upper, &[*lower])
        }));
        for (&head, rivalries) in opposed.iter().filter(|it| !self.places.signatures[*it.0].is_super_helper())
        {
            for &(rivalry, other) in rivalries.iter().filter(|(_, other)| head <= *other) {
                self.all.push(generic_clause(arity(head), Generic::Clash(rivalry), VIOLATED, &[head, other]));
            }
        }
    }
}
