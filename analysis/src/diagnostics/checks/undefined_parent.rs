//! `undefined-parent`: a header names an object that does not exist.

use std::path::Path;

use dlpi_model::{FileId, Name};
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::files::edits::insert_above;
use crate::index::hierarchy::{Hierarchy, Omission};
use crate::messages::code::{Code, Severity};

const FILES_OFFERED: usize = 5;

#[derive(Debug)]
struct UndefinedParent(Name);

pub(crate) fn check(hierarchy: &Hierarchy) -> impl Iterator<Item = Found> {
    let undefined = hierarchy.left_out.iter().filter(|it| it.cause == Omission::Undefined);
    undefined.map(|it| Found::new(it.header, it.span, UndefinedParent(it.name.clone())))
}

impl UndefinedParent {
    /// An object that the header may have meant, and that makes no cycle.
    fn similar<'a>(&self, scene: &Scene<'a>) -> Option<&'a Name> {
        let hierarchy = &scene.index.hierarchy;
        let child = hierarchy.object_of(scene.sources, scene.statement?);
        hierarchy.nearest_name(&self.0, |object| !hierarchy.order.is_at_or_below(object, child))
    }
}

impl Finding for UndefinedParent {
    fn classify(&self) -> (Code, Severity) {
        (Code::UndefinedParent, Severity::Error)
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.suggestions = notes.suggestions.saturating_sub(1);
        match (notes.suggestions > 0).then(|| self.similar(scene)).flatten() {
            Some(similar) => format!("there is no object `{}`; did you mean `{similar}`?", self.0),
            None => {
                format!("there is no object `{}`; create it, or include the file that defines it", self.0)
            }
        }
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        let (name, sources) = (&self.0, scene.sources);
        let defines = |file: &FileId| {
            sources[*file]
                .headers()
                .iter()
                .any(|slot| sources[*file].header(*slot).is_some_and(|it| it.name == *name))
        };
        let paths = sources
            .ids()
            .filter(defines)
            .filter_map(|file| relative(sources[scene.location.file].path.parent()?, &sources[file].path));
        let nearest =
            paths.sorted_by_key(|path| (path.matches('/').count(), path.clone())).take(FILES_OFFERED);
        let includes = nearest.map(|path| scene.add_directive(&format!("#include \"{path}\".")));
        let correct = self.similar(scene).map(|it| scene.replace(format!("Change to `{it}`"), it));
        let create = scene.statement.map(|child| {
            Fix::new(
                format!("Create the object `{name}`"),
                insert_above(sources, child, &format!("{name} {{ }}")),
            )
        });
        includes.chain(correct).chain(create).collect()
    }
}

/// Nothing for an unsaved file, or for a path that a string cannot hold.
fn relative(folder: &Path, target: &Path) -> Option<String> {
    let shared =
        folder.components().zip(target.components()).take_while(|(left, right)| left == right).count();
    let up = folder.components().skip(shared).map(|_| Some(".."));
    let parts: Option<Vec<&str>> = up.chain(target.iter().skip(shared).map(|part| part.to_str())).collect();
    Some(parts?.join("/")).filter(|path| shared > 0 && !path.contains(|c: char| c == '"' || c.is_control()))
}
