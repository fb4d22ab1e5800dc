//! Pairs dlpi's reading of a random knowledge base with the reference's.

use dlpi_host::{SharedHost, native};
use dlpi_model::scope;
use std::collections::BTreeSet;

use dlpi_analysis::{Checked, KnowledgeBase, Sources};
use dlpi_model::{AnswerSet, Member, ObjectId, Program};
use dlpi_solver::{Budget, Excess, Memo, Options, Resources, SolveError, Solver, Strategy};

use super::builtins::{number, operate};
use super::generator::generate;
use super::grounding::value;
use super::oracle::{Ground, Instance, Mask, bits};
use super::shapes::Shape;
use super::syntax::*;
use crate::support::{BINARY, Sets};

/// One object of one random knowledge base.
pub struct Case<'a> {
    pub base: &'a Base,
    pub object: usize,
    pub id: ObjectId,
    pub sources: &'a Sources,
    pub kb: &'a KnowledgeBase,
    pub program: Program,
    pub ground: Ground,
}

impl std::fmt::Display for Case<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "o{} of\n{}", self.object, self.base)
    }
}

impl Case<'_> {
    pub fn sets(&self, masks: &[Mask]) -> Sets {
        sorted(masks.iter().map(|mask| self.ground.names(*mask)))
    }

    pub fn mask(&self, set: &AnswerSet) -> Mask {
        let names = names(set);
        bits(self.ground.head_literals()).filter(|bit| self.ground.names(*bit).is_subset(&names)).sum()
    }

    /// The generator's number for a rule or a query.
    pub fn number(&self, member: Member) -> usize {
        Base::rule_on_line(self.sources.line(member.id))
    }

    /// The generator's number for a rule of the program.
    pub fn rule(&self, index: usize) -> usize {
        self.number(self.program.rule(index))
    }

    /// One of the ways to optimise, by lot.
    pub fn strategy(&self) -> Option<Strategy> {
        [None, Some(Strategy::CoreGuided), Some(Strategy::Both)][self.base.rules.len() % 3]
    }

    pub fn instances(&self, index: usize) -> impl Iterator<Item = &Instance> {
        self.ground.instances.iter().filter(move |instance| instance.rule == self.rule(index))
    }

    /// Its named variables with their values, and a head with a range.
    pub fn label(&self, instance: &Instance) -> BTreeSet<String> {
        let rule = &self.base.rules[instance.rule];
        let has_range =
            rule.head.iter().flat_map(|it| &it.arguments).any(|term| matches!(term, Term::Range(..)));
        let pair =
            |index: &usize| format!("{} = {}", VARIABLES[*index], instance.values[*index].as_ref().unwrap());
        rule.named
            .iter()
            .map(pair)
            .chain(self.ground.names(if has_range { instance.head } else { 0 }))
            .collect()
    }

    /// In `asp` the value of a sum or a count may feed it. A grounder then tries ever larger ones, even if none can hold.
    pub fn is_fair_limit(&self, error: &SolveError) -> bool {
        let feeds_itself = |rule: &Rule| {
            let is_head = |it: &Condition| matches!(&it.test, Test::Literal(read) if rule.head.iter().any(|head| head.name == read.name));
            rule.body.iter().any(|it| matches!(&it.test, Test::Aggregate(sum) if !["#min", "#max"].contains(&sum.function) && matches!(sum.right, ("=", Term::Var(_))) && sum.body.iter().any(is_head)))
        };
        error.is_limit() && self.base.is_asp && self.base.rules.iter().any(feeds_itself)
    }

    /// Overflow is judged during grounding, so it may be reported for an instance that does not apply.
    /// It must still be true of the rule that is named, for some of the integers that occur.
    pub fn is_fair_overflow(&self, error: &SolveError) -> bool {
        let instances = || self.ground.instances.iter().chain(&self.ground.overflowing);
        let is_overflow = matches!(error, SolveError::Overflow(..)) || error.to_string().contains("32 bits");
        let Some(index) = error.rule().filter(|_| is_overflow) else { return false };
        let rule = &self.base.rules[self.number(self.program.member(index).unwrap())];
        if matches!(error, SolveError::Overflow(Excess::Weights | Excess::ScaledCosts, _)) {
            let mut weights = instances().filter_map(|it| number(&it.cost.as_ref()?.0));
            return matches!(rule.kind, Kind::Weak(..)) && weights.any(|it| it.abs() > LARGEST);
        }
        let is_large = |value: &Value| number(value) >= Some(1_000);
        let has_large_integers =
            self.base.to_string().split(|c: char| !c.is_ascii_digit()).any(|it| it.len() > 4)
                || instances().flat_map(|it| it.values.iter().flatten()).any(is_large);
        let options = |term: &Term| match value(term, &Default::default()) {
            Some(fixed) => number(&fixed),
            None => Some(if has_large_integers { LARGEST } else { 1_000 }),
        };
        rule.body.iter().any(|condition| match &condition.test {
            Test::Literal(_) | Test::Super(_) | Test::Conditional(..) => false,
            Test::Aggregate(it) => has_large_integers && ["#sum", "#times"].contains(&it.function),
            Test::Builtin(..) if self.base.maxint.is_some() => false,
            Test::Builtin("#succ" | "#prec", terms) => terms.iter().any(|it| options(it) == Some(LARGEST)),
            Test::Builtin(name @ ("+" | "*"), terms) => options(&terms[0])
                .zip(options(&terms[1]))
                .is_some_and(|(a, b)| operate(name, a, b) > Some(LARGEST)),
            Test::Builtin(..) => false,
        })
    }
}

/// Turns a hang into a failure.
pub fn budget() -> Budget {
    Budget::new(&SharedHost::default(), 10.0, Default::default())
}

pub fn names(set: &AnswerSet) -> BTreeSet<String> {
    set.literals().map(|literal| literal.to_string()).collect()
}

pub fn sorted(sets: impl Iterator<Item = BTreeSet<String>>) -> Sets {
    let mut sets: Sets = sets.collect();
    sets.sort();
    sets
}

pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DLPI_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

pub fn load(base: &impl std::fmt::Display) -> (Sources, KnowledgeBase) {
    let mut sources = Sources::default();
    let file = sources.set("random".into(), base.to_string());
    let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
    if let Err(errors) = Checked::new(&sources, &kb, 1) {
        panic!("{errors:?} in {base}");
    }
    (sources, kb)
}

/// It keeps its results, so each case starts from the one before it.
pub fn solver() -> Solver {
    Solver::new(worker(), Memo::default())
}

pub fn on(host: SharedHost) -> Resources {
    Resources { host, memory_limit: 1024, background: false }
}

pub fn worker() -> Resources {
    on(native::host(Some(BINARY.into())))
}

pub fn by_clingo_alone() -> Solver {
    solver().by_clingo_alone()
}

pub fn for_each_case(shapes: &[Shape], usual_seeds: u64, check: impl FnMut(&Case, &mut Solver)) {
    let bases = shapes.iter().flat_map(|shape| seeds(usual_seeds).map(|seed| generate(shape, seed)));
    for_each_case_of(bases, solver(), check);
}

/// As in the server, values go with what holds them, and later cases reuse their places.
pub fn for_each_case_of(
    bases: impl Iterator<Item = (Base, Vec<Ground>)>,
    mut solver: Solver,
    mut check: impl FnMut(&Case, &mut Solver),
) {
    for (base, grounds) in bases {
        let (sources, kb) = scope(|| load(&base));
        for ((object, id), ground) in base.objects().zip(kb.hierarchy.solvable()).zip(grounds) {
            let program = scope(|| Checked::new(&sources, &kb, 1).unwrap().program(id));
            scope(|| {
                check(
                    &Case { base: &base, object, id, sources: &sources, kb: &kb, program, ground },
                    &mut solver,
                )
            });
        }
    }
}

/// Leaves out the cases that end in an overflow, which `answer_sets` judges.
pub fn for_each_solvable_case(shapes: &[Shape], usual_seeds: u64, mut check: impl FnMut(&Case, &mut Solver)) {
    for_each_case(shapes, usual_seeds, |case, solver| {
        match solver.enumerate(
            &case.program,
            &Options { most: 1, ..Options::default() },
            &budget(),
            |_, _| {},
        ) {
            Err(error) => assert!(case.is_fair_overflow(&error), "{error} in {case}"),
            Ok(_) => check(case, solver),
        }
    });
}
