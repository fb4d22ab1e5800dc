//! An explanation as data.

use std::fmt;
use std::path::PathBuf;

use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::story::Voice;
use dlpi_model::StatementId;
use dlpi_solver::explain;

use crate::literal::Literal;

/// Why a literal holds, and why it does not. If it holds only sometimes, both parts are there, each for one answer set.
///
/// It displays as `dlpi explain` prints it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The steps that derive it, with its own first. Nothing if it holds in no answer set.
    pub derivation: Option<Vec<Step>>,
    /// The rules that could have derived it. Nothing if it holds in every answer set.
    pub attempts: Option<Vec<Attempt>>,
    text: String,
}

/// How one literal is derived.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What is derived.
    pub literal: Literal,
    /// It is what the outranked rules would give, for a `#super`, and need not be in the answer set.
    pub is_super: bool,
    /// The rule, the fact or the `#import`.
    pub rule: Origin,
    /// For a fact of a table, its path as written and the number of the row.
    pub row: Option<(String, usize)>,
    /// The indexes of the steps that derive the positive literals of its body.
    pub premises: Vec<usize>,
    /// The other conditions of its body, such as `not blocked(ann)`.
    pub conditions: Vec<String>,
    /// The rules that it overrides here.
    pub overrides: Vec<Origin>,
}

/// A rule that has the literal in its head, but did not give it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// The rule.
    pub rule: Origin,
    /// What stopped it.
    pub obstacle: Obstacle,
}

/// What stopped a rule.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// These rules, which outrank it.
    Overridden(Vec<Origin>),
    /// This condition of its body is the first that fails.
    Condition(String),
    /// It leaves a choice, which fell otherwise.
    NotChosen,
    /// It is an `#import`, whose table has no such row.
    NoRow,
}

/// A statement, and where it stands.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// As it is written, shortened if it is long.
    pub text: String,
    /// Nothing outside any object.
    pub object: Option<String>,
    /// The file, and the line from 1. Nothing for a fact of the request.
    pub place: Option<(PathBuf, usize)>,
}

fn origin(narrator: &Narrator, rule: usize) -> Origin {
    let member = narrator.program.rule(rule);
    let written = Some(member.id).filter(|it| *it != StatementId::NOWHERE);
    Origin {
        text: narrator.quote(rule),
        object: written.and(narrator.program.object_name(member.object)).map(ToString::to_string),
        place: written.map(|id| (narrator.sources[id.file].path.clone(), narrator.sources.line(id))),
    }
}

impl Explanation {
    /// Nothing if there is no answer set.
    pub(crate) fn of(found: &explain::Explanation, narrator: &Narrator) -> Option<Explanation> {
        let explain::Explanation::Literal { holds, fails, .. } = found else { return None };
        let origins = |rules: &[usize]| rules.iter().map(|it| origin(narrator, *it)).collect();
        let step = |step: &explain::DerivationStep| Step {
            literal: Literal::of(step.literal.without_super().as_ref().unwrap_or(&step.literal)),
            is_super: step.literal.without_super().is_some(),
            rule: origin(narrator, step.rule),
            row: step.row.as_ref().map(|it| (it.file.to_string(), it.number as usize)),
            premises: step.premises.iter().filter_map(|it| it.step).collect(),
            conditions: step
                .premises
                .iter()
                .filter(|it| it.step.is_none())
                .map(|it| it.text.clone())
                .collect(),
            overrides: origins(&step.overrides),
        };
        let attempt = |attempt: &explain::Attempt| Attempt {
            rule: origin(narrator, attempt.rule),
            obstacle: match &attempt.obstacle {
                explain::Obstacle::Overridden { by } => Obstacle::Overridden(origins(by)),
                explain::Obstacle::BodyFails(all) => Obstacle::Condition(all[0].premise.text.clone()),
                explain::Obstacle::OtherDisjunct { .. } | explain::Obstacle::NotChosen => Obstacle::NotChosen,
                explain::Obstacle::NoRow => Obstacle::NoRow,
            },
        };
        Some(Explanation {
            derivation: holds.as_ref().map(|(_, it)| it.steps.iter().map(step).collect()),
            attempts: fails.as_ref().map(|(_, it)| it.attempts.iter().map(attempt).collect()),
            text: narrator.text(found, Voice::Terminal),
        })
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
