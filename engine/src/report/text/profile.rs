//! What `--profile` prints.

use std::time::Duration;

use dlpi_analysis::wording::{count, shorten};
use dlpi_model::{Program, StatementId};
use dlpi_solver::{Expense, Profile};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::remarks::about;
use crate::narration::narrator::Narrator;

const RULES_SHOWN: usize = 30;
const RULE_WIDTH: usize = 70;

/// The worst first. A statement may stand for several rules, and each comes with the index of one.
pub fn by_statement(profile: &Profile, program: &Program) -> Vec<(StatementId, usize, Expense)> {
    let mut all: FxHashMap<StatementId, (usize, Expense)> = FxHashMap::default();
    for (index, own) in profile.rules() {
        if let Some(member) = program.member(index).filter(|it| it.id != StatementId::NOWHERE) {
            let (_, sum) = all.entry(member.id).or_insert((index, Expense::default()));
            *sum = Expense {
                time: sum.time + own.time,
                rows: sum.rows + own.rows,
                is_estimate: sum.is_estimate || own.is_estimate,
            };
        }
    }
    let all = all.into_iter().map(|(id, (index, expense))| (id, index, expense));
    all.sorted_by_key(|(_, index, it)| (std::cmp::Reverse((it.time, it.rows)), *index)).collect()
}

pub fn profile_text(profile: &Profile, narrator: &Narrator) -> String {
    let seconds = |time: Duration| format!("{:.3} s", time.as_secs_f64());
    let [evaluating, grounding, searching] =
        [profile.evaluating, profile.grounding, profile.searching].map(seconds);
    let phases = format!("{evaluating} without search, {grounding} of grounding, {searching} of search");
    let (all, sources) = (by_statement(profile, narrator.program), narrator.sources);
    let mut lines = vec![about(narrator.program, &phases)];
    lines.extend((!all.is_empty()).then(|| format!("{:>11} {:>12}  rule", "time", "rows")));
    lines.extend(all.iter().take(RULES_SHOWN).map(|(id, _, it)| {
        let mark = if it.is_estimate { "~" } else { "" };
        let [time, rows] = [seconds(it.time), it.rows.to_string()].map(|it| format!("{mark}{it}"));
        format!(
            "{time:>11} {rows:>12}  {} ({})",
            shorten(&sources.quote(*id), RULE_WIDTH),
            sources.place(*id, narrator.reader)
        )
    }));
    if let Some(rest) = all.get(RULES_SHOWN..).filter(|it| !it.is_empty()) {
        let (time, rows) =
            (rest.iter().map(|it| it.2.time).sum(), rest.iter().map(|it| it.2.rows).sum::<u64>());
        lines.push(format!("{:>11} {rows:>12}  {}", seconds(time), count(rest.len(), "more rule")));
    }
    if all.iter().take(RULES_SHOWN).any(|it| it.2.is_estimate) {
        lines.push("~ is for a rule that is left to search: its instances that can apply, and their share of grounding".to_owned());
    }
    lines.join("\n")
}
