//! An object, and the requests that are put to it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use dlpi_engine::tasks::decide::{Query, Rulings, Undecided};
use dlpi_model::{Held, Literal, ObjectId, scope};
use dlpi_solver::{Budget, Circumstances, Solver, Wish};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use crate::explaining::{ExplanationData, GroundFact};
use crate::failure::Trouble;
use crate::forking::Pass;
use crate::loaded::{Allowance, Loaded, Prepared};
use crate::rows;
use crate::running::aside;
use crate::stream::Stream;
use crate::values::Maker;

/// For so long a decision is tried on the caller's thread, where no signal is heeded. Starting another costs ten decisions.
const SECONDS_IN_LINE: f64 = 0.02;
/// After one that took less, the next is tried there again.
const QUICK: Duration = Duration::from_millis(5);

type Decided<'py> = (Bound<'py, PyTuple>, Bound<'py, PyTuple>, Bound<'py, PyTuple>);

#[derive(IntoPyObject)]
struct WhatIfData {
    text: String,
    scope: &'static str,
    sampled: Vec<String>,
    /// What each removes, and what it adds.
    changes: Vec<[Vec<GroundFact>; 2]>,
}

#[pyclass(frozen, module = "dlpi._native")]
#[derive(Clone)]
pub struct ObjectHandle {
    pub loaded: Arc<Loaded>,
    pub id: ObjectId,
    pub prepared: Arc<Prepared>,
    pub limits: Allowance,
}

impl ObjectHandle {
    fn circumstances<'a>(&self, facts: &'a [Literal], budget: &'a Budget) -> Circumstances<'a> {
        Circumstances { facts, budget, megabytes: self.limits.megabytes }
    }

    fn rule(&self, query: &Query, facts: &[Literal], budget: &Budget) -> Result<Rulings, Undecided> {
        let (loaded, circumstances) = (&self.loaded, self.circumstances(facts, budget));
        loaded.with_spare(self.limits, |spare| {
            self.prepared.decider.ask(loaded.evaluable(), query, circumstances, spare)
        })
    }

    fn decide(&self, py: Python, query: Query, facts: Vec<Literal>) -> PyResult<(Query, Rulings)> {
        let budget = self.loaded.budget(self.limits);
        if !self.prepared.is_slow.load(Relaxed) {
            let quick = py.detach(|| {
                let _pass = Pass::take_detached();
                self.rule(&query, &facts, &budget.within(SECONDS_IN_LINE)).ok()
            });
            // An error is worked out again, since the rules to blame take longer to find.
            if let Some(rulings) = quick {
                return Ok((query, rulings));
            }
        }
        let own = self.clone();
        aside(py, &self.loaded.sources.host, &budget.cancel.clone(), move || {
            let (started, rulings) = (budget.now(), own.rule(&query, &facts, &budget));
            own.prepared.is_slow.store(budget.now() - started > QUICK, Relaxed);
            Ok((query, rulings.map_err(|it| Trouble::undecided(&own.loaded.sources, it))?))
        })
    }

    /// Does work about a literal on another thread.
    fn inquire<T: Send + 'static>(
        &self,
        literal: &Bound<PyAny>,
        facts: &Bound<PyDict>,
        work: impl FnOnce(&ObjectHandle, Literal, Circumstances) -> Result<T, Undecided> + Send + 'static,
    ) -> PyResult<T> {
        let py = facts.py();
        let (literal, facts) = scope(|| {
            PyResult::Ok((rows::literal(&self.loaded, literal)?, rows::facts(&self.loaded, facts)?))
        })?;
        let (own, budget) = (self.clone(), self.loaded.budget(self.limits));
        aside(py, &self.loaded.sources.host, &budget.cancel.clone(), move || {
            work(&own, literal, own.circumstances(&facts, &budget))
                .map_err(|it| Trouble::undecided(&own.loaded.sources, it))
        })
    }
}

#[pymethods]
impl ObjectHandle {
    #[getter]
    fn name(&self) -> Option<&str> {
        self.loaded.kb.hierarchy.name(self.id).map(|it| it.as_str())
    }

    /// The variables, the answers of every answer set, and those of only some.
    fn ask<'py>(&self, query: &Bound<'py, PyAny>, facts: &Bound<'py, PyDict>) -> PyResult<Decided<'py>> {
        let (py, loaded) = (query.py(), &*self.loaded);
        scope(|| {
            let query = match query.cast::<PyString>() {
                Ok(text) => Query::read(&loaded.kb, &text.to_cow()?).map_err(Trouble::bad_input)?,
                Err(_) => Query::of_literal(rows::literal(loaded, query)?, Vec::new()),
            };
            let (query, Rulings { always, sometimes }) =
                self.decide(py, query, rows::facts(loaded, facts)?)?;
            let (names, mut maker) =
                (PyTuple::new(py, query.variables.iter().map(|it| it.as_str()))?, Maker::new(py)?);
            let mut answer = |row: &Vec<Held>| {
                py.check_signals()?;
                let answer = PyDict::new(py);
                names
                    .iter()
                    .zip(row)
                    .try_for_each(|(name, value)| answer.set_item(name, maker.value(**value)?))?;
                PyResult::Ok(answer)
            };
            let mut answers = |rows: &[Vec<Held>]| {
                PyTuple::new(py, rows.iter().map(&mut answer).collect::<PyResult<Vec<_>>>()?)
            };
            let (always, sometimes) = (answers(&always)?, answers(&sometimes)?);
            Ok((names, always, sometimes))
        })
    }

    fn solve(&self, facts: &Bound<PyDict>) -> PyResult<Stream> {
        let facts = scope(|| rows::facts(&self.loaded, facts))?;
        Ok(Stream::start(self.loaded.clone(), self.prepared.clone(), facts, self.limits)?)
    }

    fn explain(&self, literal: &Bound<PyAny>, facts: &Bound<PyDict>) -> PyResult<ExplanationData> {
        self.inquire(literal, facts, |own, literal, circumstances| {
            let evaluable = own.loaded.evaluable();
            own.loaded.with_spare(own.limits, |spare| {
                own.prepared.decider.explain(evaluable, circumstances, spare, |solver, program, budget| {
                    Ok(ExplanationData::of(
                        evaluable,
                        program,
                        &solver.explain_on_demand(program, &literal, budget)?,
                    ))
                })
            })
        })
    }

    fn what_if(&self, literal: &Bound<PyAny>, holds: bool, facts: &Bound<PyDict>) -> PyResult<WhatIfData> {
        self.inquire(literal, facts, move |own, literal, Circumstances { facts, budget, .. }| {
            let (loaded, rows) = (&own.loaded, own.limits.rows);
            let evaluable =
                if facts.is_empty() { loaded.evaluable() } else { loaded.evaluable().with_facts(facts) };
            let (program, wish) =
                (evaluable.program(own.id), format!("{}{literal}", if holds { "" } else { "not " }));
            let found = loaded.with_spare(own.limits, |spare| {
                let solver = spare
                    .take()
                    .unwrap_or_else(|| Solver::new(loaded.resources(own.limits), loaded.memo.clone()));
                spare.insert(solver.with_memo(loaded.memo.branch())).what_if(
                    &program,
                    &Wish { literal, holds },
                    rows,
                    budget,
                )
            });
            let found = found.map_err(|error| Undecided::of(evaluable, &program, error))?;
            let changes = found.alterations.iter().map(|it| {
                [0, 1]
                    .map(|side| it.rows.iter().filter_map(|row| row[side].clone().map(GroundFact)).collect())
            });
            Ok(WhatIfData {
                text: evaluable.narrator(&program).what_if_text(&wish, &found, rows),
                scope: found.assurance.name(),
                sampled: found.assurance.sampled().to_vec(),
                changes: changes.collect(),
            })
        })
    }
}
