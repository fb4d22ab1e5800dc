//! Between our types and the protocol's.

use std::collections::HashMap;

use dlpi_analysis as analysis;
use dlpi_analysis::{Edit, Severity, TextRange, TextSize};
use dlpi_engine::report::json;
use dlpi_ide::Refusal;
use dlpi_ide::annotations::hints::Hint;
use dlpi_ide::completion::item::{CompletionKind, Completions};
use dlpi_ide::completion::signature;
use dlpi_ide::editing::actions::{Action, Effect};
use dlpi_ide::evaluation::test_board::TestKey;
use dlpi_ide::navigation::{outline, type_hierarchy};
use dlpi_ide::state::position::{Address, Marker, PositionRange, TextPosition};
use dlpi_ide::structure::semantic;
use dlpi_ide::views::locator::Locator;
use dlpi_ide::views::request::{Arguments, EditorCommand};
use dlpi_model::FileId;
use itertools::Itertools;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::*;

use crate::capabilities::Abilities;

const REQUEST_FAILED: i64 = -32803;

pub fn error(refusal: Refusal) -> Error {
    let (code, message) = match refusal {
        Refusal::BadArguments(message) => (ErrorCode::InvalidParams, message),
        Refusal::Failed(message) => (ErrorCode::ServerError(REQUEST_FAILED), message),
        Refusal::TextChanged => {
            (ErrorCode::ContentModified, "the text changed while it was being evaluated".to_owned())
        }
        Refusal::Fault(None) => return Error::internal_error(),
        Refusal::Fault(Some(cause)) => (
            ErrorCode::InternalError,
            format!("dlpi failed on this request, which is a fault to report: {cause}"),
        ),
    };
    Error { code, message: message.into(), data: None }
}

fn text_position(Position { line, character }: Position) -> TextPosition {
    TextPosition { line, character }
}

pub fn position_range(Range { start, end }: Range) -> PositionRange {
    PositionRange { start: text_position(start), end: text_position(end) }
}

fn range(PositionRange { start, end }: PositionRange) -> Range {
    Range::new(Position::new(start.line, start.character), Position::new(end.line, end.character))
}

fn location(address: Address) -> Location {
    Location::new(address.uri, range(address.range))
}

pub fn diagnostic(marker: Marker) -> Diagnostic {
    let related = marker
        .related
        .into_iter()
        .map(|(address, message)| DiagnosticRelatedInformation { location: location(address), message });
    Diagnostic {
        range: range(marker.range),
        severity: Some(match marker.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(marker.code.to_owned())),
        source: Some("dlpi".to_owned()),
        message: marker.message,
        related_information: Some(related.collect_vec()).filter(|it| !it.is_empty()),
        tags: (marker.code == analysis::Code::RedundantParent.name())
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub struct Converter<'a> {
    pub locator: Locator<'a>,
    pub client: Abilities,
}

impl Converter<'_> {
    pub fn offset(&self, file: FileId, position: Position) -> TextSize {
        self.locator.offset(file, text_position(position))
    }

    pub fn text_range(&self, file: FileId, range: Range) -> TextRange {
        self.locator.text_range(file, position_range(range))
    }

    pub fn range(&self, file: FileId, text: TextRange) -> Range {
        range(self.locator.range(file, text))
    }

    pub fn inlay_hint(&self, file: FileId, hint: Hint) -> InlayHint {
        InlayHint {
            position: self.range(file, TextRange::empty(hint.offset)).start,
            label: hint.label.into(),
            kind: None,
            text_edits: None,
            tooltip: hint.tooltip.map(|text| self.markup(text).into()),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        }
    }

    pub fn location(&self, location: analysis::Location) -> Location {
        Location::new(self.locator.uri(location.file), self.range(location.file, location.range))
    }

    pub fn locations(&self, locations: Vec<analysis::Location>) -> Vec<Location> {
        locations.into_iter().map(|location| self.location(location)).collect()
    }

    pub fn markup(&self, value: String) -> MarkupContent {
        MarkupContent {
            kind: if self.client.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText },
            value,
        }
    }

    pub fn text_edit(&self, edit: Edit) -> TextEdit {
        TextEdit::new(self.range(edit.file, edit.range), edit.text)
    }

    pub fn workspace_edit(&self, edits: Vec<Edit>) -> WorkspaceEdit {
        let by_file = edits
            .into_iter()
            .map(|edit| (edit.file, self.text_edit(edit)))
            .into_group_map()
            .into_iter()
            .sorted_by_key(|(file, _)| *file);
        if !self.client.versioned_edits {
            return WorkspaceEdit::new(
                by_file.map(|(file, edits)| (self.locator.uri(file), edits)).collect::<HashMap<_, _>>(),
            );
        }
        let documents = by_file.map(|(file, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier {
                uri: self.locator.uri(file),
                version: self.locator.version(file),
            },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(documents.collect())),
            ..Default::default()
        }
    }

    pub fn command(
        &self,
        command: EditorCommand,
        file: FileId,
        title: String,
        object: Option<&str>,
        literal: Option<String>,
    ) -> Command {
        let arguments = Arguments {
            uri: Some(self.locator.uri(file)),
            object: object.map(str::to_owned),
            literal,
            ..Arguments::default()
        };
        Command::new(title, command.name().to_owned(), Some(vec![json::value(&arguments)]))
    }

    pub fn test_command(&self, title: String, test: &TestKey) -> Command {
        let arguments = Arguments {
            uri: Some(self.locator.uri(test.file)),
            tests: Some(vec![test.id()]),
            ..Arguments::default()
        };
        Command::new(title, EditorCommand::Test.name().to_owned(), Some(vec![json::value(&arguments)]))
    }

    pub fn action(&self, file: FileId, action: Action) -> CodeAction {
        let Action { title, effect, fixes } = action;
        let (mut edit, mut command, mut disabled) = (None, None, None);
        match effect {
            Effect::Edits(edits) => edit = Some(self.workspace_edit(edits)),
            Effect::Test(test) => command = Some(self.test_command(title.clone(), &test)),
            Effect::UseAsp => {
                command = Some(self.command(EditorCommand::UseAsp, file, title.clone(), None, None))
            }
            Effect::Refused(reason) => disabled = Some(CodeActionDisabled { reason }),
            Effect::Solve { object } => {
                command =
                    Some(self.command(EditorCommand::Solve, file, title.clone(), object.as_deref(), None))
            }
            Effect::Explain { object, literal } => {
                command = Some(self.command(
                    EditorCommand::Explain,
                    file,
                    title.clone(),
                    object.as_deref(),
                    literal,
                ));
            }
        }
        let kind = fixes
            .as_ref()
            .map(|_| CodeActionKind::QUICKFIX)
            .or((edit.is_some() || disabled.is_some()).then_some(CodeActionKind::REFACTOR_REWRITE));
        CodeAction {
            title,
            kind,
            edit,
            command,
            disabled,
            diagnostics: fixes.map(|it| vec![diagnostic(self.locator.marker(&it))]),
            ..Default::default()
        }
    }

    pub fn completions(&self, file: FileId, completions: Completions) -> CompletionList {
        let range = self.range(file, completions.replaced);
        let items = completions.items.into_iter().enumerate().map(|(rank, item)| {
            let snippet = item.snippet.filter(|_| self.client.snippets);
            // A path is asked for piece by piece.
            let goes_on = self.client.suggests_again
                && (item.kind == CompletionKind::Folder
                    || ["#include", "#import"].contains(&item.text.as_str()));
            CompletionItem {
                command: goes_on
                    .then(|| Command::new(String::new(), "editor.action.triggerSuggest".to_owned(), None)),

                label: item.label,
                kind: Some(match item.kind {
                    CompletionKind::Object => CompletionItemKind::CLASS,
                    CompletionKind::Predicate => CompletionItemKind::FUNCTION,
                    CompletionKind::Variable => CompletionItemKind::VARIABLE,
                    CompletionKind::Constant => CompletionItemKind::CONSTANT,
                    CompletionKind::Keyword => CompletionItemKind::KEYWORD,
                    CompletionKind::File => CompletionItemKind::FILE,
                    CompletionKind::Folder => CompletionItemKind::FOLDER,
                }),
                detail: item.detail,
                documentation: (!item.comments.is_empty())
                    .then(|| Documentation::String(item.comments.join("\n"))),
                sort_text: Some(format!("{rank:04}")),
                insert_text_format: snippet.as_ref().map(|_| InsertTextFormat::SNIPPET),
                text_edit: Some(TextEdit::new(range, snippet.unwrap_or_else(|| item.text.clone())).into()),
                filter_text: Some(item.text),
                ..Default::default()
            }
        });
        CompletionList { is_incomplete: completions.is_cut, items: items.collect() }
    }

    pub fn signature_help(&self, help: signature::Help) -> SignatureHelp {
        let width =
            |text: &str| if self.client.utf8 { text.len() } else { text.encode_utf16().count() } as u32;
        let signatures = help.signatures.into_iter().map(|signature| {
            let mut start = width(&signature.name) + 1;
            let parameters = signature.parameters.iter().map(|name| {
                let label = match self.client.label_offsets {
                    true => ParameterLabel::LabelOffsets([start, start + width(name)]),
                    false => ParameterLabel::Simple(name.to_string()),
                };
                start += width(name) + 1;
                ParameterInformation { label, documentation: None }
            });
            SignatureInformation {
                parameters: Some(parameters.collect()),
                label: format!("{}({})", signature.name, signature.parameters.join(",")),
                documentation: (!signature.documentation.is_empty())
                    .then_some(Documentation::String(signature.documentation)),
                active_parameter: None,
            }
        });
        SignatureHelp {
            signatures: signatures.collect(),
            active_signature: Some(help.active as u32),
            active_parameter: Some(help.parameter as u32),
        }
    }

    #[expect(deprecated, reason = "the field `deprecated` must be given")]
    pub fn document_symbol(&self, file: FileId, entry: outline::Entry) -> DocumentSymbol {
        DocumentSymbol {
            name: entry.name,
            detail: entry.detail,
            kind: symbol_kind(entry.kind),
            tags: None,
            deprecated: None,
            range: self.range(file, entry.range),
            selection_range: self.range(file, entry.name_range),
            children: Some(
                entry.children.into_iter().map(|child| self.document_symbol(file, child)).collect(),
            ),
        }
    }

    #[expect(deprecated, reason = "the field `deprecated` must be given")]
    pub fn flat_symbol(
        &self,
        file: FileId,
        entry: &outline::Entry,
        container_name: Option<String>,
    ) -> SymbolInformation {
        let location = self.location(analysis::Location { file, range: entry.name_range });
        SymbolInformation {
            name: entry.name.clone(),
            kind: symbol_kind(entry.kind),
            tags: None,
            deprecated: None,
            location,
            container_name,
        }
    }

    pub fn hierarchy_item(&self, item: type_hierarchy::Relative) -> TypeHierarchyItem {
        let Location { uri, range: selection_range } = self.location(item.name_location);
        let range = self.range(item.name_location.file, item.range);
        TypeHierarchyItem {
            name: item.name.into(),
            kind: SymbolKind::CLASS,
            tags: None,
            detail: None,
            uri,
            range,
            selection_range,
            data: None,
        }
    }

    pub fn semantic_tokens(&self, file: FileId, tokens: Vec<semantic::Highlight>) -> SemanticTokens {
        let mut last = Position::default();
        let data = tokens.into_iter().map(|token| {
            let Range { start, end } = self.range(file, token.range);
            let before = std::mem::replace(&mut last, start);
            SemanticToken {
                delta_line: start.line - before.line,
                delta_start: if start.line == before.line {
                    start.character - before.character
                } else {
                    start.character
                },
                length: end.character - start.character,
                token_type: token.kind,
                token_modifiers_bitset: token.modifiers,
            }
        });
        SemanticTokens { result_id: None, data: data.collect() }
    }
}

fn symbol_kind(kind: outline::EntryKind) -> SymbolKind {
    match kind {
        outline::EntryKind::Object => SymbolKind::CLASS,
        outline::EntryKind::Block => SymbolKind::NAMESPACE,
        outline::EntryKind::Test => SymbolKind::METHOD,
        outline::EntryKind::Predicate => SymbolKind::FUNCTION,
        outline::EntryKind::Constant => SymbolKind::CONSTANT,
    }
}
