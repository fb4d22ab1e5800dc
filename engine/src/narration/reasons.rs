//! What keeps overriding from settling a conflict, in one sentence.

use dlpi_analysis::wording::and_list;
use dlpi_model::Head;
use dlpi_solver::Reason;

use super::narrator::Narrator;
use super::phrase::{Fragment, Phrase};

impl Narrator<'_> {
    pub(crate) fn reason(&self, reason: &Reason) -> String {
        self.reason_with(reason, &|text| format!("`{text}`"))
    }

    pub fn reason_phrase(&self, reason: &Reason) -> Phrase {
        // No source text has this character.
        let marked = self.reason_with(reason, &|code| format!("\0{code}\0"));
        let kinds = [Fragment::Text, Fragment::Code].into_iter().cycle();
        Phrase(marked.split('\0').zip(kinds).map(|(words, kind)| kind(words.to_owned())).collect())
    }

    /// `code` marks up what is quoted from the source.
    fn reason_with(&self, reason: &Reason, code: &dyn Fn(String) -> String) -> String {
        let quote = |rule: &usize| code(self.quote(*rule));
        match reason {
            Reason::Strict { general, specific } => {
                format!("{} is strict, so {} cannot override it.", quote(general), quote(specific))
            }
            Reason::Unrelated { first, second } => {
                let (left, right) = (self.object_of(*first, code), self.object_of(*second, code));
                let cause = if left == right {
                    format!("both are in {left}")
                } else {
                    format!("{left} and {right} are unrelated")
                };
                format!(
                    "{} and {} contradict each other, and neither overrides, as {cause}.",
                    quote(first),
                    quote(second)
                )
            }
            Reason::LeftOver { general, specific, left } => {
                let rule = &self.placed(*general).rule;
                let left = and_list(
                    left.iter().map(|index| code(rule.heads()[*index].display(&rule.variables).to_string())),
                );
                format!(
                    "{} does not override {}, whose head has {left} left over.",
                    quote(specific),
                    quote(general)
                )
            }
            Reason::Constraint { rule } if matches!(self.placed(*rule).rule.head, Head::Edge(_)) => {
                format!("{} closes a cycle of edges.", quote(rule))
            }
            Reason::Constraint { rule } => {
                format!("The constraint {} is violated, and no constraint can be overridden.", quote(rule))
            }
            Reason::Unmet { rule } if self.placed(*rule).rule.is_choice() => {
                format!("The choice {} cannot keep its bounds.", quote(rule))
            }
            Reason::Unmet { rule } => format!("{} needs a head literal whose condition holds.", quote(rule)),
            Reason::SeveralValues { rule, predicate } => format!(
                "{} gives the functional predicate {} two values for one key.",
                quote(rule),
                code(predicate.to_string())
            ),
            Reason::OddLoop { rule, predicate } => {
                format!(
                    "{} makes {} depend on its own absence: an odd loop.",
                    quote(rule),
                    code(predicate.to_string())
                )
            }
            Reason::SelfDefeating { general, specific } => {
                format!(
                    "{} would override {} and so undo its own body: an odd loop.",
                    quote(specific),
                    quote(general)
                )
            }
        }
    }
}
