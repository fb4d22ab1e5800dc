//! The evaluator that can search: it translates a program and has clingo solve it.

pub mod dispatch;
pub mod replays;
pub mod resources;
mod routines;
mod terms;
pub(crate) mod translate;
mod values;
pub(crate) mod wire;
pub(crate) mod worker;

use std::collections::BTreeMap;
use std::convert::Infallible;

use dlpi_model::{AnswerSet, Backslashes, Literal, Member, Program, Relation, Signature, Table, Value};
use rustc_hash::FxHashSet;

use crate::limits::budget::Budget;
use crate::limits::error::{Excess, Growth, Mishap, SolveError};
use crate::limits::profile::Profile;
use crate::question::{Answer, Evaluator, Options, Question, Reasoning, Rewriting, cost};
use dispatch::Dispatcher;
use routines::{Routine, Routines};
use terms::{Decoder, Encoder, Flat, Rows, WireSignature};
use translate::names::{ROWS, inner_signature, outer_name};
use translate::print::Spelling;
use translate::translator::Translator;
use values::{exact_number, flat_value, value_of};
use wire::{Goal, Reply, Strategy, WireCost, WorkerJob};

pub(crate) struct Searcher {
    pub dispatcher: Dispatcher,
    /// Nothing lets the worker choose.
    pub strategy: Option<Strategy>,
    /// Present while one is being taken.
    pub profile: Option<Profile>,
}

/// The part of a program that needs search.
pub(crate) struct Remainder<'a> {
    pub members: Vec<Member<'a>>,
    /// What the other rules derive.
    pub known: BTreeMap<Signature, Relation>,
}

impl Evaluator for Searcher {
    fn answer(
        &mut self,
        program: &Program,
        question: Question,
        options: &Options,
        budget: &Budget,
        receive: &mut dyn FnMut(Answer),
    ) -> Result<bool, SolveError> {
        let everything = Remainder { members: program.rules().collect(), known: BTreeMap::new() };
        self.answer_from(program, everything, question, options, budget, receive)
    }
}

impl Searcher {
    pub fn answer_from(
        &mut self,
        program: &Program,
        remainder: Remainder,
        question: Question,
        options: &Options,
        budget: &Budget,
        receive: &mut dyn FnMut(Answer),
    ) -> Result<bool, SolveError> {
        let (asked, mut grounded) = (budget.now(), None);
        let (job, mut reader) = prepare(program, remainder, question, options, self.strategy);
        let (mut outcome, mut growing, started) = (Ok(false), None, budget.now());
        let cost = |levels: WireCost, is_optimal| {
            cost(program, levels.iter().map(|(level, it)| (*level, exact_number(it))).collect(), is_optimal)
        };
        let (mut optimum, mut best) = (cost(Vec::new(), true), None);
        let finished = self.dispatcher.run(job, budget, |reply| match reply {
            Reply::Grounded => grounded = Some(budget.now()),
            Reply::Optimum(levels) => (optimum, best) = (cost(levels, true), None),
            Reply::Improved(levels, rows) => {
                best = Some(Answer::Set(reader.read(&rows), cost(levels, false)))
            }
            Reply::AnswerSet(rows) => receive(Answer::Set(reader.read(&rows), optimum.clone())),
            Reply::Blame(rules) => receive(Answer::Blame(rules)),
            Reply::Growing(predicate) => growing = predicate.map(|it| (it, budget.host.since(started))),
            Reply::Overflow(Excess::Result, rule) if program.integers.is_signed => {
                outcome = Err(SolveError::Overflow(Excess::SignedResult, rule))
            }
            Reply::Overflow(excess, rule) => outcome = Err(SolveError::Overflow(excess, rule)),
            Reply::Fault { rule, cause, instance } => {
                outcome = Err(SolveError::Fault(Box::new(Mishap {
                    cause,
                    instance,
                    rule: Some(rule),
                    values: Vec::new(),
                })))
            }
            Reply::Failed(reason) => outcome = Err(SolveError::Worker(reason)),
            Reply::Done { exhausted, .. } => outcome = outcome.clone().map(|_| exhausted),
        });
        if let (Some(profile), now) = (&mut self.profile, budget.now()) {
            profile.grounding += grounded.unwrap_or(now) - asked;
            profile.searching += now - grounded.unwrap_or(now);
        }
        let Err(error) = finished else { return outcome };
        best.filter(|_| error.is_limit()).into_iter().for_each(receive);
        // What last grew long ago is not what the grounder was busy with.
        let recent = growing.filter(|(_, at)| *at * 2 > budget.host.since(started));
        Err(error
            .while_growing(recent.map(|(predicate, _)| Growth::of(program, reader.signature(&predicate)))))
    }
}

fn prepare(
    program: &Program,
    Remainder { members, known: mut facts }: Remainder,
    question: Question,
    options: &Options,
    strategy: Option<Strategy>,
) -> (WorkerJob, Reader) {
    let _span = tracing::info_span!("translate").entered();
    let mut translator = Translator::new(program, members);
    translator.has_calls =
        program.integers.is_exact && !matches!(question, Question::Grounding { as_stock: true });
    translator.seeks_faults = translator.has_calls && !matches!(question, Question::Blame(_));
    match question {
        Question::Blame(binding) => translator.optional_rules(binding),
        _ => translator.rules(options.rewriting),
    }
    let goal = match question {
        Question::AnswerSets { most } => {
            translator.require_queries();
            Goal::Enumerate {
                most,
                projected: options.rewriting == Rewriting::Exact && most != 1 && translator.project(),
            }
        }
        Question::Distinct { most, over } => {
            translator.require_queries();
            translator.project_onto(over);
            Goal::Enumerate { most, projected: true }
        }
        Question::Samples { over } => {
            translator.require_queries();
            translator.project_onto(over);
            Goal::Enumerate { most: 0, projected: true }
        }
        Question::Bounds(reasoning) => {
            translator.require_queries();
            if reasoning == Reasoning::Brave { Goal::Brave } else { Goal::Cautious }
        }
        Question::Witness(literal, truth) => {
            translator.require_queries();
            translator.want(literal);
            Goal::Witness(truth)
        }
        Question::Consequences(reasoning) => {
            translator.show_query_answers();
            if reasoning == Reasoning::Brave { Goal::Brave } else { Goal::Cautious }
        }
        Question::Exists => Goal::Exists,
        Question::Blame(_) => Goal::Blame,
        Question::Grounding { .. } => {
            translator.require_queries();
            Goal::Ground
        }
    };

    // Facts bypass clingo's parser, and those that nothing reads or contradicts bypass clingo.
    let stated = translator.facts.take().unwrap_or_default();
    let clashing: FxHashSet<Signature> =
        stated.keys().filter(|it| stated.contains_key(&it.complement())).cloned().collect();
    facts.extend(stated.into_iter().map(|(it, table)| (it, table.into())));
    let derived = translator.derived();
    let bodies =
        translator.members.iter().copied().chain(program.queries()).flat_map(|it| it.rule.body_literals());
    let wanted = if let Question::Witness(literal, _) = question { Some(literal) } else { None };
    let read: FxHashSet<Signature> = bodies.chain(wanted).map(Literal::signature).collect();
    let single_valued = std::mem::take(&mut translator.single_valued);
    let is_needed = |it: &Signature| {
        read.contains(it)
            || derived.contains(it)
            || derived.contains(&it.complement())
            || clashing.contains(it)
            || single_valued.contains(it)
            || it.name.starts_with(ROWS)
    };
    let (searched, known): (Vec<_>, Vec<_>) =
        question.shown(program, &options.filter).into_iter().partition(|it| derived.contains(it));
    translator.show(searched);
    let (job, spelling) = Spelling::settle(translator.orders_terms(), |spelling| {
        let checks = translator.checks.iter().filter(|_| !translator.has_calls);
        WorkerJob {
            goal,
            strategy,
            facts: encode(facts.iter().filter(|(it, _)| is_needed(it)), spelling),
            text: spelling.print(translator.statements.iter().chain(checks)),
            overflow_checks: spelling.print(&translator.overflow_checks),
            routines: translator.has_calls.then(|| routines(&translator, spelling)),
        }
    });
    let known = known.iter().filter_map(|it| Some((it.clone(), facts.get(it)?.clone()))).collect();
    (job, Reader { spelling, known, decoder: Decoder(Vec::new()), backslashes: program.integers.backslashes })
}

fn routines(translator: &Translator, spelling: &Spelling) -> Routines {
    let mut constants = Encoder::new();
    for value in &translator.constants {
        constants.add(("", false), &[*value], &Value::as_int, &|it| flat_value(it, spelling));
    }
    for routine in &translator.routines {
        if let Routine::Builtin(recipe, _) = routine {
            recipe.for_each_name(&|name| _ = spelling.constant(name));
        }
    }
    Routines {
        all: translator.routines.clone(),
        constants: constants.take(),
        renamed: spelling.replacements(),
        integers: translator.program.integers,
        addends: spelling.print(&translator.checks),
    }
}

fn encode<'a>(facts: impl Iterator<Item = (&'a Signature, &'a Relation)>, spelling: &Spelling) -> Rows {
    let (mut encoder, open) = (Encoder::new(), |value| flat_value(value, spelling));
    for (signature, relation) in facts {
        let (name, negative) = outer_name(signature);
        let predicate = (spelling.predicate(&name), negative);
        // In order, so that the order of answer sets does not depend on how the facts were reached.
        relation.sorted().for_each(|row| encoder.add(predicate, row, &Value::as_int, &open));
    }
    encoder.take()
}

/// Makes answer sets of what the worker sends.
struct Reader {
    spelling: Spelling,
    /// The relations that are shown, and the same in every answer set.
    known: Vec<(Signature, Relation)>,
    decoder: Decoder<Value>,
    backslashes: Backslashes,
}

impl Reader {
    fn signature(&self, (name, arity, negative): &WireSignature) -> Signature {
        inner_signature(self.spelling.original(name), *arity, *negative)
    }

    fn read(&mut self, rows: &Rows) -> AnswerSet {
        let (mut decoder, mut tables) = (Decoder(std::mem::take(&mut self.decoder.0)), BTreeMap::new());
        let make = |flat: Flat<&str, &[Value]>| {
            Ok::<_, Infallible>(value_of(flat, &self.spelling, self.backslashes))
        };
        let Ok(()) = decoder.read(rows, make, |signature, rows| {
            let table = tables.entry(self.signature(signature)).or_insert_with(|| Table::new(signature.1));
            for row in rows {
                table.push(row);
            }
            Ok(())
        });
        self.decoder = decoder;
        tables.into_iter().map(|(it, table)| (it, table.into())).chain(self.known.iter().cloned()).collect()
    }
}
