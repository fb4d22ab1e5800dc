//! What `#show` makes of an answer set.

use std::collections::{BTreeMap, BTreeSet};

use super::answer_set::AnswerSet;
use crate::objects::program::Program;
use crate::rows::relation::Relation;
use crate::rules::literal::{SHOWN_TERM, Signature};
use crate::rules::rule::Head;
use crate::values::value::ValueKind;

/// The predicates that a program's `#show` directives list. Without such a directive, all are shown.
pub struct Shown(Option<BTreeSet<Signature>>);

impl Shown {
    pub const ALL: Shown = Shown(None);

    pub fn by(program: &Program) -> Shown {
        let mut listed = program
            .untabled()
            .filter_map(|it| if let Head::Show(listed) = &it.rule.head { Some(listed) } else { None })
            .peekable();
        Shown(listed.peek().is_some().then(|| listed.flatten().cloned().collect()))
    }

    pub fn includes(&self, signature: &Signature) -> bool {
        signature.name == SHOWN_TERM || self.0.as_ref().is_none_or(|it| it.contains(signature))
    }

    /// A term with a name becomes a literal. Any other gets the predicate without a name.
    pub fn part_of(&self, set: &AnswerSet) -> AnswerSet {
        if self.0.is_none() && set.relations().first().is_none_or(|(it, _)| it.name.as_str() > SHOWN_TERM) {
            return set.clone();
        }
        let included = set.relations().iter().filter(|(it, _)| self.includes(it));
        let mut relations: BTreeMap<Signature, Relation> = included.cloned().collect();
        let terms = relations.remove(&Signature { name: SHOWN_TERM.into(), arity: 1, negative: false });
        for row in terms.iter().flat_map(Relation::rows) {
            let term = row[0].open();
            let (name, arguments) = match term.kind() {
                kind @ (ValueKind::Constant(name) | ValueKind::Function(name, _)) => {
                    Some((name, kind.arguments())).filter(|_| !matches!(name, "" | "-"))
                }
                ValueKind::Int(_)
                | ValueKind::Number(_)
                | ValueKind::Date(_)
                | ValueKind::Text(_)
                | ValueKind::Infimum
                | ValueKind::Supremum => None,
            }
            .unwrap_or(("", row));
            let signature = Signature {
                name: name.trim_start_matches('-').into(),
                arity: arguments.len(),
                negative: name.starts_with('-'),
            };
            relations.entry(signature).or_default().extend(
                arguments.len(),
                std::iter::once(arguments),
                |_| {},
            );
        }
        relations.into_iter().collect()
    }
}
