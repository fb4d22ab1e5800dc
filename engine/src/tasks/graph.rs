//! The hierarchy with its overriding edges, for `dlpi graph` and the editors' picture of it.

use std::collections::{BTreeMap, BTreeSet};

use dlpi_analysis::wording::cut_list;
use dlpi_analysis::{Edition, KnowledgeBase, Sources, followers};
use dlpi_model::{Name, ObjectId, Program};
use dlpi_solver::{Budget, Ending, Options, SolveError, Solver};
use rustc_hash::FxHashSet;

use crate::load::evaluable::Evaluable;

/// Threats that are looked at. A long chain of updates has quadratically many.
const THREATS: usize = 200_000;

/// What a drawing says of an object that has none.
pub const NO_ANSWER_SET: &str = "no answer set";

pub struct Graph {
    pub nodes: Vec<(ObjectId, String)>,
    /// From a child to its parent.
    pub inherits: Vec<(ObjectId, ObjectId)>,
    pub overrides: Vec<Overriding>,
    /// There were too many threats, so some overriding edges are missing.
    pub is_cut: bool,
}

/// Rules of `lower` threaten rules of `upper`. With a block the two are the same, and a final rule may come from above.
pub struct Overriding {
    pub lower: ObjectId,
    pub upper: ObjectId,
    predicates: String,
}

impl Overriding {
    /// Without an answer set nothing is overridden.
    pub fn label(&self, lower_has_no_answer_set: bool) -> String {
        format!("{} {}", if lower_has_no_answer_set { "threatens" } else { "overrides" }, self.predicates)
    }
}

impl Graph {
    pub fn new(sources: &Sources, kb: &KnowledgeBase) -> Graph {
        let hierarchy = &kb.hierarchy;
        let shows_top = kb
            .rules_of(sources, ObjectId::TOP)
            .any(|placed| !placed.rule.heads().is_empty() && !placed.rule.is_inert());
        let objects = shows_top.then_some(ObjectId::TOP).into_iter().chain(hierarchy.named());
        let nodes: Vec<(ObjectId, String)> =
            objects.map(|it| (it, hierarchy.name(it).map_or("top level", Name::as_str).to_owned())).collect();

        let mut inherits = Vec::new();
        let mut budget = THREATS;
        let mut predicates: BTreeMap<(ObjectId, ObjectId), BTreeSet<Name>> = BTreeMap::new();
        for &(object, _) in &nodes {
            let parents = hierarchy
                .order
                .parents(object)
                .iter()
                .filter(|parent| shows_top || **parent != ObjectId::TOP);
            inherits.extend(parents.map(|parent| (object, *parent)));
            for placed in kb.rules_of(sources, object).filter(|placed| placed.rule.is_defeasible()) {
                for literal in placed.rule.heads() {
                    for threat in kb.challengers(&placed, literal).take(budget) {
                        budget -= 1;
                        predicates.entry((threat.other.object(), object)).or_default().insert(
                            match threat.other.traits.tier.is_final {
                                true => format!("{} (final)", literal.name).into(),
                                false => literal.name.clone(),
                            },
                        );
                    }
                }
            }
        }
        let overrides = predicates.into_iter().map(|((lower, upper), names)| Overriding {
            lower,
            upper,
            predicates: cut_list(&names, names.len(), 2),
        });
        Graph { nodes, inherits, overrides: overrides.collect(), is_cut: budget == 0 }
    }

    /// The nodes without an answer set, as far as the time allows, and the errors that were met.
    pub fn without_answer_set(
        &self,
        evaluable: Evaluable,
        solver: &mut Solver,
        budget: &Budget,
    ) -> (FxHashSet<ObjectId>, Vec<(Program, SolveError)>) {
        let (mut marked, mut errors) = (FxHashSet::default(), Vec::new());
        let leaders = followers::in_having_an_answer_set(&Edition::new(*evaluable));
        for (object, _) in self.nodes.iter().filter(|(it, _)| leaders[it.index()] == *it) {
            let program = evaluable.program(*object);
            match solver.enumerate(&program, &Options { most: 1, ..Options::default() }, budget, |_, _| {}) {
                Ok(ending) => marked.extend((ending == Ending::NoAnswerSet).then_some(*object)),
                Err(error) => errors.push((program, error)),
            }
            if matches!(errors.last(), Some((_, SolveError::TimeLimit(_)))) {
                break;
            }
        }
        (
            self.nodes.iter().map(|it| it.0).filter(|it| marked.contains(&leaders[it.index()])).collect(),
            errors,
        )
    }
}
