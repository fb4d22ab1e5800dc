//! Requests to one object: some facts, and a question. The library and `dlpi decide` both come here.

use std::sync::atomic::{AtomicBool, Ordering};

use dlpi_analysis::KnowledgeBase;
use dlpi_model::{
    Condition, GroundLiteral, Head, Held, Literal, Name, Program, Rule, Span, StatementId, Test, Variable,
};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Asking, Budget, Circumstances, Memo, Options, Resources, SolveError, Solver, Standby};

use super::ask::Inquiry;
use crate::load::evaluable::Evaluable;
use crate::narration::story::Voice;

/// Finding the rules to blame can be harder than finding that there is no answer set.
const SECONDS_FOR_BLAME: f64 = 1.0;

/// A question, as it was read.
pub struct Query {
    pub variables: Vec<Name>,
    asking: Asking,
    /// It holds where one of them does. Empty if it is one plain literal.
    rules: Vec<Rule>,
}

impl Query {
    /// Each of its arguments is a value, or the variable with that number.
    pub fn of_literal(literal: Literal, variables: Vec<Name>) -> Query {
        Query { variables, asking: Asking::of_literal(literal), rules: Vec::new() }
    }

    /// From a text like the body of a rule. A misspelt predicate would change a decision in silence, and so is an error.
    pub fn read(kb: &KnowledgeBase, text: &str) -> Result<Query, String> {
        let check = |literal: &Literal| kb.unknown_predicate(literal).map_or(Ok(()), Err);
        if let Some((literal, variables)) = kb.parse_plain_query(text) {
            return check(&literal).map(|()| Query::of_literal(literal, variables));
        }
        let rules = kb.parse_query(text).map_err(|cause| format!("cannot ask `{text}`: {cause}"))?;
        rules.iter().flat_map(|it| it.body_literals()).try_for_each(check)?;
        let rules: Vec<Rule> = rules.iter().map(|it| Rule::clone(it)).collect();
        let inquiry = Inquiry::new(&rules);
        Ok(Query { asking: inquiry.asking(), variables: inquiry.variables, rules })
    }

    pub fn rules(&self) -> Vec<Rule> {
        let Some(literal) = self.asking.literal() else { return self.rules.clone() };
        let (span, body) = (Span::default(), Test::Literal(literal.clone()));
        let variable = |name: &Name| Variable { name: name.clone(), span, local: false, is_implied: false };
        let variables = self.variables.iter().map(variable).collect();
        vec![Rule::new(Head::Query, [Condition::plain(body, span)].into(), variables, span)]
    }
}

/// Rows with a value for each variable of a query.
pub struct Rulings {
    pub always: Vec<Vec<Held>>,
    pub sometimes: Vec<Vec<Held>>,
}

/// Why a request has no answer.
pub struct Undecided {
    /// Nothing if there is no answer set.
    pub error: Option<SolveError>,
    /// With the rules at fault.
    pub message: String,
    /// The first of those that stands in a file.
    pub rule: Option<StatementId>,
}

impl Undecided {
    pub fn of(evaluable: Evaluable, program: &Program, error: SolveError) -> Undecided {
        let narrator = evaluable.narrator(program);
        Undecided {
            message: narrator.error(&error),
            rule: narrator.statement(error.rule()),
            error: Some(error),
        }
    }

    /// As docs/decisions.md lists them.
    pub fn code(&self) -> &'static str {
        match &self.error {
            None => "no-answer-set",
            Some(SolveError::BadInput(_)) => "bad-input",
            Some(SolveError::TimeLimit(_)) => "time-limit",
            Some(error) if error.is_limit() => "memory-limit",
            Some(_) => "failed",
        }
    }
}

pub struct Decider {
    standby: Standby,
    /// Through it an object starts from the result of a relative.
    shared: Memo,
    /// It holds the object's own result, and no request ever adds to it.
    memo: Memo,
    is_ready: AtomicBool,
    /// An explanation has needed all of the answer set.
    explains_from_all: AtomicBool,
}

impl Decider {
    pub fn new(program: Program, shared: &Memo) -> Decider {
        let standby = shared.standby(program);
        Decider {
            standby,
            shared: shared.clone(),
            memo: shared.branch(),
            is_ready: false.into(),
            explains_from_all: false.into(),
        }
    }

    pub fn program(&self) -> &Program {
        &self.standby.program
    }

    /// `spare` keeps a solver, and so its worker, from one request to the next. It is made only if one is needed.
    pub fn ask(
        &self,
        evaluable: Evaluable,
        query: &Query,
        circumstances: Circumstances,
        spare: &mut Option<Solver>,
    ) -> Result<Rulings, Undecided> {
        let quick = self.standby.answer(&query.asking, circumstances, || {
            self.ask_plainly(evaluable, query, circumstances, spare)
        });
        quick.map_or_else(|plain| plain, |always| Ok(Rulings { always, sometimes: Vec::new() }))
    }

    /// The same, by solving the object with the facts as its child.
    pub fn ask_plainly(
        &self,
        evaluable: Evaluable,
        query: &Query,
        circumstances: Circumstances,
        spare: &mut Option<Solver>,
    ) -> Result<Rulings, Undecided> {
        let options = Options { filter: Inquiry::filter(), ..Options::default() };
        let bounds = |solver: &mut Solver, program: &Program, budget: &Budget| {
            solver.bounds(program, &options, budget)
        };
        self.prepare(evaluable, circumstances)?;
        let [all, some] = self.run(evaluable, Inquiry::new(&query.rules()), circumstances, spare, bounds)?;
        let row = |it: GroundLiteral| it.arguments.iter().copied().map(Held::from).collect();
        Ok(Rulings {
            always: all.literals().map(row).collect(),
            sometimes: some.without(&all).literals().map(row).collect(),
        })
    }

    /// For work that reads the object's answer sets with the facts. It gives nothing if there is none.
    pub fn work<T>(
        &self,
        evaluable: Evaluable,
        circumstances: Circumstances,
        spare: &mut Option<Solver>,
        work: impl FnOnce(&mut Solver, &Program, &Budget) -> Result<Option<T>, SolveError>,
    ) -> Result<T, Undecided> {
        self.prepare(evaluable, circumstances)?;
        self.run(evaluable, Inquiry::default(), circumstances, spare, work)
    }

    /// The same for explanations. The object's own result is not computed for as long as they can do without it.
    pub fn explain<T>(
        &self,
        evaluable: Evaluable,
        circumstances: Circumstances,
        spare: &mut Option<Solver>,
        work: impl FnOnce(&mut Solver, &Program, &Budget) -> Result<Option<T>, SolveError>,
    ) -> Result<T, Undecided> {
        if self.explains_from_all.load(Ordering::Relaxed) {
            return self.work(evaluable, circumstances, spare, work);
        }
        let result = self.run(evaluable, Inquiry::default(), circumstances, spare, work);
        if spare.as_ref().is_none_or(|solver| solver.memo().answers_on_demand() == 0) {
            self.explains_from_all.store(true, Ordering::Relaxed);
        }
        result
    }

    fn prepare(&self, evaluable: Evaluable, circumstances: Circumstances) -> Result<(), Undecided> {
        if !self.is_ready.load(Ordering::Acquire) {
            for memo in [&self.shared, &self.memo] {
                let prepared = solver(evaluable, circumstances, memo.clone())
                    .prepare(self.program(), circumstances.budget);
                prepared.map_err(|it| Undecided::of(evaluable, self.program(), it))?;
            }
            self.is_ready.store(true, Ordering::Release);
        }
        Ok(())
    }

    fn run<T>(
        &self,
        evaluable: Evaluable,
        inquiry: Inquiry,
        circumstances: Circumstances,
        spare: &mut Option<Solver>,
        work: impl FnOnce(&mut Solver, &Program, &Budget) -> Result<Option<T>, SolveError>,
    ) -> Result<T, Undecided> {
        let (program, budget) = (inquiry.put_to(self.program(), circumstances.facts), circumstances.budget);
        let made = spare.take().unwrap_or_else(|| solver(evaluable, circumstances, self.memo.clone()));
        let solver = spare.insert(made.with_memo(self.memo.branch()));
        work(solver, &program, budget).map_err(|it| Undecided::of(evaluable, &program, it))?.ok_or_else(
            || {
                let blame = solver.explain_object(&program, 1, &budget.within(SECONDS_FOR_BLAME));
                let narrator = evaluable.narrator(&program);
                let rule = match &blame {
                    Ok(Explanation::NoAnswerSet(blame)) => {
                        blame.rules.iter().find_map(|it| narrator.statement(Some(*it)))
                    }
                    _ => None,
                };
                let message = blame.map_or("there is no answer set".to_owned(), |it| {
                    narrator.text(&it, Voice::Terminal).trim_end().to_owned()
                });
                Undecided { error: None, message, rule }
            },
        )
    }
}

fn solver(evaluable: Evaluable, circumstances: Circumstances, memo: Memo) -> Solver {
    let host = evaluable.sources.host.clone();
    Solver::new(Resources { host, memory_limit: circumstances.megabytes, background: false }, memo)
}
