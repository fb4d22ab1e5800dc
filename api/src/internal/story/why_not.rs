//! Why a literal does not hold, as an outline.

use dlpi_analysis::Said;
use dlpi_analysis::wording::count;
use dlpi_model::Literal;
use dlpi_solver::explain::{ATTEMPTS_FOLLOWED, Absence, Ground, Hindrance, Obstacle};

use super::{Story, code, text};
use crate::internal::narrator::pattern_text;
use crate::internal::phrase::Phrase;

impl Story<'_> {
    /// That a literal holds in no answer set, told plainly.
    pub(super) fn denied(&self, literal: &Literal) -> Phrase {
        match self.sentences.and_then(|it| it.say(literal, "any")) {
            Some(Said { words, is_opposite: false }) => text(format!("it does not follow that {words}")),
            Some(_) => self.unshown(literal),
            None => code(literal) + " does not follow",
        }
    }

    pub(super) fn no_instance(&mut self, subject: Phrase, pattern: &Literal, absence: Option<&Absence>) {
        let exact = text("no instance of ") + code(pattern_text(pattern)) + " holds in any answer set";
        self.add(0, subject + ", " + self.either(self.denied(pattern), exact) + ".");
        absence.inspect(|it| self.absence(pattern, it, 1));
    }

    pub(super) fn absence(&mut self, literal: &Literal, absence: &Absence, depth: usize) {
        if absence.attempts.is_empty() {
            let is_opposite =
                self.sentences.and_then(|it| it.say(literal, "any")).is_some_and(|it| it.is_opposite);
            let plain =
                if is_opposite { "no fact or rule says the opposite" } else { "no fact or rule says so" };
            self.add(depth, text(self.either(plain, "no rule leads to it")));
        }
        for attempt in absence.attempts.iter().take(ATTEMPTS_FOLLOWED) {
            let obstacle = match &attempt.obstacle {
                Obstacle::Overridden { by } => {
                    text(self.either(" has an exception here: ", " is overridden by ")) + self.rules(by)
                }
                Obstacle::BodyFails(all) if let [only] = &all[..] => {
                    text(" does not apply: ") + self.condition(&only.premise, false)
                }
                Obstacle::BodyFails(_) => text(" does not apply:"),
                Obstacle::NoRow => text(" finds no such row"),
                Obstacle::NotChosen => text(" offers it, but it was not chosen"),
                Obstacle::OtherDisjunct { chosen } => {
                    text(" leaves a choice, and instead ") + self.literals(chosen)
                }
            };
            self.add(depth, self.rule(attempt.rule) + obstacle);
            let Obstacle::BodyFails(all) = &attempt.obstacle else { continue };
            for hindrance in all {
                if all.len() > 1 {
                    self.add(depth + 1, self.condition(&hindrance.premise, false));
                }
                self.grounds(hindrance, depth + 1 + usize::from(all.len() > 1));
            }
        }
        if absence.attempts.len() > ATTEMPTS_FOLLOWED {
            self.add(
                depth,
                text(format!("and {}", count(absence.attempts.len() - ATTEMPTS_FOLLOWED, "more rule"))),
            );
        }
        for rival in &absence.rivals {
            let opening =
                if rival.negative == literal.negative { "instead, " } else { "the opposite holds: " };
            self.add(depth, text(opening) + self.say(rival));
        }
    }

    fn grounds(&mut self, hindrance: &Hindrance, depth: usize) {
        for ground in &hindrance.grounds {
            match ground {
                Ground::Absent(literal, absence) if hindrance.premise.literal.is_some() => {
                    self.absence(literal, absence, depth)
                }
                Ground::Absent(literal, absence) => {
                    self.add(depth, self.unshown(literal));
                    self.absence(literal, absence, depth + 1);
                }
                Ground::Present(derivation) => self.derivation(derivation, depth),
                Ground::Told(literal) => {
                    self.add(depth, self.either(text("see above"), code(literal) + " is explained above"))
                }
                Ground::Unexplored(literal) => {
                    self.add(depth, text("explain ") + code(literal) + " to go further")
                }
            }
        }
    }
}
