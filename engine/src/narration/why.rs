//! Why a literal holds.

use std::collections::VecDeque;

use dlpi_analysis::wording::and_list;
use dlpi_solver::explain::{Derivation, DerivationStep};

use super::phrase::{Fragment, Phrase, text};
use super::story::{LineMark, Story, with};

/// Levels of a derivation that are drawn as one tree. Deeper parts follow as trees of their own.
const TREE_DEPTH: usize = 12;

struct Walk<'a> {
    derivation: &'a Derivation,
    is_told: Vec<bool>,
    /// The steps that start further trees.
    roots: VecDeque<usize>,
    deepest: usize,
}

impl Story<'_> {
    /// `mark` is that of its first line.
    pub(crate) fn derivation(&mut self, derivation: &Derivation, depth: usize, mark: LineMark) {
        let deepest = TREE_DEPTH + if self.is_terminal() { depth } else { 0 };
        let mut walk = Walk {
            derivation,
            is_told: vec![false; derivation.steps.len()],
            roots: VecDeque::new(),
            deepest,
        };
        self.step(&mut walk, 0, depth, mark);
        while let Some(root) = walk.roots.pop_front() {
            self.add_in_terminal(if mark == LineMark::Bare { &[""] } else { &[] });
            self.step(&mut walk, root, depth, if mark == LineMark::Bare { mark } else { LineMark::Indented });
        }
    }

    fn step(&mut self, walk: &mut Walk, at: usize, depth: usize, mark: LineMark) {
        let steps = &walk.derivation.steps;
        let step = &steps[at];
        self.add(depth, mark, if self.is_terminal() { self.whole_step(step) } else { self.step_line(step) });
        for (index, premise) in step.premises.iter().enumerate() {
            let mark = if index + 1 == step.premises.len() { LineMark::LastBranch } else { LineMark::Branch };
            let (aside, phrase) = match premise.step {
                None => (premise.remark.as_deref(), self.condition(premise, true)),
                Some(inner) => {
                    let is_leaf = steps[inner].premises.is_empty();
                    if !is_leaf && std::mem::replace(&mut walk.is_told[inner], true) {
                        (
                            Some("derived elsewhere in this tree"),
                            self.say(&steps[inner].literal) + ", as shown elsewhere",
                        )
                    } else if !is_leaf && depth >= walk.deepest {
                        walk.roots.push_back(inner);
                        (Some("derived below"), self.say(&steps[inner].literal) + ", as shown below")
                    } else {
                        self.step(walk, inner, depth + 1, mark);
                        continue;
                    }
                }
            };
            let as_written =
                || text(&premise.text) + text(aside.map(|it| format!("  ({it})")).unwrap_or_default());
            self.add(depth + 1, mark, if self.is_terminal() { as_written() } else { phrase });
        }
        if !self.is_terminal() && !step.overrides.is_empty() {
            let is_final = self.narrator.program.rule(step.rule).rule.tier.is_final;
            let plain = if is_final { "this takes the place of " } else { "this is an exception to " };
            let opening = self.either(plain, "overriding ");
            self.add(depth + 1, LineMark::Bullet, text(opening) + self.rules(&step.overrides));
        }
    }

    fn whole_step(&self, step: &DerivationStep) -> Phrase {
        let source = match &step.row {
            Some(row) => text(format!("  from {row} (imported in {})", self.narrator.place(step.rule))),
            None => text("  by ") + self.rule(step.rule),
        };
        let choice = match &step.alongside[..] {
            [] if self.narrator.program.rule(step.rule).rule.guesses() => ", chosen from its head".to_owned(),
            [] => String::new(),
            others => format!(", chosen along with {}", and_list(others.iter().map(|it| format!("`{it}`")))),
        };
        let line = text(step.literal.to_string())
            + source
            + text(
                step.instance.as_deref().filter(|_| step.row.is_none()).map(with).unwrap_or_default()
                    + &choice,
            );
        if step.overrides.is_empty() { line } else { line + ", overriding " + self.rules(&step.overrides) }
    }

    fn step_line(&self, step: &DerivationStep) -> Phrase {
        let is_choice = self.narrator.program.rule(step.rule).rule.guesses();
        let source = match (step.instance.is_none(), is_choice) {
            _ if let Some(row) = &step.row => {
                text(format!(", as given in {row} (")) + Phrase::from(Fragment::Place(step.rule)) + ")"
            }
            (true, _) => text(", as given (") + Phrase::from(Fragment::Place(step.rule)) + ")",
            (_, true) => text(", chosen by ") + self.rule(step.rule),
            (_, false) => text(", by ") + self.rule(step.rule),
        };
        self.say(&step.literal)
            + source
            + if step.premises.is_empty() { "" } else { self.either(", because:", "") }
    }
}
