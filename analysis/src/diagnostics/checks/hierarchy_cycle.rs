//! `hierarchy-cycle`: an object inherits from itself.

use dlpi_model::ObjectId;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::index::hierarchy::{Hierarchy, Omission};
use crate::messages::code::{Code, Severity};

#[derive(Debug, Clone, Copy)]
struct HierarchyCycle {
    object: ObjectId,
    parent: ObjectId,
}

pub(crate) fn check(hierarchy: &Hierarchy) -> impl Iterator<Item = Found> {
    hierarchy.left_out.iter().filter_map(|it| {
        let Omission::Cycle { object, parent } = it.cause else { return None };
        Some(Found::new(it.header, it.span, HierarchyCycle { object, parent }))
    })
}

impl Finding for HierarchyCycle {
    fn classify(&self) -> (Code, Severity) {
        (Code::HierarchyCycle, Severity::Error)
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        let (hierarchy, HierarchyCycle { object, parent }) = (&scene.index.hierarchy, *self);
        let plain = |object: ObjectId| hierarchy.name(object).map_or("", |name| name.as_str());
        let way_back = hierarchy.cycle_path(object, parent).map(|path| path.into_iter().map(plain).collect());
        let way_back: Vec<&str> = way_back.unwrap_or_else(|| vec![plain(parent), "…", plain(object)]);
        format!("{} inherits from itself: {} → {}", scene.name(object), plain(object), way_back.join(" → "))
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        scene.remove_parent()
    }
}
