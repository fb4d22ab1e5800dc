//! What the client can do, and what the server offers.

use dlpi_ide::state::workbench::Presentation;
use dlpi_ide::structure::semantic;
use dlpi_ide::views::request::EditorCommand;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::messages::APPLY;

#[derive(Debug, Clone, Copy, Default)]
pub struct Abilities {
    pub utf8: bool,
    pub markdown: bool,
    pub snippets: bool,
    pub nested_symbols: bool,
    pub versioned_edits: bool,
    pub label_offsets: bool,
    pub action_literals: bool,
    pub disabled_actions: bool,
    pub lenses: bool,
    pub inlay_hints: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub progress: bool,
    pub configuration: bool,
    pub watches_files: bool,
    /// Our own plug-ins, which show the results of commands and take `dlpi/status`.
    pub views: bool,
    /// It has VS Code's command that opens the completions.
    pub suggests_again: bool,
}

impl Abilities {
    pub fn presentation(self) -> Presentation {
        let Abilities { utf8, markdown, lenses, inlay_hints, .. } = self;
        Presentation { utf8, markdown, lenses, inlay_hints }
    }

    pub fn new(capabilities: &ClientCapabilities) -> Abilities {
        let all = serde_json::to_value(capabilities).unwrap_or_default();
        let has = |path: &str| {
            all.pointer(path).is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
        };
        let list = |path: &str| all.pointer(path).and_then(Value::as_array);
        Abilities {
            utf8: list("/general/positionEncodings")
                .into_iter()
                .flatten()
                .find(|it| *it == "utf-8" || *it == "utf-16")
                .is_some_and(|it| it == "utf-8"),
            markdown: list("/textDocument/hover/contentFormat")
                .is_none_or(|formats| formats.iter().any(|it| it == "markdown")),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            disabled_actions: has("/textDocument/codeAction/disabledSupport"),
            lenses: has("/textDocument/codeLens"),
            inlay_hints: has("/textDocument/inlayHint"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            progress: has("/window/workDoneProgress"),
            configuration: has("/workspace/configuration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            views: has("/experimental/dlpiViews"),
            suggests_again: has("/experimental/dlpiTriggerSuggest"),
        }
    }
}

/// These open the completions only in a header.
pub const BEFORE_PARENT: &str = " ,";

fn characters(text: &str) -> Option<Vec<String>> {
    Some(text.chars().map(String::from).collect())
}

pub fn offered(client: Abilities) -> ServerCapabilities {
    let legend = SemanticTokensLegend {
        token_types: semantic::TYPES.map(SemanticTokenType::new).into(),
        token_modifiers: semantic::MODIFIERS.map(SemanticTokenModifier::new).into(),
    };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    let full = Some(SemanticTokensFullOptions::Bool(true));
    ServerCapabilities {
        position_encoding: Some(if client.utf8 {
            PositionEncodingKind::UTF8
        } else {
            PositionEncodingKind::UTF16
        }),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: characters(&format!("#@(\"/{BEFORE_PARENT}")),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: characters("(,"),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(
            SemanticTokensOptions { legend, full, range: Some(true), ..Default::default() }.into(),
        ),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: EditorCommand::ALL
                .iter()
                .map(|command| command.name())
                .chain((!client.action_literals).then_some(APPLY))
                .map(String::from)
                .collect(),
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}
