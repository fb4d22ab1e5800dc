//! The questions that can be put to a program: its answer sets, and its brave or cautious consequences.

use dlpi_model::{AnswerSet, Cost, Literal, Name, Program, Value, conjunction_text};
use itertools::Itertools;

use crate::budget::Budget;
use crate::error::SolveError;
use crate::eval::Computer;
use crate::eval::history::History;
use crate::question::{Answer, Evaluator, Options, Question, Reasoning, query_signature};
use crate::search::Searcher;
use crate::search::process::{Pool, Replays, WorkerCommand};
use crate::search::wire::Strategy;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Complete,
    /// As many answer sets were found as were asked for, and there may be more.
    Truncated,
    NoAnswerSet,
    /// There are answer sets, but none satisfies the query.
    QueryFails,
}

#[derive(Debug)]
pub struct Consequences {
    pub has_answer_set: bool,
    /// Absent if there are queries or no answer set.
    pub literals: Option<AnswerSet>,
    pub queries: Vec<QueryAnswer>,
}

impl Consequences {
    pub fn ending(&self) -> Ending {
        if self.has_answer_set { Ending::Complete } else { Ending::NoAnswerSet }
    }
}

#[derive(Debug)]
pub struct QueryAnswer {
    pub query: String,
    pub holds: bool,
    /// Empty for a ground query.
    pub variables: Vec<Name>,
    pub substitutions: Vec<Vec<Value>>,
}

/// What solvers that share it have worked out. An object starts from the result of its parent or from its
/// own earlier one, and the same search is done once.
#[derive(Clone, Default)]
pub struct Memo {
    history: History,
    replays: Replays,
}

impl Memo {
    /// One that starts from this one's results, and keeps its own apart.
    pub fn branch(&self) -> Memo {
        Memo { history: self.history.branch(), replays: self.replays.clone() }
    }
}

/// Owns at most one worker, which it starts on demand and keeps for the next question.
pub struct Solver {
    searcher: Searcher,
    /// Absent if clingo does everything.
    history: Option<History>,
}

impl Solver {
    pub fn new(command: WorkerCommand, memo: Memo) -> Solver {
        Solver {
            searcher: Searcher { pool: Pool::new(command, memo.replays), strategy: None },
            history: Some(memo.history),
        }
    }

    /// Leaves even what needs no search to clingo, as a check on our own evaluator.
    pub fn by_clingo_alone(self) -> Solver {
        Solver { history: None, ..self }
    }

    pub fn command(&self) -> &WorkerCommand {
        &self.searcher.pool.command
    }

    /// Takes the choice away from the worker, so that tests reach what only hard programs would.
    pub fn optimise_by(&mut self, strategy: Option<Strategy>) {
        self.searcher.strategy = strategy;
    }

    pub(crate) fn answer(
        &mut self,
        program: &Program,
        question: Question,
        options: &Options,
        budget: &Budget,
        receive: &mut dyn FnMut(Answer),
    ) -> Result<bool, SolveError> {
        let evaluator: &mut dyn Evaluator = match &self.history {
            Some(history) => &mut Computer { history, searcher: &mut self.searcher },
            None => &mut self.searcher,
        };
        evaluator.answer(program, question, options, budget, receive)
    }

    /// Computes the part that needs no search, for other programs to start from.
    pub fn prepare(&mut self, program: &Program, budget: &Budget) -> Result<(), SolveError> {
        self.history.as_ref().map_or(Ok(()), |history| {
            Computer { history, searcher: &mut self.searcher }.prepare(program, budget)
        })
    }

    /// Equal for programs whose parts that need search have the same answer sets for plain reasons.
    pub(crate) fn search_key(
        &mut self,
        program: &Program,
        budget: &Budget,
    ) -> Result<Option<u64>, SolveError> {
        self.history.as_ref().map_or(Ok(None), |history| {
            Computer { history, searcher: &mut self.searcher }.search_key(program, budget)
        })
    }

    /// One of the answer sets that [`Solver::enumerate`] gives, and whether it is known to be the only one.
    pub(crate) fn first(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<(AnswerSet, bool)>, SolveError> {
        let mut found = None;
        let is_only =
            self.answer(program, Question::AnswerSets { most: 1 }, options, budget, &mut |answer| {
                found = answer.into_set()
            })?;
        Ok(found.map(|set| (set, is_only)))
    }

    /// One in which a literal has this truth value.
    pub(crate) fn witness(
        &mut self,
        program: &Program,
        literal: &Literal,
        truth: bool,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<AnswerSet>, SolveError> {
        Ok(self.ask(program, Question::Witness(literal, truth), options, budget)?.and_then(Answer::into_set))
    }

    /// The literals of every answer set that [`Solver::enumerate`] gives, and of some.
    pub fn bounds(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<[AnswerSet; 2]>, SolveError> {
        let Some((first, is_only)) = self.first(program, options, budget)? else { return Ok(None) };
        if is_only {
            return Ok(Some([first.clone(), first]));
        }
        let mut bound = |reasoning| {
            Ok(self
                .ask(program, Question::Bounds(reasoning), options, budget)?
                .and_then(Answer::into_set)
                .unwrap_or_default())
        };
        Ok(Some([bound(Reasoning::Cautious)?, bound(Reasoning::Brave)?]))
    }

    /// For a question with at most one answer.
    pub(crate) fn ask(
        &mut self,
        program: &Program,
        question: Question,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Answer>, SolveError> {
        let mut found = None;
        self.answer(program, question, options, budget, &mut |answer| found = Some(answer))?;
        Ok(found)
    }

    /// Passes on the optimal answer sets among those that satisfy the queries, as they are found.
    /// If a limit comes before the first, it passes on the best so far.
    pub fn enumerate(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
        mut receive: impl FnMut(AnswerSet, Option<Cost>),
    ) -> Result<Ending, SolveError> {
        let (question, mut found) = (Question::AnswerSets { most: options.most }, false);
        let finish = options.filter.finisher(program);
        let exhausted = self.answer(program, question, options, budget, &mut |answer| {
            if let Answer::Set(set, cost) = answer {
                found = true;
                receive(finish(set), cost);
            }
        })?;
        match found {
            true => Ok(if exhausted { Ending::Complete } else { Ending::Truncated }),
            false => self.why_none(program, options, budget),
        }
    }

    /// Tells [`Ending::NoAnswerSet`] from [`Ending::QueryFails`].
    pub(crate) fn why_none(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<Ending, SolveError> {
        let has_query = program.queries().next().is_some();
        Ok(if has_query && self.ask(program, Question::Exists, options, budget)?.is_some() {
            Ending::QueryFails
        } else {
            Ending::NoAnswerSet
        })
    }

    /// What holds in some, or in all, optimal answer sets. Here queries are answered, not required.
    pub fn consequences(
        &mut self,
        program: &Program,
        reasoning: Reasoning,
        options: &Options,
        budget: &Budget,
    ) -> Result<Consequences, SolveError> {
        let found =
            self.ask(program, Question::Consequences(reasoning), options, budget)?.and_then(Answer::into_set);
        let queries = program.queries().map(|query| {
            let (rule, answers) =
                (query.rule, found.as_ref().and_then(|set| set.relation(&query_signature(query))));
            QueryAnswer {
                query: conjunction_text(&rule.body, &rule.variables),
                holds: answers.is_some() || (found.is_none() && reasoning == Reasoning::Cautious),
                variables: rule.named_variables().map(|(_, variable)| variable.name.clone()).collect(),
                substitutions: answers
                    .iter()
                    .flat_map(|it| it.sorted())
                    .filter(|row| !row.is_empty())
                    .map(<[_]>::to_vec)
                    .collect(),
            }
        });
        let queries = queries.collect_vec();
        Ok(Consequences {
            has_answer_set: found.is_some(),
            literals: found.filter(|_| queries.is_empty()).map(options.filter.finisher(program)),
            queries,
        })
    }
}
