//! An explanation as an outline, for a tree that folds. It can be told in the author's own words.

mod blame;
mod why_not;

use std::collections::VecDeque;

use dlpi_analysis::{Said, Sentences};
use dlpi_model::{AnswerSet, Literal, Name};
use dlpi_solver::explain::{Absence, Derivation, DerivationStep, Explanation, Premise, Trace};
use itertools::Itertools;

use crate::internal::narrator::{LISTED, Narrator, TREE_DEPTH};
use crate::internal::phrase::{Fragment, Phrase};

pub struct Line {
    pub depth: usize,
    pub phrase: Phrase,
}

struct Story<'a> {
    narrator: &'a Narrator<'a>,
    /// Absent if literals and rules are quoted as they are written.
    sentences: Option<&'a Sentences<'a>>,
    lines: Vec<Line>,
}

fn text(words: impl Into<String>) -> Phrase {
    Fragment::Text(words.into()).into()
}

fn code(words: impl ToString) -> Phrase {
    Fragment::Code(words.to_string()).into()
}

/// "a is not b", for a comparison of two simple terms.
fn comparison_in_words(condition: &str, holds: bool) -> Option<String> {
    let (left, operator, right) = condition.split(' ').collect_tuple()?;
    let (affirmed, denied) = match operator {
        "=" => ("is", "is not"),
        "!=" => ("is not", "is"),
        "<" => ("is below", "is not below"),
        "<=" => ("is at most", "is above"),
        ">" => ("is above", "is not above"),
        ">=" => ("is at least", "is below"),
        _ => return None,
    };
    Some(format!("{left} {} {right}", if holds { affirmed } else { denied }))
}

impl Narrator<'_> {
    pub fn outline(&self, explanation: &Explanation, sentences: Option<&Sentences>) -> Vec<Line> {
        let mut story = Story { narrator: self, sentences, lines: Vec::new() };
        let name = self.program.name().map_or("the program", Name::as_str);
        let subject = text("In ")
            + if sentences.is_some() || self.program.name().is_none() { text(name) } else { code(name) };
        match explanation {
            Explanation::Literal { literal, holds, fails } => {
                story.literal(subject, literal, holds.as_ref(), fails.as_ref())
            }
            Explanation::NoInstance { pattern, fails } => {
                story.no_instance(subject, pattern, fails.as_ref().map(|it| &it.1))
            }
            Explanation::Overriding { trace, .. } => story.overriding(subject, trace),
            Explanation::NoAnswerSet(blame) => story.blame(subject, blame),
            Explanation::QueryFails => {
                story.add(0, subject + ", there are answer sets, but none satisfies the query.")
            }
        }
        story.lines
    }

    /// For a reader who knows no logic.
    pub fn plain_text(&self, explanation: &Explanation, sentences: &Sentences) -> String {
        let line = |Line { depth, phrase }: &Line| {
            let margin = if *depth == 0 { String::new() } else { format!("{}- ", "  ".repeat(depth - 1)) };
            format!(
                "{margin}{}\n",
                phrase.render(&str::to_owned, &|code| format!("`{code}`"), &|rule| self.place(rule))
            )
        };
        self.outline(explanation, Some(sentences)).iter().map(line).collect()
    }
}

impl Story<'_> {
    fn add(&mut self, depth: usize, phrase: Phrase) {
        self.lines.push(Line { depth, phrase });
    }

    /// The first wording if it is told plainly, and else the second.
    fn either<T>(&self, plain: T, exact: T) -> T {
        if self.sentences.is_some() { plain } else { exact }
    }

    fn say(&self, literal: &Literal) -> Phrase {
        self.sentence(literal).map_or_else(|| code(literal), text)
    }

    fn sentence(&self, literal: &Literal) -> Option<String> {
        self.sentences?.say(literal, "some").map(|it| it.statement())
    }

    fn rule(&self, rule: usize) -> Phrase {
        let (sources, id) = (self.narrator.sources, self.narrator.program.rule(rule).id);
        let comment = self.sentences.map(|_| sources[id.file].documentation(id.slot).join(" "));
        let name = match comment {
            None => code(sources.quote(id)),
            Some(comment) if comment.is_empty() => text("the rule"),
            Some(comment) => text(format!("the rule “{}”", comment.trim_end_matches('.'))),
        };
        name + " (" + Phrase::from(Fragment::Place(rule)) + ")"
    }

    fn rules(&self, rules: &[usize]) -> Phrase {
        let more = if rules.len() > 3 { format!(" and {} more", rules.len() - 3) } else { String::new() };
        Phrase::join(rules.iter().take(3).map(|rule| self.rule(*rule)), " and ") + text(more)
    }

    fn literals(&self, literals: &[Literal]) -> Phrase {
        Phrase::join(literals.iter().map(|it| self.say(it)), self.either(" and ", ", "))
    }

    fn literal(
        &mut self,
        subject: Phrase,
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
        let is_denied = holds.is_none() && self.sentences.is_some();
        self.add(
            0,
            subject + before + if is_denied { self.denied(literal) } else { self.say(literal) } + after,
        );
        let both = holds.zip(fails).map(|(holds, fails)| (&holds.0, &fails.0));
        let case = |story: &mut Self, holds: bool, own: &AnswerSet, other: &AnswerSet| {
            let (has_them, apart, total) = story.narrator.telling(own, other, literal);
            let opening = match holds {
                true => story.either("Yes, in a case where ", "It holds "),
                false => story.either("No, in a case where ", "It does not hold "),
            };
            let told = match (has_them, story.sentences) {
                (true, _) => text(story.either("", "with ")) + story.literals(&apart),
                (false, None) => text("without ") + story.literals(&apart),
                (false, Some(_)) => Phrase::join(apart.iter().map(|it| story.unshown(it)), " and "),
            };
            story.add(1, text(opening) + told + if total > apart.len() { ", …:" } else { ":" });
        };
        let depth = 1 + usize::from(both.is_some());
        if let Some((_, derivation)) = holds {
            both.inspect(|(own, other)| case(self, true, own, other));
            self.derivation(derivation, depth);
        }
        if let Some((_, absence)) = fails {
            both.inspect(|(other, own)| case(self, false, own, other));
            self.absence(literal, absence, depth);
        }
    }

    fn derivation(&mut self, derivation: &Derivation, depth: usize) {
        let (mut told, mut roots) = (vec![false; derivation.steps.len()], VecDeque::from([0]));
        while let Some(root) = roots.pop_front() {
            self.step(derivation, root, depth, &mut told, &mut roots);
        }
    }

    fn step_line(&self, step: &DerivationStep) -> Phrase {
        let is_choice = self.narrator.program.rule(step.rule).rule.guesses();
        let source = match (step.instance.is_none(), is_choice) {
            (true, _) if let Some(row) = &step.row => {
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

    fn step(
        &mut self,
        derivation: &Derivation,
        at: usize,
        depth: usize,
        told: &mut [bool],
        later: &mut VecDeque<usize>,
    ) {
        let step = &derivation.steps[at];
        self.add(depth, self.step_line(step));
        for premise in &step.premises {
            match premise.step {
                None => self.add(depth + 1, self.condition(premise, true)),
                Some(inner) if derivation.steps[inner].premises.is_empty() => {
                    self.step(derivation, inner, depth + 1, told, later)
                }
                Some(inner) if std::mem::replace(&mut told[inner], true) => {
                    self.add(depth + 1, self.say(&derivation.steps[inner].literal) + ", as shown elsewhere");
                }
                Some(inner) if depth >= TREE_DEPTH => {
                    self.add(depth + 1, self.say(&derivation.steps[inner].literal) + ", as shown below");
                    later.push_back(inner);
                }
                Some(inner) => self.step(derivation, inner, depth + 1, told, later),
            }
        }
        if !step.overrides.is_empty() {
            let opening = self.either("this is an exception to ", "overriding ");
            self.add(depth + 1, text(opening) + self.rules(&step.overrides));
        }
    }

    /// That there is no reason to believe a literal.
    fn unshown(&self, literal: &Literal) -> Phrase {
        match self.sentences.and_then(|it| it.say(literal, "any")) {
            Some(Said { words, is_opposite: true }) => text(format!("nothing rules out that {words}")),
            Some(Said { words, .. }) => text(format!("nothing shows that {words}")),
            None if self.sentences.is_some() => text("nothing shows ") + code(literal),
            None => code(literal) + " does not hold",
        }
    }

    fn shown(&self, literal: &Literal) -> Phrase {
        self.say(literal) + if self.sentence(literal).is_some() { "" } else { " holds" }
    }

    /// That a condition holds, or that it fails.
    fn condition(&self, premise: &Premise, holds: bool) -> Phrase {
        let value = premise.remark.as_ref().map(|it| format!(" ({})", it.replace('`', "")));
        match premise.literal.as_ref().filter(|_| self.sentences.is_some()) {
            Some((literal, is_negated)) if *is_negated == holds => self.unshown(literal),
            Some((literal, _)) => self.shown(literal),
            None if let Some(words) =
                self.sentences.and_then(|_| comparison_in_words(&premise.text, holds)) =>
            {
                text(words)
            }
            None => code(&premise.text) + if holds { "" } else { " fails" } + text(value.unwrap_or_default()),
        }
    }

    fn overriding(&mut self, subject: Phrase, trace: &Trace) {
        let verdict = match trace.rules.is_empty() {
            true => self.either(", no rule meets an exception.", ", no rule is overridden."),
            false => self.either(", these rules meet exceptions:", ", these rules are overridden:"),
        };
        self.add(0, subject + verdict);
        for rule in &trace.rules {
            self.add(1, self.rule(rule.rule));
            for it in rule.overridden.iter().take(LISTED) {
                let extent = match it.answer_sets == trace.answer_sets {
                    true => String::new(),
                    false => format!(", in {} of {} answer sets", it.answer_sets, trace.answer_sets),
                };
                let heads =
                    Phrase::join(it.instance.heads().map(|head| self.say(&head)).collect_vec(), " or ");
                let (before, after) =
                    self.either(("it would say that ", ", but gives way to "), ("for ", ", by "));
                self.add(2, text(before) + heads + after + self.rules(&it.by) + text(extent));
            }
            if rule.overridden_count > LISTED {
                self.add(2, text(format!("and {} more", rule.overridden_count - LISTED)));
            }
        }
    }
}
