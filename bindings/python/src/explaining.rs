//! Explanations as data that outlive their program.

use dlpi_analysis::Sentences;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::story::Voice;
use dlpi_model::{Literal, Program};
use dlpi_solver::explain::{Attempt, DerivationStep, Explanation, Obstacle};
use pyo3::prelude::*;

use crate::values::Maker;

pub struct GroundFact(pub Literal);

impl<'py> IntoPyObject<'py> for GroundFact {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Maker::new(py)?.literal(&self.0)
    }
}

#[derive(IntoPyObject)]
struct RuleData {
    text: String,
    object: Option<String>,
    file: Option<String>,
    line: Option<usize>,
}

#[derive(IntoPyObject)]
struct StepData {
    literal: GroundFact,
    is_super: bool,
    rule: RuleData,
    row: Option<(String, u32)>,
    premises: Vec<usize>,
    conditions: Vec<String>,
    overrides: Vec<RuleData>,
}

#[derive(IntoPyObject)]
struct AttemptData {
    rule: RuleData,
    obstacle: &'static str,
    overridden_by: Vec<RuleData>,
    failing: Vec<String>,
}

#[derive(IntoPyObject)]
pub struct ExplanationData {
    literal: GroundFact,
    steps: Option<Vec<StepData>>,
    attempts: Option<Vec<AttemptData>>,
    text: String,
    plain: String,
    /// Each line with its depth.
    outline: Vec<(usize, String)>,
}

fn rules(narrator: &Narrator, rules: &[usize]) -> Vec<RuleData> {
    rules.iter().map(|it| rule(narrator, *it)).collect()
}

fn rule(narrator: &Narrator, rule: usize) -> RuleData {
    let (written, program) = (narrator.statement(Some(rule)), narrator.program);
    RuleData {
        text: narrator.quote(rule),
        object: written.and(program.object_name(program.rule(rule).object)).map(ToString::to_string),
        file: written.map(|id| narrator.sources[id.file].path.to_string_lossy().into_owned()),
        line: written.map(|id| narrator.sources.line(id)),
    }
}

fn step(narrator: &Narrator, step: &DerivationStep) -> StepData {
    let plain = step.literal.without_super();
    StepData {
        is_super: plain.is_some(),
        literal: GroundFact(plain.unwrap_or_else(|| step.literal.clone())),
        rule: rule(narrator, step.rule),
        row: step.row.as_ref().map(|it| (it.file.to_string(), it.number)),
        premises: step.premises.iter().filter_map(|it| it.step).collect(),
        conditions: step.premises.iter().filter(|it| it.step.is_none()).map(|it| it.text.clone()).collect(),
        overrides: rules(narrator, &step.overrides),
    }
}

fn attempt(narrator: &Narrator, attempt: &Attempt) -> AttemptData {
    let (obstacle, by, failing) = match &attempt.obstacle {
        Obstacle::Overridden { by } => ("overridden", &by[..], &[][..]),
        Obstacle::BodyFails(all) => ("condition", &[][..], &all[..]),
        Obstacle::OtherDisjunct { .. } | Obstacle::NotChosen => ("not-chosen", &[][..], &[][..]),
        Obstacle::NoRow => ("no-row", &[][..], &[][..]),
    };
    let failing = failing.iter().map(|it| it.premise.text.clone()).collect();
    AttemptData { rule: rule(narrator, attempt.rule), obstacle, overridden_by: rules(narrator, by), failing }
}

impl ExplanationData {
    /// Nothing if there is no answer set.
    pub fn of(evaluable: Evaluable, program: &Program, found: &Explanation) -> Option<ExplanationData> {
        let Explanation::Literal { literal, holds, fails } = found else { return None };
        let (narrator, sentences) =
            (&evaluable.narrator(program), Sentences::new(evaluable.sources, evaluable.kb));
        let lines = narrator.lines(found, Voice::Outline).into_iter().map(|line| {
            (
                line.depth,
                line.phrase.render(&str::to_owned, &|it| format!("`{it}`"), &|it| narrator.place(it)),
            )
        });
        Some(ExplanationData {
            literal: GroundFact(literal.clone()),
            steps: holds.as_ref().map(|(_, it)| it.steps.iter().map(|it| step(narrator, it)).collect()),
            attempts: fails
                .as_ref()
                .map(|(_, it)| it.attempts.iter().map(|it| attempt(narrator, it)).collect()),
            text: narrator.text(found, Voice::Terminal),
            plain: narrator.text(found, Voice::Plain(&sentences)),
            outline: lines.collect(),
        })
    }
}
