//! Objects, and the questions that are put to them.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use dlpi_engine::DEFAULT_MEGABYTES;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::tasks::decide::{Decider, Query, Rulings, Undecided};
use dlpi_model::{Held, Program, scope};
use dlpi_solver::{Budget, Circumstances, Filter, Options, ShowDirectives, SolveError, Solver};

use crate::error::Error;
use crate::explanation::Explanation;
use crate::literal::Literal;
use crate::loaded::Loaded;
use crate::results::{AnswerSet, Answers, Truth};
use crate::value::Value;

/// Ends requests from another thread. A clone is the same switch, and it cannot be reset.
///
/// ```
/// use dlpi_api::{Cancel, Error, KnowledgeBase};
///
/// let (object, cancel) = (KnowledgeBase::from_text("p.")?.only_object()?, Cancel::default());
/// cancel.cancel();
/// assert_eq!(object.request().cancel_by(&cancel).ask("p"), Err(Error::Cancelled));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Cancel(dlpi_solver::Cancel);

impl Cancel {
    /// Makes the requests that were given it return [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

struct Prepared {
    loaded: Arc<Loaded>,
    decider: Decider,
    /// For a request without limits, whose own would make threads wait for each other.
    unlimited: Budget,
}

/// An object with all that it inherits. It keeps its result for later requests, and a clone shares that.
#[derive(Clone)]
pub struct Object(Arc<Prepared>);

impl Object {
    pub(crate) fn new(loaded: Arc<Loaded>, program: Program) -> Object {
        let unlimited = Budget::new(&loaded.sources.host, 0.0, dlpi_solver::Cancel::default());
        Object(Arc::new(Prepared { decider: Decider::new(program, &loaded.memo), loaded, unlimited }))
    }

    /// Nothing for a program without objects.
    pub fn name(&self) -> Option<&str> {
        self.0.decider.program().name().map(|it| it.as_str())
    }

    /// A request without facts, without a time limit, and with 4,096 MB.
    pub fn request(&self) -> Request {
        Request {
            object: self.clone(),
            facts: Vec::new(),
            time_limit: None,
            megabytes: DEFAULT_MEGABYTES,
            cancel: None,
        }
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Object").field(&self.name()).finish()
    }
}

/// Facts and limits for questions to an object. No other request sees them.
///
/// Answer sets are those that `dlpi solve` prints: the cheapest among those that satisfy the object's own query.
/// If there is none, every question fails with [`Error::NoAnswerSet`], so that a contradiction never passes for a yes.
#[derive(Debug, Clone)]
#[must_use]
pub struct Request {
    object: Object,
    facts: Vec<Literal>,
    time_limit: Option<Duration>,
    megabytes: usize,
    cancel: Option<Cancel>,
}

impl Request {
    /// Adds a fact, as if in a new object below this one: it overrides the defeasible rules that it contradicts.
    ///
    /// A row of an `#input` must be as that declares, and replaces a stored row with the same key.
    pub fn fact(mut self, fact: Literal) -> Request {
        self.facts.push(fact);
        self
    }

    /// Gives up on each question after this long.
    pub fn time_limit(self, limit: Duration) -> Request {
        Request { time_limit: Some(limit), ..self }
    }

    /// Gives up on a question that takes more megabytes than this, or with 0 never. It binds a search only with
    /// [a worker](crate::Loader::worker).
    pub fn memory_limit(self, megabytes: usize) -> Request {
        Request { megabytes, ..self }
    }

    /// Gives up when this is cancelled.
    pub fn cancel_by(self, cancel: &Cancel) -> Request {
        Request { cancel: Some(cancel.clone()), ..self }
    }

    /// Decides one literal.
    pub fn holds(&self, literal: &Literal) -> Result<Truth, Error> {
        scope(|| {
            let found = self.inquire(&Query::of_literal(self.object.0.loaded.admit(literal)?, Vec::new()))?;
            Ok(Truth::of(!found.always.is_empty(), !found.sometimes.is_empty()))
        })
    }

    /// Answers a query, which is written like the body of a rule. Give data from outside as facts, never as a part of this text.
    ///
    /// ```
    /// use dlpi_api::{KnowledgeBase, Value};
    ///
    /// let rota = KnowledgeBase::from_text("on(ann,1). on(bob,2) v on(eve,2).")?.only_object()?;
    /// let answers = rota.request().ask("on(Who,Day), Day < 3")?;
    /// assert_eq!(answers.variables, ["Who", "Day"]);
    /// assert_eq!(answers.always, [[Value::from("ann"), Value::from(1)]]);
    /// assert_eq!(answers.sometimes.len(), 2);
    /// # Ok::<(), dlpi_api::Error>(())
    /// ```
    pub fn ask(&self, query: &str) -> Result<Answers, Error> {
        scope(|| {
            let query = Query::read(&self.object.0.loaded.kb, query).map_err(Error::BadInput)?;
            let Rulings { always, sometimes } = self.inquire(&query)?;
            let rows = |all: Vec<Vec<Held>>| {
                all.iter().map(|row| row.iter().map(|it| Value::of(**it)).collect()).collect()
            };
            let variables = query.variables.iter().map(ToString::to_string).collect();
            Ok(Answers { variables, always: rows(always), sometimes: rows(sometimes) })
        })
    }

    /// At most so many answer sets, or with 0 all.
    ///
    /// ```
    /// use dlpi_api::{KnowledgeBase, Literal};
    ///
    /// let trip = KnowledgeBase::from_text("walk v ride. :~ walk, rain. [2:1] :~ ride. [1:1]")?.only_object()?;
    /// let sets = trip.request().fact(Literal::atom("rain")).answer_sets(0)?;
    /// assert_eq!((sets.len(), sets[0].to_string()), (1, "{rain, ride}".to_owned()));
    /// assert_eq!(sets[0].cost(), [(1, 1)]);
    /// # Ok::<(), dlpi_api::Error>(())
    /// ```
    pub fn answer_sets(&self, most: usize) -> Result<Vec<AnswerSet>, Error> {
        let options = Options {
            most,
            filter: Filter { show: ShowDirectives::Obeyed, ..Filter::default() },
            ..Options::default()
        };
        let gather = |solver: &mut Solver, program: &Program, budget: &Budget| {
            let found = solver.gather(program, &options, budget)?;
            let cost = found.cost.map(|it| it.levels).unwrap_or_default();
            let sets: Vec<_> = found.sets.into_iter().map(|set| AnswerSet::new(set, cost.clone())).collect();
            Ok(Some(sets).filter(|it| !it.is_empty()))
        };
        scope(|| {
            self.run(|decider, evaluable, circumstances| {
                decider.work(evaluable, circumstances, &mut None, gather)
            })
        })
    }

    /// Why a literal holds, or why it does not.
    ///
    /// ```
    /// use dlpi_api::{KnowledgeBase, Literal, Obstacle};
    ///
    /// let birds = KnowledgeBase::from_text("bird { flies. }\npenguin : bird { -flies. }")?;
    /// let why = birds.object("penguin")?.request().explain(&Literal::atom("flies"))?;
    /// assert_eq!(why.derivation, None);
    /// let Obstacle::Overridden(by) = &why.attempts.unwrap()[0].obstacle else { unreachable!() };
    /// assert_eq!((by[0].text.as_str(), by[0].object.as_deref()), ("-flies.", Some("penguin")));
    /// # Ok::<(), dlpi_api::Error>(())
    /// ```
    pub fn explain(&self, literal: &Literal) -> Result<Explanation, Error> {
        let loaded = &self.object.0.loaded;
        let literal = loaded.admit(literal)?;
        let explain = |solver: &mut Solver, program: &Program, budget: &Budget| {
            Ok(Explanation::of(
                &solver.explain_on_demand(program, &literal, budget)?,
                &loaded.narrator(program),
            ))
        };
        scope(|| {
            self.run(|decider, evaluable, circumstances| {
                decider.explain(evaluable, circumstances, &mut None, explain)
            })
        })
    }

    fn inquire(&self, query: &Query) -> Result<Rulings, Error> {
        self.run(|decider, evaluable, circumstances| decider.ask(evaluable, query, circumstances, &mut None))
    }

    fn run<T>(
        &self,
        task: impl FnOnce(&Decider, Evaluable, Circumstances) -> Result<T, Undecided>,
    ) -> Result<T, Error> {
        let Prepared { loaded, decider, unlimited } = &*self.object.0;
        let facts = self.facts.iter().map(|it| loaded.convert(it)).collect::<Result<Vec<_>, Error>>()?;
        loaded.kb.check_facts(&facts).map_err(Error::BadInput)?;
        let own = (self.time_limit.is_some() || self.cancel.is_some()).then(|| {
            let seconds = self.time_limit.map_or(0.0, |it| it.max(Duration::from_nanos(1)).as_secs_f64());
            Budget::new(&loaded.sources.host, seconds, self.cancel.clone().unwrap_or_default().0)
        });
        let circumstances = Circumstances {
            facts: &facts,
            budget: own.as_ref().unwrap_or(unlimited),
            megabytes: self.megabytes,
        };
        task(
            decider,
            Evaluable::known_to_be_valid(&loaded.sources, &loaded.kb, loaded.roots[0]),
            circumstances,
        )
        .map_err(failure)
    }
}

fn failure(Undecided { error, message, .. }: Undecided) -> Error {
    match error {
        None => Error::NoAnswerSet(message),
        Some(SolveError::TimeLimit(_)) => Error::TimeLimit(message),
        Some(SolveError::BadInput(_)) => Error::BadInput(message),
        Some(SolveError::MemoryLimit(_) | SolveError::TooLong(..) | SolveError::TooManyCases) => {
            Error::MemoryLimit(message)
        }
        Some(SolveError::Cancelled) => Error::Cancelled,
        Some(SolveError::Overflow(..) | SolveError::Fault(_) | SolveError::Worker(_)) => {
            Error::Failed(message)
        }
    }
}
