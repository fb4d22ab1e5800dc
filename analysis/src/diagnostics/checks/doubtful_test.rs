//! `doubtful-test`, as far as the text shows it: a scenario states something that nothing reads.

use dlpi_model::{Name, ObjectId};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::files::edits::Edit;
use crate::files::sources::Sources;
use crate::index::Index;
use crate::messages::code::{Code, Severity};
use crate::wording::nearest;

#[derive(Debug)]
struct Unread {
    name: Name,
    arity: usize,
}

pub(crate) fn check(sources: &Sources, index: &Index, test: ObjectId) -> Vec<Found> {
    let rules =
        index.rules_of(sources, test).filter(|it| !it.rule.broken && !it.rule.is_show()).collect_vec();
    let mut found = Vec::new();
    // One side of a disjunction may be there only to leave the other open.
    for placed in rules.iter().filter(|it| it.rule.heads().len() == 1) {
        let head = &placed.rule.heads()[0];
        let Some(predicate) = index.predicate(&head.name, head.arguments.len()) else { continue };
        // A fact may also be there to override, or to contradict.
        let has_rival = || {
            index
                .functional()
                .rivals(head)
                .any(|it| index.heads_of(&it.signature).all().iter().any(|it| it.placed.id != placed.id))
        };
        if predicate.uses.is_empty() && !has_rival() {
            found.push(Found::new(
                placed.id,
                head.span,
                Unread { name: head.name.clone(), arity: predicate.arity },
            ));
        }
    }
    found
}

impl Unread {
    fn meant<'a>(&self, index: &'a Index) -> Option<&'a Name> {
        nearest(
            &self.name,
            index.predicates().filter(|(_, it)| it.arity == self.arity && !it.uses.is_empty()).map(|it| it.0),
        )
    }
}

impl Finding for Unread {
    fn classify(&self) -> (Code, Severity) {
        (Code::DoubtfulTest, Severity::Information)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let Unread { name, arity } = self;
        let other = scene.index.namesakes(name).iter().find(|it| !it.uses.is_empty());
        let similar = notes.suggestions.checked_sub(1).and_then(|left| {
            notes.suggestions = left;
            self.meant(scene.index)
        });
        let help = match (other, similar) {
            (Some(other), _) => format!("; the rules read `{name}/{}`", other.arity),
            (None, Some(similar)) => format!("; did you mean `{similar}`?"),
            (None, None) => String::new(),
        };
        format!("nothing reads `{name}/{arity}`, so this has no effect on the test{help}")
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let fix = |(name, range): (&Name, _)| {
            Fix::new(
                format!("Replace with `{name}`"),
                Edit { file: scene.location.file, range, text: name.to_string() },
            )
        };
        Vec::from_iter(self.meant(scene.index).zip(scene.predicate_range()).map(fix))
    }
}
