//! The questions that can be put to a program: its answer sets, and its brave or cautious consequences.

use dlpi_model::{AnswerSet, Cost, Held, Literal, Name, Program, conjunction_text};
use itertools::Itertools;

use crate::eval::OwnEvaluator;
use crate::eval::demand::standby::Standby;
use crate::eval::estimate::share_grounding;
use crate::eval::history::History;
use crate::limits::budget::Budget;
use crate::limits::error::{Growth, SolveError};
use crate::limits::profile::Profile;
use crate::question::{Answer, Evaluator, Options, Question, Reasoning, query_signature};
use crate::reading::admission::admit;
use crate::search::Searcher;
use crate::search::dispatch::Dispatcher;
use crate::search::replays::Replays;
use crate::search::resources::Resources;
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
pub struct Gathered {
    pub sets: Vec<AnswerSet>,
    pub cost: Option<Cost>,
    pub ending: Ending,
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
    pub substitutions: Vec<Vec<Held>>,
}

/// What solvers that share it have worked out. An object starts from the result of its parent or from its
/// own earlier one, and the same search is done once.
#[derive(Clone, Default)]
pub struct Memo {
    history: History,
    /// Of the rules that `#impossible` reads, which would else push the results out.
    admissions: History,
    replays: Replays,
}

impl Memo {
    /// One that starts from this one's results, and keeps its own apart.
    pub fn branch(&self) -> Memo {
        Memo {
            history: self.history.branch(),
            admissions: self.admissions.branch(),
            replays: self.replays.clone(),
        }
    }

    /// One that evaluates on demand wherever it can, so that tests reach what only large programs would.
    pub fn impatient() -> Memo {
        Memo { history: History::impatient(), ..Memo::default() }
    }

    /// An object that is kept ready for requests. It starts from these results, and adds its own.
    pub fn standby(&self, program: Program) -> Standby {
        Standby::new(program, self.history.clone())
    }

    pub fn answers_on_demand(&self) -> usize {
        self.history.answers_on_demand()
    }

    /// The object's next result should come quickly, however many others are solved before it.
    pub fn favour(&self, object: Option<&Name>) {
        self.history.favour(object);
    }
}

pub(crate) struct FirstSet {
    pub set: AnswerSet,
    pub cost: Option<Cost>,
    /// It is known that there is no other.
    pub is_only: bool,
}

/// Counts the answer sets that are kept against the memory limit.
#[derive(Default)]
pub(crate) struct Hoard {
    first: Option<AnswerSet>,
    bytes: usize,
}

impl Hoard {
    /// Of the allocations around the rows of one relation.
    const OVERHEAD: usize = 400;

    pub fn admit(&mut self, set: &AnswerSet, budget: &Budget) -> Result<(), SolveError> {
        let rows = self.first.as_ref().map_or(0, |first| set.size_beside(first));
        self.first.get_or_insert_with(|| set.clone());
        self.bytes += rows + Hoard::OVERHEAD * (1 + set.relations().len());
        budget.afford(self.bytes)
    }
}

fn printable(program: &Program, answer: &Answer) -> Result<(), SolveError> {
    let Answer::Set(set, _) = answer else { return Ok(()) };
    set.unprintable().map_or(Ok(()), |(predicate, excess)| {
        Err(SolveError::TooLong(excess, Growth::of(program, predicate.clone())))
    })
}

/// Owns at most one worker, which it starts on demand and keeps for the next question.
pub struct Solver {
    searcher: Searcher,
    /// Absent if clingo does everything.
    history: Option<History>,
    memo: Memo,
    /// The serials of the layers whose rows were last found to be valid.
    admitted: Vec<u64>,
}

impl Solver {
    pub fn new(resources: Resources, memo: Memo) -> Solver {
        Solver {
            searcher: Searcher {
                dispatcher: Dispatcher::new(resources, memo.replays.clone()),
                strategy: None,
                profile: None,
            },
            history: Some(memo.history.clone()),
            memo,
            admitted: Vec::new(),
        }
    }

    /// One that can work while this one passes on answers. It keeps its results apart.
    pub(crate) fn twin(&self) -> Solver {
        let twin = Solver::new(self.resources().clone(), self.memo.branch());
        if self.history.is_some() { twin } else { twin.by_clingo_alone() }
    }

    /// Also tells where the time of some work on one program went. Nothing is then evaluated on demand.
    pub fn profiled<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> (T, Profile) {
        self.searcher.profile = Some(Profile::default());
        (work(self), self.searcher.profile.take().unwrap_or_default())
    }

    /// Adds estimates for the rules that were left to search. That takes about as long as their grounding did.
    pub fn share_grounding(&self, profile: &mut Profile, program: &Program, budget: &Budget) {
        if !profile.grounding.is_zero() {
            share_grounding(profile, program, budget, self.resources().memory_limit);
        }
    }

    /// It keeps its worker.
    pub fn memo(&self) -> &Memo {
        &self.memo
    }

    pub fn with_memo(self, memo: Memo) -> Solver {
        Solver { history: self.history.map(|_| memo.history.clone()), memo, ..self }
    }

    /// As much of the one answer set as an explanation of the literal reads, if that saves much.
    pub(crate) fn around(
        &mut self,
        program: &Program,
        literal: &Literal,
        budget: &Budget,
    ) -> Option<AnswerSet> {
        self.admit(program, budget).ok()?;
        let evaluator = OwnEvaluator { history: self.history.as_ref()?, searcher: &mut self.searcher };
        evaluator.around(program, literal, budget).filter(|it| it.unprintable().is_none())
    }

    /// An error if its rows are those of no real input. Every question starts with this.
    pub fn admit(&mut self, program: &Program, budget: &Budget) -> Result<(), SolveError> {
        let serials = || program.layers().map(|it| it.serial);
        if program.about_inputs().next().is_some() && !serials().eq(self.admitted.iter().copied()) {
            // Its rules have other indexes.
            let profile = self.searcher.profile.take();
            let evaluator =
                &mut OwnEvaluator { history: &self.memo.admissions, searcher: &mut self.searcher };
            let admitted = admit(evaluator, program, budget);
            self.searcher.profile = profile;
            admitted?;
            self.admitted = serials().collect();
        }
        Ok(())
    }

    /// Leaves even what needs no search to clingo, as a check on our own evaluator.
    pub fn by_clingo_alone(self) -> Solver {
        Solver { history: None, ..self }
    }

    pub fn resources(&self) -> &Resources {
        &self.searcher.dispatcher.resources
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
        receive: &mut dyn FnMut(Answer) -> Result<(), SolveError>,
    ) -> Result<bool, SolveError> {
        self.admit(program, budget)?;
        let evaluator: &mut dyn Evaluator = match &self.history {
            Some(history) => &mut OwnEvaluator { history, searcher: &mut self.searcher },
            None => &mut self.searcher,
        };
        let (budget, mut received) = (budget.part(), Ok(()));
        let is_exhausted = evaluator.answer(program, question, options, &budget, &mut |answer| {
            if received.is_ok() {
                received = printable(program, &answer)
                    .and_then(|()| receive(answer))
                    .inspect_err(|_| budget.cancel.cancel());
            }
        });
        received.and(is_exhausted)
    }

    /// The budget with the memory limit, for what is collected in this process.
    pub(crate) fn limited(&self, budget: &Budget) -> Budget {
        budget.holding(self.resources().memory_limit)
    }

    /// Computes the part that needs no search, for other programs to start from.
    pub fn prepare(&mut self, program: &Program, budget: &Budget) -> Result<(), SolveError> {
        // A request may replace the rows at fault.
        let _ = self.admit(program, budget);
        self.history.as_ref().map_or(Ok(()), |history| {
            OwnEvaluator { history, searcher: &mut self.searcher }.prepare(program, budget)
        })
    }

    /// Equal for programs whose parts that need search have the same answer sets for plain reasons.
    pub(crate) fn search_key(
        &mut self,
        program: &Program,
        budget: &Budget,
    ) -> Result<Option<u64>, SolveError> {
        self.history.as_ref().map_or(Ok(None), |history| {
            OwnEvaluator { history, searcher: &mut self.searcher }.search_key(program, budget)
        })
    }

    /// One of the answer sets that [`Solver::enumerate`] gives.
    pub(crate) fn first(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<FirstSet>, SolveError> {
        let mut found = None;
        let is_only =
            self.answer(program, Question::AnswerSets { most: 1 }, options, budget, &mut |answer| {
                found = if let Answer::Set(set, cost) = answer { Some((set, cost)) } else { None };
                Ok(())
            })?;
        Ok(found.map(|(set, cost)| FirstSet { set, cost, is_only }))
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
        self.first(program, options, budget)?
            .map(|first| self.bounds_from(first, program, options, budget))
            .transpose()
    }

    pub(crate) fn bounds_from(
        &mut self,
        first: FirstSet,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<[AnswerSet; 2], SolveError> {
        if first.is_only {
            return Ok([first.set.clone(), first.set]);
        }
        let mut bound = |reasoning| {
            Ok(self
                .ask(program, Question::Bounds(reasoning), options, budget)?
                .and_then(Answer::into_set)
                .unwrap_or_default())
        };
        Ok([bound(Reasoning::Cautious)?, bound(Reasoning::Brave)?])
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
        self.answer(program, question, options, budget, &mut |answer| {
            found = Some(answer);
            Ok(())
        })?;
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
        self.try_enumerate(program, options, budget, |set, cost| {
            receive(set, cost);
            Ok(())
        })
    }

    /// Keeps what [`Solver::enumerate`] gives, within the memory limit.
    pub fn gather(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
    ) -> Result<Gathered, SolveError> {
        let (mut sets, mut cost, mut hoard, budget) =
            (Vec::new(), None, Hoard::default(), self.limited(budget));
        let ending = self.try_enumerate(program, options, &budget, |set, found| {
            cost = found;
            hoard.admit(sets.push_mut(set), &budget)
        })?;
        Ok(Gathered { sets, cost, ending })
    }

    fn try_enumerate(
        &mut self,
        program: &Program,
        options: &Options,
        budget: &Budget,
        mut receive: impl FnMut(AnswerSet, Option<Cost>) -> Result<(), SolveError>,
    ) -> Result<Ending, SolveError> {
        let (question, mut found) = (Question::AnswerSets { most: options.most }, false);
        let finish = options.filter.finisher(program);
        let exhausted = self.answer(program, question, options, budget, &mut |answer| {
            let Answer::Set(set, cost) = answer else { return Ok(()) };
            found = true;
            receive(finish(set), cost)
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
                    .map(|row| row.iter().copied().map(Held::from).collect())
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
