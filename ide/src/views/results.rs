//! Results in sections.

use dlpi_analysis::{BaseId, View};
use dlpi_engine::report::json::{self, ResultJson};
use dlpi_model::{FileId, GroundLiteral, Name, ObjectId};
use itertools::Itertools;
use serde_json::Value;

use super::replies::{ObjectSummary, PredicateJson, ResultsReply, SectionJson, SectionedJson};
use super::request::Arguments;
use crate::annotations::sections::{self, MOST_SETS, Section, Topic};
use crate::annotations::summary;
use crate::evaluation::evaluated::Evaluated;
use crate::state::workbench::Workbench;

fn section_json(section: &Section) -> SectionJson {
    let groups = section.relations.iter().into_group_map_by(|(signature, _)| signature);
    let signatures = section.relations.iter().map(|(signature, _)| signature).unique();
    let predicates = signatures.map(|signature| {
        let rows = groups[signature].iter().flat_map(|(_, rows)| rows.sorted());
        let literals = rows.map(|arguments| GroundLiteral { signature, arguments }.to_string());
        PredicateJson { predicate: signature.to_string(), literals: literals.collect() }
    });
    let kind = match section.topic {
        Topic::Gained => "gained",
        Topic::Lost => "lost",
        Topic::Varying(_) => "varying",
        Topic::Derived => "derived",
        Topic::Given => "given",
    };
    SectionJson { kind, title: section.title.clone(), predicates: predicates.collect() }
}

pub fn sectioned(name: Option<&Name>, evaluated: &Evaluated, view: &View) -> Value {
    let total = evaluated.outcome.sets.len();
    json::value(&SectionedJson {
        name: name.map(Name::as_str),
        summary: summary::verdict(evaluated, view),
        out_of_date: evaluated.is_out_of_date,
        answer_set_count: total,
        omitted_answer_sets: total.saturating_sub(MOST_SETS),
        sections: sections::sections(evaluated, MOST_SETS).iter().map(section_json).collect(),
    })
}

impl Workbench {
    /// Every object with its summary, and the result of the one that is named.
    pub(crate) fn results(&self, base: BaseId, file: FileId, arguments: &Arguments) -> Option<Value> {
        let view = &self.workspace.view_in(base, file)?;
        let (hierarchy, results) = (&view.kb.hierarchy, self.results_of(base));
        let objects = hierarchy.solvable().map(|object| ObjectSummary {
            name: hierarchy.name(object).map(Name::as_str),
            summary: results.get(object).map(|it| summary::verdict(it, view)),
            out_of_date: results.get(object).is_some_and(|it| it.is_out_of_date),
            revision: results.get(object).map(|it| format!("{:x}", it.outcome.fingerprint)),
        });
        let selected = arguments.object.as_ref().map_or(Some(ObjectId::TOP), |name| hierarchy.find(name));
        let selected = selected.and_then(|object| {
            let (name, evaluated) = (hierarchy.name(object), results.get(object)?);
            match arguments.sections {
                // This form has no mark for its age.
                None => (!evaluated.is_out_of_date)
                    .then(|| json::value(&ResultJson::answer_sets(name, &evaluated.outcome))),
                Some(is_wanted) => is_wanted.then(|| sectioned(name, evaluated, view)),
            }
        });
        Some(json::value(&ResultsReply { objects: objects.collect(), selected }))
    }
}
