//! The settings under `dlpi`. A bad value falls back to its default and is reported; it never fails.

use std::path::PathBuf;

use dlpi_analysis::Dialect;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::evaluation::outcome::EvaluationLimits;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Occasion {
    Off,
    OnSave,
    OnIdle,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub trigger: Occasion,
    pub idle_milliseconds: u32,
    pub limits: EvaluationLimits,
    pub maxint: Option<i32>,
    pub dialect: Dialect,
    pub overridden_hints: bool,
    pub code_lens: bool,
    pub line_width: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Settings::read(&[]).0
    }
}

#[derive(Default)]
pub struct Configuration {
    /// The `initializationOptions`, which hold for whatever a later section leaves out.
    pub initial: Value,
    pub general: Settings,
    /// The innermost comes first.
    pub by_folder: Vec<(PathBuf, Settings)>,
    /// The client has yet to answer, and may say that evaluation is off.
    pub is_awaited: bool,
}

impl Configuration {
    pub fn new(initial: Value, is_awaited: bool) -> Configuration {
        Configuration { initial, is_awaited, ..Configuration::default() }
    }
}

struct SettingsReader<'a> {
    /// The first that has a value wins.
    sections: Vec<&'a Value>,
    complaints: Vec<String>,
}

impl SettingsReader<'_> {
    fn get<T: DeserializeOwned>(
        &mut self,
        name: &str,
        default: T,
        expected: &str,
        is_valid: impl Fn(&T) -> bool,
    ) -> T {
        let pointer = format!("/{}", name.replace('.', "/"));
        let mut values = self.sections.iter().filter_map(|it| it.pointer(&pointer).or(it.get(name)));
        let Some(value) = values.find(|value| !value.is_null()) else {
            return default;
        };
        T::deserialize(value).ok().filter(is_valid).unwrap_or_else(|| {
            self.complaints.push(format!("`dlpi.{name}` must be {expected}, not {value}"));
            default
        })
    }

    fn count<T: DeserializeOwned>(&mut self, name: &str, default: T) -> T {
        self.get(name, default, "a whole number, 0 or more", |_| true)
    }

    fn flag(&mut self, name: &str) -> bool {
        self.get(name, true, "true or false", |_| true)
    }
}

impl Settings {
    /// Whether a value has settings of ours, and not only those of other tools.
    pub fn is_addressed(value: &Value) -> bool {
        let mut groups = value.as_object().into_iter().flatten().filter_map(|(key, _)| key.split('.').next());
        groups.any(|group| {
            ["dlpi", "evaluation", "maxint", "dialect", "hints", "codeLens", "format"].contains(&group)
        })
    }

    /// Each value is a `dlpi` section, or an object that holds one. Also returns what was wrong with them.
    pub fn read(values: &[&Value]) -> (Settings, Vec<String>) {
        let sections = values.iter().map(|it| it.get("dlpi").unwrap_or(it)).collect();
        let mut reader = SettingsReader { sections, complaints: Vec::new() };
        let settings = Settings {
            trigger: reader.get(
                "evaluation.trigger",
                Occasion::OnSave,
                r#""off", "onSave" or "onIdle""#,
                |_| true,
            ),
            idle_milliseconds: reader.count("evaluation.idleDelay", 500),
            limits: EvaluationLimits {
                seconds: reader
                    .get("evaluation.timeLimit", 10.0, "a number of seconds", |seconds| *seconds >= 0.0),
                megabytes: reader.count("evaluation.memoryLimit", 2048),
                answer_sets: reader.count("evaluation.maxAnswerSets", 100),
            },
            maxint: reader
                .get("maxint", None, "a whole number, 0 or more", |bound: &Option<i32>| *bound >= Some(0)),
            dialect: Dialect::named(&reader.get(
                "dialect",
                "dlv".to_owned(),
                r#""dlv", "asp" or "dlpi""#,
                |name| Dialect::named(name).is_some(),
            ))
            .unwrap_or_default(),
            overridden_hints: reader.flag("hints.overriddenRules"),
            code_lens: reader.flag("codeLens"),
            line_width: reader.count("format.lineWidth", dlpi_syntax::FormatOptions::default().width),
        };
        (settings, reader.complaints)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_bad_value_spoils_only_itself() {
        let (settings, complaints) = Settings::read(&[
            &json!({"dlpi": {"evaluation": {"trigger": "off", "timeLimit": -1}, "maxint": "x"}}),
        ]);
        assert_eq!(settings, Settings { trigger: Occasion::Off, ..Settings::default() });
        assert_eq!(
            complaints,
            [
                "`dlpi.evaluation.timeLimit` must be a number of seconds, not -1",
                "`dlpi.maxint` must be a whole number, 0 or more, not \"x\""
            ]
        );
    }

    #[test]
    fn the_vscode_extension_declares_each_setting_with_its_default() {
        let manifest: Value =
            serde_json::from_str(include_str!("../../../editors/vscode/package.json")).unwrap();
        let declared = manifest["contributes"]["configuration"]["properties"].as_object().unwrap();
        let with = |value: &dyn Fn(&Value) -> Value| -> Value {
            declared.iter().map(|(name, it)| (name.trim_start_matches("dlpi."), value(it))).collect()
        };
        assert_eq!(Settings::read(&[&with(&|it| it["default"].clone())]), (Settings::default(), Vec::new()));
        // Every field is named here, so a new setting must be declared before this compiles and passes.
        let Settings {
            trigger: _,
            idle_milliseconds: _,
            limits,
            maxint: _,
            dialect: _,
            overridden_hints: _,
            code_lens: _,
            line_width: _,
        } = Settings::default();
        let EvaluationLimits { seconds: _, megabytes: _, answer_sets: _ } = limits;
        assert_eq!(Settings::read(&[&with(&|_| json!([]))]).1.len(), 10);
    }
}
