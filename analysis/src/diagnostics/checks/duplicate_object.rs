//! `duplicate-object`: two objects with one name.

use dlpi_model::StatementId;

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::index::hierarchy::Hierarchy;
use crate::messages::code::{Code, Severity};

#[derive(Debug)]
struct DuplicateObject {
    first: StatementId,
}

pub(crate) fn check(hierarchy: &Hierarchy) -> impl Iterator<Item = Found> {
    let pairs = hierarchy
        .namesakes
        .iter()
        .filter_map(|(object, first)| hierarchy.object(*object).zip(hierarchy.object(*first)));
    pairs.map(|(object, first)| {
        Found::new(object.id, object.header.name_span, DuplicateObject { first: first.id })
    })
}

impl Finding for DuplicateObject {
    fn classify(&self) -> (Code, Severity) {
        (Code::DuplicateObject, Severity::Error)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.point_at(scene, self.first, "first defined here");
        format!("the object {} is defined twice", scene.home(self.first))
    }
}
