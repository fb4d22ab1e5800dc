//! `workspace/executeCommand`.

use std::sync::Arc;

use dlpi_analysis::wording::shorten;
use dlpi_ide::Editor;
use dlpi_ide::views::request::EditorCommand;
use serde::Deserialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, WorkspaceEdit};

use crate::convert::error;
use crate::messages::APPLY;
use crate::server::Server;

/// Characters of an explanation that fit in a message, for a client that has no view for it.
const MESSAGE_WIDTH: usize = 4_000;

/// Ends a run when its request is cancelled.
struct RunGuard(Arc<Editor>, u64);

impl Drop for RunGuard {
    fn drop(&mut self) {
        self.0.change(|bench| bench.end_run(self.1));
    }
}

impl Server {
    pub async fn execute(&self, name: &str, arguments: Option<Value>) -> Result<Value> {
        let arguments = arguments.filter(|it| !it.is_null()).unwrap_or_else(|| serde_json::json!({}));
        let bad = |error| Error::invalid_params(format!("bad arguments for `{name}`: {error}"));
        if let Some(edit) = arguments.get("edit").filter(|_| name == APPLY) {
            return self
                .client
                .apply_edit(WorkspaceEdit::deserialize(edit).map_err(bad)?)
                .await
                .map(|_| Value::Null);
        }
        let arguments = serde_json::from_value(arguments).map_err(bad)?;
        let command = EditorCommand::ALL.iter().copied().find(|it| it.name() == name);
        let command =
            command.ok_or_else(|| Error::invalid_params(format!("there is no command `{name}`")))?;
        if self.editor.prepare(command, &arguments) {
            let editor = self.editor.clone();
            tokio::task::spawn_blocking(move || editor.read_tables())
                .await
                .map_err(|_| Error::internal_error())?;
        }
        let (errand, editor) = (self.editor.start(command, arguments).map_err(error)?, self.editor.clone());
        if !errand.may_take_long() {
            return errand.finish(&editor).map_err(error);
        }
        let _guard = errand.run.map(|run| RunGuard(editor.clone(), run));
        let finished = tokio::task::spawn_blocking(move || errand.finish(&editor)).await;
        let reply = finished.map_err(|_| Error::internal_error())?.map_err(error)?;
        if let Some(text) =
            reply["text"].as_str().filter(|_| command == EditorCommand::Explain && !self.abilities().views)
        {
            self.tell(MessageType::INFO, shorten(text.trim_end(), MESSAGE_WIDTH));
        }
        Ok(reply)
    }
}
