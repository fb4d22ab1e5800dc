//! A broken expectation, in words.

use dlpi_analysis::wording::{count, cut_list};
use dlpi_model::{Expected, Literal, Name, Quantifier, StatementId};
use dlpi_solver::{Breach, Counterexample, Evidence, FailingCase, Violation};
use itertools::Itertools;

use crate::narration::narrator::{LISTED, Narrator};
use crate::narration::story::{LineMark, Story, Voice};

/// The form of a test that fails.
#[derive(Debug, Clone, PartialEq)]
pub struct CaseOfTest {
    /// The one that the test stands below.
    pub object: Option<Name>,
    /// Nothing without `#all_inputs`.
    pub input: Option<Vec<Literal>>,
}

#[derive(Debug, Clone)]
pub struct Failure {
    pub expectation: StatementId,
    /// One line.
    pub message: String,
    /// The true literals that matter.
    pub counterexample: Vec<String>,
    /// What the scenario guessed, or with `#all_inputs` the whole input, as facts.
    pub inputs: Option<Vec<String>>,
    /// For a test with `#all_inputs` or `#all_descendants`.
    pub case: Option<CaseOfTest>,
    pub explanation: String,
}

impl Failure {
    /// All but the message.
    pub fn details(&self) -> String {
        let rest = if self.counterexample.len() > LISTED {
            format!(", … {} more", self.counterexample.len() - LISTED)
        } else {
            String::new()
        };
        let counterexample = (!self.counterexample.is_empty()).then(|| {
            format!("Counterexample: {{{}{rest}}}", self.counterexample.iter().take(LISTED).join(", "))
        });
        let is_input = self.case.as_ref().is_some_and(|it| it.input.is_some());
        let inputs = self.inputs.as_ref().map(|facts| match facts.is_empty() {
            true if is_input => "The input has no rows.".to_owned(),
            false if is_input => format!("The input:\n  {}", facts.join(" ")),
            true => "The scenario guessed that none of its choices holds.".to_owned(),
            false => format!("The scenario guessed:\n  {}", facts.join(" ")),
        });
        counterexample
            .into_iter()
            .chain(inputs)
            .chain(Some(self.explanation.clone()).filter(|it| !it.is_empty()))
            .join("\n\n")
    }
}

fn facts(guessed: &Option<Vec<Literal>>) -> Option<Vec<String>> {
    guessed.as_ref().map(|all| all.iter().map(|it| format!("{it}.")).collect())
}

impl Narrator<'_> {
    pub(super) fn failures_of(
        &self,
        FailingCase { program, object, input, breaches }: &FailingCase,
    ) -> Vec<Failure> {
        let has_stand_ins = program.quantifier(Quantifier::AllDescendants).is_some();
        let place =
            object.as_ref().filter(|_| has_stand_ins).map(|it| format!("below `{it}`: ")).unwrap_or_default();
        let failure = |breach: &Breach| {
            let failure = Narrator { program, ..*self }.failure(breach);
            Failure {
                message: format!("{place}{}", failure.message),
                inputs: facts(input)
                    .map(|given| [given, failure.inputs.clone().unwrap_or_default()].concat())
                    .or(failure.inputs),
                case: Some(CaseOfTest { object: object.clone(), input: input.clone() }),
                ..failure
            }
        };
        breaches.iter().map(failure).collect()
    }

    pub(super) fn failure(&self, Breach { expectation, violation }: &Breach) -> Failure {
        let member = self.program.member(*expectation).expect("a breach is of an expectation");
        let wanted = match member.rule.expected() {
            Some(Expected::Always) => "expected this in every answer set".to_owned(),
            Some(Expected::Sometimes) => "expected this in some answer set".to_owned(),
            Some(Expected::Answers(wanted)) => format!("expected {}", count(wanted as usize, "answer set")),
            Some(Expected::Never) | None => "expected this in no answer set".to_owned(),
        };
        let failure = |found: &str, lines: Vec<String>| Failure {
            expectation: member.id,
            message: format!("{wanted}, but {found}"),
            counterexample: Vec::new(),
            inputs: None,
            case: None,
            explanation: lines.join("\n"),
        };
        match violation {
            Violation::Fails(error) => Failure {
                message: "there is an input for which a rule fails".to_owned(),
                ..failure("", vec![self.error(error)])
            },
            Violation::NoAnswerSet(blame) => {
                let failure = failure(
                    "there is none",
                    Vec::from_iter((!blame.rules.is_empty()).then(|| self.told(|story| story.blame(blame)))),
                );
                let counts = matches!(member.rule.expected(), Some(Expected::Answers(_)));
                if counts {
                    failure
                } else if member.rule.expected().is_none() {
                    Failure { message: "there is an input without an answer set".to_owned(), ..failure }
                } else {
                    Failure {
                        message: "the scenario has no answer set; `#answers 0.` would expect that".to_owned(),
                        ..failure
                    }
                }
            }
            Violation::Count { found, examples, guessed } => {
                let is_more = matches!(member.rule.expected(), Some(Expected::Answers(wanted)) if *found > wanted as usize);
                let found = if is_more {
                    format!("there {} at least {found}", if *found == 1 { "is" } else { "are" })
                } else {
                    format!("there {} only {found}", if *found == 1 { "is" } else { "are" })
                };
                let apart =
                    examples.iter().permutations(2).zip(["One has", "Another has"]).map(|(pair, subject)| {
                        let (literals, total) = self.sets_apart(pair[0], pair[1], &Literal::new("", []));
                        if total == 0 {
                            format!("{subject} nothing more.")
                        } else {
                            format!(
                                "{subject} {}.",
                                cut_list(literals.iter().map(|it| format!("`{it}`")), total, literals.len())
                            )
                        }
                    });
                Failure { inputs: facts(guessed), ..failure(&found, apart.collect()) }
            }
            Violation::Counterexample(example) => {
                let values = Some(example.instance.to_string())
                    .filter(|it| !it.is_empty())
                    .map(|it| format!(" for {it}"))
                    .unwrap_or_default();
                let remarks = example
                    .conditions
                    .iter()
                    .filter_map(|it| Some(format!(" ({})", it.remark.as_ref()?)))
                    .join("");
                let found = match (example.holds, member.rule.expected()) {
                    (true, _) => format!("it holds{values}{remarks}"),
                    (false, Some(Expected::Sometimes)) => {
                        format!("it holds in none; in one, `{}` fails{remarks}", example.conditions[0].text)
                    }
                    (false, _) => format!("`{}` fails{remarks}", example.conditions[0].text),
                };
                Failure {
                    counterexample: example.literals().iter().map(ToString::to_string).collect(),
                    inputs: facts(&example.guessed),
                    ..failure(&found, vec![self.told(|story| tell_evidence(story, example))])
                }
            }
        }
    }

    fn told(&self, tell: impl FnOnce(&mut Story)) -> String {
        let mut story = Story::new(self, Voice::Terminal);
        tell(&mut story);
        story.text()
    }
}

fn tell_evidence(story: &mut Story, example: &Counterexample) {
    for (at, evidence) in example.evidence.iter().enumerate() {
        story.add_in_terminal(if at > 0 { &[""] } else { &[] });
        match evidence {
            Evidence::Holds(derivation) => story.derivation(derivation, 0, LineMark::Bare),
            Evidence::Fails(literal, absence) => {
                story.add(0, LineMark::Bare, story.unshown(literal) + ":");
                story.absence(literal, absence, 0);
            }
        }
    }
}
