//! What a feature sees: a file, its surroundings and their results.

use dlpi_analysis::{KnowledgeBase, TextRange, View};
use dlpi_model::{ObjectId, StatementId};
use dlpi_syntax::ast;

use crate::evaluation::results::Results;
use crate::evaluation::test_board::TestBoard;

/// In a file with more statements, the features that answer for the whole file give less detail.
/// Editors ask for them after every edit.
pub const LARGE_FILE: usize = 20_000;

/// A file, its surroundings, and their results.
pub struct Snapshot<'a> {
    pub view: View<'a>,
    /// Of the knowledge base in which the file is seen first, then of the others that hold it.
    pub evaluations: Vec<(&'a KnowledgeBase, &'a Results)>,
    pub tests: &'a TestBoard,
}

impl<'a> Snapshot<'a> {
    pub fn own_results(&self) -> &'a Results {
        self.evaluations[0].1
    }
}

/// The objects whose headers touch a range of the file; the unnamed one if the knowledge base has no other.
pub fn objects_in(view: &View, range: TextRange) -> Vec<ObjectId> {
    let hierarchy = &view.kb.hierarchy;
    if hierarchy.is_leaf(ObjectId::TOP) {
        return vec![ObjectId::TOP];
    }
    let headers = view
        .source()
        .slots_in(range)
        .iter()
        .filter(|slot| view.source().header(**slot).is_some_and(|it| !it.is_test));
    headers.map(|&slot| hierarchy.object_of(view.sources, StatementId { file: view.file, slot })).collect()
}

/// [`objects_in`] the range, and then the object that the range starts in.
pub fn objects_in_view(view: &View, range: TextRange) -> Vec<ObjectId> {
    let first = view.source().slots_in(range).first().map(|&slot| StatementId { file: view.file, slot });
    let enclosing = first.map(|id| view.kb.hierarchy.object_of(view.sources, id));
    let mut objects = objects_in(view, range);
    objects.extend(enclosing.filter(|object| {
        *object != ObjectId::TOP && !view.kb.hierarchy.is_test(*object) && objects.first() != Some(object)
    }));
    objects
}

pub fn whole_file(view: &View) -> TextRange {
    dlpi_syntax::text_range(0, view.source().text().len())
}

/// An object's name; for the unnamed object, the end of the file's first line of code.
pub fn anchor(view: &View, object: ObjectId) -> TextRange {
    if let Some(named) = view.kb.hierarchy.object(object) {
        return view.sources.location(named.id).range;
    }
    let source = view.source();
    let start =
        source.slots().first().map_or(0, |slot| ast::trimmed_range(&source.node(*slot)).start().into());
    let length = source.text()[start..].find(['\r', '\n']).unwrap_or(source.text().len() - start);
    dlpi_syntax::text_range(start, start + length)
}
