//! Asks the client for its settings.

use std::path::PathBuf;

use dlpi_ide::state::settings::Settings;
use serde_json::Value;
use tower_lsp::lsp_types::{ConfigurationItem, MessageType};

use crate::server::Server;

impl Server {
    pub(super) fn configure(&self, general: Option<&Value>, folders: Option<Vec<(PathBuf, Value)>>) {
        let complaints = self.editor.change(|bench| bench.configure(general, folders)).unwrap_or_default();
        if !complaints.is_empty() {
            self.tell(MessageType::WARNING, format!("{}. The default applies.", complaints.join("; ")));
        }
    }

    /// In a task of its own, since a client need not reply before it sends more.
    pub(super) fn pull_settings(&self) {
        let (server, folders) = (self.clone(), self.editor.lock(|bench| bench.folders.clone()));
        if !self.abilities().configuration {
            return;
        }
        tokio::spawn(async move {
            let scopes = std::iter::once(None).chain(folders.iter().map(|it| Some(it.uri.clone())));
            let items =
                scopes.map(|scope_uri| ConfigurationItem { scope_uri, section: Some("dlpi".to_owned()) });
            let sections = server.client.configuration(items.collect()).await.unwrap_or_default();
            let mut sections = sections.into_iter().map(|it| Some(it).filter(Settings::is_addressed));
            let general = sections.next().flatten();
            let folders = folders
                .into_iter()
                .zip(sections)
                .filter_map(|(folder, section)| Some((folder.real, section?)));
            server.configure(general.as_ref(), Some(folders.collect()));
        });
    }
}
