//! Decides the expectations of a test, by search and not by enumeration.

use std::sync::Arc;

use dlpi_model::{AnswerSet, Expected, Literal, Name, Program};
use itertools::Itertools;

use super::counterexample::Counterexample;
use crate::explain::blame::culprits::Blame;
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Filter, Options};
use crate::solver::{FirstSet, Solver};

/// An expectation that is not met.
#[derive(Debug)]
pub struct Breach {
    /// Its index in the program.
    pub expectation: usize,
    pub violation: Violation,
}

#[derive(Debug)]
pub enum Violation {
    /// The blame is empty if a limit came first.
    NoAnswerSet(Arc<Blame>),
    /// The arithmetic of a rule fails for an input.
    Fails(SolveError),
    /// An answer set in which the body fails, or for `#never` holds.
    Counterexample(Box<Counterexample>),
    /// Counting stops at one more than expected. With the first two answer sets, or the only one.
    Count { found: usize, examples: Vec<AnswerSet>, guessed: Option<Vec<Literal>> },
}

/// It holds where the body of an expectation does. The rules that a pool stands for share it.
pub(crate) fn holds(number: usize) -> Literal {
    Literal::new(format!("#holds{number}"), [])
}

impl Solver {
    /// Nothing if the test passes.
    pub fn verify(&mut self, test: &Program, budget: &Budget) -> Result<Vec<Breach>, SolveError> {
        let _span = tracing::info_span!("test", name = test.name().map(Name::as_str)).entered();
        let budget = &self.limited(budget);
        self.admit(test, budget)?;
        let members = test.expectations().collect_vec();
        let expectations =
            members.chunk_by(|left, right| left.id == right.id).zip((0..).map(holds)).collect_vec();
        let probes = expectations
            .iter()
            .flat_map(|(all, head)| all.iter().map(|it| (it.id, Arc::new(it.rule.probe(head.clone(), [])))));
        let probed = test.extended("#expectations", probes.collect());
        // Most tests pass, and need nothing else of an answer set.
        let only_probes = Options {
            filter: Filter {
                positive: expectations.iter().map(|(_, it)| it.name.to_string()).collect(),
                ..Filter::default()
            },
            ..Options::default()
        };
        let Some(FirstSet { set: first, is_only, .. }) = self.first(&probed, &only_probes, budget)? else {
            let unmet = expectations
                .iter()
                .map(|(all, _)| all[0])
                .filter(|it| it.rule.expected() != Some(Expected::Answers(0)))
                .collect_vec();
            let blame = Arc::new(if unmet.is_empty() {
                Blame::default()
            } else {
                self.blame(test, budget).unwrap_or_default()
            });
            return Ok(unmet
                .iter()
                .map(|it| Breach { expectation: it.index, violation: Violation::NoAnswerSet(blame.clone()) })
                .collect());
        };
        let mut breaches = Vec::new();
        for (alternatives, probe) in &expectations {
            let mut can_be = |truth: bool| -> Result<bool, SolveError> {
                Ok(first.contains(&probe.signature(), &[]) == truth
                    || (!is_only && self.witness(&probed, probe, truth, &only_probes, budget)?.is_some()))
            };
            let violation = match alternatives[0].rule.expected() {
                Some(Expected::Answers(1)) if is_only => None,
                Some(Expected::Answers(wanted)) => self.miscount(test, wanted as usize, budget)?,
                expected => {
                    let truth = expected == Some(Expected::Never);
                    let is_broken =
                        if expected == Some(Expected::Sometimes) { !can_be(true)? } else { can_be(truth)? };
                    let witness = if is_broken {
                        self.witness(&probed, probe, truth, &Options::default(), budget)?
                    } else {
                        None
                    };
                    witness
                        .map(|set| Counterexample::new(test, alternatives, without_probes(&set), budget))
                        .transpose()?
                        .map(|it| Violation::Counterexample(Box::new(it)))
                }
            };
            breaches
                .extend(violation.map(|violation| Breach { expectation: alternatives[0].index, violation }));
        }
        Ok(breaches)
    }

    fn miscount(
        &mut self,
        test: &Program,
        wanted: usize,
        budget: &Budget,
    ) -> Result<Option<Violation>, SolveError> {
        let (mut found, mut examples) = (0, Vec::new());
        self.enumerate(test, &Options { most: wanted + 1, ..Options::default() }, budget, |set, _| {
            found += 1;
            examples.extend((found <= 2).then_some(set));
        })?;
        let Some(last) = examples.last().filter(|_| found != wanted) else { return Ok(None) };
        let guessed = if wanted == 0 { Counterexample::guessed(test, last, budget)? } else { None };
        Ok(Some(Violation::Count { found, examples, guessed }))
    }
}

fn without_probes(set: &AnswerSet) -> AnswerSet {
    set.all_relations()
        .iter()
        .filter(|(it, _)| !it.name.starts_with('#') || it.is_super_helper())
        .cloned()
        .collect()
}
