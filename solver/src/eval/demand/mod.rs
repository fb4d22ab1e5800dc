//! Evaluation on demand: from a question downwards, so that only what its values reach is computed.
//!
//! It serves programs that need no search. It gives an answer only if it has also shown that there is an answer set and
//! that no arithmetic fails. In every other case, and if it takes too many steps, plain evaluation decides.

pub(crate) mod asking;
mod basis;
mod compiler;
mod conditions;
mod excerpt;
mod machine;
mod scripts;
mod selection;
pub(crate) mod standby;
mod tabling;

use dlpi_model::{AnswerSet, Literal, Program, Relation, Signature, Table, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::limits::meter::Meter;
use crate::question::{Options, Question, query_signature};
use asking::Asking;
use basis::{Basis, Duty, Obligation};
use compiler::Compiler;
use machine::Machine;
use tabling::Tabling;

/// The steps that it may take in place of a whole evaluation, and how many more for each stated row.
const STEPS: u64 = 2_000_000;
const STEPS_PER_ROW: u64 = 20;

impl Basis {
    fn steps_allowed(&self) -> u64 {
        STEPS + STEPS_PER_ROW * self.stated_rows as u64
    }

    fn require_queries(&mut self, program: &Program) {
        program.queries().for_each(|it| self.oblige(self.way(it.rule.clone()), Duty::Holds, false));
    }

    /// Finds out which obligations are met before any request. Nothing at a limit.
    fn review(&mut self, meter: &Meter) -> Option<()> {
        let mut groups = vec![self.obligations.iter().positions(|it| !it.is_met_before).collect_vec()];
        while let Some(group) = groups.pop() {
            let obligations: Vec<&Obligation> = group.iter().map(|it| &self.obligations[*it]).collect();
            let plans = Compiler::new(self).for_obligations(&obligations)?;
            if Machine::new(&plans, &[], meter, &mut Tabling::default()).do_duties().is_ok() {
                group.into_iter().for_each(|it| self.obligations[it].is_met_before = true);
            } else if meter.check().is_err() {
                return None;
            } else if group.len() > 1 {
                groups.extend(group.chunks(group.len().div_ceil(2)).map(<[usize]>::to_vec));
            }
        }
        Some(())
    }
}

/// Whether a question takes only the answers of queries or of probes.
pub(super) fn is_narrow(program: &Program, question: Question, options: &Options) -> bool {
    let (names, filter) = (&options.filter.positive, &options.filter);
    let shows_probes =
        !names.is_empty() && filter.both_signs.is_empty() && names.iter().all(|it| it.starts_with('#'));
    match question {
        Question::Consequences(_) => program.queries().next().is_some(),
        Question::AnswerSets { .. } | Question::Bounds(_) => shows_probes,
        Question::Witness(..)
        | Question::Exists
        | Question::Distinct { .. }
        | Question::Samples { .. }
        | Question::Blame(_)
        | Question::Grounding { .. } => false,
    }
}

/// The one answer to a question that [is narrow](is_narrow).
pub(super) fn answer(
    program: &Program,
    question: Question,
    options: &Options,
    meter: &Meter,
) -> Option<AnswerSet> {
    let whole = |it: Signature| (Asking::pattern(&it, |_| None), it);
    if !matches!(question, Question::Consequences(_)) {
        return evaluate(
            program,
            true,
            question.shown(program, &options.filter).into_iter().map(whole),
            meter,
        );
    }
    let queries = program.queries().map(|query| {
        let (signature, named) = (query_signature(query), query.rule.named_variables());
        let head = Literal::new(
            signature.name.clone(),
            named.map(|(at, _)| Term::Variable(at as u32)).collect_vec(),
        );
        (Asking::of_probes(&[query.rule.probe(head, [])]), signature)
    });
    evaluate(program, false, queries, meter)
}

/// As much of the one answer set as an explanation of this literal can read.
pub(super) fn around(program: &Program, literal: &Literal, meter: &Meter) -> Option<AnswerSet> {
    let patterns = excerpt::patterns(program, literal)?.into_iter();
    let questions = patterns
        .map(|(signature, known)| (Asking::pattern(&signature, |at| known[at].map(Term::from)), signature));
    evaluate(program, true, questions, meter)
}

/// The rows of each question go under its signature, as far as that has columns.
fn evaluate(
    program: &Program,
    requires_queries: bool,
    questions: impl Iterator<Item = (Asking, Signature)>,
    meter: &Meter,
) -> Option<AnswerSet> {
    let _span = tracing::info_span!("on demand").entered();
    let (mut basis, (questions, signatures)): (_, (Vec<_>, Vec<_>)) =
        (Basis::new(program, &[], None)?, questions.unzip());
    if requires_queries {
        basis.require_queries(program);
    }
    meter.allow_steps(basis.steps_allowed());
    let (plans, mut memory) = (Compiler::new(&basis).for_questions(&questions)?, Tabling::default());
    let (mut machine, mut tables) = (Machine::new(&plans, &[], meter, &mut memory), FxHashMap::default());
    machine.do_duties().ok()?;
    for (number, (asking, signature)) in questions.iter().zip(signatures).enumerate() {
        let table = tables.entry(signature).or_insert_with_key(|it| Table::new(it.arity));
        machine
            .answer(number, &asking.literal.arguments, |row| _ = table.insert(&row[..table.arity()]))
            .ok()?;
    }
    Some(tables.into_iter().map(|(signature, table)| (signature, Relation::from(table))).collect())
}
