//! Evaluates one object for the editor, and keeps the results of one document.

use std::ops::Deref;
use std::sync::Arc;

use dlpi_analysis::KnowledgeBase;
use dlpi_api::explain::{Blame, Extent, RuleTrace, Trace};
use dlpi_api::{Budget, Cancel, Ending, Evaluable, Options, SolveError, Solved, Solver};
use dlpi_model::{AnswerSet, GroundLiteral, Name, ObjectId, Program, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Each is 0 for no limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvaluationLimits {
    pub seconds: f64,
    pub megabytes: usize,
    pub answer_sets: usize,
}

/// Instances of a rule, and literals of a difference, that are kept for display.
pub const EXAMPLES: usize = 6;
const TRACED: Extent = Extent { examples: EXAMPLES, counted: 100 };
const BYTES_PER_OBJECT: usize = 32 << 20;
const MOST_PARENTS: usize = 8;
/// A result does not wait longer than this for the parent that it is compared with.
const PARENT_SECONDS: f64 = 1.0;

/// What a program comes to. It names rules by their index, so it outlives edits elsewhere.
#[derive(Debug)]
pub struct Outcome {
    fingerprint: u64,
    pub solved: Solved,
    /// Absent if a limit came first.
    pub trace: Option<Trace>,
    pub blame: Option<Blame>,
}

impl Deref for Outcome {
    type Target = Solved;

    fn deref(&self) -> &Solved {
        &self.solved
    }
}

impl Outcome {
    fn new(
        solver: &mut Solver,
        program: &Program,
        fingerprint: u64,
        limits: EvaluationLimits,
        cancel: &Cancel,
    ) -> Outcome {
        let budget = || Budget::new(limits.seconds, cancel.clone());

        // One more than the limit tells a search that was cut short from one that just fits.
        let options = Options {
            most: if limits.answer_sets == 0 { 0 } else { limits.answer_sets.saturating_add(1) },
            ..Options::default()
        };
        let has_room = |kept, bytes| bytes <= BYTES_PER_OBJECT && kept + 1 != options.most;
        let Solved { sets, cost, ending } = Solved::collect(solver, program, &options, &budget(), has_room);
        let trace = if sets.is_empty() { None } else { Trace::new(program, &sets, TRACED, &budget()).ok() };
        let blame =
            if ending == Ok(Ending::NoAnswerSet) { solver.blame(program, &budget()).ok() } else { None };
        Outcome {
            fingerprint,
            solved: Solved { sets, cost, ending: budget().check().and(ending) },
            trace,
            blame,
        }
    }

    /// Whether solving the same program with the same limits would end the same way.
    fn is_repeatable(&self) -> bool {
        self.ending.as_ref().map_or_else(SolveError::is_limit, |_| true)
    }

    fn is_certain(&self, literal: GroundLiteral) -> bool {
        self.sets.iter().all(|set| set.contains(literal.signature, literal.arguments))
    }

    fn is_possible(&self, literal: GroundLiteral) -> bool {
        self.sets.iter().any(|set| set.contains(literal.signature, literal.arguments))
    }

    /// The literals of every answer set that `other` lacks in one of its own, in no order.
    fn certain_beyond<'a>(&'a self, other: &'a Outcome) -> impl Iterator<Item = GroundLiteral<'a>> {
        let beyond = other.sets.iter().flat_map(|set| self.sets[0].beyond(set));
        beyond.unique().filter(|it| self.is_certain(*it))
    }
}

/// How an object's answer sets differ from its parents'. Each list holds examples, and comes with its full length.
#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    /// Certain here, and in no parent. Those that reverse a parent's literal come first.
    pub gained: (Vec<String>, usize),
    /// Certain in a parent, and here neither possible nor reversed.
    pub lost: (Vec<String>, usize),
    pub is_same: bool,
}

impl Difference {
    fn new(own: &Outcome, parents: &[Arc<Outcome>]) -> Option<Difference> {
        if parents.is_empty() || !own.is_complete() || !parents.iter().all(|parent| parent.is_complete()) {
            return None;
        }
        let reversed = |literal: &GroundLiteral, test: &dyn Fn(GroundLiteral) -> bool| {
            test(GroundLiteral { signature: &literal.signature.complement(), ..*literal })
        };
        let was_certain = |literal: GroundLiteral| parents.iter().any(|parent| parent.is_certain(literal));
        let gained = own
            .certain_beyond(&parents[0])
            .filter(|it| !was_certain(*it))
            .map(|it| (!reversed(&it, &was_certain), it));
        let lost = parents
            .iter()
            .enumerate()
            .flat_map(|(rank, parent)| parent.certain_beyond(own).map(move |it| (rank, it)));
        let lost = lost
            .unique_by(|(_, it)| *it)
            .filter(|(_, it)| !own.is_possible(*it) && !reversed(it, &|it| own.is_possible(it)));
        // No answer set comes twice.
        let is_same = matches!(parents, [parent] if parent.sets.len() == own.sets.len() && own.sets.iter().all(|set| parent.sets.contains(set)));
        Some(Difference { gained: examples(gained.collect()), lost: examples(lost.collect()), is_same })
    }
}

/// The first few of some ranked literals, and their number.
fn examples(all: Vec<(impl Ord, GroundLiteral)>) -> (Vec<String>, usize) {
    (all.iter().k_smallest(EXAMPLES).map(|(_, literal)| literal.to_string()).collect(), all.len())
}

/// An outcome tied to the text as it is now.
#[derive(Debug)]
pub struct Evaluated {
    pub outcome: Arc<Outcome>,
    /// The rules that the outcome's trace or error names.
    rules: FxHashMap<usize, StatementId>,
    pub difference: Option<Difference>,
    /// Kept only to put the blame into words.
    pub program: Option<Program>,
}

impl Evaluated {
    pub fn rule(&self, index: usize) -> StatementId {
        self.rules[&index]
    }
}

/// A program with the outcome that its object had last time, which may still be right.
struct Pending(Program, Option<Arc<Outcome>>);

impl Pending {
    fn outcome(&self, solver: &mut Solver, limits: EvaluationLimits, cancel: &Cancel) -> Arc<Outcome> {
        let fingerprint = self.0.fingerprint();
        let known = self.1.clone().filter(|outcome| outcome.fingerprint == fingerprint);
        known.unwrap_or_else(|| Arc::new(Outcome::new(solver, &self.0, fingerprint, limits, cancel)))
    }
}

enum Parent {
    Known(Arc<Outcome>),
    Unknown(Box<Pending>),
}

/// All that evaluating one object needs, so that it runs without any lock.
pub struct Evaluation {
    object: ObjectId,
    own: Pending,
    parents: Vec<Parent>,
}

pub struct Finished {
    object: ObjectId,
    pub evaluated: Evaluated,
    /// The object's own outcome and those of its parents, for the next run.
    reusable: Vec<(Option<Name>, Arc<Outcome>)>,
}

impl Evaluation {
    /// Solves again what stopped at a limit, since the user asks for it.
    pub fn insisting(mut self) -> Evaluation {
        self.own.1.take_if(|outcome| outcome.ending.is_err());
        self
    }

    pub fn name(&self) -> Option<&Name> {
        self.own.0.name()
    }

    pub fn run(self, solver: &mut Solver, limits: EvaluationLimits, cancel: &Cancel) -> Finished {
        let outcome = self.own.outcome(solver, limits, cancel);
        let mut reusable =
            Vec::from_iter(outcome.is_repeatable().then(|| (self.name().cloned(), outcome.clone())));
        let parents = self.parents.iter().filter(|_| outcome.is_complete()).map(|parent| match parent {
            Parent::Known(outcome) => outcome.clone(),
            Parent::Unknown(task) => {
                let outcome =
                    task.outcome(solver, EvaluationLimits { seconds: PARENT_SECONDS, ..limits }, cancel);
                reusable.extend(
                    (outcome.ending.is_ok() && outcome.trace.is_some())
                        .then(|| (task.0.name().cloned(), outcome.clone())),
                );
                outcome
            }
        });
        let difference = Difference::new(&outcome, &parents.collect_vec());
        let program = self.own.0;
        let traced = outcome.trace.iter().flat_map(|trace| &trace.rules);
        let named =
            traced.flat_map(|trace| trace.overridden.iter().flat_map(|it| &it.by).chain([&trace.rule]));
        let named = named.copied().chain(outcome.ending.as_ref().err().and_then(SolveError::rule));
        let rules = named.filter_map(|index| Some((index, program.member(index)?.id))).collect();
        let program = outcome.blame.is_some().then_some(program);
        Finished {
            object: self.object,
            evaluated: Evaluated { outcome, rules, difference, program },
            reusable,
        }
    }
}

/// The results for one document's knowledge base at one revision, and what may be reused at the next.
#[derive(Default)]
pub struct Results {
    by_object: FxHashMap<ObjectId, Evaluated>,
    /// For a rule: the objects in which it is overridden, each with the rule's index there.
    overridden: FxHashMap<StatementId, Vec<(ObjectId, u32)>>,
    earlier: FxHashMap<Option<Name>, Arc<Outcome>>,
    bytes: usize,
}

impl Results {
    pub fn get(&self, object: ObjectId) -> Option<&Evaluated> {
        self.by_object.get(&object)
    }

    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, &Evaluated)> {
        self.by_object.iter().map(|(object, evaluated)| (*object, evaluated))
    }

    /// Whether the object has a result that another try would not improve.
    pub fn is_settled(&self, object: ObjectId) -> bool {
        self.get(object).is_some_and(|evaluated| evaluated.outcome.is_repeatable())
    }

    pub fn is_empty(&self) -> bool {
        self.by_object.is_empty()
    }

    pub fn size_in_bytes(&self) -> usize {
        self.bytes
    }

    /// The objects in which a rule is overridden, in no order.
    pub fn overridden_in(&self, rule: StatementId) -> impl ExactSizeIterator<Item = ObjectId> + Clone {
        self.overridden.get(&rule).map_or(&[][..], Vec::as_slice).iter().map(|(object, _)| *object)
    }

    pub fn trace_of(&self, rule: StatementId, object: ObjectId) -> Option<(&Evaluated, &RuleTrace)> {
        let (_, index) = self.overridden.get(&rule)?.iter().find(|(other, _)| *other == object)?;
        let evaluated = self.get(object)?;
        Some((evaluated, evaluated.outcome.trace.as_ref()?.of_rule(*index as usize)?))
    }

    /// Must follow every change to the knowledge base.
    pub fn hide(&mut self) {
        *self = Results { earlier: std::mem::take(&mut self.earlier), ..Results::default() };
    }

    pub fn forget_missing_objects(&mut self, kb: &KnowledgeBase) {
        self.earlier.retain(|name, _| name.as_ref().is_none_or(|name| kb.hierarchy.find(name).is_some()));
    }

    pub fn job(&self, evaluable: Evaluable, object: ObjectId) -> Evaluation {
        let kb = evaluable.kb;
        let task = |object| {
            Pending(evaluable.program(object), self.earlier.get(&kb.hierarchy.name(object).cloned()).cloned())
        };
        let parents = kb.hierarchy.order.parents(object);
        let compared =
            parents.iter().filter(|parent| **parent != ObjectId::TOP && parents.len() <= MOST_PARENTS);
        let parents = compared.map(|&parent| match self.get(parent) {
            Some(known) => Parent::Known(known.outcome.clone()),
            None => Parent::Unknown(Box::new(task(parent))),
        });
        Evaluation { object, own: task(object), parents: parents.collect() }
    }

    /// The result is shown only if `is_current`; either way it may save work later.
    pub fn accept(&mut self, finished: Finished, is_current: bool) {
        let Finished { object, evaluated, reusable } = finished;
        self.earlier.extend(reusable);
        if !is_current || evaluated.outcome.ending == Err(SolveError::Cancelled) {
            return;
        }
        if self.by_object.contains_key(&object) {
            self.overridden.values_mut().for_each(|objects| objects.retain(|(other, _)| *other != object));
        } else {
            self.bytes += evaluated.outcome.sets.iter().map(AnswerSet::size_in_bytes).sum::<usize>();
        }
        for trace in evaluated.outcome.trace.iter().flat_map(|trace| &trace.rules) {
            self.overridden.entry(evaluated.rule(trace.rule)).or_default().push((object, trace.rule as u32));
        }
        self.by_object.insert(object, evaluated);
    }
}
