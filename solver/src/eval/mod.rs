//! Our own evaluator. It computes all that needs no search, and hands the rest to the one that can.

mod clauses;
mod firing;
pub(crate) mod history;
mod split;
mod state;
mod stratum;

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
        let meter = self.meter(program, budget);
        let computed = Computed::new(program, self.history.nearest(program).as_deref(), &meter);
        let outcome = computed.and_then(|(computed, remainder)| {
            let is_final = remainder.is_empty() && !computed.is_violated();
            let answer = is_final
                .then(|| Verdicts { program, computed: &computed, meter: &meter }.answer(question, options));
            Ok((answer.transpose()?.flatten(), Arc::new(computed), remainder))
        });
        // clingo judges whether an overflow counts, and its process can give the memory of many new terms back.
        if meter.has_declined() {
            return self.searcher.answer(program, question, options, budget, receive);
        }
        let (answer, computed, members) = outcome?;
        self.history.record(program, computed.clone(), meter.bytes());
        if members.is_empty() || computed.is_violated() {
            answer.into_iter().for_each(receive);
            return Ok(true);
        }
        let known = computed
            .places
            .truths()
            .map(|(signature, place)| (signature.clone(), computed.relations[place].clone()));
        let remainder = Remainder { members, known: known.filter(|(_, rows)| !rows.is_empty()).collect() };
        self.searcher.answer_from(program, remainder, question, options, budget, receive)
    }
}

impl OwnEvaluator<'_> {
    fn meter<'b>(&self, program: &Program, budget: &'b Budget) -> Meter<'b> {
        Meter::strict(budget, self.searcher.dispatcher.resources.memory_limit)
            .with_exact_numbers(program.integers.is_exact)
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
        let locate = |literal: &Literal| self.computed.places.truth(&literal.signature());
        let order = firing::cheapest_order(&member.rule.body, &vec![false; count], &world, &locate);
        let (seeks_faults, mut is_enough) = (world.seeks_faults(&member.rule.body), false);
        let visited = Join::new(&order, vec![false; count], &locate).start(&world).visit(
            &mut vec![None; count],
            |instance| {
                is_enough = is_enough || visit(instance)?.is_break();
                Ok(if is_enough && !seeks_faults {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            },
        );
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
