//! The JSON for one object's result, which the command line and the server share.

use dlpi_analysis::model::Name;
use serde_json::{Map, Value, json};

use crate::{AnswerSet, Consequences, Cost, Ending, Error, Reasoning};

pub fn literals(set: &AnswerSet) -> Value {
    set.literals().collect()
}

fn status(ending: Result<Ending, &Error>) -> &'static str {
    match ending {
        Ok(Ending::Complete) => "complete",
        Ok(Ending::Truncated) => "answer-set-limit",
        Ok(Ending::NoAnswerSet) => "no-answer-set",
        Ok(Ending::QueryFails) => "query-fails",
        Err(Error::TimeLimit(_)) => "time-limit",
        Err(Error::MemoryLimit(_)) => "memory-limit",
        Err(Error::Cancelled) => "cancelled",
        Err(_) => "error",
    }
}

pub fn answer_sets(
    name: Option<&Name>,
    sets: &[AnswerSet],
    cost: Option<&Cost>,
    ending: Result<Ending, &Error>,
) -> Value {
    let mut object = json!({
        "name": name.map(Name::as_str),
        "complete": ending.is_ok_and(|ending| ending != Ending::Truncated),
        "status": status(ending),
    });
    object["answerSets"] = sets.iter().map(literals).collect();
    if let Some(Cost { levels, is_optimal }) = cost {
        object["optimal"] = (*is_optimal).into();
        object["cost"] =
            levels.iter().map(|(level, weight)| json!({"weight": weight, "level": level})).collect();
    }
    object
}

pub fn consequences(
    name: Option<&Name>,
    reasoning: Reasoning,
    result: Result<&Consequences, &Error>,
) -> Value {
    let ending =
        result.map(|found| if found.has_answer_set { Ending::Complete } else { Ending::NoAnswerSet });
    let mut object = json!({
        "name": name.map(Name::as_str),
        "reasoning": reasoning.name(),
        "complete": result.is_ok(),
        "status": status(ending),
    });
    let Ok(found) = result else { return object };
    if let Some(set) = &found.literals {
        object["consequences"] = literals(set);
    }
    if !found.queries.is_empty() {
        let queries = found.queries.iter().map(|answer| {
            let substitutions = answer.substitutions.iter().map(|values| {
                let pairs = answer.variables.iter().zip(values);
                pairs.map(|(name, value)| (name.to_string(), value.as_str().into())).collect::<Map<_, _>>()
            });
            json!({"query": answer.query, "holds": answer.holds, "substitutions": substitutions.collect::<Vec<_>>()})
        });
        object["queries"] = queries.collect();
    }
    object
}
