//! Explanations. A derivation is a flat list, since it can be thousands of steps deep.

use std::borrow::Cow;

use dlpi_model::{AnswerSet, Name, RowPlace, StatementId};
use dlpi_solver::explain::{
    Absence, Attempt, Derivation, DerivationStep, Explanation, Ground, Hindrance, Obstacle, Premise,
    RuleTrace,
};
use dlpi_solver::{Alteration, Assurance, Reason, SolveError, WhatIf};
use serde::Serialize;

use super::scope::ScopeJson;
use super::solving::Literals;
use crate::narration::narrator::Narrator;

#[derive(Serialize)]
pub struct ExplanationJson<'a> {
    name: Option<&'a str>,
    #[serde(flatten)]
    content: ContentJson<'a>,
    /// As `--plain` prints it.
    #[serde(skip_serializing_if = "Option::is_none")]
    plain: Option<String>,
}

impl ExplanationJson<'_> {
    pub fn with_plain(self, plain: Option<String>) -> Self {
        ExplanationJson { plain, ..self }
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", rename_all_fields = "camelCase")]
enum ContentJson<'a> {
    Literal {
        literal: String,
        holds: &'static str,
        why: Option<WhyJson<'a>>,
        why_not: Option<WhyNotJson<'a>>,
    },
    Overriding {
        answer_set_count: usize,
        complete: bool,
        overridden: Vec<FateJson<'a>>,
    },
    NoAnswerSet {
        blame: Vec<RuleJson<'a>>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        rows: Vec<RowJson<'a>>,
        reasons: Vec<ReasonJson>,
    },
    QueryFails,
    NoInstance {
        why_not: Option<WhyNotJson<'a>>,
    },
    Error {
        message: String,
    },
    WhatIf {
        literal: &'a str,
        #[serde(flatten)]
        scope: ScopeJson<'a>,
        what_if: Vec<AlterationJson>,
    },
}

#[derive(Serialize)]
struct AlterationJson {
    remove: Vec<String>,
    add: Vec<String>,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    text: Cow<'a, str>,
    object: Option<&'a str>,
    file: Cow<'a, str>,
    line: usize,
    column: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WhyJson<'a> {
    answer_set: Literals<'a>,
    steps: Vec<StepJson<'a>>,
}

#[derive(Serialize)]
struct StepJson<'a> {
    literal: String,
    rule: RuleJson<'a>,
    instance: String,
    premises: Vec<PremiseJson<'a>>,
    alongside: Vec<String>,
    overrides: Vec<RuleJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<RowJson<'a>>,
}

#[derive(Serialize)]
struct RowJson<'a> {
    file: &'a str,
    row: u32,
}

impl<'a> RowJson<'a> {
    fn new(place: &'a RowPlace) -> Self {
        RowJson { file: &place.file, row: place.number }
    }
}

#[derive(Serialize)]
struct PremiseJson<'a> {
    text: &'a str,
    step: Option<usize>,
    #[serde(flatten)]
    members: Option<MembersJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MembersJson<'a> {
    members: &'a [String],
    member_count: usize,
}

impl<'a> MembersJson<'a> {
    fn of(premise: &'a Premise) -> Option<Self> {
        premise.members.as_ref().map(|it| MembersJson { members: &it.first, member_count: it.count })
    }
}

#[derive(Serialize)]
struct HindranceJson<'a> {
    text: &'a str,
    #[serde(flatten)]
    members: Option<MembersJson<'a>>,
    because: Vec<GroundJson<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum GroundJson<'a> {
    Absent { literal: String, rules: Vec<AttemptJson<'a>> },
    Present { literal: String, steps: Vec<StepJson<'a>> },
    Told { literal: String },
    Unexplored { literal: String },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WhyNotJson<'a> {
    answer_set: Literals<'a>,
    rules: Vec<AttemptJson<'a>>,
}

#[derive(Serialize)]
struct AttemptJson<'a> {
    rule: RuleJson<'a>,
    instance: String,
    #[serde(flatten)]
    obstacle: ObstacleJson<'a>,
}

#[derive(Serialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum ObstacleJson<'a> {
    Overridden { by: Vec<RuleJson<'a>> },
    BodyFails { condition: &'a str, conditions: Vec<HindranceJson<'a>> },
    OtherDisjunct { chosen: Vec<String> },
    NotChosen,
    NoRow,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FateJson<'a> {
    rule: RuleJson<'a>,
    instances: Vec<OverriddenJson<'a>>,
    still_applies: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OverriddenJson<'a> {
    instance: String,
    by: Vec<RuleJson<'a>>,
    answer_set_count: usize,
}

#[derive(Serialize)]
struct ReasonJson {
    kind: &'static str,
    message: String,
}

fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

impl<'a> Narrator<'a> {
    pub fn json(&self, explained: Result<&'a Explanation, &SolveError>) -> ExplanationJson<'a> {
        let content = match explained {
            Ok(Explanation::Literal { literal, holds, fails }) => ContentJson::Literal {
                literal: literal.to_string(),
                holds: if holds.is_none() {
                    "none"
                } else if fails.is_none() {
                    "all"
                } else {
                    "some"
                },
                why: holds
                    .as_ref()
                    .map(|(set, it)| WhyJson { answer_set: Literals(set), steps: self.steps_json(it) }),
                why_not: self.why_not_json(fails),
            },
            Ok(Explanation::NoInstance { fails, .. }) => {
                ContentJson::NoInstance { why_not: self.why_not_json(fails) }
            }
            Ok(Explanation::Overriding { trace, complete }) => ContentJson::Overriding {
                answer_set_count: trace.answer_sets,
                complete: *complete,
                overridden: trace.rules.iter().map(|it| self.fate_json(it)).collect(),
            },
            Ok(Explanation::NoAnswerSet(blame)) => ContentJson::NoAnswerSet {
                blame: self.rules_json(&blame.rules),
                rows: blame.rows.iter().map(|it| RowJson::new(&it.2)).collect(),
                reasons: blame
                    .reasons
                    .iter()
                    .map(|it| ReasonJson { kind: reason_kind(it), message: self.reason(it) })
                    .collect(),
            },
            Ok(Explanation::QueryFails) => ContentJson::QueryFails,
            Err(error) => ContentJson::Error { message: error.to_string() },
        };
        ExplanationJson { name: self.object_name().map(Name::as_str), content, plain: None }
    }

    /// An error leaves it undecided.
    pub fn what_if_json(&self, literal: &'a str, found: Option<&'a WhatIf>) -> ExplanationJson<'a> {
        let side = |it: &Alteration, at: usize| {
            it.rows.iter().filter_map(|row| Some(row[at].as_ref()?.to_string())).collect()
        };
        let all = found
            .iter()
            .flat_map(|it| &it.alterations)
            .map(|it| AlterationJson { remove: side(it, 0), add: side(it, 1) });
        let scope = ScopeJson::new(found.map_or(&Assurance::Undecided, |it| &it.assurance));
        let content = ContentJson::WhatIf { literal, scope, what_if: all.collect() };
        ExplanationJson { name: self.object_name().map(Name::as_str), content, plain: None }
    }

    fn why_not_json(&self, fails: &'a Option<(AnswerSet, Absence)>) -> Option<WhyNotJson<'a>> {
        fails
            .as_ref()
            .map(|(set, it)| WhyNotJson { answer_set: Literals(set), rules: self.attempts_json(it) })
    }

    fn attempts_json(&self, absence: &'a Absence) -> Vec<AttemptJson<'a>> {
        absence.attempts.iter().map(|it| self.attempt_json(it)).collect()
    }

    fn steps_json(&self, derivation: &'a Derivation) -> Vec<StepJson<'a>> {
        derivation.steps.iter().map(|it| self.step_json(it)).collect()
    }

    fn hindrance_json(&self, Hindrance { premise, grounds, .. }: &'a Hindrance) -> HindranceJson<'a> {
        let because = grounds.iter().map(|ground| match ground {
            Ground::Absent(literal, it) => {
                GroundJson::Absent { literal: literal.to_string(), rules: self.attempts_json(it) }
            }
            Ground::Present(it) => {
                GroundJson::Present { literal: it.steps[0].literal.to_string(), steps: self.steps_json(it) }
            }
            Ground::Told(literal) => GroundJson::Told { literal: literal.to_string() },
            Ground::Unexplored(literal) => GroundJson::Unexplored { literal: literal.to_string() },
        });
        HindranceJson { text: &premise.text, members: MembersJson::of(premise), because: because.collect() }
    }

    fn rule_json(&self, rule: usize) -> RuleJson<'a> {
        let member = self.program.rule(rule);
        if member.id == StatementId::NOWHERE {
            return RuleJson {
                text: self.quote(rule).into(),
                object: None,
                file: self.place(rule).into(),
                line: 0,
                column: 0,
            };
        }
        let (source, range) = (&self.sources[member.id.file], self.sources.location(member.id).range);
        let ((line, column), object) =
            (source.line_and_column(range.start()), self.program.object_name(member.object));
        RuleJson {
            text: source.text()[range].into(),
            object: object.map(Name::as_str),
            file: source.path.to_string_lossy(),
            line,
            column,
        }
    }

    fn rules_json(&self, rules: &[usize]) -> Vec<RuleJson<'a>> {
        rules.iter().map(|rule| self.rule_json(*rule)).collect()
    }

    fn step_json(&self, step: &'a DerivationStep) -> StepJson<'a> {
        StepJson {
            literal: step.literal.to_string(),
            rule: self.rule_json(step.rule),
            instance: step.instance.as_deref().map(ToString::to_string).unwrap_or_default(),
            premises: step
                .premises
                .iter()
                .map(|it| PremiseJson { text: &it.text, step: it.step, members: MembersJson::of(it) })
                .collect(),
            alongside: texts(&step.alongside),
            overrides: self.rules_json(&step.overrides),
            table: step.row.as_ref().map(RowJson::new),
        }
    }

    fn attempt_json(&self, attempt: &'a Attempt) -> AttemptJson<'a> {
        let obstacle = match &attempt.obstacle {
            Obstacle::Overridden { by } => ObstacleJson::Overridden { by: self.rules_json(by) },
            Obstacle::BodyFails(all) => ObstacleJson::BodyFails {
                condition: &all[0].premise.text,
                conditions: all.iter().map(|it| self.hindrance_json(it)).collect(),
            },
            Obstacle::NoRow => ObstacleJson::NoRow,
            Obstacle::NotChosen => ObstacleJson::NotChosen,
            Obstacle::OtherDisjunct { chosen } => ObstacleJson::OtherDisjunct { chosen: texts(chosen) },
        };
        AttemptJson { rule: self.rule_json(attempt.rule), instance: attempt.instance.to_string(), obstacle }
    }

    fn fate_json(&self, trace: &RuleTrace) -> FateJson<'a> {
        let instances = trace.overridden.iter().map(|it| OverriddenJson {
            instance: it.instance.to_string(),
            by: self.rules_json(&it.by),
            answer_set_count: it.answer_sets,
        });
        FateJson {
            rule: self.rule_json(trace.rule),
            instances: instances.collect(),
            still_applies: trace.applying.iter().map(|it| it.to_string()).collect(),
        }
    }
}

fn reason_kind(reason: &Reason) -> &'static str {
    match reason {
        Reason::Strict { .. } => "strict",
        Reason::Unrelated { .. } | Reason::SeveralValues { .. } => "unrelated",
        Reason::LeftOver { .. } => "left-over",
        Reason::Constraint { .. } | Reason::Unmet { .. } => "constraint",
        Reason::OddLoop { .. } | Reason::SelfDefeating { .. } => "odd-loop",
    }
}
