//! The lines of an explanation, and the words in which each voice names literals, rules and conditions.

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Said, Sentences};
use dlpi_model::Literal;
use dlpi_solver::Instance;
use dlpi_solver::explain::Premise;
use itertools::Itertools;

use super::narrator::Narrator;
use super::phrase::{Fragment, Phrase, code, text};

#[derive(Clone, Copy)]
pub enum Voice<'a> {
    /// Literals and rules as they are written, with derivations drawn as trees.
    Terminal,
    /// The same in fewer words, for a tree that folds.
    Outline,
    /// In the author's own words, for a reader who knows no logic.
    Plain(&'a Sentences<'a>),
}

/// What stands before a line in the terminal.
#[derive(Clone, Copy, PartialEq)]
pub enum LineMark {
    Bare,
    Indented,
    Bullet,
    Branch,
    LastBranch,
}

pub struct Line {
    pub depth: usize,
    pub mark: LineMark,
    pub phrase: Phrase,
}

pub(crate) struct Story<'a> {
    pub narrator: &'a Narrator<'a>,
    pub voice: Voice<'a>,
    pub lines: Vec<Line>,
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

pub(super) fn with(instance: &Instance) -> String {
    Some(instance.to_string()).filter(|it| !it.is_empty()).map(|it| format!(" with {it}")).unwrap_or_default()
}

impl<'a> Story<'a> {
    pub fn new(narrator: &'a Narrator<'a>, voice: Voice<'a>) -> Self {
        Story { narrator, voice, lines: Vec::new() }
    }

    /// Without a line break at the end.
    pub fn text(&self) -> String {
        // For each depth, what stands below the mark of its last line.
        let mut margins: Vec<&str> = Vec::new();
        let mut lines = self.lines.iter().map(|Line { depth, mark, phrase }| {
            let (before, below) = match if self.is_terminal() {
                *mark
            } else if *depth > 0 {
                LineMark::Bullet
            } else {
                LineMark::Bare
            } {
                LineMark::Bare => ("", ""),
                LineMark::Indented => ("  ", "  "),
                LineMark::Bullet => ("- ", "  "),
                LineMark::Branch => ("├─ ", "│  "),
                LineMark::LastBranch => ("└─ ", "   "),
            };
            margins.resize(*depth, "");
            let line = margins.concat() + before + &self.render(phrase);
            margins.push(below);
            line
        });
        lines.join("\n")
    }

    fn render(&self, phrase: &Phrase) -> String {
        phrase.render(&str::to_owned, &|code| format!("`{code}`"), &|rule| self.narrator.place(rule))
    }

    pub fn add(&mut self, depth: usize, mark: LineMark, phrase: Phrase) {
        self.lines.push(Line { depth, mark, phrase });
    }

    /// Lines that an outline does without. An empty one sets paragraphs apart.
    pub fn add_in_terminal(&mut self, lines: &[&str]) {
        for line in if self.is_terminal() { lines } else { &[] } {
            self.add(0, LineMark::Bare, text(*line));
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.voice, Voice::Terminal)
    }

    pub fn sentences(&self) -> Option<&'a Sentences<'a>> {
        if let Voice::Plain(sentences) = self.voice { Some(sentences) } else { None }
    }

    /// The first wording if it is told plainly, and else the second.
    pub fn either<T>(&self, plain: T, exact: T) -> T {
        if self.sentences().is_some() { plain } else { exact }
    }

    /// "In `bird`".
    pub fn subject(&self) -> Phrase {
        text("In ")
            + self
                .narrator
                .object_name()
                .map_or(text("the program"), |name| self.either(text(name.as_str()), code(name)))
    }

    pub fn rules(&self, rules: &[usize]) -> Phrase {
        let named = rules.iter().take(3).map(|rule| self.rule(*rule));
        if self.is_terminal() {
            return text(cut_list(named.map(|it| self.render(&it)), rules.len(), 3));
        }
        let more = if rules.len() > 3 { format!(" and {} more", rules.len() - 3) } else { String::new() };
        Phrase::join(named, " and ") + text(more)
    }

    pub fn say(&self, literal: &Literal) -> Phrase {
        match self.sentence(literal) {
            Some(words) => text(words),
            None if let Some(plain) = self.sentences().and_then(|_| literal.without_super()) => {
                text("otherwise ") + code(plain)
            }
            None => code(literal),
        }
    }

    pub fn sentence(&self, literal: &Literal) -> Option<String> {
        self.sentences()?.say(literal, "some").map(|it| it.statement())
    }

    pub fn rule(&self, rule: usize) -> Phrase {
        let (sources, written) = (self.narrator.sources, self.narrator.statement(Some(rule)));
        let comment = self.sentences().and(written).map(|id| {
            // A rule without a comment goes by that of its block.
            let source = &sources[id.file];
            let mut comments =
                [id.slot].into_iter().chain(source.block(id.slot)).map(|it| source.documentation(it));
            comments.find(|it| !it.is_empty()).unwrap_or_default().join(" ")
        });
        let title =
            if self.narrator.program.rule(rule).rule.tier.is_final { "the final rule" } else { "the rule" };
        let name = match comment {
            None if self.sentences().is_some() => text("a fact"),
            None => code(self.narrator.quote(rule)),
            Some(comment) if comment.is_empty() => text(title),
            Some(comment) => text(format!("{title} “{}”", comment.trim_end_matches('.'))),
        };
        name + " (" + Phrase::from(Fragment::Place(rule)) + ")"
    }

    pub fn literals(&self, literals: &[Literal]) -> Phrase {
        Phrase::join(literals.iter().map(|it| self.say(it)), self.either(" and ", ", "))
    }

    /// That there is no reason to believe a literal.
    pub fn unshown(&self, literal: &Literal) -> Phrase {
        match self.sentences().and_then(|it| it.say(literal, "any")) {
            Some(Said { words, is_opposite: true }) => text(format!("nothing rules out that {words}")),
            Some(Said { words, .. }) => text(format!("nothing shows that {words}")),
            None if self.sentences().is_some() && literal.without_super().is_some() => {
                text("nothing shows that ") + self.say(literal) + " would hold"
            }
            None if self.sentences().is_some() => text("nothing shows ") + code(literal),
            None => code(literal) + " does not hold",
        }
    }

    pub fn shown(&self, literal: &Literal) -> Phrase {
        self.say(literal) + if self.sentence(literal).is_some() { "" } else { " holds" }
    }

    /// That a condition holds, or that it fails.
    pub fn condition(&self, premise: &Premise, holds: bool) -> Phrase {
        let value = premise.remark.as_ref().map(|it| format!(" ({it})"));
        let value = value.map(|it| if self.is_terminal() { it } else { it.replace('`', "") });
        match premise.literal.as_ref().filter(|_| self.sentences().is_some()) {
            Some((literal, is_negated)) if *is_negated == holds => self.unshown(literal),
            Some((literal, _)) => self.shown(literal),
            None if let Some(words) =
                self.sentences().and_then(|_| comparison_in_words(&premise.text, holds)) =>
            {
                text(words)
            }
            None => code(&premise.text) + if holds { "" } else { " fails" } + text(value.unwrap_or_default()),
        }
    }
}
