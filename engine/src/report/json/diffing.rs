//! What an edit has changed.

use std::borrow::Cow;

use serde::Serialize;

use super::scope::ScopeJson;
use super::solving::{Literals, WeightJson};
use crate::tasks::diff::{Cause, ObjectDiff};

#[derive(Serialize)]
pub struct DiffJson<'a> {
    objects: Vec<ObjectDiffJson<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ObjectDiffJson<'a> {
    name: Option<&'a str>,
    change: &'static str,
    #[serde(flatten)]
    scope: Option<ScopeJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<&'a [String]>,
    gained: Literals<'a>,
    lost: Literals<'a>,
    now_possible: Literals<'a>,
    no_longer_possible: Literals<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    has_answer_set: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<WitnessJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cost: Vec<CostChangeJson>,
    causes: Vec<CauseJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WitnessJson<'a> {
    only_in: &'static str,
    answer_set: Literals<'a>,
}

#[derive(Serialize)]
struct CostChangeJson {
    level: i32,
    old: WeightJson,
    new: WeightJson,
}

#[derive(Serialize)]
struct CauseJson<'a> {
    edit: &'static str,
    text: &'a str,
    object: Option<&'a str>,
    file: Option<Cow<'a, str>>,
    line: Option<usize>,
}

impl<'a> DiffJson<'a> {
    pub fn new(objects: &'a [ObjectDiff]) -> Self {
        let cause = |it: &'a Cause| CauseJson {
            edit: it.edit.name(),
            text: &it.text,
            object: it.object.as_deref(),
            file: it.place.as_ref().map(|it| it.0.to_string_lossy()),
            line: it.place.as_ref().map(|it| it.1),
        };
        let object = |it: &'a ObjectDiff| {
            let ([lost, gained], [no_longer_possible, now_possible]) =
                (it.contrast.certain.each_ref().map(Literals), it.contrast.possible.each_ref().map(Literals));
            let witness = ["old", "new"].into_iter().zip(&it.contrast.witness).find_map(|(only_in, set)| {
                Some(WitnessJson { only_in, answer_set: Literals(set.as_ref()?) })
            });
            let [had, has] = it.contrast.has_answer_set;
            ObjectDiffJson {
                name: it.name.as_deref(),
                change: it.change.name(),
                scope: it.assurance.as_ref().map(ScopeJson::new),
                input: it.input.as_deref(),
                gained,
                lost,
                now_possible,
                no_longer_possible,
                has_answer_set: (had != has).then_some(has),
                witness,
                cost: it
                    .contrast
                    .costs
                    .iter()
                    .map(|(level, [old, new])| CostChangeJson {
                        level: *level,
                        old: old.into(),
                        new: new.into(),
                    })
                    .collect(),
                causes: it.causes.iter().map(cause).collect(),
                reason: it.reason.as_deref(),
            }
        };
        DiffJson { objects: objects.iter().map(object).collect() }
    }
}
