//! `redundant-parent`: a parent that is listed twice, or inherited through another.

use dlpi_model::ObjectId;
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::index::hierarchy::{Hierarchy, Omission};
use crate::messages::code::{Code, Severity};

#[derive(Debug)]
struct RedundantParent {
    parent: ObjectId,
    through: Option<ObjectId>,
}

pub(crate) fn check(hierarchy: &Hierarchy) -> Vec<Found> {
    let repeated = hierarchy.left_out.iter().filter_map(|it| {
        let Omission::Repeated(parent) = it.cause else { return None };
        Some(Found::new(it.header, it.span, RedundantParent { parent, through: None }))
    });
    let (order, mut found) = (&hierarchy.order, repeated.collect_vec());
    let joins = hierarchy.named().filter(|object| order.parents(*object).len() > 1);
    for (object, named) in joins.filter_map(|object| Some((object, hierarchy.object(object)?))) {
        let positions =
            order.parents(object).iter().map(|parent| order.position(*parent)).sorted().collect_vec();
        for (name, span) in named.header.parents.iter().unique_by(|(name, _)| name) {
            let Some(parent) = hierarchy.find(name).filter(|it| order.is_below(object, *it)) else {
                continue;
            };
            let lower = order.region(parent).select(&positions).find(|it| *it != order.position(parent));
            let through = lower.map(|position| order.bottom_up()[position as usize]);
            found.extend(through.map(|_| Found::new(named.id, *span, RedundantParent { parent, through })));
        }
    }
    found
}

impl Finding for RedundantParent {
    fn classify(&self) -> (Code, Severity) {
        (Code::RedundantParent, Severity::Hint)
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        match self.through {
            None => format!("{} is listed twice", scene.name(self.parent)),
            Some(other) => {
                format!("{} is already inherited through {}", scene.name(self.parent), scene.name(other))
            }
        }
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        scene.remove_parent()
    }
}
