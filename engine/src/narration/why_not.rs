//! Why a literal does not hold.

use dlpi_analysis::Said;
use dlpi_analysis::wording::{and_list, count};
use dlpi_model::Literal;
use dlpi_solver::explain::{ATTEMPTS_FOLLOWED, Absence, Ground, Hindrance, Obstacle};

use super::phrase::{Phrase, code, text};
use super::story::{LineMark, Story, with};

impl Story<'_> {
    /// That a literal holds in no answer set, told plainly.
    pub(super) fn denied(&self, literal: &Literal) -> Phrase {
        match self.sentences().and_then(|it| it.say(literal, "any")) {
            Some(Said { words, is_opposite: false }) => text(format!("it does not follow that {words}")),
            Some(_) => self.unshown(literal),
            None => code(literal) + " does not follow",
        }
    }

    pub(crate) fn absence(&mut self, literal: &Literal, absence: &Absence, depth: usize) {
        if absence.attempts.is_empty() {
            let is_opposite =
                self.sentences().and_then(|it| it.say(literal, "any")).is_some_and(|it| it.is_opposite);
            let plain =
                if is_opposite { "no fact or rule says the opposite" } else { "no fact or rule says so" };
            let exact = if let Some(plain) = literal.without_super() {
                text("no outranked rule has ") + code(plain) + " in its head"
            } else if self.narrator.program.declarations().any(|it| it.is_of(literal)) {
                text("the input has no such row")
            } else if self.is_terminal() {
                text("no rule has ") + code(literal) + " in its head"
            } else {
                text("no rule leads to it")
            };
            self.add(depth, LineMark::Bullet, self.either(text(plain), exact));
        }
        for attempt in absence.attempts.iter().take(ATTEMPTS_FOLLOWED) {
            let obstacle = match &attempt.obstacle {
                Obstacle::Overridden { by } => {
                    let is_final = by.iter().all(|it| self.narrator.program.rule(*it).rule.tier.is_final);
                    let plain = if is_final { " gives way here to " } else { " has an exception here: " };
                    text(self.either(plain, " is overridden by ")) + self.rules(by)
                }
                Obstacle::BodyFails(all) if let [only] = &all[..] => {
                    text(" does not apply: ") + self.condition(&only.premise, false)
                }
                Obstacle::BodyFails(_) => text(" does not apply:"),
                Obstacle::NoRow => text(" finds no such row"),
                Obstacle::NotChosen => text(" offers it, but it was not chosen"),
                Obstacle::OtherDisjunct { chosen } if self.is_terminal() => text(format!(
                    " is satisfied by {} instead",
                    and_list(chosen.iter().map(|it| format!("`{it}`")))
                )),
                Obstacle::OtherDisjunct { chosen } => {
                    text(" leaves a choice, and instead ") + self.literals(chosen)
                }
            };
            let values = if self.is_terminal() { with(&attempt.instance) } else { String::new() };
            self.add(depth, LineMark::Bullet, self.rule(attempt.rule) + text(values) + obstacle);
            let Obstacle::BodyFails(all) = &attempt.obstacle else { continue };
            for hindrance in all {
                if all.len() > 1 {
                    self.add(depth + 1, LineMark::Bullet, self.condition(&hindrance.premise, false));
                }
                self.grounds(hindrance, depth + 1 + usize::from(all.len() > 1));
            }
        }
        if absence.attempts.len() > ATTEMPTS_FOLLOWED {
            self.add(
                depth,
                LineMark::Bullet,
                text(format!("and {}", count(absence.attempts.len() - ATTEMPTS_FOLLOWED, "more rule"))),
            );
        }
        for rival in &absence.rivals {
            let (before, after) = match (rival.negative == literal.negative, self.is_terminal()) {
                (true, true) => ("another value ", " holds"),
                (false, true) => ("its complement ", " holds"),
                (true, false) => ("instead, ", ""),
                (false, false) => ("the opposite holds: ", ""),
            };
            self.add(depth, LineMark::Bullet, text(before) + self.say(rival) + after);
        }
    }

    fn grounds(&mut self, hindrance: &Hindrance, depth: usize) {
        for ground in &hindrance.grounds {
            match ground {
                Ground::Absent(literal, absence) if hindrance.premise.literal.is_some() => {
                    self.absence(literal, absence, depth)
                }
                Ground::Absent(literal, absence) => {
                    self.add(
                        depth,
                        LineMark::Bullet,
                        self.unshown(literal) + if self.is_terminal() { ":" } else { "" },
                    );
                    self.absence(literal, absence, depth + 1);
                }
                Ground::Present(derivation) => self.derivation(derivation, depth, LineMark::Bullet),
                Ground::Told(literal) => self.add(
                    depth,
                    LineMark::Bullet,
                    self.either(text("see above"), code(literal) + " is explained above"),
                ),
                Ground::Unexplored(literal) if literal.without_super().is_some() => {
                    self.add(depth, LineMark::Bullet, text("explain it in a parent to go further"))
                }
                Ground::Unexplored(literal) => {
                    self.add(depth, LineMark::Bullet, text("explain ") + code(literal) + " to go further")
                }
            }
        }
    }
}
