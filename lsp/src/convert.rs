//! Between our types and the protocol's.

use std::collections::HashMap;

use dlpi_analysis::{self as analysis, Edit, Severity, Sources, TextRange, TextSize};
use dlpi_api::internal::files::canonical;
use dlpi_api::internal::json;
use dlpi_model::FileId;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::*;

use crate::capabilities::Abilities;
use crate::document::Document;
use crate::folders::{Folder, Inventory};
use crate::messages::{self, Arguments};
use dlpi_ide::actions::{Action, Effect};
use dlpi_ide::markup::Markup;
use dlpi_ide::test_board::TestKey;
use dlpi_ide::{completion, outline, semantic, signature, type_hierarchy};

pub struct Converter<'a> {
    pub sources: &'a Sources,
    pub documents: &'a FxHashMap<FileId, Document>,
    pub folders: &'a [Folder],
    pub inventory: &'a Inventory,
    pub client: Abilities,
}

impl Converter<'_> {
    /// A position beyond its line or the file is taken as the end of that.
    pub fn offset(&self, file: FileId, position: Position) -> TextSize {
        let source = &self.sources[file];
        let (rope, line, column) = (source.rope(), position.line as usize, position.character as usize);
        if line >= rope.len_lines() {
            return TextSize::of(source.text());
        }
        let start = rope.line_to_byte(line);
        let end =
            start + source.text()[start..rope.line_to_byte(line + 1)].trim_end_matches(['\r', '\n']).len();
        let offset = if self.client.utf8 {
            source.text().floor_char_boundary(start + column)
        } else {
            let unit = rope.char_to_utf16_cu(rope.byte_to_char(start)) + column;
            rope.char_to_byte(rope.utf16_cu_to_char(unit.min(rope.len_utf16_cu())))
        };
        TextSize::new(offset.min(end) as u32)
    }

    pub fn text_range(&self, file: FileId, range: Range) -> TextRange {
        TextRange::empty(self.offset(file, range.start)).cover_offset(self.offset(file, range.end))
    }

    pub fn position(&self, file: FileId, offset: TextSize) -> Position {
        let (source, offset) = (&self.sources[file], usize::from(offset));
        let rope = source.rope();
        let line = rope.byte_to_line(offset);
        let start = rope.line_to_byte(line);
        let units = |offset: usize| rope.char_to_utf16_cu(rope.byte_to_char(offset));
        let counts_bytes = self.client.utf8 || rope.len_bytes() == rope.len_chars();
        Position::new(
            line as u32,
            if counts_bytes { offset - start } else { units(offset) - units(start) } as u32,
        )
    }

    pub fn range(&self, file: FileId, range: TextRange) -> Range {
        Range::new(self.position(file, range.start()), self.position(file, range.end()))
    }

    /// By the client's own path, which may go through a link.
    pub fn uri(&self, file: FileId) -> Url {
        if let Some(document) = self.documents.get(&file) {
            return document.uri.clone();
        }
        self.uri_of(&self.sources[file].path)
    }

    /// The paths of the tables that exist.
    pub fn table_links(&self, view: &analysis::View) -> Vec<(analysis::TextRange, Url)> {
        let existing = dlpi_ide::definition::table_links(view)
            .into_iter()
            .filter(|(_, path)| path.is_absolute() && path.is_file());
        existing.map(|(range, path)| (range, self.uri_of(path))).collect()
    }

    /// Of a file that is not open, as the client would spell it.
    fn uri_of(&self, real: &std::path::Path) -> Url {
        let beside = |document: &Document| {
            let (spelled, relative) =
                (document.uri.to_file_path().ok()?, real.strip_prefix(document.real.parent()?).ok()?);
            Some(spelled.with_file_name(relative))
                .filter(|path| spelled != document.real && canonical(path) == *real)
        };
        let spelled = (self.folders.iter().find_map(|folder| folder.spell(real)))
            .or_else(|| self.inventory.files.get(real).cloned())
            .or_else(|| self.documents.values().find_map(beside));
        Url::from_file_path(spelled.as_deref().unwrap_or(real))
            .expect("a file that is not open has an absolute path")
    }

    pub fn location(&self, location: analysis::Location) -> Location {
        Location::new(self.uri(location.file), self.range(location.file, location.range))
    }

    pub fn locations(&self, locations: Vec<analysis::Location>) -> Vec<Location> {
        locations.into_iter().map(|location| self.location(location)).collect()
    }

    /// Runs `write` with the markup that the client can show.
    pub fn with_markup<T>(&self, reader: FileId, write: impl FnOnce(&Markup) -> T) -> T {
        let address = |file| self.uri(file).to_string();
        write(&Markup { sources: self.sources, reader, address: self.client.markdown.then_some(&address) })
    }

    pub fn markup(&self, value: String) -> MarkupContent {
        MarkupContent {
            kind: if self.client.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText },
            value,
        }
    }

    pub fn remark(&self, range: Range, code: &str, message: String) -> Diagnostic {
        let (code, source) = (Some(NumberOrString::String(code.to_owned())), Some("dlpi".to_owned()));
        Diagnostic {
            range,
            severity: Some(DiagnosticSeverity::INFORMATION),
            code,
            source,
            message,
            ..Default::default()
        }
    }

    pub fn diagnostic(&self, diagnostic: &analysis::Diagnostic) -> Diagnostic {
        let related = diagnostic.related.iter().map(|(location, message)| DiagnosticRelatedInformation {
            location: self.location(*location),
            message: message.clone(),
        });
        let range = self.range(diagnostic.location.file, diagnostic.location.range);
        Diagnostic {
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Information => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            related_information: (!diagnostic.related.is_empty()).then(|| related.collect()),
            tags: (diagnostic.code == analysis::Code::RedundantParent)
                .then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..self.remark(range, diagnostic.code.name(), diagnostic.message.clone())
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
                by_file.map(|(file, edits)| (self.uri(file), edits)).collect::<HashMap<_, _>>(),
            );
        }
        let documents = by_file.map(|(file, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier {
                uri: self.uri(file),
                version: self.documents.get(&file).map(|it| it.version),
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
        name: &str,
        file: FileId,
        title: String,
        object: Option<&str>,
        literal: Option<String>,
    ) -> Command {
        let arguments = Arguments {
            uri: Some(self.uri(file)),
            object: object.map(str::to_owned),
            literal,
            ..Arguments::default()
        };
        Command::new(title, name.to_owned(), Some(vec![json::value(&arguments)]))
    }

    pub fn test_command(&self, title: String, test: &TestKey) -> Command {
        let arguments = Arguments {
            uri: Some(self.uri(test.file)),
            tests: Some(vec![test.id()]),
            ..Arguments::default()
        };
        Command::new(title, messages::TEST.to_owned(), Some(vec![json::value(&arguments)]))
    }

    pub fn action(&self, file: FileId, action: Action) -> CodeAction {
        let Action { title, effect, fixes } = action;
        let (mut edit, mut command) = (None, None);
        match effect {
            Effect::Edits(edits) => edit = Some(self.workspace_edit(edits)),
            Effect::Test(test) => command = Some(self.test_command(title.clone(), &test)),
            Effect::Solve { object } => {
                command = Some(self.command(messages::SOLVE, file, title.clone(), object.as_deref(), None))
            }
            Effect::Explain { object, literal } => {
                command =
                    Some(self.command(messages::EXPLAIN, file, title.clone(), object.as_deref(), literal));
            }
        }
        let kind = fixes
            .as_ref()
            .map(|_| CodeActionKind::QUICKFIX)
            .or(edit.as_ref().map(|_| CodeActionKind::REFACTOR_REWRITE));
        CodeAction {
            title,
            kind,
            edit,
            command,
            diagnostics: fixes.map(|it| vec![self.diagnostic(&it)]),
            ..Default::default()
        }
    }

    pub fn completions(&self, file: FileId, completions: completion::Completions) -> CompletionList {
        let range = self.range(file, completions.replaced);
        let items = completions.items.into_iter().enumerate().map(|(rank, item)| {
            let snippet = item.snippet.filter(|_| self.client.snippets);
            // A path is asked for piece by piece.
            let goes_on = self.client.suggests_again
                && (item.kind == completion::CompletionKind::Folder
                    || ["#include", "#import"].contains(&item.text.as_str()));
            CompletionItem {
                command: goes_on
                    .then(|| Command::new(String::new(), "editor.action.triggerSuggest".to_owned(), None)),

                label: item.label,
                kind: Some(match item.kind {
                    completion::CompletionKind::Object => CompletionItemKind::CLASS,
                    completion::CompletionKind::Predicate => CompletionItemKind::FUNCTION,
                    completion::CompletionKind::Variable => CompletionItemKind::VARIABLE,
                    completion::CompletionKind::Constant => CompletionItemKind::CONSTANT,
                    completion::CompletionKind::Keyword => CompletionItemKind::KEYWORD,
                    completion::CompletionKind::File => CompletionItemKind::FILE,
                    completion::CompletionKind::Folder => CompletionItemKind::FOLDER,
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
        outline::EntryKind::Test => SymbolKind::METHOD,
        outline::EntryKind::Predicate => SymbolKind::FUNCTION,
        outline::EntryKind::Constant => SymbolKind::CONSTANT,
    }
}
