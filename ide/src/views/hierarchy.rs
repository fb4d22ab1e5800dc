//! The hierarchy with its results.

use dlpi_analysis::BaseId;
use dlpi_engine::tasks::graph::Graph;
use dlpi_model::{FileId, ObjectId};
use dlpi_solver::Ending;
use rustc_hash::{FxHashMap, FxHashSet};

use super::replies::{HierarchyEdge, HierarchyNode, HierarchyReply};
use super::request::Arguments;
use crate::annotations::summary;
use crate::context::cursor;
use crate::state::workbench::Workbench;

impl Workbench {
    /// Of several knowledge bases that hold a file, as one picture. What they share is as the first has it.
    pub(crate) fn hierarchy(&self, bases: &[BaseId], file: FileId, arguments: &Arguments) -> HierarchyReply {
        let (mut reply, locator) = (HierarchyReply::default(), self.locator());
        let (mut ids, mut names, mut edges) =
            (FxHashMap::default(), FxHashSet::default(), FxHashSet::default());
        let mut first_id = 0;
        for view in bases.iter().filter_map(|base| self.workspace.view_in(*base, file)) {
            let (graph, results, hierarchy) =
                (Graph::new(view.sources, view.kb), self.results_of(view.base), &view.kb.hierarchy);
            let header = |object: ObjectId| hierarchy.object(object).map(|named| named.id);
            let has_none =
                |object| results.get(object).is_some_and(|it| it.outcome.ending == Ok(Ending::NoAnswerSet));
            for (object, name) in graph.nodes {
                ids.entry(header(object)).or_insert_with(|| {
                    let is_taken = !names.insert(name.clone()) && first_id > 0;
                    reply.objects.push(HierarchyNode {
                        id: first_id + object.index(),
                        name: if is_taken { format!("{name} (in {})", self.label(view.base)) } else { name },
                        location: header(object).map(|id| locator.address(view.sources.location(id))),
                        summary: results.get(object).map(|it| summary::verdict(it, &view)),
                        no_answer_set: has_none(object),
                    });
                    first_id + object.index()
                });
            }
            let mut edge = |from: ObjectId, to: ObjectId, label: Option<String>| {
                let (from, to) = (*ids.get(&header(from))?, *ids.get(&header(to))?);
                edges.insert((from, to, label.is_some())).then_some(HierarchyEdge { from, to, label })
            };
            reply
                .inherits
                .extend(graph.inherits.iter().filter_map(|&(child, parent)| edge(child, parent, None)));
            let overrides = graph
                .overrides
                .iter()
                .filter_map(|it| edge(it.lower, it.upper, Some(it.label(has_none(it.lower)))));
            reply.overrides.extend(overrides);
            if first_id == 0 {
                let pointed =
                    arguments.position.and_then(|it| cursor::object_at(&view, locator.offset(file, it)));
                reply.focus = pointed.map(ObjectId::index);
            }
            first_id += hierarchy.order.bottom_up().len();
        }
        reply
    }
}
