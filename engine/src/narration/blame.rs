//! Why there is no answer set.

use super::phrase::text;
use dlpi_model::{Condition, Head, Literal, Rule, Term, Value, ValueKind};
use dlpi_solver::{Blame, Reason};
use itertools::Itertools;

use super::narrator::LISTED;
use super::phrase::{Phrase, code};
use super::story::{LineMark, Story};

/// With a constant for each variable that has a name, so that a sentence can be filled with it.
fn named(rule: &Rule, literal: &Literal) -> Literal {
    let name = |part: &Term| {
        let Term::Variable(index) = part else { return None };
        let name = Some(&rule.variables[*index as usize].name).filter(|it| *it != "_")?;
        Some(Term::from(Value::new(ValueKind::Constant(name))))
    };
    literal.map_terms(&|term| term.substitute(&name))
}

impl Story<'_> {
    pub(crate) fn blame(&mut self, blame: &Blame) {
        let verdict = self.either(", these rules cannot all be kept:", ", there is no answer set. To blame:");
        self.add(0, LineMark::Bare, self.subject() + verdict);
        self.add_in_terminal(&[""]);
        for rule in &blame.rules {
            self.add(
                1,
                LineMark::Bullet,
                self.rule(*rule) + self.sentences().map(|_| self.gist(*rule)).unwrap_or_default(),
            );
            for (_, fact, row) in blame.rows.iter().filter(|it| it.0 == *rule).take(LISTED) {
                self.add(2, LineMark::Bullet, self.say(fact) + text(format!(" ({row})")));
            }
        }
        self.add_in_terminal(if blame.reasons.is_empty() { &[] } else { &[""] });
        for reason in blame.reasons.iter().take(LISTED) {
            let phrase = if self.sentences().is_some() {
                self.plain_reason(reason)
            } else {
                self.narrator.reason_phrase(reason)
            };
            self.add(0, LineMark::Bare, phrase);
        }
        if blame.has_untested {
            self.add_in_terminal(&["The rules that end a recursion, or that a large aggregate reads, are listed untested; fewer may do."]);
        }
    }

    /// In the author's words, or else as it is written. Either way its variables keep their names.
    fn stated(&self, rule: &Rule, literal: &Literal) -> Phrase {
        self.sentence(&named(rule, literal)).map_or_else(|| code(literal.display(&rule.variables)), text)
    }

    fn demanded(&self, rule: &Rule, condition: &Condition) -> Phrase {
        match condition.literal().map(|it| named(rule, it)).filter(|it| self.sentence(it).is_some()) {
            Some(literal) if condition.is_negated() => self.unshown(&literal),
            Some(literal) => self.say(&literal),
            None => code(condition.display(&rule.variables)),
        }
    }

    /// What a rule says, to follow its name.
    fn gist(&self, rule: usize) -> Phrase {
        let rule = self.narrator.program.rule(rule).rule;
        let heads = Phrase::join(rule.heads().iter().take(LISTED).map(|it| self.stated(rule, it)), " or ");
        let conditions = rule
            .body
            .iter()
            .filter(|it| !it.is_implied)
            .take(LISTED)
            .map(|it| self.demanded(rule, it))
            .collect_vec();
        let (is_conditional, body) = (!conditions.is_empty(), Phrase::join(conditions, " and "));
        match rule.head {
            Head::Constraint if is_conditional => text(" forbids that ") + body,
            Head::Edge(_) => text(" forbids a cycle"),
            _ if rule.heads().is_empty() => text(" forbids every outcome"),
            _ => {
                let opening = if rule.is_choice() { " lets one choose whether " } else { " says that " };
                text(opening) + heads + if is_conditional { text(" if ") + body } else { Phrase::default() }
            }
        }
    }

    fn plain_reason(&self, reason: &Reason) -> Phrase {
        let name = |rule: &usize| self.rule(*rule);
        let clause = match reason {
            Reason::Strict { general, specific } => {
                name(specific) + " contradicts " + name(general) + ", which allows no exception"
            }
            Reason::Unrelated { first, second } => {
                name(first)
                    + " and "
                    + name(second)
                    + " contradict each other, and neither is an exception to the other"
            }
            Reason::LeftOver { general, specific, .. } => {
                name(specific)
                    + " is an exception to only a part of the choice that "
                    + name(general)
                    + " leaves"
            }
            Reason::Constraint { rule } => name(rule) + " is broken, and allows no exception",
            Reason::Unmet { rule } => name(rule) + " asks for a choice that cannot be made",
            Reason::SeveralValues { rule, .. } => name(rule) + " gives two values where only one is allowed",
            Reason::OddLoop { rule, .. } => name(rule) + " undoes its own condition",
            Reason::SelfDefeating { general, specific } => {
                name(specific) + " needs the very rule to which it is an exception, " + name(general)
            }
        };
        text("The trouble is that ") + clause + "."
    }
}
