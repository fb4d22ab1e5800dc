//! The parents and children of objects.

use dlpi_analysis::{KnowledgeBase, Location, TextRange, TextSize, View};
use dlpi_model::{Name, ObjectId};
use itertools::Itertools;

use crate::context::cursor::{Referent, object_at, symbol_at};

pub struct Relative {
    pub name: Name,
    pub name_location: Location,
    pub range: TextRange,
}

fn item(view: &View, kb: &KnowledgeBase, object: ObjectId) -> Option<Relative> {
    let object = kb.hierarchy.object(object)?;
    let range = view.sources[object.id.file].object_range(object.id.slot);
    Some(Relative {
        name: object.header.name.clone(),
        name_location: view.sources.location(object.id),
        range,
    })
}

/// The object that is named at the position, or else the one around it.
pub fn prepare(view: &View, offset: TextSize) -> Option<Relative> {
    match symbol_at(view.source(), offset) {
        Some((Referent::Object(name), _)) => item(view, view.kb, view.kb.hierarchy.find(&name)?),
        _ => item(view, view.kb, object_at(view, offset)?),
    }
}

fn related(view: &View, name: &str, relatives: fn(&KnowledgeBase, ObjectId) -> &[ObjectId]) -> Vec<Relative> {
    let items = view.widest().iter().flat_map(|kb| {
        kb.hierarchy
            .find(name)
            .into_iter()
            .flat_map(|object| relatives(kb, object))
            .filter_map(|object| item(view, kb, *object))
    });
    items.unique_by(|item| item.name_location).collect()
}

pub fn parents(view: &View, name: &str) -> Vec<Relative> {
    related(view, name, |kb, object| kb.hierarchy.order.parents(object))
}

pub fn children(view: &View, name: &str) -> Vec<Relative> {
    related(view, name, |kb, object| kb.hierarchy.order.children(object))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn children_come_from_the_files_that_include_this_one() {
        let fixture = Fixture::new("%- base\na { } b : a { p$0. }\n%- main\n#include \"base\". c : b { }");
        let view = fixture.view();
        let names = |items: Vec<Relative>| items.into_iter().map(|item| item.name).collect_vec();
        assert_eq!(prepare(&view, fixture.offset).unwrap().name, "b");
        assert_eq!(names(parents(&view, "b")), ["a"]);
        assert_eq!(names(children(&view, "b")), ["c"]);
        assert!(parents(&view, "a").is_empty());
    }
}
