//! One method for each message of the protocol.

use std::time::Duration;

use dlpi_analysis::{TextSize, limits};
use dlpi_syntax::FormatOptions;
use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::{GotoImplementationParams, GotoImplementationResponse};
use tower_lsp::lsp_types::*;

use crate::capabilities::{self, Abilities};

use crate::convert::Converter;
use crate::folders::Folder;
use crate::messages::ViewParams;
use crate::settings::{Configuration, Occasion, Settings};
use crate::state::{State, failure};
use crate::{Server, indexer, lifecycle, requests, reviewer, scheduler};
use dlpi_ide::{self as features, Snapshot};

impl Server {
    /// Answers a request about an open document; for any other, the answer is null.
    fn about<T>(
        &self,
        document: &TextDocumentIdentifier,
        answer: impl FnOnce(&Snapshot, &Converter) -> Option<T>,
    ) -> Result<Option<T>> {
        self.shared.with(|state| {
            Ok(state.file(&document.uri).and_then(|file| answer(&state.snapshot(file)?, &state.converter())))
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

    pub(super) fn tell(&self, kind: MessageType, message: String) {
        let client = self.client.clone();
        tokio::spawn(async move { client.show_message(kind, message).await });
    }

    /// For a request that reads results.
    fn follow_edits(&self) {
        if self.shared.state.lock().results_lag() {
            self.shared.change(State::follow_edits);
        }
    }

    fn settings(&self, document: &TextDocumentIdentifier) -> Settings {
        let state = self.shared.state.lock();
        state.file(&document.uri).map(|file| state.settings(file).clone()).unwrap_or_default()
    }

    fn format(
        &self,
        document: &TextDocumentIdentifier,
        range: Option<Range>,
    ) -> Result<Option<Vec<TextEdit>>> {
        // The client's tab size is not used, so that the editor and `dlpi fmt --check` agree.
        let options = FormatOptions { width: self.settings(document).line_width };
        self.about(document, |Snapshot { view, .. }, converter| {
            let range = range.map_or(features::whole_file(view), |it| converter.text_range(view.file, it));
            let edits = features::formatting::formatting(view, &options, range);
            Some(edits.into_iter().map(|edit| converter.text_edit(edit)).collect())
        })
    }

    pub(super) async fn note_view(&self, params: ViewParams) {
        let _ = self.shared.with(|state| Ok(state.note_view(&params)));
    }

    fn rescan(&self, prepare: impl FnOnce(&mut State)) {
        self.shared.change(|state| {
            prepare(state);
            state.wants_rescan = true;
        });
        self.shared.rescan.notify_one();
    }

    fn evaluate_when_idle(&self, uri: Url, version: i32, delay: Duration) {
        let shared = self.shared.clone();
        tokio::spawn(async move {
            tokio::time::sleep(delay).await;
            shared.change(|state| {
                if let Some(file) = state.file(&uri).filter(|file| state.documents[file].version == version) {
                    state.evaluate_dependents(file);
                }
            });
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Abilities::new(&params.capabilities);
        let folders =
            params.workspace_folders.into_iter().flatten().map(|folder| folder.uri).collect::<Vec<_>>();
        let folders = if folders.is_empty() { Vec::from_iter(params.root_uri) } else { folders };
        self.shared.change(|state| {
            state.client = client;
            state.folders = folders.into_iter().filter_map(Folder::new).collect();
            state.work_in_folders();
            state.configuration =
                Configuration::new(params.initialization_options.unwrap_or_default(), client.configuration);
        });
        let server_info =
            ServerInfo { name: "dlpi".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        self.configure(Some(&Value::Null), None);
        params.process_id.into_iter().for_each(lifecycle::exit_with);

        tokio::spawn(self.clone().report());
        let shared = self.shared.clone();
        std::thread::spawn(move || indexer::run(&shared));
        let shared = self.shared.clone();
        std::thread::spawn(move || reviewer::work(&shared));
        // One core stays free for typing.
        for _ in 0..std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).clamp(1, 8)) {
            let shared = self.shared.clone();
            std::thread::spawn(move || scheduler::work(&shared));
        }
        Ok(InitializeResult { capabilities: capabilities::offered(client), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        let abilities = self.shared.state.lock().client;
        self.pull_settings();
        if abilities.watches_files {
            let client = self.client.clone();
            let method = "workspace/didChangeWatchedFiles".to_owned();
            let watchers = vec![FileSystemWatcher {
                glob_pattern: "**/*.{dlpi,dlv,lp,csv,tsv,json,jsonl}".to_owned().into(),
                kind: None,
            }];
            let register_options =
                Some(dlpi_api::internal::json::value(&DidChangeWatchedFilesRegistrationOptions { watchers }));
            tokio::spawn(async move {
                client
                    .register_capability(vec![Registration { id: method.clone(), method, register_options }])
                    .await
            });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.shared.change(|state| {
            state.runs.clear();
            state.reviews.stop(None);
        });
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if Settings::is_addressed(&params.settings) {
            self.configure(Some(&params.settings), None);
        }
        self.pull_settings();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let folders = |all: Vec<WorkspaceFolder>| all.into_iter().filter_map(|it| Folder::new(it.uri));
        let removed: Vec<_> = folders(params.event.removed).map(|it| it.spelled).collect();
        self.rescan(|state| {
            state.folders.retain(|folder| !removed.contains(&folder.spelled));
            state.folders.extend(folders(params.event.added));
            state.work_in_folders();
        });
        self.pull_settings();
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.rescan(|state| {
            // New files are left to the walk, which knows what is ignored.
            let paths = params.changes.iter().map(|change| state.path_of(&change.uri));
            let known: Vec<_> = paths.filter(|path| state.workspace.sources().find(path).is_some()).collect();
            known.iter().for_each(|path| state.disk.remember(path, None));
            state.reload(known);
        });
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        if text.len() > limits::FILE_BYTES {
            return self.tell(
                MessageType::ERROR,
                format!("dlpi does not analyse {uri}: {}.", dlpi_api::internal::ReadError::TooLarge),
            );
        }
        self.shared.change(|state| state.open(uri, version, text));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.shared.change(|state| {
            let Some(file) = state.file(&uri).map(|file| state.bring_forward(file)) else { return };
            state.note_saved_text(file);
            state.edit(file, version, params.content_changes);
            if state.workspace.sources()[file].text().len() > limits::FILE_BYTES {
                self.tell(
                    MessageType::ERROR,
                    format!("dlpi no longer analyses {uri}: {}.", dlpi_api::internal::ReadError::TooLarge),
                );
                state.close(file);
            } else if state.settings(file).trigger == Occasion::OnIdle {
                self.evaluate_when_idle(
                    uri,
                    version,
                    Duration::from_millis(state.settings(file).idle_milliseconds.into()),
                );
            }
        });
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.shared.change(|state| {
            if let Some(file) = state.file(&params.text_document.uri).map(|file| state.bring_forward(file)) {
                state.reload_all();
                state.settle();
                state.evaluate_dependents(file);
                state.review(file, true);
            }
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.shared.change(|state| {
            state.file(&params.text_document.uri).into_iter().for_each(|file| state.close(file))
        });
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.execute(&params.command, params.arguments.into_iter().next()).await.map(Some)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.follow_edits();
        self.at(&params.text_document_position_params, |snapshot, converter, offset| {
            let file = snapshot.view.file;
            let (range, text) =
                converter.with_markup(file, |markup| features::hover::hover(snapshot, markup, offset))?;
            Some(Hover {
                contents: HoverContents::Markup(converter.markup(text)),
                range: Some(converter.range(file, range)),
            })
        })
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let trigger = params.context.and_then(|it| it.trigger_character);
        let only_parents = trigger.is_some_and(|it| capabilities::BEFORE_PARENT.contains(&it));
        self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            (!only_parents || features::completion::expects_parent(view, offset)).then_some(())?;
            Some(
                converter
                    .completions(
                        view.file,
                        features::completion::completions(view, offset, &crate::disk::Nearby),
                    )
                    .into(),
            )
        })
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            features::signature::signature_help(view, offset).map(|help| converter.signature_help(help))
        })
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            let table =
                converter.table_links(view).into_iter().find(|(range, _)| range.contains_inclusive(offset));
            Some(match table {
                Some((_, uri)) => vec![Location::new(uri, Range::default())].into(),
                None => converter.locations(features::definition::definition(view, offset)).into(),
            })
        })
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        self.at(&params.text_document_position_params, |Snapshot { view, .. }, converter, offset| {
            Some(converter.locations(features::implementation::implementation(view, offset)).into())
        })
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            Some(converter.locations(features::references::references(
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
            let highlights =
                features::references::highlights(view, offset).into_iter().map(|it| DocumentHighlight {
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
            features::rename::prepare(view, offset)
                .map(|range| PrepareRenameResponse::Range(converter.range(view.file, range)))
        })
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // The edits to files that are not open must fit the disk as it is now.
        indexer::scan(&self.shared);
        let renamed = self.at(&params.text_document_position, |Snapshot { view, .. }, converter, offset| {
            Some(
                features::rename::rename(view, offset, &params.new_name)
                    .map(|edits| converter.workspace_edit(edits)),
            )
        });
        let edit = renamed?.transpose().map_err(failure)?;
        let doubt = self.shared.with(|state| {
            let file = state.file(&params.text_document_position.text_document.uri);
            Ok(file.and_then(|file| state.doubt_about_rename(file)))
        })?;

        let is_local = self.at(&params.text_document_position, |Snapshot { view, .. }, _, offset| {
            Some(features::rename::is_local(view, offset))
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
            features::type_hierarchy::prepare(view, offset).map(|item| vec![converter.hierarchy_item(item)])
        })
    }

    async fn supertypes(
        &self,
        params: TypeHierarchySupertypesParams,
    ) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.shared.with(|state| Ok(state.relatives(&params.item, features::type_hierarchy::parents)))
    }

    async fn subtypes(&self, params: TypeHierarchySubtypesParams) -> Result<Option<Vec<TypeHierarchyItem>>> {
        self.shared.with(|state| Ok(state.relatives(&params.item, features::type_hierarchy::children)))
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.about(&params.text_document, |snapshot, converter| {
            Some(requests::document_symbols(&snapshot.view, converter))
        })
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.shared.with(|state| {
            let found = features::outline::search(state.workspace.sources(), &params.query);
            Ok(Some(
                found
                    .into_iter()
                    .map(|(file, entry, container)| state.converter().flat_symbol(file, &entry, container))
                    .collect(),
            ))
        })
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(&params.text_document, |snapshot, _| {
            let folds =
                features::folding::folds(snapshot.view.source()).into_iter().map(|fold| FoldingRange {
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
            let includes = features::definition::links(view)
                .into_iter()
                .map(|(range, file)| (range, converter.uri(file)));
            let links = includes.chain(converter.table_links(view)).map(|(range, target)| DocumentLink {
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
        self.about(&params.text_document, |snapshot, converter| {
            Some(if is_wanted { requests::code_lenses(snapshot, converter) } else { Vec::new() })
        })
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.follow_edits();
        self.shared.with(|state| Ok(state.inlay_hints(&params)))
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
            let is_affordable = view.source().slots().len() <= features::LARGE_FILE;
            is_affordable.then(|| {
                converter
                    .semantic_tokens(view.file, features::semantic::tokens(view, features::whole_file(view)))
                    .into()
            })
        })
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(&params.text_document, |Snapshot { view, .. }, converter| {
            let tokens = features::semantic::tokens(view, converter.text_range(view.file, params.range));
            Some(converter.semantic_tokens(view.file, tokens).into())
        })
    }
}
