//! What became of a rule in the objects that were evaluated.

use dlpi_analysis::KnowledgeBase;
use dlpi_api::describe_fate;
use dlpi_api::explain::RuleTrace;
use dlpi_model::{ObjectId, StatementId};
use itertools::Itertools;

use crate::Snapshot;
use crate::evaluation::{EXAMPLES, Evaluated};
use crate::markup::Markup;

/// What became of a rule in one evaluated object.
pub struct Fate<'a> {
    pub kb: &'a KnowledgeBase,
    pub object: ObjectId,
    pub evaluated: &'a Evaluated,
    pub trace: &'a RuleTrace,
}

pub struct Fates<'a> {
    pub first: Vec<Fate<'a>>,
    pub total: usize,
}

impl Fate<'_> {
    pub fn sentence(&self, markup: &Markup) -> String {
        let outcome = &self.evaluated.outcome;
        let mention = |rule: usize| markup.rule(self.evaluated.rule(rule));
        let fate = describe_fate(
            self.trace,
            outcome.sets.len(),
            outcome.is_complete(),
            EXAMPLES,
            &mention,
            &|text| markup.text(text),
        );
        format!(
            "In {}, {fate}",
            markup.code(self.kb.hierarchy.name(self.object).map_or("", |name| name.as_str()))
        )
    }
}

/// The objects in which a rule is overridden; of these the `most` that come first in the text.
pub fn fates<'a>(snapshot: &Snapshot<'a>, rule: StatementId, most: usize) -> Fates<'a> {
    let mut fates = Fates { first: Vec::new(), total: 0 };
    for (index, &(kb, results)) in snapshot.evaluations.iter().enumerate() {
        // An object of an included file may have been evaluated for several documents.
        let is_new = |object: &ObjectId| {
            snapshot.evaluations[..index].iter().all(|(earlier, results)| {
                let header = kb.hierarchy.object(*object).filter(|named| earlier.contains(named.id.file));
                header.is_none_or(|named| {
                    results.get(earlier.hierarchy.object_of(snapshot.view.sources, named.id)).is_none()
                })
            })
        };
        let objects = results.overridden_in(rule).filter(is_new);
        fates.total += objects.clone().count();
        for object in objects.k_smallest(most - fates.first.len()) {
            fates.first.extend(results.trace_of(rule, object).map(|(evaluated, trace)| Fate {
                kb,
                object,
                evaluated,
                trace,
            }));
        }
    }
    fates
}
