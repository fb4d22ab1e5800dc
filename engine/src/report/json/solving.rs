//! One object's result. The fields are declared in alphabetical order, so that it can be written directly.

use std::collections::BTreeMap;

use dlpi_model::{AnswerSet, Name, Number, Program};
use dlpi_solver::{Budget, Consequences, Ending, Options, Reasoning, SolveError, Solver};
use serde::{Serialize, Serializer};

use crate::narration::narrator::asked_name;
use crate::tasks::solve::Solved;

pub(super) struct Literals<'a>(pub &'a AnswerSet);

impl Serialize for Literals<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.literals().map(|literal| literal.to_string()))
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ResultJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    answer_sets: Option<Vec<Literals<'a>>>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    consequences: Option<Literals<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cost: Vec<LevelJson>,
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    optimal: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    queries: Vec<QueryJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reasoning: Option<&'static str>,
    status: &'static str,
}

#[derive(Serialize)]
struct LevelJson {
    level: i32,
    weight: WeightJson,
}

/// A reader of JSON would round any other number, so that is a string.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum WeightJson {
    Integer(i64),
    Other(String),
}

impl From<&Number> for WeightJson {
    fn from(weight: &Number) -> Self {
        weight.to_i64().map_or_else(|| WeightJson::Other(weight.to_string()), WeightJson::Integer)
    }
}

#[derive(Serialize)]
struct QueryJson<'a> {
    holds: bool,
    query: &'a str,
    substitutions: Vec<BTreeMap<&'a str, String>>,
}

impl<'a> ResultJson<'a> {
    fn new(name: Option<&'a Name>, ending: Result<Ending, &SolveError>) -> Self {
        let status = match ending {
            Ok(Ending::Complete) => "complete",
            Ok(Ending::Truncated) => "answer-set-limit",
            Ok(Ending::NoAnswerSet) => "no-answer-set",
            Ok(Ending::QueryFails) => "query-fails",
            Err(SolveError::TimeLimit(_)) => "time-limit",
            Err(SolveError::MemoryLimit(_) | SolveError::TooLong(..)) => "memory-limit",
            Err(SolveError::Cancelled) => "cancelled",
            Err(
                SolveError::Overflow(..)
                | SolveError::Fault(_)
                | SolveError::Worker(_)
                | SolveError::BadInput(_)
                | SolveError::TooManyCases,
            ) => "error",
        };
        let complete = ending.is_ok_and(|ending| ending != Ending::Truncated);
        ResultJson { name: name.map(Name::as_str), complete, status, ..ResultJson::default() }
    }

    pub fn answer_sets(name: Option<&'a Name>, Solved { sets, cost, ending }: &'a Solved) -> Self {
        ResultJson {
            answer_sets: Some(sets.iter().map(Literals).collect()),
            cost: cost
                .iter()
                .flat_map(|it| &it.levels)
                .map(|(level, weight)| LevelJson { level: *level, weight: weight.into() })
                .collect(),
            optimal: cost.as_ref().map(|it| it.is_optimal),
            ..ResultJson::new(name, ending.as_ref().copied())
        }
    }

    /// Writes the text of [`ResultJson::answer_sets`] piece by piece, and keeps no answer set.
    pub fn stream(
        solver: &mut Solver,
        program: &Program,
        options: &Options,
        budget: &Budget,
        write: impl Fn(String),
    ) -> Result<Ending, SolveError> {
        const OPENING: &str = "{\"answerSets\":[";
        write(OPENING.to_owned());
        let (mut separator, mut cost) = ("", None);
        let ending = solver.enumerate(program, options, budget, |set, found| {
            let literals = serde_json::to_string(&Literals(&set)).expect("it is a list of strings");
            write(std::mem::replace(&mut separator, ",").to_owned() + &literals);
            cost = found;
        });
        let solved = Solved { sets: Vec::new(), cost, ending };
        write(ResultJson::answer_sets(asked_name(program), &solved).text().split_off(OPENING.len()));
        solved.ending
    }

    pub fn consequences(
        name: Option<&'a Name>,
        reasoning: Reasoning,
        result: Result<&'a Consequences, &SolveError>,
    ) -> Self {
        let queries = result.iter().flat_map(|found| &found.queries).map(|answer| {
            let names = || answer.variables.iter().map(Name::as_str);
            let substitutions = answer
                .substitutions
                .iter()
                .map(|values| names().zip(values.iter().map(ToString::to_string)).collect());
            QueryJson { holds: answer.holds, query: &answer.query, substitutions: substitutions.collect() }
        });
        ResultJson {
            consequences: result.ok().and_then(|found| found.literals.as_ref().map(Literals)),
            queries: queries.collect(),
            reasoning: Some(reasoning.name()),
            ..ResultJson::new(name, result.map(Consequences::ending))
        }
    }

    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("all keys are strings")
    }
}
