//! Which rules are overridden in an object.

use dlpi_analysis::wording::{count, cut_list};
use dlpi_model::StatementId;
use dlpi_solver::Instance;
use dlpi_solver::explain::{RuleTrace, Trace};
use itertools::Itertools;

use super::narrator::LISTED;
use super::phrase::{Phrase, text};
use super::story::{LineMark, Story};

/// "overridden for X = a by … in every answer set. Still applies for X = b."
fn describe_fate(
    trace: &RuleTrace,
    answer_sets: usize,
    complete: bool,
    is_part: bool,
    mention: &dyn Fn(usize) -> String,
) -> String {
    let shown = &trace.overridden[..trace.overridden.len().min(LISTED)];
    let groups = shown.iter().unique_by(|it| (&it.by, it.answer_sets)).map(|first| {
        let alike = shown.iter().filter(|it| (&it.by, it.answer_sets) == (&first.by, first.answer_sets));
        let label = |instance: &Instance| match instance.to_string() {
            label if label.is_empty() && is_part => instance.heads().join(" v "),
            label => label,
        };
        let instances = alike.map(|it| label(&it.instance)).join("; ");
        let instances = if instances.is_empty() { instances } else { format!(" for {instances}") };
        let by = cut_list(first.by.iter().map(|rule| mention(*rule)), first.by.len(), 3);
        let sets = match (first.answer_sets == answer_sets, complete) {
            (true, true) => "every answer set".to_owned(),
            (true, false) => format!("each of the first {}", count(answer_sets, "answer set")),
            (false, true) => format!("{} of {answer_sets} answer sets", first.answer_sets),
            (false, false) => format!("{} of the first {answer_sets} answer sets", first.answer_sets),
        };
        format!("{instances} by {by} in {sets}")
    });
    let mut text = format!("overridden{}", groups.collect_vec().join(", and"));
    if trace.overridden_count > shown.len() {
        text += &format!(", and for {} more", trace.overridden_count - shown.len());
    }
    if trace.applying_count > 0 {
        let rest = trace.applying_count.saturating_sub(trace.applying.len().min(LISTED));
        let more = if rest > 0 { format!(" and {rest} more") } else { String::new() };
        text += &format!(
            ". Still applies for {}{more}",
            trace.applying.iter().take(LISTED).map(|it| it.to_string()).join("; ")
        );
    }
    text + "."
}

impl Story<'_> {
    /// With a paragraph for each statement.
    pub(super) fn overriding_by_statement(&mut self, trace: &Trace, complete: bool) {
        let narrator = self.narrator;
        let sets =
            format!("{}{}", if complete { "" } else { "the first " }, count(trace.answer_sets, "answer set"));
        let statements = trace
            .rules
            .chunk_by(|left, right| {
                narrator.statement(Some(left.rule)).is_some_and(|id| id == narrator.placed(right.rule).id)
            })
            .collect_vec();
        let verdict = match statements.len() {
            0 => "no rule is overridden.".to_owned(),
            1 => "1 rule is overridden:".to_owned(),
            many => format!("{many} rules are overridden:"),
        };
        self.add(0, LineMark::Bare, self.subject() + text(format!(" ({sets}), {verdict}")));
        for parts in statements {
            let id = narrator.placed(parts[0].rule).id;
            let is_part =
                id != StatementId::NOWHERE && narrator.sources[id.file].item(id.slot).rules().len() > 1;
            self.add_in_terminal(&[""]);
            self.add(1, LineMark::Bare, self.rule(parts[0].rule));
            let fates = parts.iter().map(|part| {
                describe_fate(part, trace.answer_sets, complete, is_part, &|rule| narrator.mention(rule))
            });
            fates.unique().for_each(|fate| self.add(2, LineMark::Indented, text("is ") + text(fate)));
        }
    }

    pub(super) fn overriding_by_instance(&mut self, trace: &Trace) {
        let verdict = match trace.rules.is_empty() {
            true => self.either(", no rule meets an exception.", ", no rule is overridden."),
            false => self.either(", these rules meet exceptions:", ", these rules are overridden:"),
        };
        self.add(0, LineMark::Bare, self.subject() + verdict);
        for rule in &trace.rules {
            self.add(1, LineMark::Bullet, self.rule(rule.rule));
            for it in rule.overridden.iter().take(LISTED) {
                let extent = match it.answer_sets == trace.answer_sets {
                    true => String::new(),
                    false => format!(", in {} of {} answer sets", it.answer_sets, trace.answer_sets),
                };
                let heads =
                    Phrase::join(it.instance.heads().map(|head| self.say(&head)).collect_vec(), " or ");
                let (before, after) =
                    self.either(("it would say that ", ", but gives way to "), ("for ", ", by "));
                self.add(
                    2,
                    LineMark::Bullet,
                    text(before) + heads + after + self.rules(&it.by) + text(extent),
                );
            }
            if rule.overridden_count > LISTED {
                self.add(2, LineMark::Bullet, text(format!("and {} more", rule.overridden_count - LISTED)));
            }
        }
    }
}
