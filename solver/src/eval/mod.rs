//! Our own evaluator. It computes all that needs no search, and hands the rest to the one that can.

mod clauses;
pub(crate) mod demand;
pub(crate) mod estimate;
mod firing;
pub(crate) mod history;
mod split;
mod state;
mod stratum;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{AnswerSet, Head, Literal, Member, Number, Program, Relation, Signature, Table, payment};
use rustc_hash::FxHashSet;

use crate::join::Join;
use crate::join::world::{Bindings, World};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::limits::meter::Meter;
use crate::limits::profile::Profile;
use crate::question::{Answer, Evaluator, Options, Question, Rewriting, cost, query_signature};
use crate::search::{Remainder, Searcher};
use history::History;
use state::Computed;

pub(crate) struct OwnEvaluator<'a> {
    pub history: &'a History,
    pub searcher: &'a mut Searcher,
}

impl Evaluator for OwnEvaluator<'_> {
    fn answer(
        &mut self,
        program: &Program,
        question: Question,
        options: &Options,
        budget: &Budget,
        receive: &mut dyn FnMut(Answer),
    ) -> Result<bool, SolveError> {
        budget.check()?;
        if matches!(question, Question::Blame(_) | Question::Grounding { .. })
            || options.rewriting == Rewriting::Paper
        {
            return self.searcher.answer(program, question, options, budget, receive);
        }
        let (profile, started) = (self.searcher.profile.take().map(RefCell::new), budget.now());
        let evaluated = self.evaluate(program, question, options, budget, profile.as_ref());
        self.searcher.profile = profile.map(RefCell::into_inner);
        self.searcher.profile.iter_mut().for_each(|it| it.evaluating += budget.now() - started);
        match evaluated? {
            Handover::Done(answer) => {
                answer.into_iter().for_each(receive);
                Ok(true)
            }
            Handover::Part(remainder) => {
                self.searcher.answer_from(program, remainder, question, options, budget, receive)
            }
            Handover::Whole => self.searcher.answer(program, question, options, budget, receive),
        }
    }
}

/// What is left to search.
enum Handover<'a> {
    Done(Option<Answer>),
    Part(Remainder<'a>),
    Whole,
}

impl OwnEvaluator<'_> {
    fn evaluate<'p>(
        &self,
        program: &'p Program,
        question: Question,
        options: &Options,
        budget: &Budget,
        profile: Option<&RefCell<Profile>>,
    ) -> Result<Handover<'p>, SolveError> {
        let (mut meter, earlier) =
            (self.meter(program, budget).with_profile(profile), self.history.nearest(program));
        if profile.is_none() && demand::is_narrow(program, question, options) {
            meter.allow_steps(self.history.patience());
        }
        let mut computed = Computed::new(program, earlier.as_deref(), &meter);
        if meter.is_exhausted() {
            if let Some(set) =
                self.on_demand(program, budget, |it| demand::answer(program, question, options, it))
            {
                return Ok(Handover::Done(Some(Answer::Set(set, None))));
            }
            meter = self.meter(program, budget);
            computed = Computed::new(program, earlier.as_deref(), &meter);
        }
        meter.allow_steps(u64::MAX);
        let outcome = computed.and_then(|(computed, remainder)| {
            let is_final = remainder.is_empty() && !computed.is_violated();
            let answer = is_final
                .then(|| Verdicts { program, computed: &computed, meter: &meter }.answer(question, options));
            Ok((answer.transpose()?.flatten(), Arc::new(computed), remainder))
        });
        // clingo judges whether an overflow counts, and its process can give the memory of many new terms back.
        if meter.has_declined() {
            return Ok(Handover::Whole);
        }
        let (answer, computed, members) = outcome?;
        self.history.record(program, computed.clone(), meter.bytes());
        if members.is_empty() || computed.is_violated() {
            return Ok(Handover::Done(answer));
        }
        let known = computed
            .places
            .truths()
            .map(|(signature, place)| (signature.clone(), computed.relations[place].clone()));
        Ok(Handover::Part(Remainder { members, known: known.filter(|(_, rows)| !rows.is_empty()).collect() }))
    }

    fn meter<'b>(&self, program: &Program, budget: &'b Budget) -> Meter<'b> {
        Meter::strict(budget, self.searcher.dispatcher.resources.memory_limit)
            .with_exact_numbers(program.integers.is_exact)
    }

    /// Each time, the next whole evaluation may take longer before it gives way, so that many questions come to share one.
    fn on_demand(
        &self,
        program: &Program,
        budget: &Budget,
        evaluate: impl FnOnce(&Meter) -> Option<AnswerSet>,
    ) -> Option<AnswerSet> {
        let meter = self.meter(program, budget);
        let found = evaluate(&meter);
        self.history.note_demand(meter.steps(), found.is_some());
        found
    }

    /// As much of the one answer set as an explanation of the literal reads. Nothing if the whole is soon had, or is needed.
    pub fn around(&self, program: &Program, literal: &Literal, budget: &Budget) -> Option<AnswerSet> {
        let meter = self.meter(program, budget);
        meter.allow_steps(self.history.patience());
        let computed = Computed::new(program, self.history.nearest(program).as_deref(), &meter);
        if meter.is_exhausted() {
            return self.on_demand(program, budget, |meter| demand::around(program, literal, meter));
        }
        self.history.record(program, Arc::new(computed.ok()?.0), meter.bytes());
        None
    }

    pub fn prepare(&self, program: &Program, budget: &Budget) -> Result<(), SolveError> {
        let meter = self.meter(program, budget);
        match Computed::new(program, self.history.nearest(program).as_deref(), &meter) {
            _ if meter.has_declined() => Ok(()),
            // The facts that are still to come may mend it.
            Err(SolveError::Fault(_)) => Ok(()),
            outcome => {
                outcome.map(|(computed, _)| self.history.record(program, Arc::new(computed), meter.bytes()))
            }
        }
    }

    /// A hash of all that the search for a program depends on. Nothing if clingo would take the whole program.
    pub fn search_key(&self, program: &Program, budget: &Budget) -> Result<Option<u64>, SolveError> {
        let meter = self.meter(program, budget);
        let outcome = Computed::new(program, self.history.nearest(program).as_deref(), &meter);
        if meter.has_declined() {
            return Ok(None);
        }
        let (computed, members) = outcome?;
        let members = || members.iter().copied().chain(program.queries());
        let rules: BTreeSet<u64> = members().map(|it| hash((program.key(it.object), it.rule))).collect();
        let counted = members()
            .filter(|it| matches!(it.rule.head, Head::Cost(_)))
            .map(|it| hash(it.rule))
            .fold(0, u64::wrapping_add);
        let read: BTreeSet<Signature> =
            members().flat_map(|it| it.rule.body_literals()).map(Literal::signature).collect();
        let rows = |signature: &Signature| {
            computed
                .places
                .truth(signature)
                .into_iter()
                .flat_map(|it| computed.relations[it].rows())
                .map(hash)
                .fold(0, u64::wrapping_add)
        };
        let parents =
            |object| program.order.parents(object).iter().map(|it| program.key(*it)).collect::<BTreeSet<_>>();
        let hierarchy: BTreeMap<_, _> = program.objects().map(|it| (program.key(it), parents(it))).collect();
        Ok(Some(hash((
            rules,
            counted,
            read.iter().map(rows).collect::<Vec<_>>(),
            hierarchy,
            program.integers,
            &program.functional,
        ))))
    }
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// Answers from the one answer set of a program that needs no search.
struct Verdicts<'a> {
    program: &'a Program,
    computed: &'a Computed,
    meter: &'a Meter<'a>,
}

impl Verdicts<'_> {
    fn relation(&self, signature: &Signature) -> Relation {
        self.computed
            .places
            .truth(signature)
            .map(|place| self.computed.relations[place].clone())
            .unwrap_or_default()
    }

    /// Visits the true instances of a body, and returns whether `visit` has had enough.
    fn instances(
        &self,
        member: Member,
        mut visit: impl FnMut(&Bindings) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<bool, SolveError> {
        let (world, count) = (
            World::new(&self.computed.relations, self.program.integers, self.meter),
            member.rule.variables.len(),
        );
        self.meter.note(clauses::VIOLATED, Some(member.index));
        let locate = |literal: &Literal| self.computed.places.truth(&literal.signature());
        let size = |literal: &Literal| locate(literal).map_or(0, |place| world.relations[place].len());
        let order =
            firing::cheapest_order(&member.rule.body, &vec![false; count], world.integers, true, &size);
        let (seeks_faults, mut is_enough) = (world.seeks_faults(&member.rule.body), false);
        let visited = Join::new(&order, vec![false; count], &locate).start(&world).visit(
            &mut vec![None; count],
            |instance| {
                self.meter.credit(1);
                is_enough = is_enough || visit(instance)?.is_break();
                Ok(if is_enough && !seeks_faults {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            },
        );
        self.meter.end_note();
        visited.map(|_| is_enough).map_err(|error| error.in_member(member))
    }

    fn answer(&self, question: Question, options: &Options) -> Result<Option<Answer>, SolveError> {
        let shown = question.shown(self.program, &options.filter).into_iter();
        let mut relations: Vec<_> = shown.map(|it| (it.clone(), self.relation(&it))).collect();
        for query in self.program.queries() {
            match question {
                Question::Consequences(_) => {
                    relations.push((query_signature(query), self.values(query)?.into()))
                }
                Question::AnswerSets { .. }
                | Question::Distinct { .. }
                | Question::Samples { .. }
                | Question::Bounds(_)
                | Question::Witness(..)
                    if !self.instances(query, |_| Ok(ControlFlow::Break(())))? =>
                {
                    return Ok(None);
                }
                _ => {}
            }
        }
        let set: AnswerSet = relations.into_iter().collect();
        Ok(match question {
            Question::Witness(it, truth)
                if it.values(&[]).is_some_and(|row| self.relation(&it.signature()).contains(&row))
                    != truth =>
            {
                None
            }
            Question::AnswerSets { .. } => Some(Answer::Set(set, cost(self.program, self.weights()?, true))),
            _ => Some(Answer::Set(set, None)),
        })
    }

    /// Those of a query's named variables for which it holds.
    fn values(&self, query: Member) -> Result<Table, SolveError> {
        let mut table = Table::new(query.rule.named_variables().count());
        self.instances(query, |instance| {
            let row: Vec<_> =
                query.rule.named_variables().filter_map(|(variable, _)| instance[variable]).collect();
            self.meter.spend(usize::from(table.insert(&row).1), row.len())?;
            Ok(if row.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(table)
    }

    /// The weight at each level that an instance of a weak constraint reaches.
    fn weights(&self) -> Result<Vec<(i32, Number)>, SolveError> {
        let mut sums: BTreeMap<i32, Number> = BTreeMap::new();
        let mut counted = FxHashSet::default();
        for member in self.program.untabled() {
            let Head::Cost(penalty) = &member.rule.head else { continue };
            self.instances(member, |instance| {
                let stated = penalty.weight.value(instance).zip(penalty.level.value(instance));
                let paid =
                    stated.map_or(Ok(None), |(weight, level)| payment(weight, level, penalty.is_exact));
                if let Some((level, weight)) = paid.map_err(|fault| SolveError::of_fault(&fault, instance))?
                    && (penalty.tuple.is_none()
                        || counted
                            .insert(penalty.terms().map(|term| term.value(instance)).collect::<Vec<_>>()))
                {
                    let sum = sums.entry(level).or_default();
                    *sum = &*sum + &weight;
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(sums.into_iter().collect())
    }
}
