//! One method for each message of the protocol.

use dlpi_analysis::{TextSize, View};
use dlpi_engine::report::json;
use dlpi_host::native;
use dlpi_ide::completion::{self, signature};
use dlpi_ide::context::snapshot::{LARGE_FILE, Snapshot, whole_file};
use dlpi_ide::editing::{formatting, rename};
use dlpi_ide::navigation::type_hierarchy::{self, Relative};
use dlpi_ide::navigation::{definition, implementation, outline, references};
use dlpi_ide::state::settings::{Configuration, Settings};
use dlpi_ide::structure::{folding, semantic};
use dlpi_ide::{Refusal, Workbench, hover};
use dlpi_syntax::FormatOptions;
use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoImplementationResponse};
use tower_lsp::lsp_types::*;

use crate::capabilities::{self, Abilities};
use crate::convert::{self, Converter};
use crate::messages::ViewParams;
use crate::requests;
use crate::server::Server;

impl Server {
    /// Answers a request about an open document; for any other, the answer is null.
    fn about<T>(
        &self,
        document: &TextDocumentIdentifier,
        answer: impl FnOnce(&Snapshot, &Converter) -> Option<T>,
    ) -> Result<Option<T>> {
        self.with(|bench| {
            let file = bench.file(&document.uri)?;
            answer(&bench.snapshot(file)?, &self.converter(bench))
        })
    }

    fn with<T>(&self, answer: impl FnOnce(&mut Workbench) -> T) -> Result<T> {
        self.editor.with(|bench| Ok(answer(bench))).map_err(convert::error)
    }

    fn converter<'a>(&self, bench: &'a Workbench) -> Converter<'a> {
        Converter { locator: bench.locator(), client: self.abilities() }
    }

    /// The item may lie in a file that is not open.
    fn relatives(
        &self,
        item: &TypeHierarchyItem,
        find: fn(&View, &str) -> Vec<Relative>,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.with(|bench| {
            let file = bench.visit(&item.uri)?;
            let items = find(&bench.snapshot(file)?.view, &item.name);
            Some(items.into_iter().map(|item| self.converter(bench).hierarchy_item(item)).collect())
        })
    }

    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        answer: impl FnOnce(&Snapshot, &Converter, TextSize) -> Option<T>,
    ) -> Result<Option<T>> {
        self.about(&place.text_document, |snapshot, converter| {
            answer(snapshot, converter, converter.offset(snapshot.view.file, place.position))
        })
    }

    /// For a request that reads results.
    fn follow_edits(&self) {
        if self.editor.lock(|bench| bench.results_lag()) {
            self.editor.change(Workbench::follow_edits);
        }
    }

    fn settings(&self, document: &TextDocumentIdentifier) -> Settings {
        self.editor
            .lock(|bench| bench.file(&document.uri).map(|file| bench.settings(file).clone()))
            .unwrap_or_default()
    }

    fn format(
        &self,
        document: &TextDocumentIdentifier,
        range: Option<Range>,
    ) -> Result<Option<Vec<TextEdit>>> {
        // The client's tab size is not used, so that the editor and `dlpi fmt --check` agree.
        let options = FormatOptions { width: self.settings(document).line_width };
        self.about(document, |Snapshot { view, .. }, converter| {
            let range = range.map_or(whole_file(view), |it| converter.text_range(view.file, it));
            let edits = formatting::formatting(view, &options, range);
            Some(edits.into_iter().map(|edit| converter.text_edit(edit)).collect())
        })
    }

    pub(super) async fn note_view(&self, params: ViewParams) {
        let _ = self.with(|bench| bench.note_view(&params.uri, params.range));
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Abilities::new(&params.capabilities);
        let folders =
            params.workspace_folders.into_iter().flatten().map(|folder| folder.uri).collect::<Vec<_>>();
        let folders = if folders.is_empty() { Vec::from_iter(params.root_uri) } else { folders };
        self.editor.change(|bench| {
            bench.presentation = client.presentation();
            bench.change_folders(folders, []);
            bench.configuration =
                Configuration::new(params.initialization_options.unwrap_or_default(), client.configuration);
        });
        let server_info =
            ServerInfo { name: "dlpi".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        self.configure(Some(&Value::Null), None);
        params.process_id.into_iter().for_each(native::exit_with);

        self.start(client);
        tokio::spawn(self.clone().report());
        Ok(InitializeResult { capabilities: capabilities::offered(client), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        let abilities = self.abilities();
        self.pull_settings();
        if abilities.watches_files {
            let client = self.client.clone();
            let method = "workspace/didChangeWatchedFiles".to_owned();
            let watchers = vec![FileSystemWatcher {
                glob_pattern: "**/*.{dlpi,dlv,lp,toml,csv,tsv,tab,txt,json,jsonl,ndjson}".to_owned().into(),
                kind: None,
            }];
            let register_options = Some(json::value(&DidChangeWatchedFilesRegistrationOptions { watchers }));
            tokio::spawn(async move {
                client
                    .register_capability(vec![Registration { id: method.clone(), method, register_options }])
                    .await
            });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.editor.change(|bench| bench.stop(None));
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if Settings::is_addressed(&params.settings) {
            self.configure(Some(&params.settings), None);
        }
        self.pull_settings();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] =
            [params.event.added, params.event.removed].map(|all| all.into_iter().map(|it| it.uri));
        self.editor.change(|bench| bench.change_folders(added, removed));
        self.rescan.give();
        self.pull_settings();
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.editor.change(|bench| bench.note_changed_files(params.changes.iter().map(|it| &it.uri)));
        self.rescan.give();
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        if let Some(Err(complaint)) = self.editor.change(|bench| bench.open(uri, version, text)) {
            self.tell(MessageType::ERROR, complaint);
        }
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let changes =
            params.content_changes.into_iter().map(|it| (it.range.map(convert::position_range), it.text));
        match self.editor.change(|bench| bench.edit(&uri, version, changes)) {
            Some(Err(complaint)) => self.tell(MessageType::ERROR, complaint),
            Some(Ok(Some(pause))) => {
                let editor = self.editor.clone();
                tokio::spawn(async move {
                    tokio::time::sleep(pause).await;
                    editor.change(|bench| bench.rest(&uri, version));
                });
            }
            _ => {}
        }
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.editor.change(|bench| bench.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.editor.change(|bench| bench.close(&params.text_document.uri));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.execute(&params.command, params.arguments.into_iter().next()).await.map(Some)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.follow_edits();
        self.at(&params.text_document_position_params, |snapshot, converter, offset| {
            let file = snapshot.view.file;
            let (range, text) =
                converter.locator.with_markup(file, |markup| hover::hover(snapshot, markup, offset))?;
            Some(Hover {
                contents: HoverContents::Markup(converter.markup(text)),
                range: Some(converter.range(file, range)),
            })
        })
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let trigger = params.context.and_then(|it| it.trigger_character);
        let disk = self.editor.lock(|bench| bench.disk.clone());
        let only_parents = trigger.is_some_and(|it| capabilities::BEFORE_PARENT.contains(&it));
        self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            (!only_parents || completion::expects_parent(view, offset)).then_some(())?;
            Some(converter.completions(view.file, completion::completions(view, offset, &*disk)).into())
        })
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            signature::signature_help(view, offset).map(|help| converter.signature_help(help))
        })
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            let table = converter
                .locator
                .table_links(view)
                .into_iter()
                .find(|(range, _)| range.contains_inclusive(offset));
            Some(match table {
                Some((_, uri)) => vec![Location::new(uri, Range::default())].into(),
                None => converter.locations(definition::definition(view, offset)).into(),
            })
        })
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            Some(converter.locations(implementation::implementation(view, offset)).into())
        })
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            Some(converter.locations(references::references(
                view,
                offset,
                params.context.include_declaration,
            )))
        })
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            let highlights = references::highlights(view, offset).into_iter().map(|it| DocumentHighlight {
                range: converter.range(view.file, it.range),
                kind: Some(if it.defines {
                    DocumentHighlightKind::WRITE
                } else {
                    DocumentHighlightKind::READ
                }),
            });
            Some(highlights.collect())
        })
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(&params, |Snapshot { view, .. }, converter, offset| {
            rename::prepare(view, offset)
                .map(|range| PrepareRenameResponse::Range(converter.range(view.file, range)))
        })
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // The edits to files that are not open must fit the disk as it is now.
        self.editor.scan();
        let renamed = self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            Some(rename::rename(view, offset, &params.new_name).map(|edits| converter.workspace_edit(edits)))
        });
        let edit = renamed?.transpose().map_err(|it| convert::error(Refusal::Failed(it)))?;
        let doubt = self.with(|bench| {
            let TextDocumentPositionParams { text_document, position } = &params.text_document_position;
            let file = bench.file(&text_document.uri)?;
            bench.note_rename(file, self.converter(bench).offset(file, *position), &params.new_name);
            bench.doubt_about_rename(file)
        })?;

        let is_local = self.at(&params.text_document_position, |Snapshot { view, .. }, _, offset| {
            Some(rename::is_local(view, offset))
        })?;
        if let Some(doubt) = doubt.filter(|_| is_local == Some(false)) {
            self.tell(MessageType::WARNING, format!("The rename may have missed files: {doubt}."));
        }
        Ok(edit)
    }

    async fn prepare_type_hierarchy(
        &self,
        params: TypeHierarchyPrepareParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            type_hierarchy::prepare(view, offset).map(|item| vec![converter.hierarchy_item(item)])
        })
    }

    async fn supertypes(
        &self,
        params: TypeHierarchySupertypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.relatives(&params.item, type_hierarchy::parents)
    }

    async fn subtypes(&self, params: TypeHierarchySubtypesParams) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.relatives(&params.item, type_hierarchy::children)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.about(&params.text_document, |snapshot, converter| {
            Some(requests::document_symbols(&snapshot.view, converter))
        })
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.with(|bench| {
            let found = outline::search(bench.sources(), &params.query).into_iter();
            Some(
                found
                    .map(|(file, entry, container)| {
                        self.converter(bench).flat_symbol(file, &entry, container)
                    })
                    .collect(),
            )
        })
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(&params.text_document, |snapshot, _| {
            let folds = folding::folds(snapshot.view.source()).into_iter().map(|fold| FoldingRange {
                start_line: fold.first as u32,
                end_line: fold.last as u32,
                kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
                ..Default::default()
            });
            Some(folds.collect())
        })
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.about(&params.text_document, |snapshot, converter| {
            params
                .positions
                .iter()
                .map(|position| requests::selection_range(&snapshot.view, converter, *position))
                .collect()
        })
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.about(&params.text_document, |Snapshot { view, .. }, converter| {
            let includes =
                definition::links(view).into_iter().map(|(range, file)| (range, converter.locator.uri(file)));
            let links =
                includes.chain(converter.locator.table_links(view)).map(|(range, target)| DocumentLink {
                    range: converter.range(view.file, range),
                    target: Some(target),
                    tooltip: None,
                    data: None,
                });
            Some(links.collect())
        })
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.follow_edits();
        self.about(&params.text_document, |snapshot, converter| {
            Some(requests::code_actions(snapshot, converter, &params))
        })
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.follow_edits();
        let is_wanted = self.settings(&params.text_document).code_lens;
        let seat = self.with(|bench| bench.seat_title(bench.file(&params.text_document.uri)?))?;
        self.about(&params.text_document, |snapshot, converter| {
            Some(if is_wanted { requests::code_lenses(snapshot, converter, seat) } else { Vec::new() })
        })
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.follow_edits();
        self.with(|bench| {
            let file = bench.file(&params.text_document.uri)?;
            let hints = bench.hints(file, self.converter(bench).text_range(file, params.range))?;
            Some(hints.into_iter().map(|hint| self.converter(bench).inlay_hint(file, hint)).collect())
        })
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(&params.text_document, None)
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(&params.text_document, Some(params.range))
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.about(&params.text_document, |Snapshot { view, .. }, converter| {
            let is_affordable = view.source().slots().len() <= LARGE_FILE;
            is_affordable.then(|| {
                converter.semantic_tokens(view.file, semantic::tokens(view, whole_file(view))).into()
            })
        })
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(&params.text_document, |Snapshot { view, .. }, converter| {
            let tokens = semantic::tokens(view, converter.text_range(view.file, params.range));
            Some(converter.semantic_tokens(view.file, tokens).into())
        })
    }
}
