//! The requests that take more than one call to a feature.

use dlpi_analysis::View;
use dlpi_api::internal::json;
use dlpi_model::ObjectId;

use tower_lsp::lsp_types::*;

use crate::convert::Converter;
use crate::messages::{APPLY, Arguments, SOLVE, ViewParams};
use crate::state::State;
use dlpi_ide::{
    Snapshot, actions, anchor, hints, objects_in_view, outline, selection, test_marks, type_hierarchy,
};

pub fn code_actions(
    snapshot: &Snapshot,
    converter: &Converter,
    params: &CodeActionParams,
) -> CodeActionResponse {
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
    };
    let file = snapshot.view.file;
    let all = actions::actions(snapshot, converter.text_range(file, params.range));
    let as_command = |CodeAction { title, edit, command, .. }| {
        let arguments = || vec![json::value(&Arguments { edit, ..Arguments::default() })];
        command.unwrap_or_else(|| Command::new(title, APPLY.to_owned(), Some(arguments())))
    };
    let wanted = all.into_iter().map(|action| converter.action(file, action)).filter(is_wanted);
    wanted
        .map(|it| if converter.client.action_literals { it.into() } else { as_command(it).into() })
        .collect()
}

pub fn document_symbols(view: &View, converter: &Converter) -> DocumentSymbolResponse {
    let entries = outline::outline(view.source());
    if converter.client.nested_symbols {
        return DocumentSymbolResponse::Nested(
            entries.into_iter().map(|entry| converter.document_symbol(view.file, entry)).collect(),
        );
    }
    let flat = entries.iter().flat_map(|entry| {
        let children = entry
            .children
            .iter()
            .map(|child| converter.flat_symbol(view.file, child, Some(entry.name.clone())));
        std::iter::once(converter.flat_symbol(view.file, entry, None)).chain(children)
    });
    DocumentSymbolResponse::Flat(flat.collect())
}

pub fn selection_range(view: &View, converter: &Converter, position: Position) -> Option<SelectionRange> {
    let ranges = selection::selection_ranges(view.source(), converter.offset(view.file, position));
    ranges.into_iter().rev().fold(None, |parent, range| {
        Some(SelectionRange { range: converter.range(view.file, range), parent: parent.map(Box::new) })
    })
}

pub fn code_lenses(snapshot: &Snapshot, converter: &Converter) -> Vec<CodeLens> {
    let file = snapshot.view.file;
    let lenses = hints::lenses(snapshot).into_iter().map(|lens| CodeLens {
        range: converter.range(file, lens.range),
        command: Some(converter.command(SOLVE, file, lens.title, lens.object.as_deref(), None)),
        data: None,
    });
    let tests = test_marks::lenses(snapshot).into_iter().map(|lens| CodeLens {
        range: converter.range(file, lens.range),
        command: Some(converter.test_command(lens.title, &lens.test)),
        data: None,
    });
    lenses.chain(tests).collect()
}

impl State {
    /// The range of the request also tells which objects are in view.
    pub fn inlay_hints(&mut self, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
        let file = self.file(&params.text_document.uri)?;

        let (document, settings) = (&self.documents[&file], self.settings(file));
        let (snapshot, converter) = (self.snapshot(file)?, self.converter());
        let (view, range) = (&snapshot.view, converter.text_range(file, params.range));
        let blocked = document.is_blocked.then(|| hints::blocked_hint(view)).flatten();
        let is_blocked = blocked.is_some();
        let mut found = converter.with_markup(file, |markup| {
            let has_lenses = self.client.lenses && settings.code_lens;
            let of_objects =
                hints::object_hints(&snapshot, markup, range, has_lenses).into_iter().map(|(_, hint)| hint);
            let of_rules = settings.overridden_hints.then(|| hints::rule_hints(&snapshot, markup, range));

            of_objects
                .chain(of_rules.into_iter().flatten())
                .chain(blocked.filter(|it| range.contains_inclusive(it.offset)))
                .collect::<Vec<_>>()
        });
        found.sort_by_key(|hint| hint.offset);
        let converted = found.into_iter().map(|hint| InlayHint {
            position: converter.position(file, hint.offset),
            label: hint.label.into(),
            kind: None,
            text_edits: None,
            tooltip: hint.tooltip.map(|text| converter.markup(text).into()),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        });
        let converted = converted.collect();
        if !document.reports_view {
            // Some clients ask for the whole file. What was edited last is then likely in view.
            let mut in_view = objects_in_view(view, range);
            let distance = |object: &ObjectId| {
                u32::from(anchor(view, *object).start()).abs_diff(document.last_edit.into())
            };
            in_view.sort_by_cached_key(distance);
            self.set_view(file, in_view);
        }
        // Once the errors are mended, new ones have prevented nothing yet.
        self.documents.get_mut(&file)?.is_blocked = is_blocked;
        Some(converted)
    }

    pub fn note_view(&mut self, params: &ViewParams) -> Option<()> {
        let file = self.file(&params.uri)?;
        let in_view =
            objects_in_view(&self.workspace.view(file)?, self.converter().text_range(file, params.range));
        self.set_view(file, in_view);
        self.documents.get_mut(&file).map(|document| document.reports_view = true)
    }

    /// The item may lie in a file that is not open.
    pub fn relatives(
        &mut self,
        item: &TypeHierarchyItem,
        find: fn(&View, &str) -> Vec<type_hierarchy::Relative>,
    ) -> Option<Vec<TypeHierarchyItem>> {
        let file =
            self.file(&item.uri).or_else(|| self.workspace.sources().find(&self.path_of(&item.uri)))?;
        self.workspace.prepare(file);
        let items = find(&self.workspace.view(file)?, &item.name);
        Some(items.into_iter().map(|item| self.converter().hierarchy_item(item)).collect())
    }
}
