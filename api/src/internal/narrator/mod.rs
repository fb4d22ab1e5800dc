//! Explanations in words, for the command line and the editor alike.

mod blame;
mod why_not;

use dlpi_analysis::Sources;
use dlpi_analysis::wording::{self, and_list, count, cut_list};
use dlpi_model::{AnswerSet, FileId, Literal, Member, Name, Program, StatementId, Term, Variable};
use dlpi_solver::SolveError;
use dlpi_solver::explain::{Absence, Derivation, DerivationStep, Explanation, Instance, RuleTrace, Trace};
use itertools::Itertools;

use crate::internal::error::describe;
use crate::internal::highlights::{Provenance, Ranking, gather};
use crate::internal::inquiry::REQUEST;

/// Levels of a derivation that are drawn as one tree. Deeper parts follow as trees of their own.
pub(crate) const TREE_DEPTH: usize = 12;
pub(crate) const LISTED: usize = 20;
/// Literals by which one answer set is told from another.
const TELLING: usize = 3;

/// The program must have been built from `sources` as they are now.
pub struct Narrator<'a> {
    pub sources: &'a Sources,
    pub program: &'a Program,
    /// Rules in other files than this one are given with their file's name.
    pub reader: FileId,
}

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
        text += &format!(". Still applies for {}{more}", trace.applying.iter().take(LISTED).join("; "));
    }
    text + "."
}

/// A variable that is repeated gets a letter, and any other is `_`.
pub(crate) fn pattern_text(pattern: &Literal) -> String {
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

fn with(instance: &Instance) -> String {
    Some(instance.to_string()).filter(|it| !it.is_empty()).map(|it| format!(" with {it}")).unwrap_or_default()
}

impl Narrator<'_> {
    fn placed(&self, rule: usize) -> Member<'_> {
        self.program.rule(rule)
    }

    /// The message, with the rule at fault if there is one.
    pub fn error(&self, error: &SolveError) -> String {
        describe(
            error,
            error
                .rule()
                .and_then(|it| self.program.member(it))
                .map(|it| it.id)
                .filter(|it| *it != StatementId::NOWHERE),
            self.sources,
            self.reader,
        )
    }

    /// That of the object which was asked, whatever a request has added below it.
    pub(crate) fn object_name(&self) -> Option<&Name> {
        self.program
            .objects()
            .rev()
            .map(|it| self.program.object_name(it))
            .find(|name| name.is_none_or(|it| it != REQUEST))?
    }

    fn object_of(&self, rule: usize, code: &dyn Fn(String) -> String) -> String {
        let name = self.program.object_name(self.placed(rule).object);
        name.map_or_else(
            || wording::object(None),
            |name| if name == REQUEST { name.to_string() } else { code(name.to_string()) },
        )
    }

    /// "bird, line 2".
    pub fn place(&self, rule: usize) -> String {
        let placed = self.placed(rule);
        let object =
            self.program.object_name(placed.object).map(|name| format!("{name}, ")).unwrap_or_default();
        if placed.id == StatementId::NOWHERE {
            REQUEST.to_owned()
        } else {
            object + &self.sources.place(placed.id, self.reader)
        }
    }

    /// Of the rules that stand in no file, only facts are ever told of.
    pub(crate) fn quote(&self, rule: usize) -> String {
        let placed = self.placed(rule);
        if placed.id == StatementId::NOWHERE {
            format!("{}.", placed.rule.heads().iter().join(" v "))
        } else {
            self.sources.quote(placed.id)
        }
    }

    /// "`p.` (bird, line 2)".
    fn mention(&self, rule: usize) -> String {
        format!("`{}` ({})", self.quote(rule), self.place(rule))
    }

    /// The most telling literals that `other` lacks, and how many there are. The literal in question counts only if it is alone.
    pub(crate) fn sets_apart(
        &self,
        own: &AnswerSet,
        other: &AnswerSet,
        literal: &Literal,
    ) -> (Vec<Literal>, usize) {
        let ranking = Ranking::new(self.program);
        // The rest follows from the choices.
        let choices = gather(own.beyond(other).filter(|it| ranking.of(it.signature) == Provenance::Chosen));
        let apart = if choices.is_empty() { gather(own.beyond(other)) } else { choices };
        let literals = ranking.literals(&apart).map(|it| {
            let arguments = it.arguments.iter().copied().map(Term::Value).collect();
            Literal {
                negative: it.signature.negative,
                name: it.signature.name.clone(),
                arguments,
                span: literal.span,
            }
        });
        let telling = literals.filter(|it| it != literal || apart.len() == 1).take(TELLING).collect();
        (telling, apart.len() - usize::from(apart.len() > 1 && apart.matching(literal).next().is_some()))
    }

    /// [`Narrator::sets_apart`] after `true`, or if there is nothing, after `false` what only `other` has.
    pub(crate) fn telling(
        &self,
        own: &AnswerSet,
        other: &AnswerSet,
        literal: &Literal,
    ) -> (bool, Vec<Literal>, usize) {
        let has_them = own.beyond(other).next().is_some();
        let (apart, total) = if has_them {
            self.sets_apart(own, other, literal)
        } else {
            self.sets_apart(other, own, literal)
        };
        (has_them, apart, total)
    }

    fn mention_all(&self, rules: &[usize]) -> String {
        cut_list(rules.iter().map(|rule| self.mention(*rule)), rules.len(), 3)
    }

    fn subject(&self) -> String {
        self.object_name().map_or("the program".to_owned(), |name| format!("`{name}`"))
    }

    pub fn text(&self, explanation: &Explanation) -> String {
        let lines = match explanation {
            Explanation::Literal { literal, holds, fails } => {
                self.literal(literal, holds.as_ref(), fails.as_ref())
            }
            Explanation::NoInstance { pattern, fails } => {
                let mut lines = vec![format!(
                    "In {}, no instance of `{}` holds in any answer set.",
                    self.subject(),
                    pattern_text(pattern)
                )];
                if let Some((_, absence)) = fails {
                    lines.extend([String::new(), "Why not, in one of the answer sets:".to_owned()]);
                    self.absence(pattern, absence, &mut lines);
                }
                lines
            }
            Explanation::Overriding { trace, complete } => self.overriding(trace, *complete),
            Explanation::NoAnswerSet(blame) => self.blame(blame),
            Explanation::QueryFails => {
                let queries =
                    self.program.queries().map(|query| format!("`{}`", self.sources.quote(query.id)));
                vec![format!(
                    "In {}, there are answer sets, but none satisfies the query {}",
                    self.subject(),
                    and_list(queries)
                )]
            }
        };
        lines.join("\n") + "\n"
    }

    fn literal(
        &self,
        literal: &Literal,
        holds: Option<&(AnswerSet, Derivation)>,
        fails: Option<&(AnswerSet, Absence)>,
    ) -> Vec<String> {
        let extent = match (holds, fails) {
            (Some(_), Some(_)) => "some answer sets",
            (Some(_), None) => "every answer set",
            (None, _) => "no answer set",
        };
        let mut lines = vec![format!("In {}, `{literal}` holds in {extent}.", self.subject())];
        let example = |own: &AnswerSet, other: &AnswerSet| {
            let (has_them, apart, total) = self.telling(own, other, literal);
            let list = cut_list(apart.iter().map(|it| format!("`{it}`")), total, TELLING);
            format!("{} {list}", if has_them { "with" } else { "without" })
        };
        if let Some((set, derivation)) = holds {
            lines.push(String::new());
            lines.extend(
                fails.map(|(other, _)| format!("It holds in an answer set {}:", example(set, other))),
            );
            self.derivation(derivation, &mut lines);
        }
        if let Some((set, absence)) = fails {
            lines.push(String::new());
            lines.push(holds.map_or("Why not, in one of the answer sets:".to_owned(), |(other, _)| {
                format!("It does not hold in one {}:", example(set, other))
            }));
            self.absence(literal, absence, &mut lines);
        }
        lines
    }

    fn step(&self, step: &DerivationStep) -> String {
        let mut text = match &step.row {
            Some(row) => format!("{}  from {row} (imported in {})", step.literal, self.place(step.rule)),
            None => format!("{}  by {}", step.literal, self.mention(step.rule)),
        };
        text += &step.instance.iter().map(with).join("");
        if !step.alongside.is_empty() {
            text += &format!(
                ", chosen along with {}",
                and_list(step.alongside.iter().map(|it| format!("`{it}`")))
            );
        } else if self.placed(step.rule).rule.guesses() {
            text += ", chosen from its head";
        }
        if !step.overrides.is_empty() {
            text += &format!(", overriding {}", self.mention_all(&step.overrides));
        }
        text
    }

    pub(crate) fn derivation(&self, derivation: &Derivation, lines: &mut Vec<String>) {
        let mut drawn = vec![false; derivation.steps.len()];
        let mut roots = vec![0];
        let mut next = 0;
        while let Some(&root) = roots.get(next) {
            lines.extend((next > 0).then(String::new));
            lines.push(self.step(&derivation.steps[root]));
            self.premises(derivation, root, "", &mut drawn, &mut roots, lines);
            next += 1;
        }
    }

    fn premises(
        &self,
        derivation: &Derivation,
        step: usize,
        indent: &str,
        drawn: &mut [bool],
        roots: &mut Vec<usize>,
        lines: &mut Vec<String>,
    ) {
        let premises = &derivation.steps[step].premises;
        for (index, premise) in premises.iter().enumerate() {
            let (branch, below) =
                if index + 1 == premises.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            let mut line = |text: String| lines.push(format!("{indent}{branch}{text}"));
            match premise.step {
                None => line(
                    premise
                        .remark
                        .as_ref()
                        .map_or(premise.text.clone(), |value| format!("{}  ({value})", premise.text)),
                ),
                Some(inner) if derivation.steps[inner].premises.is_empty() => {
                    line(self.step(&derivation.steps[inner]))
                }
                Some(inner) if std::mem::replace(&mut drawn[inner], true) => {
                    line(format!("{}  (derived elsewhere in this tree)", premise.text));
                }
                Some(inner) if indent.chars().count() >= 3 * TREE_DEPTH => {
                    line(format!("{}  (derived below)", premise.text));
                    roots.push(inner);
                }
                Some(inner) => {
                    line(self.step(&derivation.steps[inner]));
                    self.premises(derivation, inner, &format!("{indent}{below}"), drawn, roots, lines);
                }
            }
        }
    }

    fn overriding(&self, trace: &Trace, complete: bool) -> Vec<String> {
        let sets =
            format!("{}{}", if complete { "" } else { "the first " }, count(trace.answer_sets, "answer set"));
        let statements = trace
            .rules
            .chunk_by(|left, right| self.placed(left.rule).id == self.placed(right.rule).id)
            .collect_vec();
        let verdict = match statements.len() {
            0 => "no rule is overridden.".to_owned(),
            1 => "1 rule is overridden:".to_owned(),
            many => format!("{many} rules are overridden:"),
        };
        let rules = statements.into_iter().map(|parts| {
            let id = self.placed(parts[0].rule).id;
            let is_part = id != StatementId::NOWHERE && self.sources[id.file].item(id.slot).rules().len() > 1;
            let fates = parts.iter().map(|part| {
                describe_fate(part, trace.answer_sets, complete, is_part, &|rule| self.mention(rule))
            });
            format!("\n{}\n  is {}", self.mention(parts[0].rule), fates.unique().join("\n  is "))
        });
        std::iter::once(format!("In {} ({sets}), {verdict}", self.subject())).chain(rules).collect()
    }
}
