//! Which instances of which rules are overridden, over several answer sets.

use dlpi_model::{AnswerSet, Program, Rule, Table};
use itertools::Itertools;

use super::reading::{Instance, Reading, Rules};
use crate::budget::Budget;
use crate::error::SolveError;
use crate::plan::Contested;

/// Only instances whose own body is true count: overriding any other changes nothing.
#[derive(Debug, Default)]
pub struct Trace {
    pub answer_sets: usize,
    /// The rules with an overridden instance, in the order of the program.
    pub rules: Vec<RuleTrace>,
}

#[derive(Debug)]
pub struct RuleTrace {
    pub rule: usize,
    /// The first of `overridden_count` instances.
    pub overridden: Box<[Overridden]>,
    pub overridden_count: usize,
    /// The first of the `applying_count` instances that apply in some answer set and are overridden in none.
    pub applying: Box<[Instance]>,
    pub applying_count: usize,
}

#[derive(Debug)]
pub struct Overridden {
    pub instance: Instance,
    pub by: Vec<usize>,
    /// In how many answer sets.
    pub answer_sets: usize,
}

/// The instances of one rule, in the order in which they were met.
struct Tally {
    /// The variables that tell instances apart for the reader, and their values in each.
    telling: Vec<usize>,
    keys: Table,
    /// Each with the last answer set that counted it.
    instances: Vec<(usize, Overridden)>,
}

impl Tally {
    fn new(rule: &Rule) -> Tally {
        let mut telling = rule.named_variables().map(|(index, _)| index).collect_vec();
        if telling.is_empty() {
            rule.heads()
                .iter()
                .flat_map(|it| &it.arguments)
                .for_each(|it| it.for_each_variable(&mut |index| telling.push(index)));
        }
        Tally { keys: Table::new(telling.len()), telling, instances: Vec::new() }
    }

    fn record(&mut self, instance: Instance, set: usize, by: Vec<usize>) {
        let (place, is_new) =
            self.keys.insert(&self.telling.iter().filter_map(|it| instance.values[*it]).collect_vec());
        self.instances
            .extend(is_new.then_some((usize::MAX, Overridden { instance, by: Vec::new(), answer_sets: 0 })));
        let (last_set, entry) = &mut self.instances[place as usize];
        if !by.is_empty() && std::mem::replace(last_set, set) != set {
            entry.answer_sets += 1;
            entry.by.extend(by);
            entry.by.sort_unstable();
            entry.by.dedup();
        }
    }

    fn finish(self, rule: usize, examples: usize) -> Option<RuleTrace> {
        let instances = self.instances.into_iter().map(|(_, entry)| entry);
        let (overridden, applying): (Vec<_>, Vec<_>) = instances.partition(|entry| entry.answer_sets > 0);
        (!overridden.is_empty()).then(|| RuleTrace {
            rule,
            overridden_count: overridden.len(),
            applying_count: applying.len(),
            overridden: overridden.into_iter().take(examples).collect(),
            applying: applying.into_iter().take(examples).map(|entry| entry.instance).collect(),
        })
    }
}

impl Trace {
    /// Keeps at most `examples` instances of each kind for a rule.
    pub fn new(
        program: &Program,
        sets: &[AnswerSet],
        examples: usize,
        budget: &Budget,
    ) -> Result<Trace, SolveError> {
        let members = program.rules().collect_vec();
        let contested = Contested::new(program, &members);
        let threatened = members.iter().filter(|member| contested.may_be_overridden(**member));
        let mut tallies = threatened.map(|it| (it.index, it.placed(), Tally::new(it.rule))).collect_vec();
        if !tallies.is_empty() {
            let rules = Rules::new(program);
            for (number, set) in sets.iter().enumerate() {
                let reading = Reading::new(&rules, set, budget);
                for (_, placed, tally) in &mut tallies {
                    reading.for_each(&placed.rule, Instance::blank(&placed.rule), |instance| {
                        let by = reading.overriders(placed, &instance)?;
                        tally.record(instance, number, by);
                        Ok(())
                    })?;
                }
            }
        }
        let rules = tallies.into_iter().filter_map(|(index, _, tally)| tally.finish(index, examples));
        Ok(Trace { answer_sets: sets.len(), rules: rules.collect() })
    }

    pub fn of_rule(&self, rule: usize) -> Option<&RuleTrace> {
        self.rules.binary_search_by_key(&rule, |trace| trace.rule).ok().map(|index| &self.rules[index])
    }
}
