//! Answer sets and consequences, as DLV prints them.

use dlpi_model::{AnswerSet, Cost};
use dlpi_solver::{Consequences, Reasoning};
use itertools::Itertools;

pub fn answer_set_text(set: &AnswerSet, cost: Option<Cost>) -> String {
    let title =
        |cost: &Cost| if cost.is_optimal { "Best model: " } else { "Best so far, not proven optimal: " };
    let mut text = cost.as_ref().map_or("", title).to_owned();
    set.write(&mut text);
    text.extend(cost.map(|cost| format!("\nCost ([Weight:Level]): {cost}")));
    text + "\n"
}

pub fn consequences_text(found: &Consequences, reasoning: Reasoning) -> String {
    let mut lines = found.literals.iter().map(ToString::to_string).collect_vec();
    for answer in &found.queries {
        if answer.variables.is_empty() {
            lines.push(format!("{} is {}ly {}.", answer.query, reasoning.name(), answer.holds));
        } else if found.queries.len() > 1 {
            lines.push(format!("% {}?", answer.query));
        }
        lines.extend(answer.substitutions.iter().map(|values| values.iter().join(", ")));
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
