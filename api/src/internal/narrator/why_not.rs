//! Why a literal does not hold, with the rules as they are written.

use dlpi_analysis::wording::{and_list, count};
use dlpi_model::Literal;
use dlpi_solver::explain::{ATTEMPTS_FOLLOWED, Absence, Ground, Hindrance, Obstacle};

use super::{Narrator, with};

fn fails(hindrance: &Hindrance) -> String {
    let remark = hindrance.premise.remark.as_ref().map(|it| format!(" ({it})"));
    format!("`{}` fails{}", hindrance.premise.text, remark.unwrap_or_default())
}

fn indented(inner: Vec<String>) -> impl Iterator<Item = String> {
    inner.into_iter().filter(|it| !it.is_empty()).map(|it| format!("  {it}"))
}

impl Narrator<'_> {
    pub(crate) fn absence(&self, literal: &Literal, absence: &Absence, lines: &mut Vec<String>) {
        if absence.attempts.is_empty() {
            lines.push(format!("- no rule has `{literal}` in its head"));
        }
        for attempt in absence.attempts.iter().take(ATTEMPTS_FOLLOWED) {
            let mut below = Vec::new();
            let obstacle = match &attempt.obstacle {
                Obstacle::Overridden { by } => format!("is overridden by {}", self.mention_all(by)),
                Obstacle::BodyFails(all) if let [only] = &all[..] => {
                    self.grounds(only, &mut below);
                    format!("does not apply: {}", fails(only))
                }
                Obstacle::BodyFails(all) => {
                    for hindrance in all {
                        let mut grounds = Vec::new();
                        self.grounds(hindrance, &mut grounds);
                        below.extend(
                            std::iter::once(format!("- {}", fails(hindrance))).chain(indented(grounds)),
                        );
                    }
                    "does not apply:".to_owned()
                }
                Obstacle::NoRow => "finds no such row".to_owned(),
                Obstacle::NotChosen => "offers it, but it was not chosen".to_owned(),
                Obstacle::OtherDisjunct { chosen } => {
                    format!("is satisfied by {} instead", and_list(chosen.iter().map(|it| format!("`{it}`"))))
                }
            };
            lines.push(format!("- {}{} {obstacle}", self.mention(attempt.rule), with(&attempt.instance)));
            lines.extend(indented(below));
        }
        let rest = absence.attempts.len().saturating_sub(ATTEMPTS_FOLLOWED);
        lines.extend((rest > 0).then(|| format!("- and {}", count(rest, "more rule"))));
        let kind = |rival: &Literal| {
            if rival.negative == literal.negative { "another value" } else { "its complement" }
        };
        lines.extend(absence.rivals.iter().map(|rival| format!("- {} `{rival}` holds", kind(rival))));
    }

    fn grounds(&self, hindrance: &Hindrance, lines: &mut Vec<String>) {
        for ground in &hindrance.grounds {
            let mut inner = Vec::new();
            match ground {
                Ground::Absent(literal, absence) if hindrance.premise.literal.is_some() => {
                    self.absence(literal, absence, lines)
                }
                Ground::Absent(literal, absence) => {
                    lines.push(format!("- `{literal}` does not hold:"));
                    self.absence(literal, absence, &mut inner);
                }
                Ground::Present(derivation) => {
                    self.derivation(derivation, &mut inner);
                    lines.push(format!("- {}", inner.remove(0)));
                }
                Ground::Told(literal) => lines.push(format!("- `{literal}` is explained above")),
                Ground::Unexplored(literal) => lines.push(format!("- explain `{literal}` to go further")),
            }
            lines.extend(indented(inner));
        }
    }
}
