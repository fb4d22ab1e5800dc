//! The requests that take more than one call to a feature.

use dlpi_analysis::View;
use dlpi_ide::annotations::{hints, test_marks};
use dlpi_ide::context::snapshot::Snapshot;
use dlpi_ide::editing::actions;
use dlpi_ide::navigation::outline;
use dlpi_ide::structure::selection;
use dlpi_ide::views::request::EditorCommand;
use tower_lsp::lsp_types::*;

use crate::convert::Converter;
use crate::messages::APPLY;

pub fn code_actions(
    snapshot: &Snapshot,
    converter: &Converter,
    params: &CodeActionParams,
) -> CodeActionResponse {
    let is_wanted = |action: &CodeAction| {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        let only = params.context.only.as_ref();
        only.is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
            && (action.disabled.is_none() || converter.client.disabled_actions)
    };
    let file = snapshot.view.file;
    let all = actions::actions(snapshot, converter.text_range(file, params.range));
    let as_command = |CodeAction { title, edit, command, .. }| {
        let arguments = || vec![serde_json::json!({"edit": edit})];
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

/// `seat` says in which knowledge base the file is seen.
pub fn code_lenses(snapshot: &Snapshot, converter: &Converter, seat: Option<String>) -> Vec<CodeLens> {
    let file = snapshot.view.file;
    let lenses = hints::lenses(snapshot).into_iter().map(|lens| CodeLens {
        range: converter.range(file, lens.range),
        command: Some(converter.command(
            EditorCommand::Solve,
            file,
            lens.title,
            lens.object.as_deref(),
            None,
        )),
        data: None,
    });
    let tests = test_marks::lenses(snapshot).into_iter().map(|lens| CodeLens {
        range: converter.range(file, lens.range),
        command: Some(converter.test_command(lens.title, &lens.test)),
        data: None,
    });
    let seat = seat.map(|title| CodeLens {
        range: Range::default(),
        command: Some(converter.command(EditorCommand::SeeIn, file, title, None, None)),
        data: None,
    });
    lenses.chain(tests).chain(seat).collect()
}
