//! The questions that can be put to a program: its answer sets, and its brave or cautious consequences.

use std::collections::BTreeMap;

use dlpi_analysis::Program;
use dlpi_analysis::model::{Literal, Name, RuleKind};

use crate::answer::{AnswerSet, Cost, argument_texts};
use crate::engine::protocol::{Reply, Task};
use crate::translate::{Filter, Rewriting, Translator};
use crate::{Budget, Engine, Error};

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub rewriting: Rewriting,
    pub filter: Filter,
    /// 0 for all.
    pub most: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Complete,
    /// As many answer sets were found as were asked for, and there may be more.
    Truncated,
    NoAnswerSet,
    /// There are answer sets, but none satisfies the query.
    QueryFails,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reasoning {
    Brave,
    Cautious,
}

impl Reasoning {
    pub fn name(self) -> &'static str {
        match self {
            Reasoning::Brave => "brave",
            Reasoning::Cautious => "cautious",
        }
    }
}

#[derive(Debug)]
pub struct Consequences {
    pub has_answer_set: bool,
    /// Absent if there are queries or no answer set.
    pub literals: Option<AnswerSet>,
    pub queries: Vec<QueryAnswer>,
}

#[derive(Debug)]
pub struct QueryAnswer {
    pub query: String,
    pub holds: bool,
    /// Empty for a ground query.
    pub variables: Vec<Name>,
    pub substitutions: Vec<Vec<String>>,
}

/// Nothing without weak constraints. Levels that no instance reached count with weight 0.
fn full_cost(program: &Program, reached: Vec<(i32, i64)>, is_optimal: bool) -> Option<Cost> {
    let levels = program.rules.iter().filter_map(|placed| match &placed.rule.kind {
        RuleKind::Weak(cost) => Some((cost[1].as_int().unwrap_or(1), 0)),
        _ => None,
    });
    let cost: BTreeMap<i32, i64> = levels.chain(reached).collect();
    (!cost.is_empty()).then(|| Cost { levels: cost.into_iter().collect(), is_optimal })
}

impl Engine {
    /// Passes on the optimal answer sets among those that satisfy the queries, as they are found.
    /// If a limit comes before the first, it passes on the best so far.
    pub fn enumerate(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
        mut receive: impl FnMut(AnswerSet, Option<&Cost>),
    ) -> Result<Ending, Error> {
        let mut translator = Translator::new(program, None);
        translator.rules(options.rewriting);
        translator.require_queries();
        translator.show_in_answer_sets(&options.filter);
        let projected = options.rewriting == Rewriting::Exact && options.most != 1 && translator.project();
        let task = Task::Enumerate { most: options.most, projected };
        let (mut found, mut cost, mut best) = (false, full_cost(program, Vec::new(), true), None);
        let exhausted = self.run(program, translator.finish(), task, budget, |reply| match reply {
            Reply::Optimum(reached) => cost = full_cost(program, reached, true),
            Reply::Improved(reached, literals) => best = Some((reached, literals)),
            Reply::AnswerSet(literals) => {
                found = true;
                receive(AnswerSet(literals), cost.as_ref());
            }
            _ => {}
        });
        if let Some((reached, literals)) =
            best.filter(|_| !found && exhausted.as_ref().is_err_and(Error::is_limit))
        {
            receive(AnswerSet(literals), full_cost(program, reached, false).as_ref());
        }
        let exhausted = exhausted?;
        match found {
            true => Ok(if exhausted { Ending::Complete } else { Ending::Truncated }),
            false => self.why_none(program, options.rewriting, budget),
        }
    }

    /// Tells [`Ending::NoAnswerSet`] from [`Ending::QueryFails`].
    pub(crate) fn why_none(
        &mut self,
        program: &Program,
        rewriting: Rewriting,
        budget: &Budget,
    ) -> Result<Ending, Error> {
        if program.queries.is_empty() {
            return Ok(Ending::NoAnswerSet);
        }
        let mut translator = Translator::new(program, None);
        translator.rules(rewriting);
        translator.show_nothing();
        let found = self.single(program, translator, Task::Exists, budget)?;
        Ok(if found.is_some() { Ending::QueryFails } else { Ending::NoAnswerSet })
    }

    fn single(
        &mut self,
        program: &Program,
        translator: Translator,
        task: Task,
        budget: &Budget,
    ) -> Result<Option<AnswerSet>, Error> {
        let mut found = None;
        self.run(program, translator.finish(), task, budget, |reply| {
            if let Reply::AnswerSet(literals) = reply {
                found = Some(AnswerSet(literals));
            }
        })?;
        Ok(found)
    }

    /// One of the answer sets that [`Engine::enumerate`] gives, in which the literal has this truth value.
    pub(crate) fn witness(
        &mut self,
        program: &Program,
        literal: &Literal,
        truth: bool,
        budget: &Budget,
    ) -> Result<Option<AnswerSet>, Error> {
        let mut translator = Translator::new(program, Some(literal));
        translator.rules(Rewriting::Exact);
        translator.require_queries();
        translator.want(literal);
        translator.show_in_answer_sets(&Filter::default());
        self.single(program, translator, Task::Witness(truth), budget)
    }

    /// What holds in some, or in all, optimal answer sets. Here queries are answered, not required.
    pub fn consequences(
        &mut self,
        program: &Program,
        reasoning: Reasoning,
        options: &Options,
        budget: &Budget,
    ) -> Result<Consequences, Error> {
        let mut translator = Translator::new(program, None);
        translator.rules(options.rewriting);
        if program.queries.is_empty() {
            translator.show(&options.filter);
        }
        translator.show_query_answers();
        let task = if reasoning == Reasoning::Brave { Task::Brave } else { Task::Cautious };
        let found = self.single(program, translator, task, budget)?;
        let has_answer_set = found.is_some();
        if program.queries.is_empty() {
            return Ok(Consequences { has_answer_set, literals: found, queries: Vec::new() });
        }

        let unanswered = program.queries.iter().map(|placed| QueryAnswer {
            query: placed
                .rule
                .body
                .iter()
                .map(|it| it.display(&placed.rule.variables))
                .collect::<Vec<_>>()
                .join(", "),
            holds: !has_answer_set && reasoning == Reasoning::Cautious,
            variables: placed.rule.named_variables().map(|(_, variable)| variable.name.clone()).collect(),
            substitutions: Vec::new(),
        });
        let mut queries: Vec<QueryAnswer> = unanswered.collect();
        for answer in found.iter().flat_map(AnswerSet::literals) {
            if let [index, values @ ..] = &argument_texts(answer)[..]
                && let Some(query) = index.parse().ok().and_then(|index: usize| queries.get_mut(index))
            {
                query.holds = true;
                query
                    .substitutions
                    .extend((!values.is_empty()).then(|| values.iter().map(|it| it.to_string()).collect()));
            }
        }
        Ok(Consequences { has_answer_set, literals: None, queries })
    }
}
