//! A whole explanation, of whatever kind.

use dlpi_analysis::wording::{and_list, cut_list};
use dlpi_model::{AnswerSet, Literal, Variable};
use dlpi_solver::explain::{Absence, Derivation, Explanation};
use itertools::Itertools;

use super::narrator::{Narrator, TELLING};
use super::phrase::{Phrase, code, text};
use super::story::{Line, LineMark, Story, Voice};

const WHY_NOT: &[&str] = &["", "Why not, in one of the answer sets:"];

/// A variable that is repeated gets a letter, and any other is `_`.
fn pattern_text(pattern: &Literal) -> String {
    let mut uses = Vec::new();
    pattern.arguments.iter().for_each(|it| it.for_each_variable(&mut |variable| uses.push(variable)));
    let repeated = uses.iter().duplicates().collect_vec();
    let variable = |index: usize| {
        let letter =
            |at: usize| ["X", "Y", "Z"].get(at).map_or_else(|| format!("X{at}"), |it| it.to_string());
        let name = repeated.iter().position(|it| **it == index).map_or("_".to_owned(), letter);
        Variable { name: name.into(), span: pattern.span, local: false, is_implied: false }
    };
    pattern
        .display(&uses.iter().max().into_iter().flat_map(|last| 0..=*last).map(variable).collect_vec())
        .to_string()
}

impl Narrator<'_> {
    pub fn lines(&self, explanation: &Explanation, voice: Voice) -> Vec<Line> {
        Story::new(self, voice).of(explanation).lines
    }

    pub fn text(&self, explanation: &Explanation, voice: Voice) -> String {
        Story::new(self, voice).of(explanation).text() + "\n"
    }
}

impl Story<'_> {
    fn of(mut self, explanation: &Explanation) -> Self {
        match explanation {
            Explanation::Literal { literal, holds, fails } => {
                self.literal(literal, holds.as_ref(), fails.as_ref())
            }
            Explanation::NoInstance { pattern, fails } => {
                let exact =
                    text("no instance of ") + code(pattern_text(pattern)) + " holds in any answer set";
                self.add(
                    0,
                    LineMark::Bare,
                    self.subject() + ", " + self.either(self.denied(pattern), exact) + ".",
                );
                if let Some((_, absence)) = fails {
                    self.add_in_terminal(WHY_NOT);
                    self.absence(pattern, absence, 1);
                }
            }
            Explanation::Overriding { trace, complete } if self.is_terminal() => {
                self.overriding_by_statement(trace, *complete)
            }
            Explanation::Overriding { trace, .. } => self.overriding_by_instance(trace),
            Explanation::NoAnswerSet(blame) => self.blame(blame),
            Explanation::QueryFails => {
                let Narrator { sources, program, .. } = self.narrator;
                let queries = program.queries().map(|query| format!("`{}`", sources.quote(query.id)));
                let end = if self.is_terminal() { format!(" {}", and_list(queries)) } else { ".".to_owned() };
                self.add(
                    0,
                    LineMark::Bare,
                    self.subject() + ", there are answer sets, but none satisfies the query" + text(end),
                );
            }
        }
        self
    }

    fn literal(
        &mut self,

        literal: &Literal,
        holds: Option<&(AnswerSet, Derivation)>,
        fails: Option<&(AnswerSet, Absence)>,
    ) {
        let (before, after) = match (holds, fails) {
            (Some(_), Some(_)) => {
                self.either((", it depends on a choice whether ", "."), (", ", " holds in some answer sets."))
            }
            (Some(_), None) if self.sentence(literal).is_some() => (", ", "."),
            (Some(_), None) => (", ", self.either(" holds.", " holds in every answer set.")),
            (None, _) => (", ", self.either(".", " holds in no answer set.")),
        };
        let is_denied = holds.is_none() && self.sentences().is_some();
        self.add(
            0,
            LineMark::Bare,
            self.subject()
                + before
                + if is_denied { self.denied(literal) } else { self.say(literal) }
                + after,
        );
        let both = holds.zip(fails).map(|(holds, fails)| [&holds.0, &fails.0]);
        let depth = 1 + usize::from(both.is_some());
        if let Some((_, derivation)) = holds {
            self.add_in_terminal(&[""]);
            both.inspect(|sets| self.add(1, LineMark::Bare, self.case(literal, true, *sets)));
            self.derivation(derivation, depth, LineMark::Bare);
        }
        if let Some((_, absence)) = fails {
            self.add_in_terminal(if both.is_some() { &[""] } else { WHY_NOT });
            both.inspect(|[other, own]| self.add(1, LineMark::Bare, self.case(literal, false, [own, other])));
            self.absence(literal, absence, depth);
        }
    }

    /// Tells an answer set in which the literal holds, or fails, from one in which it does the opposite.
    fn case(&self, literal: &Literal, holds: bool, [own, other]: [&AnswerSet; 2]) -> Phrase {
        let (has_them, apart, total) = self.narrator.telling(own, other, literal);
        let (preposition, end) =
            (if has_them { "with " } else { "without " }, if total > apart.len() { ", …:" } else { ":" });
        match self.voice {
            Voice::Terminal => {
                let list = cut_list(apart.iter().map(|it| format!("`{it}`")), total, TELLING);
                text(if holds { "It holds in an answer set " } else { "It does not hold in one " })
                    + preposition
                    + text(list)
                    + ":"
            }
            Voice::Outline => {
                text(if holds { "It holds " } else { "It does not hold " })
                    + preposition
                    + self.literals(&apart)
                    + end
            }
            Voice::Plain(_) => {
                let told = apart.iter().map(|it| if has_them { self.say(it) } else { self.unshown(it) });
                text(if holds { "Yes" } else { "No" })
                    + ", in a case where "
                    + Phrase::join(told, " and ")
                    + end
            }
        }
    }
}
