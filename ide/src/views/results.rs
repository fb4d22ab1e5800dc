//! Results in sections, and the hierarchy with its results.

use dlpi_analysis::View;
use dlpi_engine::report::json::{self, ResultJson};
use dlpi_engine::tasks::graph::Graph;
use dlpi_model::{FileId, GroundLiteral, Name, ObjectId};
use dlpi_solver::Ending;
use itertools::Itertools;
use serde_json::Value;

use super::replies::{
    HierarchyEdge, HierarchyNode, HierarchyReply, ObjectSummary, PredicateJson, ResultsReply, SectionJson,
    SectionedJson,
};
use super::request::Arguments;
use crate::annotations::sections::{self, MOST_SETS, Section, Topic};
use crate::annotations::summary;
use crate::context::cursor;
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
    pub fn hierarchy(&mut self, file: FileId, arguments: &Arguments) -> Option<Value> {
        let (snapshot, locator) = (self.snapshot(file)?, self.locator());
        let (view, results) = (&snapshot.view, snapshot.own_results());
        let graph = Graph::new(view.sources, view.kb);
        let has_none =
            |object| results.get(object).is_some_and(|it| it.outcome.ending == Ok(Ending::NoAnswerSet));
        let objects = graph.nodes.iter().map(|(object, name)| HierarchyNode {
            id: object.index(),
            name,
            location: view
                .kb
                .hierarchy
                .object(*object)
                .map(|named| locator.address(view.sources.location(named.id))),
            summary: results.get(*object).map(|it| summary::verdict(it, view)),
            no_answer_set: has_none(*object),
        });
        let edge =
            |from: ObjectId, to: ObjectId, label| HierarchyEdge { from: from.index(), to: to.index(), label };
        let pointed = arguments.position.and_then(|it| cursor::object_at(view, locator.offset(file, it)));
        let result = json::value(&HierarchyReply {
            objects: objects.collect(),
            inherits: graph.inherits.iter().map(|&(child, parent)| edge(child, parent, None)).collect(),
            overrides: graph
                .overrides
                .iter()
                .map(|it| edge(it.lower, it.upper, Some(it.label(has_none(it.lower)))))
                .collect(),
            focus: pointed.map(ObjectId::index),
        });
        if arguments.evaluate {
            self.evaluate(file, graph.nodes.iter().map(|(object, _)| *object).collect());
        }
        Some(result)
    }

    /// Every object with its summary, and the result of the one that is named.
    pub fn results(&self, file: FileId, arguments: &Arguments) -> Option<Value> {
        let snapshot = self.snapshot(file)?;
        let (view, hierarchy, results) =
            (&snapshot.view, &snapshot.view.kb.hierarchy, snapshot.own_results());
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
